"""Plants with routes, kept setups, changeovers and parts, beside the whole model on HiGHS."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

from planning_core.mps.factory_search.model import FactoryModel

from benchmarks.generate_factory import generate_factory
from benchmarks.process import measured, row
from data.generate import write
from planning_core import read_plant
from planning_core.mps.goal import FULL_SERVICE, Goal
from planning_core.solvers import SolveLimits, run

SECONDS = {"machines": 10, "lines": 20, "levels": 20, "car": 30, "tablets": 30, "stadtler": 60}


def cases(plants: Sequence[Path]) -> None:
    """Both get the same time. For a curve, the whole model gets an equal share of it for each λ."""
    row("Plant", "Seconds", "Steadyplan", "Plans", "First plan", "Proven gap", "Whole model", header=True)
    for folder in (folder for folder in plants if folder.name.split("-")[0] in SECONDS):
        seconds, expected = SECONDS[folder.name.split("-")[0]], json.loads((folder / "expected.json").read_bytes())
        known = {point["lambda"]: point["best_known"] for point in expected.get("curve", ())}
        if known:
            lines = measured("benchmarks.traced", folder, seconds).lines
            points, first = lines[-1][1], f"{next(at for at, plans in lines if plans):.1f} s"
        else:
            known = {0: expected.get("best_known") or expected["cheapest"]}
            plan = measured("planning_core", "solve", folder, "--json", "--time-limit", seconds).last
            points, first = [(plan["cost"], 0, plan["gap"])], ""
        ours = [min(cost + price * total for cost, total, _ in points) for price in known]
        whole = [measured("benchmarks.factory", folder, price, seconds / len(known)).last for price in known]
        row(folder.name, seconds, _off(ours, known), len(points), first, f"{points[0][2]:.1%}", _off(whole, known))


def large(scratch: Path) -> None:
    """1,000 items on 10 lines, with 3 levels, over 26 weeks."""
    write(folder := scratch / "factory", generate_factory(1000, 26))
    row("Method", "First plan", "Took", "Plans", "Least cost", "Its proven gap", "Peak memory", header=True)
    traced = measured("benchmarks.traced", folder, 300)
    first, (cost, _, gap) = next(at for at, plans in traced.lines if plans), traced.last[0]
    figures = (len(traced.last), f"{cost:,.0f}", f"{gap:.0%}", f"{traced.megabytes:,.0f} MB")
    row("The curve", f"{first:.0f} s", f"{traced.seconds:.0f} s", *figures)
    whole = measured("benchmarks.factory", folder, 0, 60)
    found = (1, f"{whole.last:,.0f}") if whole.last else (0, "none")
    row("Whole model, 60 s of solving", "", f"{whole.seconds:.0f} s", *found, "", f"{whole.megabytes:,.0f} MB")


def _off(values: Sequence[float | None], known: dict[float, float]) -> str:
    pairs = zip(values, known.values(), strict=True)
    return ", ".join("no plan" if value is None else f"{value / best - 1:+.2%}" for value, best in pairs)


def _whole_model(folder: str, price: float, seconds: float) -> float | None:
    """Returns cost + λ x change of the best plan that HiGHS finds by itself."""
    plant, goal = read_plant(folder), Goal({"cost": 1.0, "instability": price}, FULL_SERVICE)
    assert plant.factory is not None
    program = FactoryModel.build(plant, plant.factory, "change", "highs").whole(goal)
    values = run("highs", program, SolveLimits(seconds, 1e-4)).values
    return None if values is None else float(program.cost @ values + program.offset)


if __name__ == "__main__":
    print(json.dumps(_whole_model(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))))
