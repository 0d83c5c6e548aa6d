"""The fast path goes round Pyomo, so it is held against brute force and against the model."""

import numpy as np
import pytest

from benchmarks.generate import generate
from data.generate import build
from planning_core import frontier, solve
from planning_core.mps.decomposition.column_generation import generate_columns
from planning_core.mps.decomposition.lagrangian_bound import lagrangian_bound, relaxed_item_bounds
from planning_core.mps.decomposition.prices import Duals
from planning_core.mps.decomposition.uncapacitated import solve_uncapacitated
from planning_core.mps.goal import Goal
from planning_core.mps.options import Deadline
from planning_core.mps.search.bounds import Bounds
from planning_core.mps.search.instance import Instance
from planning_core.schedule.repair import repair
from planning_core.schedule.requirements import lot_for_lot
from planning_core.solvers import SolveLimits
from tests.mps.brute_force import solved_case
from tests.plants import plant_of, random_tables

MEASURES = ["change", "global", "local", "smooth"]


def decomposed(plant, measure, goal, solver="highs"):
    deadline = Deadline.after(600)
    start = Duals(np.zeros(plant.regular.shape), goal.weights)
    master = generate_columns(plant, measure, solver, goal, [], start, None, 1e-6, deadline)
    best_columns = master.columns[master.columns.least(master.columns.priced(plant, master.duals))]
    by_item = relaxed_item_bounds(plant, measure, goal, master.duals, best_columns, 60, deadline)
    return master, Bounds([lagrangian_bound(plant, goal, master.duals, by_item)])


def test_the_recursion_gives_wagner_and_whitins_optimum():
    demand = np.array([[69.0, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]])
    setup = np.array([[85.0, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]])
    cost, lots = solve_uncapacitated(demand, 0 * demand, setup, np.ones((1, 12)), np.full((1, 12), np.inf))
    assert (cost.tolist(), lots.sum()) == ([864], demand.sum())


@pytest.mark.parametrize("seed", range(40))
def test_no_plan_beats_a_bound(seed, solver):
    plant, measure, shortage, costs, totals = solved_case(seed)
    service = {"shortage": shortage}
    for goal, best in [
        (Goal({"cost": 1.0, "instability": 1.5}, service), (costs + 1.5 * totals).min()),
        (Goal({"instability": 1.0}, {**service, "cost": costs.min() + 5}), totals[costs <= costs.min() + 5].min()),
        (Goal({"shortage": 1.0}), shortage),
    ]:
        assert decomposed(plant, measure, goal, solver)[1].on(goal) <= best + 1e-6


@pytest.mark.parametrize("measure", ["change", "global", "local"])
@pytest.mark.parametrize("price", [0.0, 0.3, 2.0])
def test_with_ample_capacity_the_fast_path_agrees_with_the_model(measure, price):
    plant, goal = build(generate(6, 9, load=0.1, seed=1)), Goal({"cost": 1.0, "instability": price}, {"shortage": 0.0})
    exact = goal.value(Instance(plant, measure, "highs").whole(goal).minimise(goal, SolveLimits(600)).plan)
    master, bounds = decomposed(plant, measure, goal)
    assert 0.97 * exact <= bounds.on(goal) <= exact + 1e-4
    assert exact - 1e-4 <= master.value <= 1.002 * exact


@pytest.mark.parametrize("seed", range(8))
def test_a_slice_of_the_model_is_the_model_of_those_items(seed, monkeypatch):
    plant, measure = plant_of(**random_tables(seed, items=4, periods=3, room=3)), MEASURES[seed % 4]
    instance, goal = Instance(plant, measure, "highs"), Goal({"cost": 1.0, "instability": 0.7, "shortage": 50.0})
    plan = instance.solution(repair(plant, lot_for_lot(plant)))
    sliced = instance.subproblem(goal, plan, np.array([1, 3]))
    monkeypatch.setattr("planning_core.mps.search.instance.PROVABLE", 0)
    built = instance.subproblem(goal, plan, np.array([1, 3]))
    first, second = (
        own.minimise(goal, SolveLimits(600)).bound + sum(w * own.of_others[name] for name, w in goal.weights.items())
        for own in (sliced, built)
    )
    assert (len(sliced.arrays.linking_rows), len(built.arrays.linking_rows)) == (3, 0)
    assert first == pytest.approx(second)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_larger_plant_with_resources_and_overtime(measure, solver):
    plant = build(generate(24, 8, resources=3, seed=2))
    result = solve(plant, measure=measure, lambda_=0.05, solver=solver, gap=0.03, time_limit=600)
    assert (result.status, result.shortage, result.audit.violations) == ("optimal", 0, ())


def test_a_run_that_reaches_its_gap_is_repeatable():
    plant = build(generate(30, 8, resources=2, seed=3))
    first, second = (frontier(plant, gap=0.05, time_limit=600).to_dict() for _ in range(2))
    assert first == second
    assert len(first["plans"]) > 2


def test_with_no_time_at_all_there_is_still_a_plan_that_fits():
    result = solve(build(generate(200, 13, resources=3, load=1.0)), epsilon=0.01, time_limit=1e-6)
    assert (result.status, result.audit.violations) == ("feasible", ())
    assert result.quantity.sum() > 0
