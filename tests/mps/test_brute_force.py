import pytest

from planning_core import frontier, solve
from tests.mps.brute_force import solved_case

SLACK = 1e-5


@pytest.fixture(params=range(24))
def case(request):
    return solved_case(request.param)


def test_cheapest_plan_changes_least_among_equals(case, solver):
    plant, measure, shortage, costs, totals = case
    result = solve(plant, measure=measure, solver=solver)
    assert (result.status, result.audit.violations) == ("optimal", ())
    assert (result.shortage, result.cost) == pytest.approx((shortage, costs.min()), abs=SLACK)
    assert result.total <= totals[costs == costs.min()].min() + SLACK


@pytest.mark.parametrize("price", [0.7, 4])
def test_price_of_change(case, solver, price):
    plant, measure, shortage, costs, totals = case
    result = solve(plant, measure=measure, lambda_=price, solver=solver)
    value, best = result.cost + price * result.total, (costs + price * totals).min()
    assert result.shortage == pytest.approx(shortage, abs=SLACK)
    if measure == "smooth":  # a level rate may be fractional, and so better
        assert value <= best + SLACK
    else:
        assert value == pytest.approx(best, abs=SLACK)


def test_extra_cost_allowed(case, solver):
    plant, measure, _, costs, totals = case
    result = solve(plant, measure=measure, epsilon=0.2, solver=solver)
    assert result.cost <= 1.2 * costs.min() + SLACK
    assert result.total <= totals[costs <= 1.2 * costs.min()].min() + SLACK


def test_curve_holds_the_best_plan_for_every_price_and_no_beaten_one(case):
    plant, measure, _, costs, totals = case
    curve = frontier(plant, measure=measure)
    for price in (0, 0.3, 1, 2.5, 7, 1000):
        best = curve.at_price(price)
        assert best.cost + price * best.total <= (costs + price * totals).min() + 1e-3
    for plan in curve:
        assert not ((costs < plan.cost - 1e-3) & (totals <= plan.total)).any()
        assert not ((costs <= plan.cost) & (totals < plan.total - 1e-3)).any()
