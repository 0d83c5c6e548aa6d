"""Tiny factories against every possible plan."""

import numpy as np
import pytest

from planning_core import frontier, solve
from planning_core.mps.goal import SERVICE, Goal
from planning_core.schedule.run_order import RunOrders
from tests.mps.factory_brute_force import plant_from, solved_factory
from tests.mps.searches import decomposition_bound, search_with

SEEDS = [*range(120), *range(1000, 1030), *range(2000, 2080), *range(3000, 3020)]


@pytest.mark.parametrize("seed", SEEDS)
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

    schedule, service = plan.audit.schedule, {name: plan.audit.avoidable[name] for name in SERVICE}
    goal = Goal({"cost": 1.0, "instability": price}, service)
    assert decomposition_bound(plant, case["measure"], goal, [schedule]) <= (costs + price * totals).min() + 1e-6

    orders = RunOrders(plant, schedule)
    for r, t in np.ndindex(plant.regular.shape):
        times = [run.changeover_time + run.setup_time + run.run_time for run in orders.lots_on(r, t)]
        assert sum(times) == pytest.approx(schedule.load[r, t])


@pytest.mark.parametrize("seed", [*range(150, 165), *range(2100, 2110)])
def test_no_plan_beats_the_curve(seed):
    case, _, costs, totals = solved_factory(seed)
    curve = frontier(plant_from(case), measure=case["measure"], gap=0)
    for plan in curve:
        assert plan.cost == pytest.approx(costs[totals <= plan.total + 1e-9].min())
    assert curve.plans[-1].total == pytest.approx(totals.min())


@pytest.mark.parametrize("method", ["Annealing", "Replanning"])
def test_each_kind_of_annealing_alone_nearly_always_finds_the_optimum(method):
    """Unless that carries a setup into a period in which it makes nothing, which annealing leaves to the model."""
    goal, found = Goal({"cost": 1.0, "instability": 0.7}), []
    for seed in SEEDS:
        case, shortage, costs, totals = solved_factory(seed)
        if shortage or case["measure"] in ("worst-change", "smooth"):
            continue
        plant, measure = plant_from(case), case["measure"]
        best = solve(plant, measure=measure, lambda_=0.7).audit
        if not (best.avoidable["below_safety"] or (best.schedule.carried & (best.schedule.lots == 0)).any()):
            plan = search_with(plant, measure, [method]).minimise(goal)
            found.append(plan is not None and goal.value(plan) == pytest.approx((costs + 0.7 * totals).min()))
    assert len(found) > 30 and np.mean(found) > 0.85
