"""Changeover matrices, and timing a plan by the clock."""

import shutil
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.browser import line_chart
from benchmarks.generate_factory import generate_factory
from benchmarks.process import measured, row
from benchmarks.search import best_known
from data.generate import Rows, write
from planning_core import Plant, read_plant, solve
from planning_core.plant import Floats
from planning_core.plant.periods import parse_period
from planning_core.schedule.audit import audit
from planning_core.schedule.days.timing import timetable
from planning_core.schedule.schedule import Schedule
from planning_core.tables.routes import positions_of

SECONDS = 10
_SHADES = 6
_TO_DARKER, _TO_LIGHTER = (0.5, 40.0), (1.0, 100.0)  # time and cost; the second for each shade
_WASH = (1.0, 100.0)  # on top, for any change to a lighter shade
_SHIFT_HOURS = 80
_SHIFTS: Rows = [
    ("resource", "day", "start", "end"),
    ("", "Mon-Fri", "06:00", "14:00"),
    ("", "Mon-Fri", "14:00", "22:00"),
]


def days(plants: Sequence[Path], scratch: Path) -> None:
    row("Plant", "Took (s)", "Cost", "Published optimum", "Proven gap (%)", header=True)
    for folder in (folder for folder in plants if folder.name.startswith("pigment")):
        run = measured("planning_core", "solve", folder, "--json", "--time-limit", SECONDS)
        figures = f"{run.last['cost']:,.0f}", f"{best_known(folder, '')[0]:,.0f}", f"{100 * run.last['gap']:.1f}"
        row(folder.name, f"{run.seconds:.1f}", *figures)
    for folder in (folder for folder in plants if folder.name == "lines-80x13"):
        _beside_sequencing_afterwards(folder, scratch)
    _timing(scratch)


def with_shades(folder: Path, target: Path, *, is_matrix: bool = True) -> Path:
    """Returns a copy with six families from light to dark. With no matrix, each has the mean changeover into it."""
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns("expected.json", "items.csv"))
    target.chmod(0o755)
    items = pd.read_csv(folder / "items.csv")
    items.assign(family=[f"shade {i % _SHADES}" for i in range(len(items))]).to_csv(target / "items.csv", index=False)
    rows = [
        (f"shade {a}", f"shade {b}", line, *_changeover(a, b))
        for line in pd.read_csv(folder / "routings.csv")["resource"].unique()
        for a, b in permutations(range(_SHADES), 2)
    ]
    table = pd.DataFrame(rows, columns=["from_family", "family", "resource", "setup_time", "setup_cost"])
    if not is_matrix:
        table = table.drop(columns="from_family").groupby(["family", "resource"], as_index=False).mean()
    table.to_csv(target / "changeovers.csv", index=False)
    return target


def _changeover(before: int, after: int) -> tuple[float, ...]:
    if after > before:
        return _TO_DARKER
    return tuple(wash + (before - after) * each for wash, each in zip(_WASH, _TO_LIGHTER, strict=True))


def _beside_sequencing_afterwards(folder: Path, scratch: Path) -> None:
    """The baselines plan with no order of families, and their lots then get the best order."""
    shaded = with_shades(folder, scratch / "shades")
    curve = measured(
        "planning_core", "frontier", shaded, "--measure", "orders-and-units", "--json", "--time-limit", SECONDS
    )
    plans, plant = curve.last["plans"], read_plant(shaded)
    gap = median(plan["gap"] for plan in plans)
    print(f"\n{folder.name} with a matrix: {len(plans)} plans in {curve.seconds:.1f} s, median gap {gap:.1%}\n")
    row("The cheapest plan, made", "Cost", "Of that, changeovers", "Hours beyond capacity", header=True)
    with_means = with_shades(folder, scratch / "means", is_matrix=False)
    for name, source in (("With the matrix", shaded), ("With mean changeovers", with_means), ("With none", folder)):
        plan = measured("planning_core", "solve", source, "--json", "--time-limit", SECONDS).last
        done = audit(plant, Schedule.of_lots(plant, _lots(plant, plan["lots"])))
        costs: dict[str, Any] = plan if source is shaded else {"cost": done.cost, "costs": done.costs}
        beyond = 0.0 if source is shaded else (done.load - plant.regular - plant.overtime).clip(0).sum()
        row(name, f"{costs['cost']:,.0f}", f"{costs['costs']['changeover']:,.0f}", f"{beyond:.1f}")


def _lots(plant: Plant, rows: Sequence[dict[str, Any]]) -> Floats:
    lots, positions = np.zeros(plant.is_free.shape), positions_of(plant)
    for lot in rows:
        lots[positions[lot["item"], lot["route"]], plant.periods.index(lot["period"])] = lot["quantity"]
    return lots


def factory_with_shifts() -> dict[str, Rows]:
    """Returns the generated factory of 1,000 items over 26 weeks, with each line's time scaled to two shifts a day."""
    tables = generate_factory(1000, 26)
    frames = {
        name: pd.DataFrame(tables[name][1:], columns=tables[name][0])
        for name in ("capacity", "routings", "changeovers")
    }
    scale = _SHIFT_HOURS / frames["capacity"].set_index("resource")["regular"]
    for name, frame in frames.items():
        for column in {"regular", "overtime", "run_time", "setup_time"} & set(frame):
            frame[column] = (frame[column] * frame["resource"].map(scale)).round(6)
        tables[name] = [tuple(frame.columns), *frame.itertuples(index=False, name=None)]
    weeks = [str(parse_period("2027-W01").shifted(t)) for t in range(27)]
    (_, *demand), (header, *plans) = tables["demand"], tables["plans"]
    return {
        **tables,
        "demand": [("item", *weeks[1:]), *demand],
        "plans": [(*header[:3], *weeks[1:-1]), *((weeks[0], *plan[1:]) for plan in plans)],
        "shifts": _SHIFTS,
    }


def _timing(scratch: Path) -> None:
    """The baseline is the audit of the same plan, which knows only weeks."""
    write(folder := scratch / "factory-with-shifts", factory_with_shifts())
    plant = read_plant(folder)
    schedule = solve(plant, time_limit=2 * SECONDS).audit.schedule
    began = time.perf_counter()
    audit(plant, replace(schedule))
    audited = time.perf_counter()
    timed = timetable(plant, replace(schedule))
    assert timed
    took = time.perf_counter() - audited
    print(f"\nTiming {len(timed.runs):,} runs: {took:.2f} s; the audit: {audited - began:.2f} s")
    print(f"Lots that end after their week: {len(timed.late_runs):,}")
    line_chart(folder, scratch)
