"""Arguments in, planning_core out."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from planning_core.cli import summaries
from planning_core.cli.serve import serve
from planning_core.files.examples import EXAMPLES, write_example
from planning_core.files.reading import read_plant
from planning_core.mps.curve import Curve
from planning_core.mps.frontier import trace_curve
from planning_core.mps.measures import Measure, is_measurable
from planning_core.mps.options import CURVE_GAP, CURVE_SECONDS, SOLVE_GAP, SOLVE_SECONDS, Deadline, Options, Solver
from planning_core.mps.result import rows
from planning_core.mps.solve import solve_plant
from planning_core.plant import Plant
from planning_core.workspace.cache import cached

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

PlantPath = Annotated[Path, typer.Argument(metavar="PLANT", help="A folder of CSV files, a workbook or a demand file.")]
MeasureFlag = Annotated[Measure, typer.Option("--measure", help="How instability is counted.")]
SolverFlag = Annotated[Solver, typer.Option("--solver", help="auto chooses by the plant's size.")]
GapFlag = Annotated[float, typer.Option("--gap", help="Stop once proved to be this close to the best (0.01 is 1%).")]
SecondsFlag = Annotated[float, typer.Option("--time-limit", help="Seconds for the whole command.")]
CacheFlag = Annotated[Path | None, typer.Option("--cache", help="A folder in which results are kept and found again.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="[default: 8501 or the next free]")] = None,
    workspace: Annotated[
        Path | None, typer.Option(help="Where plants and plans are kept. [default: ~/Steadyplan]")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
) -> None:
    """Plan production, and see what a stable plan costs. With no command, opens the dashboard."""
    if context.invoked_subcommand is None:
        serve(port, workspace, open_browser=not no_browser)


@app.command()
def example(
    name: Annotated[str, typer.Argument(help=f"One of {', '.join(EXAMPLES)}.")],
    folder: Annotated[Path, typer.Argument(help="Created if need be.")],
    as_json: JsonFlag = False,
) -> None:
    """Write an example plant as CSV files."""
    write_example(name, folder)
    print(json.dumps({"folder": str(folder)}) if as_json else f"Wrote {name} to {folder}")


@app.command()
def check(path: PlantPath, as_json: JsonFlag = False) -> None:
    """Read a plant and report what was understood."""
    plant = read_plant(path)
    found = {"items": plant.items, "periods": plant.periods, "demand": rows(plant, plant.demand)}
    _report(as_json, lambda: found, lambda: summaries.plant(plant), list(plant.warnings))


@app.command()
def solve(
    path: PlantPath,
    measure: MeasureFlag = "change",
    price: Annotated[float | None, typer.Option("--lambda", help="Price of one unit of change.")] = None,
    epsilon: Annotated[float | None, typer.Option(help="Extra cost allowed (0.05 is 5%).")] = None,
    solver: SolverFlag = "auto",
    gap: GapFlag = SOLVE_GAP,
    time_limit: SecondsFlag = SOLVE_SECONDS,
    cache: CacheFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Find one plan: the cheapest, unless --lambda or --epsilon is given."""
    options = Options(measure, solver, gap, time_limit, price, epsilon)
    deadline = _deadline(options)
    plant = read_plant(path)
    (result,) = cached(cache, "solve", plant, options, lambda: [solve_plant(plant, options, deadline)])
    warnings = list(plant.warnings) if price is None and epsilon is None else _warnings(plant, measure)
    _report(as_json, result.to_dict, lambda: summaries.plan(result), warnings)


@app.command()
def frontier(
    path: PlantPath,
    measure: MeasureFlag = "change",
    solver: SolverFlag = "auto",
    gap: GapFlag = CURVE_GAP,
    time_limit: SecondsFlag = CURVE_SECONDS,
    cache: CacheFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the curve of cost against instability."""
    options = Options(measure, solver, gap, time_limit)
    deadline = _deadline(options)
    plant = read_plant(path)
    curve = Curve(tuple(cached(cache, "frontier", plant, options, lambda: trace_curve(plant, options, deadline).plans)))
    _report(as_json, curve.to_dict, lambda: summaries.curve(curve), _warnings(plant, measure))


def _deadline(options: Options) -> Deadline:
    """The limit is for the whole command, and starting Python has used some of it."""
    return Deadline.after(options.time_limit - min(time.process_time(), 1.0))


def _warnings(plant: Plant, measure: Measure) -> list[str]:
    if measure == "smooth" or is_measurable(plant, measure):
        return list(plant.warnings)
    return [*plant.warnings, "plans: no earlier plan reaches these periods, so nothing is change; try --measure smooth"]


def _report(
    as_json: bool, data: Callable[[], dict[str, Any]], summary: Callable[[], None], warnings: list[str]
) -> None:
    if as_json:
        print(json.dumps({**data(), "warnings": warnings}, allow_nan=False))
        return
    summary()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
