"""The decomposition goes round Pyomo, so it is held against brute force and against the model."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.generate import generate
from data.generate import build
from planning_core import solve
from planning_core.mps.goal import FULL_SERVICE, Goal
from planning_core.mps.options import Options
from planning_core.mps.search.bounds.activities import Activities
from planning_core.mps.search.bounds.items import ItemPricing
from planning_core.mps.search.problem import Problem
from planning_core.plant.plant import VolumeBands
from planning_core.schedule.uncapacitated import solve_uncapacitated
from tests.mps.brute_force import item_plan, solved_case
from tests.mps.searches import WITHOUT_THE_MODEL, decomposition_bound, optimum_of_the_model, search_with
from tests.plants import plant_of, plant_with_rules, table

MEASURES = ("orders", "orders-and-units", "change", "global", "local")
WAGNER_WHITIN = {
    "demand": [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56],
    "setup": [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114],
}


def test_both_recursions_give_wagner_and_whitins_optimum():
    demand, setup = (np.array([values], dtype=float) for values in WAGNER_WHITIN.values())
    cost, lots = solve_uncapacitated(demand, 0 * demand, setup, np.ones((1, 12)), np.full((1, 12), np.inf))
    assert (cost.tolist(), lots.sum()) == ([864], demand.sum())
    plant = plant_of(
        items="item,holding_cost|A,1",
        demand=table(("item", *range(1, 13)), ("A", *demand[0])),
        costs=table(("item", "period", "setup_cost"), *(("A", t, cost) for t, cost in enumerate(setup[0], 1))),
    )
    assert decomposition_bound(plant, "change", Goal({"cost": 1.0}, FULL_SERVICE)) == pytest.approx(864)


@pytest.mark.parametrize("seed", range(60))
def test_an_items_value_is_the_least_of_all_its_schedules(seed):
    plant, measure = plant_with_rules(seed, items=1, periods=3, room=30), MEASURES[seed % 5]
    hour, a = np.random.default_rng(seed).uniform(0, 2, 3), Activities(plant)
    counts = ~plant.before_first_free_period
    prices = a.vector(
        lot=plant.unit_cost + hour,
        paid=plant.setup_cost,
        arrived=plant.holding_cost,
        owed=plant.holding_cost + plant.backlog_cost + 7 * (counts & ~plant.may_be_late),
        lack=4 * (counts & (plant.safety_stock > 0)),
        change=2.5,
    )
    value, activities, _ = ItemPricing(Problem(plant, Options(measure)), Goal({}), a).best_at(prices)
    assert value == pytest.approx(prices @ activities, abs=1e-5)
    value -= plant.holding_cost[0] @ ((plant.demand - plant.receipts).cumsum() - plant.on_hand)

    def by_hand(lots):
        scores = item_plan(plant, 0, lots, measure)
        return np.inf if scores is None else np.dot(scores, (0, 7, 4, 1, 2.5)) + hour @ lots

    lots, least = a.of(activities, "lot")[0].round(6), min(map(by_hand, product(range(15), repeat=3)))
    assert value == pytest.approx(by_hand(lots), abs=1e-4)
    # A limit on closing stock lies between two whole numbers, so a fractional lot may do better.
    is_fractional = not plant.closing_stock_allowed and (lots % 1).any()
    assert value <= least + 1e-5 if is_fractional else value == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_no_plan_beats_a_bound(seed):
    plant, measure, shortage, costs, totals = solved_case(seed)
    service, known = {"shortage": shortage}, [solve(plant).audit.schedule]
    for goal, best in [
        (Goal({"cost": 1.0, "instability": 1.5}, service), (costs + 1.5 * totals).min()),
        (Goal({"instability": 1.0}, {**service, "cost": costs.min() + 5}), totals[costs <= costs.min() + 5].min()),
        (Goal({"shortage": 1.0}), shortage),
    ]:
        assert decomposition_bound(plant, measure, goal, known) <= best + 1e-6


@pytest.mark.parametrize("measure", MEASURES)
def test_with_ample_capacity_it_agrees_with_the_model(measure):
    plant = build(generate(3, 10, load=0.1, seed=2))
    goal = Goal({"cost": 1.0, "instability": 60.0 if measure.startswith("orders") else 0.3}, FULL_SERVICE)
    assert decomposition_bound(plant, measure, goal) == pytest.approx(optimum_of_the_model(plant, measure, goal))


@pytest.mark.parametrize("measure", ["change", "orders", "smooth"])
@pytest.mark.parametrize("share", [0.9, 1.5])
def test_bound_and_annealing_count_the_aggregate_plan(share, measure):
    """The first half of the horizon is held to a share of its demand, or to more."""
    free = build(generate(9, 8, load=0.4, seed=5))
    volume = np.array([[share * (free.demand[:, :4].sum() - free.on_hand.sum()), np.nan]])
    months = np.repeat(np.eye(2), 4, axis=0)
    limits = np.nan_to_num(volume), np.nan_to_num(1.02 * volume, nan=np.inf)
    plant = replace(free, bands=VolumeBands(("T",), ("1", "2"), np.ones((1, 9)), months, volume, *limits))
    goal, search = (
        Goal({"cost": 1.0, "instability": 0.05}, FULL_SERVICE),
        search_with(plant, measure, WITHOUT_THE_MODEL),
    )
    best, plan = optimum_of_the_model(plant, measure, goal), search.minimise(goal)
    assert plan.score["off_aggregate"] == 0
    assert (0.9 if measure == "smooth" else 0.98) * best <= search.bounds.on(goal) <= best + 1e-4
    assert goal.value(plan) <= 1.02 * best


def test_a_largest_lot_that_nobody_reaches_changes_nothing():
    tables = generate(30, 8, load=0.9, seed=3)
    header, first, *others = tables["items"]
    limited = {**tables, "items": [(*header, "max_lot"), (*first, 1e9), *((*row, "") for row in others)]}
    free, held = (solve(build(own), gap=0.004, time_limit=600) for own in (tables, limited))
    assert (held.cost, held.gap, held.status) == (free.cost, free.gap, "optimal")


@pytest.mark.parametrize("measure", ["change", "global", "local", "smooth"])
def test_a_larger_plant_with_resources_and_overtime(measure, solver):
    plant = build(generate(24, 8, resources=3, seed=2))
    result = solve(plant, measure=measure, lambda_=0.05, solver=solver, gap=0.03, time_limit=600)
    assert (result.status, result.shortage, result.audit.violations) == ("optimal", 0, ())


def test_the_bound_pays_for_turning_to_each_family():
    """Both changeovers are due in the first period. A then lasts to the end, which holds 50 + 40 + 30 + 20 + 10."""
    plant = plant_of(
        items="item,family,holding_cost|A,F,1|B,G,1",
        demand="item,1,2,3,4,5,6|A,10,10,10,10,10,10|B,10,10,10,10,10,10",
        routings="item,resource,run_time|A,L,1|B,L,1",
        capacity="resource,regular|L,200",
        resources="resource,keeps_setup|L,yes",
        changeovers="family,resource,setup_cost|F,L,100|G,L,100",
    )
    assert decomposition_bound(plant, "change", Goal({"cost": 1.0}, FULL_SERVICE)) == pytest.approx(350)


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_with_families_on_two_lines_beats_a_bound(seed):
    random = np.random.default_rng(seed)
    items, lines = {"A": "F", "B": "F", "C": "G"}, {"A": "L", "B": "LM", "C": "LM"}

    def some(most, count):
        return ",".join(map(str, random.integers(0, most, count)))

    plant = plant_of(
        items="item,family,holding_cost,backlog_cost,setup_cost,on_hand,min_lot|"
        + "|".join(f"{item},{family},1,{some(4, 1)},{some(25, 3)}" for item, family in items.items()),
        demand="item,1,2,3,4,5|" + "|".join(f"{item},{some(20, 5)}" for item in items),
        routings="item,route,resource,run_time|" + "|".join(f"{i},{r},{r},1" for i in items for r in lines[i]),
        capacity="resource,regular|L,120|M,30",
        resources=f"resource,keeps_setup,set_up_for|L,yes,{'ABC'[seed % 3]}|M,{'yes' if seed % 4 else 'no'},",
        changeovers="family,resource,setup_cost|" + "|".join(f"{f},{r},{some(120, 1)}" for f in "FG" for r in "LM"),
    )
    goal = Goal({"cost": 1.0}, FULL_SERVICE)
    optimum = optimum_of_the_model(plant, "change", goal)
    assert 0 < decomposition_bound(plant, "change", goal) <= optimum + 1e-4


def test_stock_that_is_short_by_round_off_does_not_lift_the_bound_above_the_released_plan():
    plant = plant_of(
        items="item,holding_cost,setup_cost,on_hand\nA,1,30,19.99999998",
        demand="item,1,2,3\nA,20,47,57",
        plans="issued,item,period,quantity\n0,A,1,0\n0,A,2,47\n0,A,3,57",
    )
    bound = decomposition_bound(plant, "orders", Goal({"cost": 1.0, "instability": 40.0}, FULL_SERVICE))
    assert bound == pytest.approx(2 * 30, abs=1e-3)
