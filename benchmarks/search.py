"""The command line under a time limit, beside an earlier release. Both run in turn, on each case."""

import json
import shutil
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.generate import generate
from benchmarks.generate_factory import generate_factory
from benchmarks.process import ROOT, measured, row
from data.generate import FOLDER, write
from planning_core import Curve, Plant, frontier, read_plant
from planning_core.mps.frontier import trace_curve
from planning_core.mps.options import Deadline, Options
from planning_core.schedule.schedule import Schedule
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.sheet import sheets_from


class Case(NamedTuple):
    plant: str
    measure: str  # of the curve; empty for the cheapest plan alone
    seconds: float


CASES = (
    Case("lines-80x13", "orders-and-units", 10),
    Case("levels-60x13", "orders-and-units", 10),
    Case("levels-60x13", "", 3),
    Case("sauces-with-parts", "orders-and-units", 10),
    Case("cleaners", "orders-and-units", 10),
    Case("factory-1000x26", "orders-and-units", 60),
    Case("replan-1000x26", "change", 10),
    Case("plain-1000x104", "change", 10),
    Case("replan-100x13", "change", 2),
    Case("replan-100x13", "orders", 5),
    Case("replan-100x13", "smooth", 10),
    Case("replan-100x13", "worst-change", 10),
    Case("replan-100x13", "", 20),
    Case("fmcg", "orders", 5),
    Case("shop-60x13", "change", 5),
    Case("shop-600x26", "change", 20),
    Case("machines-G69x4", "", 10),
    Case("car-seats-99x12", "", 30),
    Case("tablets-20x26", "", 30),
    Case("stadtler-G512142", "", 30),
    Case("lines-80x13-tight", "orders-and-units", 10),
    Case("levels-60x13-tight", "orders-and-units", 10),
    Case("sauces-short", "orders-and-units", 10),
    Case("shop-60x13-short", "orders-and-units", 10),
    Case("order-lines-200x13", "orders-and-units", 10),
)
_LISTED_CURVES = {"change": "curve", "orders": "orders_curve", "orders-and-units": "orders_and_units_curve"}
_PRICES = (0, 0.05, 0.2, 1, 5)  # where a case lists none: times the cheapest plan's cost for a unit of instability
_HOURS_LEFT, _OVERLOAD, _ORDER_LINES, _BOOKED_SHARE = 0.7, 1.4, 20_000, 0.8
Plans = list[dict[str, Any]]


def beside_earlier(plants: Sequence[Path], earlier: Path, scratch: Path, only: Sequence[str]) -> None:
    """Each cell has our figure, and the earlier release's in brackets."""
    folders = {folder.name: folder for folder in (*plants, *_own_plants(scratch), earlier / "data" / "cleaners")}
    if shop := folders.get("shop-60x13"):
        folders["shop-60x13-short"] = _with_fewer_hours(shop, scratch / "shop-60x13-short")
    figures = ("Took (s)", "Plans", "Orders spared (%)", "Above best (%)", "Median gap (%)", "MB")
    row("Plant", "Curve by", "Limit", *figures, header=True)
    for case in CASES:
        if case.plant not in folders or not any(map(Path(case.plant).match, only)):
            continue
        command = ("frontier", "--measure", case.measure) if case.measure else ("solve",)
        arguments = (*command, folders[case.plant], "--json", "--time-limit", case.seconds)
        runs = [measured("planning_core", *arguments, checkout=checkout) for checkout in (ROOT, earlier)]
        found: list[Plans] = [run.last.get("plans", [run.last]) for run in runs]
        best = best_known(folders[case.plant], case.measure) or _best_of_both(found, case.measure)
        above = [max(_least(plans, case.measure, at) / value - 1 for at, value in best.items()) for plans in found]
        row(
            case.plant,
            case.measure,
            f"{case.seconds} s",
            "{:.1f} ({:.1f})".format(*(run.seconds for run in runs)),
            "{} ({})".format(*map(len, found)),
            "{:.0f} ({:.0f})".format(*(100 * _spared(plans) for plans in found)) if case.measure else "",
            "{:+.2f} ({:+.2f})".format(*(100 * share for share in above)),
            "{:.2f} ({:.2f})".format(*(100 * median(plan["gap"] for plan in plans) for plans in found)),
            "{:.0f} ({:.0f})".format(*(run.megabytes for run in runs)),
        )
    if folder := folders.get("replan-100x13"):
        _after_a_pin(folder)


