"""Booked orders by priority, then the forecast, then safety stock. Each expected value is worked out by hand."""

from itertools import product

import numpy as np
import pytest

from planning_core import frontier, solve
from planning_core.fulfilment.deliveries import deliveries
from planning_core.fulfilment.item_record import available_to_promise
from planning_core.fulfilment.listings import delivery_rows
from planning_core.mps.frontier import trace_curve
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search.search import Search
from planning_core.mps.search.service import _trade_service
from planning_core.mps.service import on_time
from planning_core.plant import InputError
from planning_core.scenarios.changes import RushOrder
from planning_core.scenarios.promise import earliest_promise
from planning_core.schedule.schedule import Schedule
from tests.plants import plant_of, table

LINE = {"capacity": "resource,regular|L,100", "routings": "item,resource,run_time|JAM,L,1|PIE,L,2"}
ORDERS = "order,customer,item,period,quantity,priority"


def delivered(result):
    return {row["order"]: (row["on_time"], row["complete_in"]) for row in result.to_dict()["deliveries"]}


def test_a_booked_order_comes_before_a_forecast_that_takes_fewer_hours():
    plant = plant_of(**LINE, demand="item,1|JAM,100|PIE,0", orders="item,period,quantity|PIE,1,40")
    assert solve(plant).quantity.tolist() == [[20], [40]]


def test_so_it_does_where_both_may_be_late_and_the_forecast_is_dearer_to_delay():
    items = "item,holding_cost,backlog_cost|JAM,1,9|PIE,1,1"
    plant = plant_of(**LINE, items=items, demand="item,1,2|JAM,100,0|PIE,0,0", orders="item,period,quantity|PIE,1,40")
    assert solve(plant).quantity.tolist() == [[20, 80], [40, 0]]


@pytest.mark.parametrize(("priority", "lots"), [("", [0, 20]), ("1", [20, 0])])
def test_with_hours_to_spare_only_an_order_without_a_priority_is_late_by_choice(priority, lots):
    items, orders = "item,holding_cost,backlog_cost,setup_cost|JAM,5,1,100", f"{ORDERS}|S1,,JAM,1,10,{priority}"
    assert solve(plant_of(items=items, demand="item,1,2|JAM,0,10", orders=orders)).quantity.tolist() == [lots]


@pytest.mark.parametrize("seed", range(30))
def test_each_priority_is_served_as_well_as_those_before_it_allow(seed, solver):
    random = np.random.default_rng(seed)
    hours, times = random.integers(2, 7, 2), (1, int(random.integers(1, 4)))
    lines = [
        (f"S{n}", *map(int, (random.integers(2), random.integers(2), random.integers(1, 4))), n) for n in (1, 2, 3)
    ]
    plant = plant_of(
        demand=table(("item", 1, 2), ("P0", 3, 3), ("P1", 2, 2)),
        orders=table([ORDERS], *((order, "", f"P{i}", t + 1, units, rank) for order, i, t, units, rank in lines)),
        routings=table(("item", "resource", "run_time"), ("P0", "L", times[0]), ("P1", "L", times[1])),
        capacity=table(("resource", "period", "regular"), ("L", 1, hours[0]), ("L", 2, hours[1])),
        settings="name,value|whole_units,yes",
    )

    def lateness(lots):
        due, late = np.zeros((2, 2)), []
        for _, i, t, units, _ in lines:
            due[i, t:] += units
            late.append(np.maximum(due - lots.cumsum(axis=1), 0).sum())
        return late

    plans = [
        lots for lots in np.reshape(list(product(range(7), repeat=4)), (-1, 2, 2)) if (times @ lots <= hours).all()
    ]
    assert lateness(solve(plant, solver=solver).quantity) == min(map(lateness, plans))


def test_stock_waits_for_a_later_order_of_higher_priority():
    plant = plant_of(
        items="item,on_hand|JAM,50",
        demand="item,1,2|JAM,0,0",
        orders=f"{ORDERS}|S1,Shop,JAM,1,40,2|S2,Hospital,JAM,2,30,1",
        capacity="resource,regular|L,0",
        routings="item,resource,run_time|JAM,L,1",
    )
    plan = solve(plant)
    assert delivered(plan) == {"S2": (30, "2"), "S1": (20, None)}
    assert delivery_rows(plant, plan.audit)[0][-2:] == ("20 in period 1, 20 not by 2", "Too few hours on L.")


