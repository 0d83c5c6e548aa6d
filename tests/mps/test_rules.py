"""Shop rules: by hand, against brute force, and on random plants too large for it."""

import numpy as np
import pytest

from planning_core import InputError, frontier, solve
from planning_core.fulfilment.causes import explain_shortage
from planning_core.mps.goal import Goal
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.instability import MEASURES
from planning_core.schedule.schedule import Schedule
from planning_core.tables.updates import with_release
from tests.mps.brute_force import best_served, broken_rules
from tests.mps.searches import decomposition_bound
from tests.plants import TINY, plant_of, plant_with_rules

NAMES = list(MEASURES)


@pytest.mark.parametrize("seed", range(48))
def test_no_whole_numbered_plan_is_better(seed, solver):
    plant, measure, price = plant_with_rules(seed, 2, 3), NAMES[seed % 8], (0, 0.7, 6)[seed % 3]
    shortage, costs, totals = best_served(plant, measure, largest=9)
    result = solve(plant, measure=measure, lambda_=price, solver=solver)
    assert not any(broken_rules(plant, i, lots) for i, lots in enumerate(result.quantity))
    assert result.audit.avoidable["shortage"] == pytest.approx(shortage, abs=1e-3)
    value, best = result.cost + price * result.total, (costs + price * totals).min()
    assert value <= best + 1e-2
    if (result.quantity % 1 == 0).all():
        assert value == pytest.approx(best, abs=1e-2)


@pytest.mark.parametrize("seed", range(32))
def test_no_plan_beats_a_bound(seed):
    plant, measure = plant_with_rules(seed, 2, 3), NAMES[seed % 4]
    _, costs, totals = best_served(plant, measure, largest=9)
    goal = Goal({"cost": 1.0, "instability": 1.5}, solve(plant).audit.avoidable)
    assert (
        decomposition_bound(plant, measure, goal, [solve(plant).audit.schedule]) <= (costs + 1.5 * totals).min() + 1e-6
    )


@pytest.mark.parametrize("seed", range(8))
def test_every_plan_of_the_fast_path_keeps_every_rule(seed):
    plant = plant_with_rules(seed, 14, 7, most=40, room=(1.1, 2.5)[seed % 2])
    for result in frontier(plant, measure=NAMES[seed], gap=0.05, time_limit=2):
        assert not any(broken_rules(plant, i, lots) for i, lots in enumerate(result.quantity))
        load = result.quantity.sum(axis=0) + plant.setup_time[:, 0] @ (result.quantity > 0)
        assert (load <= plant.regular[0] + plant.overtime[0] + 1e-3).all()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("choice", [{}, {"lambda_": 0.8}])
def test_replanning_with_nothing_changed_changes_nothing(seed, choice):
    plant = plant_with_rules(seed, 3, 4)
    released = solve(plant, **choice).quantity
    assert solve(with_release(plant, Schedule.of(plant, released)), **choice).quantity == pytest.approx(released)


def test_a_steadier_plan_that_was_just_released_is_suggested_again(tiny):
    assert (
        frontier(with_release(tiny, Schedule.of(tiny, np.array([[10.0, 10, 10]])))).suggested(most_extra_cost=1).total
        == 0
    )


@pytest.mark.parametrize(
    ("tables", "lots"),
    [
        ({"items": "item,holding_cost,setup_cost,max_stock|A,1,25,15", "plans": ""}, [[20, 0, 10], [10, 20, 0]]),
        ({"items": "item,holding_cost,safety_stock,on_hand|A,1,8,3"}, [[15, 10, 10]]),
        ({"items": "item,holding_cost,min_lot,lot_multiple|A,1,13,4"}, [[20, 0, 16]]),
        ({"receipts": "item,period,quantity|A,1,12", "orders": "item,3,4|A,4,16"}, [[0, 24, 0]]),
        ({"settings": "name,value|frozen_periods,1"}, [[10, 20, 0]]),
        ({"pins": "item,2,3,4|A,,5,"}, [[25, 5, 0]]),
    ],
)
def test_each_rule_by_hand(tables, lots):
    assert solve(plant_of(**{**TINY, **tables})).quantity[0].tolist() in lots


def test_weights_by_hand():
    plant = plant_of(
        **{**TINY, "items": "item,change_weight|A,2"},
        settings="name,value|near_periods,2|near_weight,3|order_weight,5",
    )
    found = audit_quantities(plant, [[20, 0, 10]])
    assert found.totals["change"] == 2 * (3 * (10 + 5) + 2 * (10 + 5))
    assert found.indices["NG"] == 20 / 30


def test_the_worst_item_is_steadied_though_the_sum_would_favour_the_other():
    # Keeping either item's two lots costs 10, and 10 is allowed. That spares A 60 of its 330, or B 20 of its 20.
    plant = plant_of(
        items="item,setup_cost|A,10|B,10",
        demand="item,2,3|A,300,30|B,10,10",
        plans="issued,item,2,3|1,A,300,30|1,B,10,10",
        settings="name,value|closing_stock,zero",
    )
    assert solve(plant, measure="global", epsilon=0.5).quantity.tolist() == [[300, 30], [20, 0]]
    assert solve(plant, measure="worst-global", epsilon=0.5).quantity.tolist() == [[330, 0], [10, 10]]


def test_new_and_discontinued_items_are_no_change():
    plant = plant_of(items="item|New", demand="item,2|New,5", plans="issued,item,2|1,Old,7")
    assert solve(plant).totals["change"] == 0
    assert "Old" in plant.warnings[0]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"items": "item,safety_stock,max_stock|A,9,5"}, "safety_stock of 9, above its max_stock of 5"),
        ({"items": "item,lot_multiple|A,4", "pins": "item,3|A,6"}, "pin of 6 for A in 3 breaks its lot_multiple 4"),
        ({"items": "item,max_stock|A,4", "pins": "item,2|A,20"}, "takes stock above its max_stock of 4"),
        ({"pins": "item,period,quantity|A,2,5|A,2,6"}, "already in row 2"),
        (
            {"pins": "item,3|A,50", "routings": "item,resource,run_time|A,M,1", "capacity": "resource,regular|M,40"},
            "pins for A need 50 on M in 3, which has 40",
        ),
    ],
)
def test_conflicts_are_named(tables, words):
    with pytest.raises(InputError, match=words):
        plant_of(**{**TINY, **tables})


def test_a_pin_that_causes_a_shortage_is_named():
    result = solve(plant_of(**TINY, pins="item,2|A,4"))
    assert explain_shortage(result.plant, result.audit) == (
        "6 units are short, with each item at its worst: A (6). "
        "Cause: the pinned or frozen lots of A in period 2, which holds back A."
    )
