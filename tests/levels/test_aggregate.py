import numpy as np
import pytest

from planning_core import InputError, frontier, read_plant, solve
from planning_core.aggregate.monthly import monthly
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.result import Volume, released_tables
from planning_core.aggregate.solve import aggregate
from planning_core.files.examples import example_folder
from planning_core.mps.aggregate_adherence import off_aggregate_warning
from planning_core.studies import goal_programming
from planning_core.tables import build_plant, to_sheets
from tests.plants import plant_of, random_tables, table

# Period 2 needs 10 hours more than it has. Making them earlier costs 1 each, but period 1 has only 4 to spare.
TIGHT = {
    "items": "item,type,holding_cost|A,T,1",
    "demand": "item,1,2|A,16,30",
    "routings": "item,resource,run_time|A,M,1",
    "capacity": "resource,regular,overtime,overtime_cost|M,20,15,3",
}


def made(found, name="T"):
    return found.by_type[name].quantity.tolist()


def released(plant, answer):
    return build_plant({**to_sheets(plant.tables), **released_tables(answer, answer)})


@pytest.mark.parametrize(("whole", "cost"), [(False, 422_275), (True, 422_660)])
def test_red_tomato(solver, whole, cost):
    plant = read_plant(example_folder("red-tomato"))
    assert aggregate(plant, AggregateOptions("workforce", whole_workers=whole, solver=solver)).cost == pytest.approx(
        cost
    )


def test_ghazanfaris_tables_b1_and_b2(solver):
    found = aggregate(goal_programming.example(), AggregateOptions("goal-a", solver=solver))
    assert made(found, "PT1") == pytest.approx([5352.47, 4162.88, 6357.88, 4166.28], abs=0.011)
    assert made(found, "PT2") == pytest.approx([6422.96, 5209.30, 4691.92, 4174.47], abs=0.011)
    assert found.by_resource["Labour"].load == pytest.approx([856.39, 676.75, 870.38, 625.35], abs=0.011)
    assert found.by_resource["Labour"].overtime == pytest.approx([156.39, 0, 170.38, 0], abs=0.011)
    assert [goal.under + goal.over for goal in found.goals[:3]] == [0, 0, 0]


@pytest.mark.parametrize(("model", "lots"), [("goal-a", [13, 12]), ("goal-b", [13, 11]), ("goal-c", [13, 12])])
def test_goal_variants_by_hand(model, lots):
    plant = plant_of(items="item,type|A,T", demand="item,period,quantity,sd|A,1,10,3|A,2,10,4")
    assert made(aggregate(plant, AggregateOptions(model, service_level=0.8413447))) == pytest.approx(lots, abs=1e-3)


def test_the_order_of_goals_decides_which_gives_way():
    plant = plant_of(**{**TIGHT, "demand": "item,1,2|A,16,40"})
    assert made(aggregate(plant, AggregateOptions("goal-a"))) == [21, 35]
    found = aggregate(plant, AggregateOptions("goal-a", goals=("periods", "horizon", "capacity", "cost")))
    assert (made(found), found.goals[2].over) == ([16, 40], 5)


def test_hours_and_what_one_more_is_worth(solver):
    found = aggregate(plant_of(**TIGHT), AggregateOptions(solver=solver))
    assert (made(found), found.cost, found.by_type["T"].overtime_hours.tolist()) == ([20, 26], 4 + 6 * 3, [0, 6])
    assert [(hour.period, hour.worth, hour.fewer, hour.more) for hour in found.hour_worth] == [
        ("1", 2, 4, 6),
        ("2", 3, 9, 6),
    ]


def test_one_items_stock_never_serves_another():
    plant = plant_of(items="item,type,on_hand,holding_cost|A,T,50,1|B,T,0,1", demand="item,1,2|A,10,10|B,10,10")
    assert made(aggregate(plant, AggregateOptions())) == [10, 10]


def test_too_few_hours_give_a_plan_and_say_so():
    found = aggregate(plant_of(**{**TIGHT, "demand": "item,1,2|A,16,60"}), AggregateOptions())
    assert (made(found), found.shortage, found.faults) == ([35, 35], 6, ["T is 6 units short in 2."])


