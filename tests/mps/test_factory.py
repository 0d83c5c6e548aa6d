"""Routes, kept setups, changeovers and parts, on cases that are worked out by hand."""

import numpy as np
import pytest

from planning_core import InputError, frontier, solve
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.solve import aggregate
from planning_core.fulfilment.causes import explain_shortage
from planning_core.mps.goal import Goal
from planning_core.mps.hand_edits import edited
from planning_core.mps.options import Options
from planning_core.mps.packing import PackedPlans
from planning_core.parts.result import by_mrp
from planning_core.plant.periods import parse_period
from planning_core.replay.demand import DemandPath, stage
from planning_core.replay.policy import Policy
from planning_core.replay.simulation import simulate
from planning_core.schedule.actions import actions
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from planning_core.tables.ignored_rules import ignored_rules
from tests.mps.searches import search_with
from tests.plants import plant_of

TWO_LINES = {
    "items": "item,holding_cost,setup_cost|A,5,10",
    "demand": "item,1,2|A,30,30",
    "routings": "item,route,resource,run_time,run_cost|A,main,Line 1,1,0|A,spare,Line 2,1,1",
    "capacity": "resource,regular|Line 1,40|Line 2,40",
}
KEPT = {
    "items": "item,family,holding_cost,setup_cost|A,F,50,10|B,F,50,10|C,G,50,10",
    "demand": "item,1,2,3|A,5,5,0|B,0,5,5|C,0,0,0",
    "routings": "item,resource,run_time,setup_time|A,L,1,2|B,L,1,2|C,L,1,2",
    "capacity": "resource,regular|L,40",
    "resources": "resource,keeps_setup|L,yes",
    "changeovers": "family,resource,setup_time,setup_cost|F,L,3,100",
}
LEVELS = {
    "items": "item,holding_cost,setup_cost,lead_time,on_hand|A,1,0,0,0|P,1,0,1,20",
    "demand": "item,1,2,3|A,10,10,10",
    "bom": "parent,part,quantity|A,P,2",
    "settings": "name,value|plan_parts,together",
}


def lots(plan):
    return [
        (row["item"], row["route"], row["period"], row["quantity"], row["carried"]) for row in plan.to_dict()["lots"]
    ]


def test_a_breakdown_moves_a_lot_to_the_other_line():
    released = "issued,item,route,1,2|0,A,main,30,30"
    plant = plant_of(
        **{**TWO_LINES, "capacity": "resource,period,regular|Line 1,,40|Line 1,2,0|Line 2,,40"}, plans=released
    )
    plan = solve(plant)
    assert lots(plan) == [("A", "main", "1", 30, False), ("A", "spare", "2", 30, False)]
    assert (plan.cost, plan.total, plan.audit.orders) == (50, 60, {"added": 1, "cancelled": 1, "resized": 0})
    assert [str(a) for a in actions(plant, plan.audit.schedule)] == ["Move 30 in period 2 from Line 1 to Line 2"]


def test_a_plan_that_names_no_route_is_compared_by_item():
    plant = plant_of(**TWO_LINES, plans="issued,item,1,2|0,A,30,30")
    assert audit(plant, Schedule.of_lots(plant, np.array([[10.0, 0], [20, 30]]))).totals["change"] == 0


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"pins": "item,route,period,quantity|A,spare,1,20"}, [[10, 30], [20, 0]]),
        ({"pins": "item,period,quantity|A,1,60"}, [[40, 0], [20, 0]]),
        (
            {"plans": "issued,item,route,1,2|0,A,spare,30,30", "settings": "name,value|frozen_periods,1"},
            [[0, 30], [30, 0]],
        ),
    ],
)
def test_pins_and_the_fence_hold_by_route(tables, expected):
    assert solve(plant_of(**TWO_LINES, **tables)).audit.schedule.lots.tolist() == expected


def test_one_changeover_serves_while_the_line_stays_in_the_family():
    plan = solve(plant_of(**KEPT))
    assert (plan.cost, plan.audit.load.tolist()) == (100 + 10 + 10, [[10, 12, 5]])
    assert [row[4] for row in lots(plan)] == [False, True, False, True]


def test_returning_to_a_family_pays_its_changeover_again():
    plan = solve(plant_of(**{**KEPT, "demand": "item,1,2,3|A,5,5,0|B,0,5,5|C,0,5,0"}))
    assert plan.cost == 2 * 100 + 3 * 10


