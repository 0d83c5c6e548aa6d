"""Whole curves under a time limit, beside the model itself on HiGHS. Our figures are medians of three runs."""

import json
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import cast

from benchmarks.process import measured, row
from data.generate import FOLDER, write
from planning_core import Curve, Plant, frontier, read_plant
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.result import Volume, released_tables
from planning_core.aggregate.solve import aggregate
from planning_core.mps.frontier import trace_curve
from planning_core.mps.goal import FULL_SERVICE, Goal
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search import Search
from planning_core.schedule.instability import Measure
from planning_core.schedule.schedule import Schedule
from planning_core.solvers import SolveLimits
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.sheet import sheets_from
from planning_core.tables.updates import with_settings

RUNS = 3
CASES = (
    ("replan-100x13", "orders", 5),
    ("fmcg", "orders", 5),
    ("shop-60x13", "change", 5),
    ("shop-600x26", "change", 20),
    ("replan-100x13", "change", 2),
    ("replan-1000x26", "change", 10),
)


def curves(plants: Sequence[Path], scratch: Path) -> None:
    """The model gets the same time, in equal shares for the listed λ."""
    folders = {folder.name: folder for folder in plants}
    header = ("Plant", "Measure", "Limit", "Took", "Plans", "Worst λ", "Median gap", "Up to 3%", "Memory", "The model")
    row(*header, header=True)
    for name, measure, seconds in (case for case in CASES if case[0] in folders):
        expected = json.loads((folders[name] / "expected.json").read_bytes())
        known = {p["lambda"]: p["best_known"] for p in expected["orders_curve" if measure == "orders" else "curve"]}
        _compare(folders[name], measure, seconds, known)
    _compare(_following_an_aggregate_plan(scratch), "change", 10, {})
    if folder := folders.get("replan-100x13"):
        command = ("planning_core", "solve", folder, "--epsilon", 0.01, "--json", "--time-limit")
        quick = [measured(*command, 2).last for _ in range(RUNS)]
        change, gap = median(plan["totals"]["change"] for plan in quick), median(plan["gap"] for plan in quick)
        slow = measured(*command, 10).last["totals"]["change"]
        print(f"\nε = 1%: a change of {change:,.0f} with a gap of {gap:.1%} in 2 s, and {slow:,.0f} in 10 s")
        _after_a_pin(folder)


def _compare(folder: Path, measure: str, seconds: float, known: dict[float, float]) -> None:
    def figures() -> tuple[float, ...]:
        run = measured("planning_core", "frontier", folder, "--measure", measure, "--time-limit", seconds, "--json")
        plans = run.last["plans"]
        off = (min(p["cost"] + at * p["totals"][measure] for p in plans) / best - 1 for at, best in known.items())
        near = max(plan["gap"] for plan in plans if plan["cost"] <= 1.03 * plans[0]["cost"])
        return run.seconds, len(plans), max(off, default=0), median(plan["gap"] for plan in plans), near, run.megabytes

    took, plans, off, gap, near, memory = map(median, zip(*(figures() for _ in range(RUNS)), strict=True))
    values = measured("benchmarks.curves", folder, measure, seconds, *known).last if known else []
    worst = max((value / best - 1 for value, best in zip(values, known.values(), strict=True) if value), default=None)
    model = "" if not known else "no plan" if None in values else f"{worst:+.2%}"
    ours = (f"{off:+.2%}" if known else "", f"{gap:.2%}", f"{near:.2%}", f"{memory:,.0f} MB")
    row(folder.name, measure, f"{seconds} s", f"{took:.1f} s", plans, *ours, model)


def _following_an_aggregate_plan(scratch: Path) -> Path:
    plant = read_plant(FOLDER / "sauces")
    monthly = aggregate(plant, AggregateOptions(), [Volume("Jars", "2027-02", 25_000)])
    sheets = to_sheets(plant.tables) | released_tables(monthly, monthly)
    sheets["settings"] = with_settings(plant, {"follow_aggregate": "yes"})
    write(folder := scratch / "sauces-held", {name: [s.header, *s.rows] for name, s in sheets.items() if s.rows})
    return folder


def _after_a_pin(folder: Path) -> None:
    """Timed inside the process, as a dashboard's worker stays alive between searches."""
    plant = read_plant(folder)
    before = frontier(plant, time_limit=3)
    lot = float(1.2 * before.suggested().quantity[0, 2] + 10)
    pins = sheets_from(pins=[("item", "period", "quantity"), (plant.items[0], plant.periods[2], lot)])
    pinned, known = build_plant({**to_sheets(plant.tables), **pins}), [plan.audit.schedule for plan in before]
    print(f"One pin, from the last curve: {_one_second(pinned, known)}")
    print(f"One pin, afresh: {_one_second(pinned, [])}")


def _one_second(plant: Plant, known: Sequence[Schedule]) -> str:
    sizes, began = list[str](), time.monotonic()

    def note(curve: Curve) -> None:
        sizes.append(f"{len(curve)} plans after {time.monotonic() - began:.2f} s")

    curve = trace_curve(plant, Options(), Deadline.after(1), note, known)
    return f"{sizes[0]}; {len(curve)} in 1 s, with a median gap of {median(plan.gap for plan in curve):.2%}"


if __name__ == "__main__":
    case, counted, limit, *prices = sys.argv[1:]
    instance, found = Search(read_plant(case), Options(cast(Measure, counted))).instance, list[float | None]()
    for price in prices:
        goal = Goal({"cost": 1.0, "instability": float(price)}, FULL_SERVICE)
        plan = instance.whole(goal).minimise(goal, SolveLimits(float(limit) / len(prices), 1e-4)).plan
        found.append(goal.value(plan) if plan else None)
    print(json.dumps(found))