def test_stock_that_would_expire_first_does_not_wait():
    plant = plant_of(
        items="item,on_hand|JAM,50",
        batches="item,batch,quantity,expires|JAM,B1,50,1",
        demand="item,1,2|JAM,0,0",
        orders=f"{ORDERS}|S1,Shop,JAM,1,40,2|S2,Hospital,JAM,2,30,1",
        pins="item,period,quantity|JAM,1,0|JAM,2,10",
    )
    assert delivered(solve(plant)) == {"S1": (40, "1"), "S2": (10, None)}


def test_an_overdue_line_is_never_on_time_and_lines_of_one_rank_go_by_date():
    orders = f"{ORDERS}|S1,,JAM,3,70,|S2,,JAM,2,70,|S3,,JAM,1,70,"
    plan = solve(plant_of(**LINE, demand="item,2,3,4|JAM,0,0,0|PIE,0,0,0", orders=orders))
    assert delivered(plan) == {"S3": (0, "2"), "S2": (30, "3"), "S1": (60, "4")}


@pytest.mark.parametrize("plan_parts", ["after", "together"])
def test_a_lot_without_its_jars_is_not_on_time(plan_parts):
    """60 jars are in stock, and more take two periods. The lot of 100 is pinned."""
    plant = plant_of(
        items="item,on_hand,lead_time,holding_cost|JAM,0,0,1|JAR,60,2,1",
        bom="parent,part,quantity|JAM,JAR,1",
        demand="item,1,2,3|JAM,0,0,0",
        orders=f"{ORDERS}|S1,,JAM,1,100,",
        pins="item,period,quantity|JAM,1,100",
        settings=f"name,value|plan_parts,{plan_parts}",
    )
    plan = solve(plant)
    assert delivered(plan) == {"S1": (60, "3")}
    assert on_time(plan) == pytest.approx(0.6)
    assert delivery_rows(plant, plan.audit)[0][-1] == "The lead time of JAR."
    assert available_to_promise(plant, plan.audit)[0].tolist() == [-40, 0, 0]


def test_in_a_short_plant_a_rush_order_displaces_the_forecast_and_no_booked_order():
    """The booked order takes 80 hours of the first period, which leaves 20. The rush order needs 50."""
    plant = plant_of(**LINE, demand="item,1,2|JAM,100,100|PIE,0,0", orders=f"{ORDERS}|S1,,PIE,1,40,")
    promise = earliest_promise(plant, RushOrder("JAM", "1", 50), Options())
    assert (promise.period, promise.displaced) == ("2", pytest.approx(50))


def test_the_planners_own_prices_decide_if_shortage_is_priced():
    """An hour saves 50 on PIE and 10 on JAM. Below that, CAKE is not worth its unit cost."""
    plant = plant_of(
        **LINE,
        items="item,lost_sale_cost,unit_cost|JAM,10,0|PIE,100,0|CAKE,3,4",
        demand="item,1|JAM,100|PIE,40|CAKE,5",
        settings="name,value|shortage,priced",
    )
    plan = solve(plant)
    assert (plan.quantity.ravel().tolist(), plan.shortage, plan.cost) == ([20, 40, 0], 85, 80 * 10 + 5 * 3)


def test_with_priced_shortage_an_item_with_no_prices_is_still_made_on_time():
    plant = plant_of(
        items="item,setup_cost,holding_cost|A,500,1", demand="item,1,2|A,1,1", settings="name,value|shortage,priced"
    )
    assert solve(plant).quantity.tolist() == [[2, 0]]


SHORT = {
    "items": "item,holding_cost,setup_cost|JAM,1,10|TEA,1,500",
    "demand": "item,2|JAM,200|TEA,12",
    "orders": f"{ORDERS}|S1,,JAM,2,50,",
    "capacity": "resource,regular|L,100|M,100",
    "routings": "item,resource,run_time|JAM,L,1|TEA,M,1",
}