def test_a_setup_lasts_through_an_idle_period():
    tables = {**KEPT, "demand": "item,1,2|A,0,5", "resources": "resource,keeps_setup,set_up_for|L,yes,A"}
    plan = solve(plant_of(**tables))
    assert (plan.cost, lots(plan)) == (0, [("A", "", "1", 0, True), ("A", "", "2", 5, True)])


@pytest.mark.parametrize(
    ("carried", "cause"),
    [
        ([[1, 0, 0], [0, 0, 0]], "A cannot carry its setup into 1"),
        ([[0, 1, 1], [0, 0, 0]], "A cannot carry its setup on past another setup in 2"),
        ([[0, 0, 1], [0, 0, 1]], "L carries more than one setup into 3"),
    ],
)
def test_the_audit_refuses_impossible_carries(carried, cause):
    plant, made = plant_of(**KEPT), np.array([[5.0, 5, 1], [0, 5, 5], [0, 0, 0]])
    schedule = Schedule(plant.routes, made, np.array([*carried, [0, 0, 0]], dtype=bool))
    assert audit(plant, schedule).violations == (cause,)


def test_parts_are_ordered_a_lead_time_ahead():
    plan = solve(plant_of(**LEVELS))
    assert plan.quantity.tolist() == [[10, 10, 10], [20, 20, 0]]
    assert {row["item"] for row in plan.to_dict()["plan"]} == {"A"}


def test_a_product_waits_for_parts_that_cannot_come_in_time():
    plant = plant_of(**{**LEVELS, "items": LEVELS["items"].replace(",1,20", ",1,8")})
    plan = solve(plant)
    assert (plan.quantity[0].tolist(), plan.shortage) == ([4, 16, 10], 6)
    assert "the lead time of P in period 1, which holds back A" in explain_shortage(plant, plan.audit)


def test_a_pinned_lot_without_its_parts_is_reported_as_their_shortage():
    plan = solve(plant_of(**LEVELS, pins="item,period,quantity|A,1,14"))
    assert plan.to_dict()["shortages"] == {"P": 8}


def test_instability_covers_parts():
    curve = frontier(plant_of(**LEVELS, plans="issued,item,1,2,3|0,A,10,10,10|0,P,40,0,0"))
    assert [(plan.cost, plan.total) for plan in (curve.plans[0], curve.plans[-1])] == [(0, 40), (20, 0)]


def test_shelf_life_largest_lot_and_whole_units():
    yoghurt = plant_of(items="item,holding_cost,setup_cost,shelf_life|Y,0.1,100,1", demand="item,1,2,3,4|Y,9,9,9,9")
    assert solve(yoghurt).quantity.tolist() == [[18, 0, 18, 0]]
    assert solve(plant_of(items="item,holding_cost,max_lot|G,1,25", demand="item,1,2|G,0,40")).quantity.tolist() == [
        [15, 25]
    ]
    whole = plant_of(
        items="item,holding_cost|J,1", demand="item,1,2|J,0.808,2.5", settings="name,value|whole_units,yes"
    )
    assert solve(whole).quantity.tolist() == [[1, 3]]


def test_mrp_follows_scrap_and_validity_dates():
    bom = "Parent,Component,Qty,Scrap %,Valid from,Valid to|T,OLD,1,,01.01.1900,12.03.2027"
    bom += "|T,NEW,2,10,13.03.2027,31.12.9999"
    plant = plant_of(demand="item,2027-W10,2027-W11|T,10,10", items="item,holding_cost|T,1|OLD,1|NEW,1", bom=bom)
    ordered = {
        (row["item"], row["period"]): row["quantity"]
        for row in by_mrp(plant, Options(), "lot-for-lot", repair=True).plan
    }
    assert {cell: lot for cell, lot in ordered.items() if cell[0] != "T"} == pytest.approx(
        {("OLD", "2027-W10"): 10, ("NEW", "2027-W11"): 22}
    )


def test_upper_levels_count_an_item_once_and_say_so():
    plant = plant_of(**{**TWO_LINES, "demand": "item,1,2|A,70,70"})
    assert plant.for_upper_levels.run_time == pytest.approx(np.array([[0.5, 0.5]]), abs=0.01)
    assert aggregate(plant, AggregateOptions()).shortage == 0
    assert "shares an item among its routes" in ignored_rules(plant, "The aggregate plan")[-1]


