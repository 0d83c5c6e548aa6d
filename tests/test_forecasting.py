import json
from datetime import date, timedelta

import numpy as np
import pytest

from planning_core.forecasting.backtest import Forecaster
from planning_core.forecasting.cleaning import cleaned
from planning_core.forecasting.methods import candidates, moving_mean
from planning_core.plant.periods import Period
from tests.test_cli import steadyplan

WEEKS = np.arange(120)


def forecast(tmp_path, text, *flags):
    (path := tmp_path / "sales.csv").write_text(text.replace("|", "\n"))
    return steadyplan("forecast", path, "--json", *flags)


def test_a_level_is_the_mean_with_geometric_weights():
    level = {c.name: c for c in candidates(np.array([[10.0, 20, 40]]), ())}["Level"]
    assert level.predict(3, 2)[0].tolist() == pytest.approx([(0.64 * 10 + 0.8 * 20 + 40) / 2.44] * 2)


@pytest.mark.parametrize(
    "truth", [20 + 3.0 * WEEKS, 100 + 60 * np.sin(2 * np.pi * WEEKS / 52)], ids=["trend", "season"]
)
def test_a_pattern_is_followed_far_better_than_by_a_mean(truth):
    history = truth + np.random.default_rng(0).normal(0, 2, (5, len(truth)))
    ours, mean = (f(112, 8) - truth[112:] for f in (Forecaster(history, "week").forecast, moving_mean(history)))
    assert np.abs(ours).mean() < 0.4 * np.abs(mean).mean()


def test_intermittent_sales_are_forecast_at_their_rate():
    history = 10.0 * (np.random.default_rng(0).random((200, 60)) < 0.15)
    assert Forecaster(history, "week").forecast(60, 4).mean() == pytest.approx(1.5, rel=0.15)


def test_no_forecast_reads_its_own_period_or_a_later_one():
    history = np.random.default_rng(0).poisson(3, (20, 70)).astype(float)
    altered = np.where(np.arange(70) < 60, history, 50)
    assert Forecaster(history, "week").forecast(60, 8) == pytest.approx(Forecaster(altered, "week").forecast(60, 8))


def test_the_deviation_is_that_of_the_sales(tmp_path):
    sales = np.random.default_rng(0).normal(100, 10, (30, 40)).round()
    rows = [("item", *range(1, 41)), *((f"P{i}", *line) for i, line in enumerate(sales))]
    found = json.loads(forecast(tmp_path, "|".join(",".join(map(str, row)) for row in rows), "--horizon", 2).stdout)
    assert {row["period"] for row in found["demand"]} == {"41", "42"}
    assert np.mean([row["sd"] for row in found["demand"]]) == pytest.approx(10, rel=0.12)
    assert found["accuracy"]["error"] == pytest.approx(0.08, rel=0.12)  # the mean absolute value of N(0, 10)


def test_one_period_of_history_is_repeated_with_a_warning(tmp_path):
    found = json.loads(forecast(tmp_path, "item,period,quantity|A,2027-W01,7", "--horizon", 2).stdout)
    assert [(row["period"], row["quantity"]) for row in found["demand"]] == [("2027-W02", 7), ("2027-W03", 7)]
    assert "no method can be tested" in " ".join(found["warnings"])


def test_an_empty_history_is_refused_plainly(tmp_path):
    refused = forecast(tmp_path, "item,period,quantity")
    assert refused.returncode == 2 and "Traceback" not in refused.stderr and refused.stderr.strip()


def totals(found):
    return {
        item: sum(r["quantity"] for r in found["demand"] if r["item"] == item)
        for item in {r["item"] for r in found["demand"]}
    }


def test_part_weeks_at_both_ends_are_left_out(tmp_path):
    days = [date(2027, 1, 7) + timedelta(k) for k in range(55)]  # from a Thursday to a Tuesday
    found = json.loads(
        forecast(tmp_path, "|".join(["Date,Item,Qty", *(f"{d},A,10" for d in days if d.weekday() < 6)])).stdout
    )
    assert totals(found) == {"A": 13 * 60}
    assert "only a part of the week: 2027-W01, 2027-W09" in " ".join(found["warnings"])


def test_a_shutdown_and_the_time_before_a_launch_are_left_out(tmp_path):
    old = [0 if week in (10, 11) else 100 for week in range(70)]
    rows = [("item", *range(1, 71)), ("OLD", *old), ("NEW", *[0] * 65, *[30] * 5)]
    found = json.loads(forecast(tmp_path, "|".join(",".join(map(str, row)) for row in rows), "--horizon", 52).stdout)
    assert totals(found) == {"OLD": 52 * 100, "NEW": 52 * 30}
    assert "next to nothing was sold: period 11, period 12" in " ".join(found["warnings"])
    assert "first sale is left out for NEW (period 66)" in " ".join(found["warnings"])


def test_slow_sales_are_seldom_taken_for_a_launch_and_never_for_a_shutdown():
    history = 10.0 * (np.random.default_rng(0).random((300, 60)) < 0.15)
    periods = [Period("number", t) for t in range(60)]
    assert (cleaned(list(map(str, range(300))), periods, history, ()).first_origin > 0).mean() < 0.03
    assert not any("shutdown" in remark for own in history for remark in cleaned(["A"], periods, own[None], ()).remarks)