@pytest.mark.parametrize(("released", "margin", "lots"), [(95, 0.1, 95), (85, 0.1, 100), (95, 0, 100), (40, 1, 100)])
def test_a_steadier_plan_gives_up_only_the_margin_and_nothing_booked(released, margin, lots):
    """The least shortage is 100. TEA has room, so it is made in full although its order was for 10."""
    plans, settings = f"issued,item,2|1,JAM,{released}|1,TEA,10", f"name,value|shortage_margin,{margin}"
    plant = plant_of(**SHORT, plans=plans, settings=settings)
    assert solve(plant, measure="orders").quantity.tolist() == [[100], [12]]
    curve = frontier(plant, measure="orders")
    steadiest = curve.plans[-1]
    assert steadiest.quantity.tolist() == [[lots], [12]]
    assert not deliveries(plant, steadiest.audit).is_late.any()
    assert ("105 units short, 5 more than the least" in curve.sentence(steadiest)) == (lots == 95)


def test_a_stray_lack_after_the_line_has_caught_up_frees_no_safety_stock():
    """The line is full in periods 1 and 2. The best plan at hand lacks one unit in period 4, where it has room."""
    plant = plant_of(
        items="item,on_hand,safety_stock,holding_cost,unit_cost|JAM,10,10,1,5",
        demand="item,1,2,3,4|JAM,150,50,50,50",
        capacity="resource,regular|L,100",
        routings="item,resource,run_time|JAM,L,1",
    )
    search = Search(plant, Options(), Deadline.after(10), budget=1.0)
    at_hand = search.problem.solution(Schedule.of_lots(plant, np.array([[100.0, 100, 50, 49]])))
    _trade_service(search, at_hand, margin=0.1)
    assert search.problem.plant.held_level.tolist() == [[-np.inf, 10, 10, 9]]


def test_a_priority_that_cannot_be_read_is_named_by_row():
    with pytest.raises(InputError, match=r"row 3, column priority.*'soon'"):
        plant_of(demand="item,1|JAM,1", orders=f"{ORDERS}|S1,,JAM,1,4,1|S2,,JAM,1,4,soon")
    plant = plant_of(demand="item,1|JAM,1", orders=f"{ORDERS}|S1,,JAM,1,4,A|S2,,JAM,1,4,B")
    assert any("row 2, column priority: 'A' is no priority" in warning for warning in plant.warnings)


def test_no_plan_stays_short_once_its_line_has_room():
    """100 are short in the first period. Keeping the released 95 of the last would leave 5 owed on an idle line."""
    plant = plant_of(**SHORT | {"demand": "item,2,3|JAM,200,0|TEA,0,0"}, plans="issued,item,2,3|1,JAM,100,95")
    assert [plan.quantity[0].tolist() for plan in frontier(plant, measure="orders")] == [[100, 100]]


def test_a_plant_that_is_short_can_follow_an_aggregate_plan():
    items = range(60)
    plant = plant_of(
        items="item,holding_cost,setup_cost|" + "|".join(f"A{k},1,20" for k in items),
        demand="item,1,2,3,4,5,6,7,8|" + "|".join(f"A{k}" + f",{5 + k % 7}" * 8 for k in items),
        routings="item,resource,run_time,setup_time|" + "|".join(f"A{k},Line,1,3" for k in items),
        capacity="resource,regular|Line,400",
        volumes="type,period,quantity|" + "|".join(f"All items,{t},300" for t in range(1, 9)),
    )
    cheapest = trace_curve(plant, Options(), Deadline.after(8)).plans[0]
    # 474 are wanted in each period, and the line cannot make more than 400.
    assert (cheapest.audit.violations, cheapest.shortage >= 8 * 74) == ((), True)


def test_a_released_plan_that_no_longer_fits_is_no_sign_of_room():
    plant = plant_of(
        items="item,unit_cost,holding_cost|A,1,1|B,9,1",
        demand="item,1,2|A,10,10|B,10,10",
        orders="order,item,period,quantity|SO-1,B,1,10",
        routings="item,resource,run_time|A,Line,1|B,Line,1",
        capacity="resource,regular|Line,10",
        plans="issued,item,1,2|1,A,10,10|1,B,10,10",
    )
    curve = trace_curve(plant, Options(), Deadline.after(20))
    assert {plan.quantity[1, 0] for plan in curve} == {10}
