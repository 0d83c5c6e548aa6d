"""What stability costs over time, and how good the forecasts are."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.process import measured, row
from data.generate import FOLDER, write
from planning_core import read_plant
from planning_core.files.choices import Choices
from planning_core.files.reading import read_history
from planning_core.forecasting.backtest import Forecaster
from planning_core.forecasting.history import history_of
from planning_core.forecasting.methods import moving_mean
from planning_core.plant import ProblemLog
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.replay.result import PolicyFigures
from planning_core.replay.tuning import TuningOptions, tune
from planning_core.runner import Runner

DRAWS = 8
TUNED = {
    "replan-100x13": ReplayOptions(source="noise", replications=DRAWS, seed=2),
    "shop-60x13": ReplayOptions(source="noise", replications=DRAWS, seed=2),
    "sauces": ReplayOptions(source="forecasts", resamples=DRAWS - 1, seed=2),
    "fmcg": ReplayOptions(source="forecaster", resamples=DRAWS - 1, seed=2),
}
OTHERS = ("frozen:periods=1", "frozen:periods=3", "mrp:periods=2")


def promise(plants: Sequence[Path]) -> None:
    """Tunes a price per order for 1% of cost, and reports it on the draws that the tuning did not see."""
    folders = {"sauces": FOLDER / "sauces"} | {folder.name: folder for folder in plants}
    row("Plant", "Policy", "Fewer orders touched", "Extra cost at like service", "Executed", "Fill rate", header=True)
    for name, options in ((name, options) for name, options in TUNED.items() if name in folders):
        plant = read_plant(folders[name])
        with Runner() as runner:
            result = tune(plant, TuningOptions("orders", most_extra_cost=0.01, like_service=True), options, runner)
            others = replay(plant, OTHERS, options, runner).policies
        for policy in {policy.policy: policy for policy in (*result.confirmation, *others)}.values():
            row(name, f"`{policy.policy}`", *_figures(policy))


def _figures(policy: PolicyFigures) -> tuple[str, ...]:
    return (
        f"{policy.orders_avoided:.0%} ± {100 * (policy.intervals['orders_avoided'] or 0):.0f}",
        f"{policy.like_extra_cost:+.1%} ± {100 * (policy.intervals['like_extra_cost'] or 0):.1f}",
        f"{policy.executed_extra_cost:+.1%}",
        f"{policy.fill_rate:.1%}",
    )


def year(plants: Sequence[Path]) -> None:
    """A year of five policies, beside the cheapest alone."""
    five = ("cheapest", "mrp:periods=2", "frozen:periods=2", "orders:lambda=40", "orders:lambda=120")
    row("Plant", "Policies", "Draws", "Took", header=True)
    for folder in plants:
        for policies, draws in ((five[:1], 1), (five, 1), (five, 3)):
            flags = ("--demand", "noise", "--cycles", 52, "--replications", draws, "--json", "--policy", *policies)
            row(
                folder.name,
                len(policies),
                draws,
                f"{measured('planning_core', 'replay', folder, *flags).seconds:.0f} s",
            )


def forecasts(histories: Sequence[Path], scratch: Path) -> None:
    """Mean absolute error against a 13-week mean, from every origin after the first 13 periods."""
    row("History", "Items", "Periods", "4 ahead", "8 ahead", "13 ahead", header=True)
    for path in histories:
        actuals = read_history(path, Choices(), ProblemLog())["actuals"]
        periods, history = history_of(actuals, tuple(dict.fromkeys(line["item"] for line in actuals)))
        methods, ratios = (Forecaster(history, periods[0].kind).forecast, moving_mean(history)), []
        for ahead in (4, 8, 13):
            origins = range(13, len(periods) - ahead + 1)
            ours, mean = (sum(np.abs(f(t, ahead) - history[:, t : t + ahead]).sum() for t in origins) for f in methods)
            ratios.append(f"{ours / mean:.3f}")
        row(path.name, *history.shape, *ratios)
    sales = np.random.default_rng(0).poisson(20, (1000, 104))
    write(scratch, {"actuals": [("item", *range(1, 105)), *((f"P{i}", *line) for i, line in enumerate(sales))]})
    took = measured("planning_core", "forecast", scratch / "actuals.csv", "--horizon", 13, "--json").seconds
    print(f"\n1,000 generated items with 104 periods: {took:.1f} s")
