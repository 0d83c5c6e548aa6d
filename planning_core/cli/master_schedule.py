"""Arguments in, planning_core out. A command's docstring is its help."""

import json
import os
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from planning_core.cache import cached
from planning_core.cli import summaries
from planning_core.files.examples import write_example
from planning_core.files.export import action_rows
from planning_core.files.reading import read_plant
from planning_core.mps.curve import Curve
from planning_core.mps.frontier import trace_curve
from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import rows
from planning_core.mps.solve import solve_plant
from planning_core.plant import Plant
from planning_core.schedule.actions import actions, movement
from planning_core.schedule.instability import Measure, is_measurable, summed_measure
from planning_core.schedule.item_record import available_to_promise
from planning_core.workspace import SCHEDULER_VARIABLE

Command = Callable[[Namespace], None]


def dashboard(given: Namespace) -> None:
    from planning_core.cli.serve import serve

    if given.scheduler:
        os.environ[SCHEDULER_VARIABLE] = given.scheduler
    serve(given.host, given.port, given.workspace, given.secrets, open_browser=not given.no_browser)


def example(given: Namespace) -> None:
    """Write an example plant as CSV files."""
    write_example(given.name, given.folder)
    print(json.dumps({"folder": str(given.folder)}) if given.json else f"Wrote {given.name} to {given.folder}")


def check(given: Namespace) -> None:
    """Read a plant and report what was understood."""
    plant = plant_of(given)
    found = {
        "items": plant.with_parts.items,
        "periods": plant.periods,
        "demand": rows(plant, plant.forecast),
    }
    report(given, lambda: found, lambda: summaries.plant(plant), list(plant.warnings))


def solve(given: Namespace) -> None:
    """Find one plan: the cheapest, unless --lambda or --epsilon is given."""
    plant, options, deadline = search_of(given)
    (result,) = cached(given.cache, "solve", plant, options, lambda: [solve_plant(plant, options, deadline)])
    cheapest = options.price is None and options.epsilon is None
    warnings = list(plant.warnings) if cheapest else _warnings(plant, options.measure)
    to_do = actions(plant, result.quantity, given.tolerance)

    def answer() -> dict[str, Any]:
        promise = rows(plant, available_to_promise(plant, result.quantity))
        return {
            **result.to_dict(),
            "actions": action_rows(plant, to_do, movement(plant)),
            "available_to_promise": promise,
        }

    report(given, answer, lambda: summaries.plan(result, to_do), warnings)


def frontier(given: Namespace) -> None:
    """Find the curve of cost against instability."""
    plant, options, deadline = search_of(given)
    curve = Curve(
        tuple(cached(given.cache, "frontier", plant, options, lambda: trace_curve(plant, options, deadline).plans))
    )
    report(given, curve.to_dict, lambda: summaries.curve(curve), _warnings(plant, options.measure))


def plant_of(given: Namespace) -> Plant:
    names = ("sheet", "header_row", "decimal", "dates", "bucket", "encoding", "series")
    return read_plant(given.plant, columns=dict(given.column), **{name: getattr(given, name) for name in names})


def search_of(given: Namespace) -> tuple[Plant, Options, Deadline]:
    """The limit is for the whole command, and starting Python has used some of it."""
    options = Options(given.measure, given.solver, given.gap, given.time_limit, given.price, given.epsilon)
    deadline = Deadline.after(options.time_limit - min(time.process_time(), 1.0))
    return plant_of(given), options, deadline


def _warnings(plant: Plant, measure: Measure) -> list[str]:
    if summed_measure(measure) == "smooth" or is_measurable(plant, measure):
        return list(plant.warnings)
    return [*plant.warnings, "plans: no earlier plan reaches these periods, so nothing is change; try --measure smooth"]


def report(
    given: Namespace, data: Callable[[], dict[str, Any]], summary: Callable[[], None], warnings: list[str]
) -> None:
    if given.json:
        print(json.dumps({**data(), "warnings": warnings}, allow_nan=False))
        return
    summary()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
