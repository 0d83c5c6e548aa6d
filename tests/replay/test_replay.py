import numpy as np
import pytest

from benchmarks.generate import generate
from data.generate import build
from planning_core import InputError
from planning_core.replay import demand
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.replay.policy import Policy
from planning_core.replay.statistics import half_width
from planning_core.replay.tuning import TuningOptions, tune
from planning_core.runner import Runner
from planning_core.schedule.instability import MEASURES
from planning_core.studies import rolling_mps
from planning_core.tables import SETTINGS
from tests.plants import plant_of

POLICIES = ["cheapest", "frozen:periods=2", "change:epsilon=0.02", "smooth:lambda=0.3", "global:best"]
# Forecasts say 10 a period. Then 10, 14 and 6 come.
KNOWN = {
    "items": "item,unit_cost,holding_cost,backlog_cost|A,2,1,5",
    "demand": "item,4,5|A,10,10",
    "forecasts": "issued,item,1,2,3,4|1,A,10,10,10,10",
    "actuals": "item,1,2,3|A,10,14,6",
}


def replayed(plant, *policies, **design):
    return replay(plant, policies, ReplayOptions(**design), Runner(1)).policies


def test_two_policies_by_hand():
    cheapest, frozen = replayed(plant_of(**KNOWN), "cheapest", "frozen:periods=1", horizon=2)
    # The 4 owed after period 2 are made in 3, and are then left over. They are worth their unit cost.
    assert [row["quantity"] for row in cheapest.executed] == [10, 10, 14]
    assert cheapest.executed_cost == 2 * 34 + 5 * 4 + 1 * 4 - 2 * 4
    assert (cheapest.fill_rate, cheapest.instability["change"], cheapest.cycles["change"].tolist()) == (
        26 / 30,
        4,
        [0, 0, 4],
    )
    assert [row["quantity"] for row in frozen.executed] == [10, 10, 10]
    assert (frozen.executed_cost, frozen.fill_rate, frozen.instability["change"]) == (2 * 30 + 5 * 4, 26 / 30, 0)
    assert frozen.executed_extra_cost == pytest.approx(80 / 84 - 1)


def test_smoothing_by_hand():
    path = demand.by_smoothing(np.array([[10.0, 20, 35, 0]]), 2, 0.5, 2)
    assert [forecast.tolist() for forecast in path.forecasts] == [[[15, 15]], [[25, 25]]]


def test_a_forecast_is_unknown_until_it_is_issued():
    plant = plant_of(**{**KNOWN, "forecasts": KNOWN["forecasts"] + "|3,A,,,99,"})
    assert [f.tolist() for f in demand.from_forecasts(plant, 2)[1].forecasts] == [[[10, 10]], [[10, 10]], [[99, 10]]]


@pytest.mark.parametrize(
    ("items", "source"), [(3, "smoothing"), (3, "forecasts"), (14, "smoothing"), (3, "forecaster")]
)
def test_altering_later_actuals_alters_no_earlier_decision(items, source):
    tables = generate(items, 9, seed=4)
    header, *rows = tables["demand"]
    tables["forecasts"] = [("issued", *header), *((3, *row) for row in rows)]
    decisions = []
    for factor in (1, 1.6):  # from period 9 on
        came = [(row[0], *(q * (0.9 if t < 9 else factor) for t, q in enumerate(row[1:], 3))) for row in rows]
        found = replayed(build({**tables, "actuals": [header, *came]}), *POLICIES, horizon=5, source=source)
        decisions.append([[row for row in own.executed if int(row["period"]) <= 9] for own in found])
        decisions.append([own.executed for own in found])
    assert decisions[0] == decisions[2]
    assert all(decisions[0])
    assert decisions[1] != decisions[3]


def test_noise_has_the_spread_asked_for_and_is_seeded():
    plant = plant_of(demand="item,1|A,1000.5")
    draws = np.array([demand.from_noise(plant, 4, 100, 0.2, 7, k).actuals for k in range(30)])
    assert (draws.mean(), draws.std()) == pytest.approx((1000, 200), rel=0.04)
    assert np.array_equal(demand.from_noise(plant, 4, 100, 0.2, 7, 0).actuals, draws[0])


def test_every_policy_meets_the_same_draws(tiny):
    first, second = replayed(tiny, "cheapest", "change:lambda=0", cycles=6)
    assert (first.executed, second.executed_extra_cost) == (second.executed, 0)


def test_students_interval():
    assert half_width(np.array([1.0, 2, 3])) == pytest.approx(4.303 / np.sqrt(3), abs=1e-3)


def test_tuning_keeps_its_limits_and_confirms_on_other_draws():
    found = tune(
        build(generate(3, 6, seed=1)),
        TuningOptions(most_extra_cost=0.05),
        ReplayOptions(cycles=8, replications=1),
        Runner(1),
    )
    searched, confirmed = ({own.policy: own for own in part} for part in (found.search, found.confirmation))
    best = searched[found.policy]
    assert best.executed_extra_cost <= 0.05
    assert searched[f"{found.policy},periods=1"].executed_extra_cost > best.executed_extra_cost  # so it is not chosen
    assert best.instability["change"] == min(
        own.instability["change"] for name, own in searched.items() if own.within and "periods" not in name
    )
    assert (
        best.instability["change"]
        < searched["cheapest"].instability["change"]
        != confirmed["cheapest"].instability["change"]
    )
    assert found.fence in confirmed


@pytest.mark.parametrize("text", [*POLICIES, "worst-local:lambda=2,periods=1", "mrp", "mrp:periods=2"])
def test_a_policy_reads_back(text):
    assert str(Policy.parse(text)) == text


@pytest.mark.parametrize(
    "text", ["calm", "frozen", "frozen:periods=1.5", "change", "change:lambda=x", "cheapest:lambda=1"]
)
def test_a_bad_policy_is_named(text):
    with pytest.raises(InputError, match=f"policy {text}: "):
        Policy.parse(text)


def test_the_default_measure_may_be_any():
    assert set(SETTINGS["measure"].choices) == set(MEASURES)


def test_the_study_moves_each_figure_the_way_that_the_paper_does(monkeypatch):
    for name, value in {"CYCLES": 16, "COUNTED": 8, "VARIATIONS": (10,)}.items():
        monkeypatch.setattr(rolling_mps, name, value)
    rows = rolling_mps.run(rolling_mps.StudyOptions(), Runner(1)).tables[0].rows
    ours = {(model, figure.split(",")[0]): value for model, figure, value, _ in rows}
    assert min(ours["M_I", "I"], ours["M_NG", "NG"], ours["M_NG", "Planned cost"]) > 0 > ours["M_NL", "I"]
