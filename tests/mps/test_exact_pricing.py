"""The exact pricing and its bound, against brute force and against the model."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.generate import generate
from data.generate import build
from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.exact_pricing import ExactPricing
from planning_core.mps.decomposition.prices import Duals, item_prices
from planning_core.mps.goal import FULL_SERVICE, Goal
from planning_core.mps.model.netting import AllowedShortfall, capacity_lots
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search import Search
from planning_core.plant.plant import VolumeBands
from planning_core.solvers import SolveLimits
from tests.mps.brute_force import best_served, item_plan
from tests.plants import plant_with_rules

MEASURES = ("orders", "orders-and-units", "change", "global", "local")


@pytest.mark.parametrize("seed", range(60))
def test_each_items_value_is_the_least_of_all_its_schedules(seed):
    plant, measure = plant_with_rules(seed, items=2, periods=3, room=9), MEASURES[seed % 5]
    shortfall = AllowedShortfall(seed % 3 == 0, seed % 2 == 0)
    hour = np.random.default_rng(seed).uniform(0, 2, (1, 3))
    duals = Duals(hour, {"cost": 1.0, "instability": 2.5, "overdue": 7.0, "below_safety": 4.0})
    schedules, values = ExactPricing(plant, measure, shortfall).solve(item_prices(plant, duals, shortfall))

    def value(i, lots):
        scores = item_plan(plant, i, lots, measure)
        if scores is None or (scores[1] and not shortfall.shortage) or (scores[2] and not shortfall.safety_stock):
            return np.inf
        load = sum(price * (lot + plant.setup_time[i, 0] * (lot > 0)) for price, lot in zip(hour[0], lots, strict=True))
        return np.dot(scores, (0, 7, 4, 1, 2.5)) + load

    for i in range(2):
        least = min(
            value(i, lots) for lots in product(*(range(int(min(most, 14)) + 1) for most in capacity_lots(plant)[i]))
        )
        if np.isfinite(least):
            assert values[i] == pytest.approx(value(i, schedules[i].round(6)), abs=1e-5)
            # A limit on closing stock lies between two whole numbers, so a fractional lot may do better.
            is_fractional = not plant.closing_stock_allowed and (schedules[i].round(6) % 1).any()
            assert values[i] <= least + 1e-5 if is_fractional else values[i] == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize("measure", MEASURES)
def test_over_a_longer_horizon_it_agrees_with_the_model(measure):
    plant, goal = build(generate(3, 10, load=0.1, seed=2)), Goal({"cost": 1.0, "instability": 0.3}, FULL_SERVICE)
    if measure.startswith("orders"):
        goal = Goal({"cost": 1.0, "instability": 60.0}, FULL_SERVICE)
    best = goal.value(Search(plant, Options(measure)).instance.whole(goal).minimise(goal, SolveLimits(600)).plan)
    duals, shortfall = Duals(np.zeros(plant.regular.shape), goal.weights), AllowedShortfall()
    schedules, values = ExactPricing(plant, measure, shortfall).solve(item_prices(plant, duals, shortfall))
    assert (values.sum(), Columns.of(plant, measure, schedules).priced(plant, duals).sum()) == pytest.approx(
        (best, best)
    )


@pytest.mark.parametrize("seed", range(24))
def test_no_plan_beats_the_bound_and_the_search_finds_the_best(seed, monkeypatch):
    plant, measure = plant_with_rules(seed, items=2, periods=3), MEASURES[seed % 3]
    _, costs, totals = best_served(plant, measure, largest=9)
    goal, deadline, best = Goal({"cost": 1.0, "instability": 2.5}), Deadline.after(600), (costs + 2.5 * totals).min()
    search = Search(plant, Options(measure), max_steps=3)
    search.settle_service(deadline)
    assert goal.value(search.minimise(goal, deadline)) == pytest.approx(best)

    monkeypatch.setattr("planning_core.mps.search.goal_search.TINY", 0)
    decomposed = Search(plant, Options(measure), max_steps=1)
    decomposed.service = search.service
    decomposed.minimise(goal, deadline)
    assert decomposed.bounds.on(goal.limited(search.service)) <= best + 1e-6


@pytest.mark.parametrize("measure", ["change", "orders", "smooth"])
@pytest.mark.parametrize("share", [0.9, 1.5])
def test_the_bound_counts_the_aggregate_plan(share, measure):
    """The first half of the horizon is held to a share of its net demand, or to more."""
    free = build(generate(9, 8, load=0.4, seed=5))
    volume = np.array([[share * Search(free, Options()).plans[-1].audit.quantity[:, :4].sum(), np.nan]])
    months = np.repeat(np.eye(2), 4, axis=0)
    limits = np.nan_to_num(volume), np.nan_to_num(1.02 * volume, nan=np.inf)
    plant = replace(free, bands=VolumeBands(("T",), ("1", "2"), np.ones((1, 9)), months, volume, *limits))
    goal, search = Goal({"cost": 1.0, "instability": 0.05}, FULL_SERVICE), Search(plant, Options(measure), max_steps=1)
    best = goal.value(search.instance.whole(goal).minimise(goal, SolveLimits(600)).plan)
    assert search.minimise(goal, Deadline.after(600)).score["off_aggregate"] == 0
    assert (0.9 if measure == "smooth" else 0.98) * best <= search.bounds.on(goal) <= best + 1e-4
