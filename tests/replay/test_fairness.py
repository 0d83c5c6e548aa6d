"""What makes two policies comparable. Every expected figure is worked out by hand."""

import numpy as np
import pytest

from planning_core.replay import demand
from planning_core.replay.like_service import Buffered
from planning_core.replay.policy import Policy
from planning_core.replay.result import Exposure
from planning_core.reports.replay_text import best_policy_sentence, over_time_sentence
from tests.plants import plant_of
from tests.replay.test_replay import KNOWN, replayed


def test_an_item_that_may_never_be_late_pays_for_being_late():
    (cheapest,) = replayed(plant_of(**{**KNOWN, "items": "item,unit_cost,holding_cost|A,2,1"}), "cheapest", horizon=2)
    assert cheapest.executed_cost == pytest.approx(2 * 34 + 4 * 0.95 / 0.05 + 1 * 4 - 2 * 4)


def test_a_buffer_raises_the_fill_rate_and_trades_lateness_for_stock():
    by_cycle = ([-4, 2], [10, 10], [4, -4], [1, 1], [5, 5])
    runs = Buffered([Exposure(*(np.array([values], dtype=float) for values in by_cycle))])
    factor = runs.factor_for(0.9)
    assert (runs.fill_rate(), runs.factor_for(0.8)) == (0.8, 0)
    assert factor * runs.unit.item() == pytest.approx(2)
    assert runs.added_cost(factor)[0].tolist() == pytest.approx([-5 * 2, 1 * 2])


def test_costs_are_compared_at_the_plants_service_level():
    _, frozen = replayed(plant_of(**KNOWN), "cheapest", "frozen:periods=1", horizon=2)
    # Both must serve 28.5 of 30, so each holds 2.5 more: in periods 1 and 3, and against what is owed in period 2.
    assert (frozen.like_fill_rate, frozen.added_safety_stock) == pytest.approx((0.95, 2.5))
    assert frozen.like_extra_cost == pytest.approx((80 + 2 * 2.5 - 5 * 2.5) / (84 + 2 * 2.5 - 5 * 2.5) - 1)


def test_orders_touched_are_summed_and_told_by_distance():
    cheapest, frozen = replayed(plant_of(**KNOWN), "cheapest", "frozen:periods=1", horizon=2)
    assert (cheapest.orders_touched, frozen.orders_touched, frozen.orders_avoided) == (1, 0, 1)
    assert (cheapest.orders_by_distance.tolist(), cheapest.change_by_distance.tolist()) == ([1, 0], [4, 0])


def test_mrp_makes_silver_meal_lots_within_the_lot_rules():
    # A lot for 2, 3 and 4 periods costs 30, 26.7 and 27.5 a period.
    plant = plant_of(items="item,holding_cost,setup_cost,lot_multiple|A,1,50,|B,1,50,8", demand="item,1|A,10|B,10")
    (mrp,) = replayed(plant, "mrp:periods=1", horizon=6, cycles=3, variation=0, replications=1)
    assert [tuple(row.values()) for row in mrp.executed] == [("A", "1", 30), ("B", "1", 32)]
    assert Policy.parse(mrp.policy).label == "MRP, 1 period frozen"


def test_a_resampled_history_keeps_each_items_total_and_is_seeded():
    came = np.random.default_rng(0).uniform(5, 15, (2, 20))
    path = demand.by_smoothing(came, 3, 0.3, 4)
    first, again, other = (demand.resampled_actuals(path, 0, number) for number in (0, 0, 1))
    assert first.sum(axis=1) == pytest.approx(came[:, 4:].sum(axis=1))
    assert (first == again).all() and (first != other).any() and first.min() >= 0


def test_the_headline_says_what_the_replay_cannot_tell_apart():
    plant = plant_of(items="item,holding_cost,backlog_cost,setup_cost|A,1,9,30", demand="item,1,2|A,20,30")
    policies = replayed(plant, "cheapest", "orders:lambda=20", "orders:lambda=20.001", horizon=4, cycles=8)
    assert "This replay cannot tell it from λ = 20" in (sentence := best_policy_sentence(policies, 10))
    assert sentence.count("±") == 2
    planned = policies[1].planned_extra_cost
    assert "plans like this (λ = 20 per order)" in over_time_sentence(policies, Policy("orders", 15), 9)
    assert "plans like this" in over_time_sentence(policies, Policy("change", 0.1), planned)
    assert "afresh" in over_time_sentence(policies, Policy(epsilon=0.01), planned)
    assert "Replay measures" in over_time_sentence(policies, Policy(), 5 * planned + 1)


def test_a_replay_keeps_estimated_costs_and_safety_stock_from_deviations():
    plant = plant_of(
        demand="item,period,quantity,sd|A,1,100,10|A,2,100,10",
        settings="name,value|unit_value,52|carrying_rate,0.2|run_every,3|safety_from_sd,yes",
    )
    (cheapest,) = replayed(plant, "cheapest", horizon=6, cycles=3, variation=0, replications=1)
    assert [row["quantity"] for row in cheapest.executed] == pytest.approx([300 + 1.645 * 10], abs=0.01)
