"""Each study prints a Markdown table. A plant's expected.json, if it has one, supplies the best known values."""

import json
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.generate import generate
from benchmarks.process import Run, measured, row
from data.generate import write
from planning_core.plant import Floats

PRICES = (0.0, 0.05, 0.2, 0.5, 1.0, 3.0)
ENOUGH = 0.01
Points = Sequence[Sequence[float]]  # cost, change and gap


def _expected(folder: Path) -> dict[str, Any]:
    path = folder / "expected.json"
    return json.loads(path.read_text()) if path.exists() else {}


def _best_known(folder: Path) -> dict[float, float]:
    expected = _expected(folder)
    known = {0.0: expected["cheapest"]} if "cheapest" in expected else {}
    known |= {r["lambda"]: r["objective"] for r in expected.get("lambda", ()) if r["measure"] == "change"}
    return known | {r["lambda"]: r["best_known"] for r in expected.get("curve", ())}


def _values(points: Points, prices: Sequence[float]) -> Floats:
    return np.array([min((cost + price * change for cost, change, _ in points), default=np.inf) for price in prices])


def _off(values: Floats, best: Floats) -> str:
    return f"{(values / best - 1).max():+.2%}" if np.isfinite(values).all() else "no plan"


def _useful_gap(points: Points) -> str:
    """The median over the plans that a planner would choose from: those within 5% of the cheapest."""
    return f"{median(gap for cost, _, gap in points if cost <= 1.05 * points[0][0]):.2%}"


def _steadyplan(*arguments: object) -> tuple[Run, Points]:
    run = measured("planning_core", *arguments, "--json")
    return run, [(plan["cost"], plan["totals"]["change"], plan["gap"]) for plan in run.last.get("plans", [run.last])]


def baseline(plants: Sequence[Path], seconds: float) -> None:
    """Time until the best plan at every λ is within 1% of the best known."""
    row("Plant", "Method", "Time to 1%", "Whole run", "Worst λ", "Median gap", "Peak memory", header=True)
    for folder in plants:
        known = _best_known(folder)
        prices = [*known] or PRICES
        ours = measured("benchmarks.traced", folder, seconds)
        best = np.array([*known.values()]) if known else _values(ours.last, prices)
        reached = [at for at, points in ours.lines if (_values(points, prices) <= (1 + ENOUGH) * best).all()]
        results = [("Steadyplan", ours, reached, _values(ours.last, prices), _useful_gap(ours.last))]
        goals = [f"{price}:{(1 + ENOUGH) * value}" for price, value in zip(prices, best, strict=True)]
        for solver, name in (("highs", "Printed, HiGHS"), ("glpk", "Printed, GLPK")):
            run = measured("benchmarks.printed", folder, solver, seconds, *goals)
            values, bounds = np.array([line for _, line in run.lines]).T
            reached = [run.lines[-1][0]] if (values <= (1 + ENOUGH) * best).all() else []
            gap = f"{np.median(1 - bounds / values):.2%}" if np.isfinite(values).all() else "none"
            results.append((name, run, reached, values, gap))
        for name, run, reached, values, gap in results:
            when = f"{reached[0]:.1f} s" if reached else "not reached"
            row(folder.name, name, when, f"{run.seconds:.1f} s", _off(values, best), gap, f"{run.megabytes:,.0f} MB")


def limits(plants: Sequence[Path], seconds: float) -> None:
    """What the command line returns under a time limit."""
    row("Plant", "Command", "Took", "Plans", "Against best known", "Median gap", "Peak memory", header=True)
    for folder in plants:
        known = _best_known(folder)
        commands = [["frontier"], ["solve", "--epsilon", "0.01"]] if (folder / "plans.csv").exists() else [["solve"]]
        for command in commands:
            run, points = _steadyplan(*command, folder, "--time-limit", seconds)
            quality = _off(_values(points, [*known]), np.array([*known.values()])) if known else "unknown"
            if "--epsilon" in command:
                quality = f"cost {points[0][0]:,.0f}, change {points[0][1]:,.0f}"
            text = f"`{' '.join(command)} --time-limit {seconds:g}`"
            row(
                folder.name,
                text,
                f"{run.seconds:.1f} s",
                len(points),
                quality,
                _useful_gap(points),
                f"{run.megabytes:,.0f} MB",
            )


def growth(scratch: Path) -> None:
    """One plan at λ = 0.2, proved to within 1%."""
    row("Items × 26 periods", "Reading", "Reading and solving", "Proven gap", "Peak memory", header=True)
    for items in (100, 1000, 10_000):
        write(folder := scratch / f"growth-{items}", generate(items, 26, load=0.97))
        reading = measured("planning_core", "check", folder, "--json")
        run, points = _steadyplan("solve", folder, "--lambda", 0.2, "--gap", ENOUGH, "--time-limit", 300)
        row(
            f"{items:,}",
            f"{reading.seconds:.1f} s",
            f"{run.seconds:.1f} s",
            f"{points[0][2]:.2%}",
            f"{run.megabytes:,.0f} MB",
        )


def solvers(scratch: Path) -> None:
    """What `auto` rests on: a whole curve proved to 0.5%, with 10 s at most."""
    row("Items × periods", "GLPK", "Median gap", "HiGHS", "Median gap", header=True)
    for items, periods in ((5, 8), (8, 8), (10, 13), (30, 13), (100, 13)):
        write(folder := scratch / f"solvers-{items}", generate(items, periods))
        cells = []
        for solver in ("glpk", "highs"):
            run, points = _steadyplan("frontier", folder, "--solver", solver, "--gap", 0.005, "--time-limit", 10)
            cells += [f"{run.seconds:.1f} s", _useful_gap(points)]
        row(f"{items} × {periods}", *cells)