def test_a_hand_edit_keeps_the_other_lots_and_their_carried_setups():
    changed, _ = edited(solve(plant_of(**KEPT)), {("B", "3"): "6"})
    assert (changed.cost, changed.audit.violations) == (120 + 50, ())


def test_a_stored_plan_keeps_its_routes_and_carried_setups():
    plant = plant_of(**KEPT)
    plan = solve(plant)
    assert lots(PackedPlans.of([plan]).unpacked(plant, "change")[0]) == lots(plan)


def test_a_plan_that_was_stored_without_its_parts_still_opens():
    before = solve(plant_of(**{**LEVELS, "settings": "name,value|currency,$"}))
    (opened,) = PackedPlans.of([before]).unpacked(plant_of(**LEVELS), "change")
    assert (opened.plant.items, opened.quantity.tolist()) == (("A",), [[10, 10, 10]])


def replayed(tables, demand, policy=Policy()):  # noqa: B008
    plant, cycles = plant_of(**tables), demand.shape[1] - 1
    path = DemandPath([demand[:, c : c + 2] for c in range(cycles)], demand[:, :cycles])
    return simulate(stage(plant, parse_period("1"), cycles + 1), path, policy, Options(time_limit=600))


@pytest.mark.parametrize("policy", [Policy(), Policy(frozen=1), Policy(price=1)])
def test_a_replay_carries_setups_and_orders_from_cycle_to_cycle(policy):
    assert replayed(KEPT, np.array([[5.0] * 4, [0] * 4, [0] * 4]), policy).figures["cost"].tolist() == [110, 0, 0]
    run = replayed(LEVELS, np.array([[10.0] * 4, [0] * 4]), policy if policy.frozen == 0 else Policy())
    assert (run.figures["served"].tolist(), [plan[1, 0] for plan in run.plans]) == ([10] * 3, [20] * 3)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"routings": "item,route,resource|A,,Line 1|A,x,Line 2"}, "routings.csv, row 2, column route: 'A' has named"),
        ({"pins": "item,route,period,quantity|A,x,1,5"}, "pins.csv, row 2, column route: 'A' has no route 'x'"),
        ({"resources": "resource,keeps_setup|Line 1,perhaps"}, "row 2, column keeps_setup: 'perhaps' is neither"),
        ({"resources": "resource,keeps_setup|Line 9,yes"}, "row 2, column resource: resource 'Line 9' is not"),
        ({"resources": "resource,keeps_setup,set_up_for|Line 1,yes,Z"}, "row 2, column set_up_for: item 'Z' is not"),
        ({"changeovers": "family,resource,setup_time|X,Line 1,1"}, "row 2, column family: no item has the family 'X'"),
        ({"items": "item,min_lot,max_lot|A,9,5"}, "row 2, column max_lot: with min_lot 9"),
        ({"items": "item,shelf_life|A,1.5"}, "row 2, column shelf_life: 1.5 is not a whole"),
        ({"items": "item,max_lot|A,5", "pins": "item,period,quantity|A,1,11"}, "pins.csv, row 2.*max_lot 5"),
        ({"items": "item|A|P", "bom": "parent,part,quantity,valid_from,valid_to|A,P,1,5,1"}, "row 2, column valid_to"),
    ],
)
def test_bad_tables_name_row_and_cause(tables, message):
    with pytest.raises(InputError, match=message):
        plant_of(**{**TWO_LINES, **tables})


@pytest.mark.parametrize("method", ["Annealing", "Replanning"])
def test_annealing_keeps_a_part_within_its_shelf_life(method):
    """One lot of P would be cheapest. With a shelf life of 1, and A too dear to hold, it takes three."""
    items = "item,holding_cost,setup_cost,shelf_life|A,99,0,|P,0.1,50,1"
    plant = plant_of(**{**LEVELS, "items": items, "demand": "item,1,2,3,4,5,6|A,5,5,5,5,5,5"})
    plan = search_with(plant, "change", [method]).minimise(Goal({"cost": 1.0}))
    assert plan.audit.quantity[1].tolist() == [20, 0, 20, 0, 20, 0]