def test_months_follow_the_calendar():
    weeks = [f"2027-W{week:02d}" for week in range(12, 20)]
    view = monthly(plant_of(demand=table(("item", *weeks), ("A", *[1] * 8)), outlook="item,2027-05,2027-06|A,40,7"))
    # The Thursdays of weeks 13 to 17 fall in April, and those of 18 to 21 in May.
    assert (view.plant.periods, view.length.tolist()) == (("2027-03", "2027-04", "2027-05", "2027-06"), [1, 5, 4, 4])
    assert view.plant.demand.tolist() == [[1, 5, 2 + 20, 7]]


def test_the_four_ways_of_replanning():
    before = plant_of(**{**TIGHT, "demand": "item,period,quantity,sd|A,1,16,2|A,2,30,2"})
    tables = to_sheets(released(before, aggregate(before, AggregateOptions())).tables)

    def replanned(second, **rules):
        demand = plant_of(demand=f"item,period,quantity,sd|A,1,16,2|A,2,{second},2").tables
        return aggregate(
            build_plant({**tables, "demand": to_sheets(demand)["demand"]}), AggregateOptions(**rules), with_curve=True
        )

    assert made(replanned(20, way="scratch")) == [16, 20]
    assert made(replanned(20, way="frozen", frozen_months=1)) == [20, 16]
    assert made(replanned(26, way="exception")) == [20, 26]
    assert made(replanned(20, way="exception")) == [16, 20]
    # A unit kept in month 1 is held twice, at 2; one kept in month 2 is overtime and held once, at 4.
    assert [(plan.cost, plan.change) for plan in replanned(20).curve] == [(0, 10), (8, 6), (32, 0)]
    assert made(replanned(20, price=3)) == made(replanned(20, way="reference", price=2.5)) == [20, 20]


def test_a_hand_edit_holds():
    assert made(aggregate(plant_of(**TIGHT), AggregateOptions(), [Volume("T", "1", 30)])) == [30, 16]


def test_the_workforce_model_names_the_table_that_it_needs():
    with pytest.raises(InputError, match="needs the workforce table"):
        aggregate(plant_of(**TIGHT), AggregateOptions("workforce"))


def test_the_master_schedule_follows_volumes_and_overtime(solver):
    joined = {"volumes": "type,period,quantity|T,1,30|T,2,20", "staffing": "resource,period,overtime|M,1,10|M,2,0"}
    result = solve(plant_of(**TIGHT, **joined), solver=solver)
    assert (result.quantity.tolist(), result.plant.granted_overtime.tolist()) == ([[27, 19]], [[11, 0]])
    assert solve(plant_of(**TIGHT, **joined, settings="name,value|follow_aggregate,no")).cost == 22


def test_demand_comes_before_the_aggregate_plan_and_the_warning_says_so():
    result = solve(plant_of(**TIGHT, volumes="type,period,quantity|T,1,10"))
    assert (result.quantity.tolist(), result.shortage) == ([[16, 30]], 0)
    assert "5 more of T in 1" in off_aggregate_warning(result)


@pytest.mark.parametrize("seed", range(3))
def test_the_fast_path_follows_too(seed):
    tables = random_tables(seed, 14, 7, most=40, room=3)
    plant = plant_of(**{**tables, "settings": "name,value"})
    target = np.round(1.3 * plant.demand.sum(axis=0))
    plant = plant_of(
        **{**tables, "settings": "name,value"},
        volumes=table(("type", "period", "quantity"), *(("All items", t, q) for t, q in enumerate(target, 3))),
    )
    for result in frontier(plant, gap=0.05, time_limit=3):
        assert (np.abs(result.quantity.sum(axis=0) - target) <= 0.1 * target + 1e-2).all()


def test_a_change_counts_less_with_distance_as_in_thomass_table():
    assert (60 * AggregateOptions(fading_months=2).change_weights(4)).tolist() == [60, 30, 0, 0]
