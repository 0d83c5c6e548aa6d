"""Tiny factories against every possible plan."""

import numpy as np
import pytest

from planning_core import frontier, solve
from planning_core.mps.compiling import compile_all
from planning_core.mps.factory_search.annealing import Cooling, anneal
from planning_core.mps.factory_search.search import FactorySearch
from planning_core.mps.factory_search.simple_bound import least_cost_at_full_service
from planning_core.mps.goal import FULL_SERVICE, Goal
from planning_core.mps.options import Deadline, Options
from planning_core.schedule.run_order import run_order
from tests.mps.factory_brute_force import plant_from, solved_factory


@pytest.mark.parametrize("seed", [*range(150), *range(1000, 1030)])
def test_every_price_and_budget_finds_the_optimum(seed):
    case, shortage, costs, totals = solved_factory(seed)
    plant, price = plant_from(case), (0, 0.7, 4)[seed % 3]
    choice = {"measure": case["measure"], "solver": "glpk" if seed % 5 == 0 else "highs"}
    plan = solve(plant, lambda_=price, **choice)
    assert (plan.audit.avoidable["shortage"], plan.status) == (pytest.approx(shortage), "optimal")
    assert plan.cost + price * plan.total == pytest.approx((costs + price * totals).min())
    if seed % 2:
        steadiest = solve(plant, epsilon=0.3, **choice)
        assert steadiest.total == pytest.approx(totals[costs <= 1.3 * costs.min() + 1e-9].min())
    if not shortage:
        assert least_cost_at_full_service(plant, plant.factory) <= costs.min() + 1e-6

    schedule = plan.audit.schedule
    for r, t in np.ndindex(plant.regular.shape):
        times = [run.changeover_time + run.setup_time + run.run_time for run in run_order(plant, schedule, r, t)]
        assert sum(times) == pytest.approx(schedule.load[r, t])


@pytest.mark.parametrize("seed", range(150, 170))
def test_no_plan_beats_the_curve(seed):
    case, _, costs, totals = solved_factory(seed)
    curve = frontier(plant_from(case), measure=case["measure"], gap=0)
    for plan in curve:
        assert plan.cost == pytest.approx(costs[totals <= plan.total + 1e-9].min())
    assert curve.plans[-1].total == pytest.approx(totals.min())


def test_annealing_alone_nearly_always_finds_the_optimum():
    """Unless that carries a setup into a period in which it makes nothing, which annealing leaves to the model."""
    compile_all()
    goal, found = Goal({"cost": 1.0, "instability": 0.7}, FULL_SERVICE), []
    for seed in range(150):
        case, _, costs, totals = solved_factory(seed)
        plant, measure = plant_from(case), case["measure"]
        start = goal.best(FactorySearch(plant, Options(measure)).plans)
        if not start or measure == "worst-change":
            continue
        best = solve(plant, measure=measure, lambda_=0.7).audit.schedule
        if not (best.carried & (best.lots == 0)).any():
            plan = anneal(plant, measure, goal, 0.7, start, Cooling(60_000, 2.0, seed), Deadline.after(1000))
            found.append(goal.admits(plan) and goal.value(plan) == pytest.approx((costs + 0.7 * totals).min()))
    assert len(found) > 25 and np.mean(found) > 0.85
