import pytest

from planning_core import InputError, read_plant, solve
from planning_core.files.examples import example_folder
from planning_core.fulfilment.causes import explain_shortage
from tests.plants import TINY, plant_of


@pytest.mark.parametrize(
    ("choice", "cost", "change"),
    [
        ({}, 55, 40),
        ({"lambda_": 0.2}, 55, 40),
        ({"lambda_": 0.5}, 60, 20),
        ({"lambda_": 1}, 75, 0),
        ({"epsilon": 0}, 55, 40),
        ({"epsilon": 0.1}, 60, 20),
        ({"epsilon": 5}, 75, 0),
    ],
)
def test_tiny_plant(tiny, solver, choice, cost, change):
    result = solve(tiny, solver=solver, **choice)
    assert (result.status, result.gap, result.cost, result.totals["change"]) == ("optimal", 0, cost, change)


def test_wagner_and_whitins_published_optimum(solver):
    assert solve(read_plant(example_folder("wagner-whitin")), solver=solver).cost == 864


def test_overtime_is_used_only_where_it_beats_holding(solver):
    # Period 2 is 10 over. An hour of overtime costs 3, and holds a unit of A at 1 or of B at 5; period 1 has 4 spare.
    plant = plant_of(
        items="item,holding_cost|A,1|B,5",
        demand="item,1,2|A,8,15|B,8,15",
        routings="item,resource,run_time|A,M,1|B,M,1",
        capacity="resource,regular,overtime,overtime_cost|M,20,8,3",
    )
    result = solve(plant, solver=solver)
    assert result.quantity.tolist() == [[12, 11], [8, 15]]
    assert result.cost == 4 * 1 + 6 * 3


def test_every_resource_of_an_item_limits_it(solver):
    plant = plant_of(
        items="item,holding_cost|A,1",
        demand="item,1,2|A,0,20",
        routings="item,resource,run_time,setup_time|A,Mixer,1,0|A,Packer,2,4",
        capacity="resource,regular|Mixer,100|Packer,28",
    )
    assert solve(plant, solver=solver).quantity.tolist() == [[8, 12]]


def test_short_capacity_gives_a_plan_and_names_the_bottleneck(solver):
    plant = plant_of(
        items="item,unit_cost|A,1000",
        demand="item,1,2|A,30,40",
        routings="item,resource,run_time|A,Oven,1|A,Packer,1",
        capacity="resource,regular|Oven,25|Packer,99",
    )
    result = solve(plant, solver=solver)
    assert (result.quantity.tolist(), result.shortage) == ([[25, 25]], 20)
    assert (
        explain_shortage(plant, result.audit) == "20 units are short, with each item at its worst: A (20). "
        "Cause: too few hours on Oven in periods 1, 2, which holds back A."
    )


@pytest.mark.parametrize(("closing_stock", "lots"), [("free", [[50]]), ("zero", [[30]])])
def test_a_lot_may_be_kept_after_demand_fell(solver, closing_stock, lots):
    plant = plant_of(
        items="item,holding_cost|A,1",
        demand="item,2|A,30",
        plans="issued,item,2|1,A,50",
        settings=f"name,value|closing_stock,{closing_stock}",
    )
    assert solve(plant, lambda_=2, solver=solver).quantity.tolist() == lots


@pytest.mark.parametrize("huge", [1e6, 1e9, 1e11])
def test_a_small_lot_pays_its_setup_beside_a_huge_one(solver, huge):
    plant = plant_of(items="item,holding_cost,setup_cost|A,1,700", demand=f"item,1,2,3|A,3,0,{huge:.0f}")
    result = solve(plant, solver=solver)
    assert (result.cost, result.quantity.tolist()) == (1400, [[3, 0, huge]])


def test_with_no_costs_each_period_makes_its_own_demand(solver):
    assert solve(plant_of(demand="item,1,2,3|A,4,0,2.5"), solver=solver).quantity.tolist() == [[4, 0, 2.5]]


def test_a_plant_with_nothing_to_make(solver):
    result = solve(plant_of(**{**TINY, "items": "item,holding_cost,on_hand|A,1,30"}), solver=solver)
    assert (result.cost, result.quantity.sum(), result.totals["change"]) == (30, 0, 30)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lambda_": -1}, "lambda"),
        ({"epsilon": float("nan")}, "epsilon"),
        ({"lambda_": 1, "epsilon": 1}, "not both"),
        ({"measure": "calm"}, "calm"),
        ({"solver": "cplex"}, "cplex"),
        ({"time_limit": 0}, "time limit"),
    ],
)
def test_bad_options_are_named(tiny, options, words):
    with pytest.raises(InputError, match=words):
        solve(tiny, **options)


def test_schedule_is_a_table_by_item_and_period(tiny):
    assert solve(tiny).schedule().to_dict("index") == {"A": {"2": 30, "3": 0, "4": 0}}