def _own_plants(scratch: Path) -> list[Path]:
    write(factory := scratch / "factory-1000x26", generate_factory(1000, 26))
    write(plain := scratch / "plain-1000x104", generate(1000, 104))
    sauces = Path(shutil.copytree(FOLDER / "sauces", scratch / "sauces-with-parts"))
    with (sauces / "settings.csv").open("a", encoding="utf-8") as settings:
        settings.write("plan_parts,together\n")
    write(ordered := scratch / "order-lines-200x13", _with_order_lines(generate(200, 13, resources=2, load=_OVERLOAD)))
    return [factory, plain, sauces, ordered]


def _with_order_lines(tables: dict[str, Any]) -> dict[str, Any]:
    """Returns the tables with most of their demand booked, in many small lines of five priorities."""
    random, (header, *demand) = np.random.default_rng(0), tables["demand"]
    cells = [
        (row[0], period, units) for row in demand for period, units in zip(header[1:], row[1:], strict=True) if units
    ]
    share = _BOOKED_SHARE * len(cells) / _ORDER_LINES
    lines = [
        (f"SO-{n}", *cells[k][:2], max(round(share * cells[k][2]), 1), int(random.integers(1, 6)))
        for n, k in enumerate(random.integers(len(cells), size=_ORDER_LINES))
    ]
    return {**tables, "orders": [("order", "item", "period", "quantity", "priority"), *lines]}


def _with_fewer_hours(folder: Path, target: Path) -> Path:
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns("expected.json", "capacity.csv"))
    target.chmod(0o755)
    capacity = pd.read_csv(folder / "capacity.csv", dtype={"period": str})
    capacity[["regular", "overtime"]] = (_HOURS_LEFT * capacity[["regular", "overtime"]]).round(2)
    capacity.to_csv(target / "capacity.csv", index=False)
    return target


def _spared(plans: Plans) -> float:
    """Returns the share of the orders touched by the cheapest plan that the steadiest leaves alone."""
    cheapest, steadiest = (sum(plan["orders"].values()) for plan in (plans[0], plans[-1]))
    return 1 - steadiest / cheapest if cheapest else 0.0


def best_known(folder: Path, measure: str) -> dict[float, float]:
    """Returns the values that the case lists, by λ."""
    path = folder / "expected.json"
    expected = json.loads(path.read_bytes()) if path.exists() else {}
    listed = {
        point["lambda"]: point["best_known"] for point in expected.get(_LISTED_CURVES.get(measure or "change"), ())
    }
    cheapest = expected.get("cheapest") or expected.get("best_known") or listed.get(0)
    return listed if measure or not cheapest else {0: cheapest}


def _best_of_both(found: Sequence[Plans], measure: str) -> dict[float, float]:
    plans = [plan for own in found for plan in own]
    scale = plans[0]["cost"] / max(plans[0]["totals"][measure], 1) if measure else 0
    return {factor * scale: _least(plans, measure, factor * scale) for factor in _PRICES}


def _least(plans: Plans, measure: str, price: float) -> float:
    return float(min(plan["cost"] + price * plan["totals"].get(measure, 0) for plan in plans))


def _after_a_pin(folder: Path) -> None:
    """Timed inside the process, as a dashboard's worker stays alive between searches."""
    plant = read_plant(folder)
    before = frontier(plant, time_limit=3)
    lot = float(1.2 * before.suggested().quantity[0, 2] + 10)
    pins = sheets_from(pins=[("item", "period", "quantity"), (plant.items[0], plant.periods[2], lot)])
    pinned, known = build_plant({**to_sheets(plant.tables), **pins}), [plan.audit.schedule for plan in before]
    print(f"\nOne pin, from the last curve: {_one_second(pinned, known)}")
    print(f"One pin, afresh: {_one_second(pinned, [])}")


def _one_second(plant: Plant, known: Sequence[Schedule]) -> str:
    sizes, began = list[str](), time.monotonic()

    def note(curve: Curve) -> None:
        sizes.append(f"{len(curve)} plans after {time.monotonic() - began:.2f} s")

    curve = trace_curve(plant, Options(time_limit=1), Deadline.after(1), note, known)
    return f"{sizes[0]}; {len(curve)} in 1 s, with a median gap of {median(plan.gap for plan in curve):.2%}"
