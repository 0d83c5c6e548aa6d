from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

from planning_core.disaggregate import methods, weeks
from planning_core.disaggregate.methods import FAMILY_METHODS, ITEM_METHODS, Members
from planning_core.disaggregate.result import explain_breaches
from planning_core.disaggregate.splitter import SplitOptions, split, split_one
from planning_core.reports.charts.levels import largest
from planning_core.studies import goal_programming
from tests.plants import plant_of, table


def quantities(plant, name, total, *chosen):
    found = {row["item"]: row["quantity"] for row in split_one(plant, name, total, SplitOptions(*chosen)).plan}
    return [found.get(item, 0) for item, own in zip(plant.items, plant.types, strict=True) if own == name]


def test_thomas_table_5_month_1():
    demand = [85, 60, 80, 85, 70, 80, 70, 65, 80, 100, 85, 90, 75, 50, 60]
    safety = [25, 50, 40, 50, 60, 45, 25, 50, 40, 50, 60, 45, 25, 50, 40]
    stock = [80, 40, 0, 50, 20, 60, 60, 35, 60, 15, 10, 10, 50, 60, 40]
    plant = plant_of(
        items=table(
            ("item", "family", "safety_stock", "on_hand"), *zip(range(15), "F" * 15, safety, stock, strict=True)
        ),
        demand=table(("item", 1), *enumerate(demand)),
    )
    printed = [30, 70, 120, 85, 110, 65, 35, 80, 60, 135, 135, 125, 50, 40, 60]
    assert quantities(plant, "F", 1200, "haas", "quadratic") == pytest.approx(printed)


def test_ghazanfaris_table_b4_period_1():
    plant = goal_programming.example(goal_programming.REVISED)
    assert quantities(plant, "PT1", 5352.47, "setup-shortage") == pytest.approx([3218.04, 2134.42], abs=0.02)
    assert quantities(plant, "PT2", 6422.96, "setup-shortage") == pytest.approx([1358.21, 1938.44, 3126.30], abs=0.02)


def test_haas_look_ahead_example():
    plant = plant_of(items="item,type,setup_cost,on_hand|A,T,9,0|B,T,9,10", demand="item,1,2|A,10,10|B,10,10")
    assert quantities(plant, "T", 25, "knapsack") == [25, 0]
    first, second = quantities(plant, "T", 25, "haas")
    assert second >= 5
    assert max(20 - first, 0) + max(10 - second, 0) == 5  # what period 2 makes


@pytest.mark.parametrize(
    ("method", "total", "lots"),
    [
        ("erot", 70, [20, 40, 10]),
        ("winters", 70, [40, 30, 0]),
        ("winters", 110, [40, 60, 10]),
        ("hax-meal", 50, [20, 30, 0]),
    ],
)
def test_methods_by_hand(method, total, lots):
    # Economic lots are 40, 60 and 40. C has stock for a month.
    plant = plant_of(
        items="item,type,setup_cost,holding_cost,on_hand|A,T,80,1,0|B,T,90,1,0|C,T,80,1,10",
        demand="item,1,2,3,4|A,10,10,10,10|B,20,20,20,20|C,10,10,10,10",
    )
    assert quantities(plant, "T", total, method) == pytest.approx(lots)


def random_members(seed, size=6):
    random = np.random.default_rng(seed)
    demand = random.uniform(5, 50, (size, 4))
    available = demand[:, 0] * random.uniform(0, 0.9, size)
    lower = demand[:, 0] - available
    upper = np.where(random.random(size) < 0.5, lower + random.uniform(1, 30, size), 1e4)
    costs = random.uniform(0.5, 60, (3, size))
    members = Members(demand, available, lower, upper, available / demand[:, 0], *costs, 0.2 * demand[:, 0])
    return members, lower.sum() + random.uniform(0.1, 0.9) * min((upper - lower).sum(), 150)


def expected_shortage(m, x):
    k = (m.available + x - m.demand[:, 0]) / m.sd
    return m.sd * (norm.pdf(k) - k * norm.sf(k))


OBJECTIVES = {
    methods.knapsack: lambda m, x: m.setup_cost * m.demand.sum(axis=1) / x,
    methods.quadratic: lambda m, x: (
        ((x + m.available).sum() / m.demand[:, 0].sum() - (x + m.available) / m.demand[:, 0]) ** 2
    ),
    methods.setup_only: lambda m, x: m.setup_cost * m.demand[:, 0] / (m.available + x),
    methods.with_shortage: lambda m, x: (
        (m.setup_cost + m.backlog_cost * expected_shortage(m, x)) * m.demand[:, 0] / (m.available + x)
    ),
}


