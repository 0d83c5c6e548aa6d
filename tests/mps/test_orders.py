"""The measures that count orders, the suggestion, and curves that start from an earlier one."""

import numpy as np
import pytest

from benchmarks.generate import generate
from data.generate import build
from planning_core import frontier, solve
from planning_core.mps.curve import Tradeoff
from planning_core.mps.frontier import trace_curve
from planning_core.mps.options import Deadline, Options
from tests.plants import plant_of

# 10 more are wanted in each period. Raising only the first lot holds 10 for a period, at 30.
MORE = {
    "items": "item,holding_cost,setup_cost|A,3,0",
    "demand": "item,1,2|A,110,110",
    "plans": "issued,item,1,2|0,A,100,100",
}


@pytest.mark.parametrize(("price", "lots"), [(29, [110, 110]), (31, [120, 100])])
def test_lambda_is_money_per_order(price, lots, solver):
    assert solve(plant_of(**MORE), measure="orders", lambda_=price, solver=solver).quantity.tolist() == [lots]


def test_the_headline_gives_orders_and_units():
    curve = frontier(plant_of(**{**MORE, "items": "item,holding_cost,setup_cost|A,3,100"}), measure="orders-and-units")
    assert [(plan.cost, plan.total) for plan in curve] == [(200, 2.2), (230, 1.2)]
    sentence = curve.sentence(curve.plans[1])
    assert sentence == "For 30 more (15%) you leave 1 of 2 open orders alone. The cheapest plan leaves 0."


@pytest.mark.parametrize(("settings", "measure"), [("", "orders-and-units"), ("|lambda,0.2", "change")])
def test_a_stored_lambda_stays_a_price_per_unit(settings, measure):
    assert plant_of(**MORE, settings=f"name,value|currency,€{settings}").default_choice[0] == measure


def suggestion(*points):
    plans = tuple(type("Plan", (), {"cost": cost, "total": total}) for cost, total in points)
    return Tradeoff(plans).suggested().total


def test_a_far_steadier_plan_that_costs_next_to_nothing_is_suggested():
    assert suggestion((1000, 300), (1000.1, 162), (1002, 10)) == 10


def test_one_more_point_on_the_curve_leaves_the_suggestion():
    points = [(1000, 100), (1002, 70), (1010, 40), (1200, 5)]
    assert suggestion(*points) == suggestion(*points[:3], (1048, 30), points[3]) == 40


def test_after_a_pin_the_first_curve_comes_from_the_last():
    tables = generate(12, 8, load=0.5, seed=3)
    before = frontier(build(tables), gap=0.01, time_limit=600)
    lot, first = float(before.plans[0].quantity[0].max() + 7), before.plans[0].plant
    pinned = build({**tables, "pins": [("item", "period", "quantity"), (first.items[0], first.periods[2], lot)]})
    seen = []
    trace_curve(pinned, Options(gap=0.05), Deadline.after(600), seen.append, [plan.audit.schedule for plan in before])
    assert len(seen[0]) >= len(before) // 2 > 2
    assert not any(plan.statistics for plan in seen[0])  # no stage had run
    assert all(np.isclose(plan.quantity[0, 2], lot) for plan in seen[0])
