"""The reservation by family, against the printed model with all scenarios in one program."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.printed_capacity import printed
from planning_core.capacity_risk import by_family
from planning_core.capacity_risk.flow_shop import flow_shop_of, scenarios
from planning_core.capacity_risk.options import ReservationOptions
from planning_core.capacity_risk.recourse import violations
from planning_core.capacity_risk.reserve import ideal_costs
from planning_core.capacity_risk.search import Benders
from planning_core.mps.options import Deadline
from planning_core.solvers import SolveLimits
from tests.plants import plant_of, table


def shop_of(seed, thirds=3):
    random, names, periods = np.random.default_rng(seed), "ABCDEFGHIJKLOPQRSTUVW"[: 7 * thirds], (1, 2, 3)
    return flow_shop_of(
        plant_of(
            items=table(
                ("item", "family", "unit_cost", "holding_cost", "setup_cost", "on_hand"),
                *((n, n.replace("G", "A"), 1, 1, random.integers(5, 40), random.integers(25)) for n in names),
            ),
            demand=table(
                ("item", "period", "quantity", "sd"),
                *((n, t, d := random.integers(8, 25), 0.25 * d) for n in names for t in periods),
            ),
            receipts="item,period,quantity|B,2,30",
            routings=table(
                ("item", "resource", "run_time", "setup_time"),
                *((n, r, random.integers(1, 3), 3) for n in names for r in "MN"),
            ),
            capacity=table(
                ("resource", "regular", "overtime", "overtime_cost"),
                ("M", 170 * thirds, 40 * thirds, 1),
                ("N", 190 * thirds, 20 * thirds, 2),
            ),
        )
    )


@pytest.mark.parametrize("seed", range(2))
def test_bound_and_plan_enclose_the_optimum_closely(seed):
    shop = shop_of(seed)
    optimum = printed(shop, ReservationOptions("stochastic", scenarios=4, gap=1e-4))["cost"]
    found = by_family.ByFamily(shop, scenarios(shop, 4, 0)).solve(Deadline.after(60), 1e-3)
    assert 0.97 * optimum < found.bound <= optimum <= found.cost * (1 + 1e-4) < 1.03 * optimum
    assert not violations(shop, found.reservation)


@pytest.mark.parametrize("weights", [(1, 1), (0, 1)])
def test_bound_and_plan_enclose_the_least_regret(weights):
    shop = shop_of(0, thirds=1)
    tree = scenarios(shop, 4, 0)
    ideal = ideal_costs(shop, tree.demand, ReservationOptions("regret", gap=1e-2), 60).costs
    exact = Benders(shop, tree, "highs", weights, ideal).solve(SolveLimits(3, 0.05))
    found = by_family.ByFamily(shop, tree, weights, ideal).solve(Deadline.after(60), 1e-3)
    assert found.bound <= exact.value + 1e-6 and exact.bound <= found.value + 1e-6
    assert found.bound > 0


def test_known_demand_is_planned_as_by_the_printed_model():
    shop = replace(shop := shop_of(1), sd=0 * shop.sd)
    optimum = printed(shop, ReservationOptions("stochastic", gap=1e-4))["cost"]
    found = by_family.for_known_demand(shop, shop.demand, SolveLimits(60, 1e-6))
    assert found.bound <= optimum <= found.cost * (1 + 1e-4) < 1.02 * optimum