def general_solver(objective, total, lower, upper):
    start = (
        lower + (np.minimum(upper, total) - lower) * (total - lower.sum()) / (np.minimum(upper, total) - lower).sum()
    )
    scale = objective(start) + 1e-6
    adds_up = {"type": "eq", "fun": lambda x: x.sum() - total}
    bounds = list(zip(lower, upper, strict=True))
    return minimize(
        lambda x: 100 * objective(x) / scale,
        start,
        bounds=bounds,
        constraints=adds_up,
        tol=1e-12,
        options={"maxiter": 500},
    ).x


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", OBJECTIVES)
def test_each_knapsack_agrees_with_a_general_convex_solver(method, seed):
    members, total = random_members(seed)
    general = general_solver(lambda x: OBJECTIVES[method](members, x).sum(), total, members.lower, members.upper)
    assert method(total, members, None) == pytest.approx(general, abs=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_the_square_root_rule_does_too(seed):
    need, weights = np.random.default_rng(seed).uniform(5, 50, (2, 1, 5))
    general = general_solver(lambda x: (weights[0] / x).sum(), 1.2 * need.sum(), need[0], np.full(5, 1e4))
    assert weeks.square_root(np.array([1.2 * need.sum()]), need, weights)[0] == pytest.approx(general, abs=0.05)


@pytest.mark.parametrize("seed", range(25))
def test_quantities_add_up_and_keep_their_bounds_whenever_they_can(seed):
    m, total = random_members(seed)
    idle = np.random.default_rng(seed).random(6) < 0.4
    m = replace(
        m,
        lower=m.lower * ~idle,
        demand=m.demand * ~(idle & (np.arange(6) % 2 == 0))[:, None],
        setup_cost=m.setup_cost * (np.arange(6) != seed),
    )
    for _, method in (*FAMILY_METHODS.values(), *ITEM_METHODS.values()):
        for share in (0, 0.2, 1, 1e4):
            found = method(share * total, m, None)
            assert found.sum() == pytest.approx(share * total)
            if m.lower.sum() <= share * total <= m.upper.sum():
                assert found == pytest.approx(np.clip(found, m.lower, m.upper))


def test_bounds_that_cannot_hold_are_named():
    plant = plant_of(items="item,type,max_stock|A,T,5|B,T,5", demand="item,1|A,10|B,30")
    low, high = (explain_breaches(split_one(plant, "T", total, SplitOptions()).breaches) for total in (20, 54))
    assert low == ["In 1 there is too little to keep safety stock, by 20 units: B (15), A (5)"]
    assert "too much for maximum stock, by 4 units" in high[0]


def test_weeks_are_level_unless_stock_would_run_out():
    assert weeks.levelled(np.array([40.0, 40]), np.array([[5.0, 5, 5, 5], [22, 0, 0, 5]])).tolist() == [
        [10] * 4,
        [22, 6, 6, 6],
    ]


def test_smoothing_finds_an_autoregression():
    wave = 20 + 5 * np.sin(2 * np.pi * np.arange(48) / 12)[None, :]
    assert weeks.smoothed(wave)[0, 8:] == pytest.approx(wave[0, 8:], abs=1e-3)


def test_a_hand_edit_flows_down_to_the_weeks():
    plant = plant_of(
        items="item,family,type|A,F,T|B,F,T|C,G,T",
        demand="item,2027-W01,2027-W02,2027-W03,2027-W04|A,1,1,1,1|B,3,3,3,3|C,2,2,2,2",
        splits="level,name,period,quantity|family,F,2027-01,32",
    )
    assert split(plant, np.array([[44.0]]), SplitOptions())[1].tolist() == [[2] * 4, [6] * 4, [3] * 4]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", FAMILY_METHODS)
def test_a_month_with_no_demand_and_too_little_stock(method):
    plant = plant_of(items="item,type,safety_stock|A,T,8", demand="item,1,2|A,0,5")
    assert [row["quantity"] for row in split_one(plant, "T", 3, SplitOptions(method)).plan] == pytest.approx([3])


def test_a_chart_of_many_families_still_shows_their_total():
    bars = largest("ABCDEFGHI", np.arange(1.0, 10)[:, None])
    assert {name: own[0] for name, own in bars.items()} == {
        **dict(zip("IHGFED", range(9, 3, -1), strict=True)),
        "3 others": 6,
    }
