"""The command line's grammar. It is argparse's, because loading Typer takes a tenth of a small plant's whole run."""

import os
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import get_args

from planning_core.aggregate.model import Priced
from planning_core.aggregate.options import GOALS, ModelName, Replanning
from planning_core.capacity_risk.options import ReservationModelName
from planning_core.cli import backup, experiments, forecasting, levels, master_schedule, routine
from planning_core.disaggregate.methods import FAMILY_METHODS, ITEM_METHODS
from planning_core.files.database_source import SOURCES_VARIABLE
from planning_core.files.examples import EXAMPLES
from planning_core.files.grid import Bucket, DateOrder, WeekDates
from planning_core.forecasting.forecast import USUAL_PERIODS
from planning_core.mps.options import CURVE_GAP, CURVE_SECONDS, SOLVE_GAP, SOLVE_SECONDS, Solver
from planning_core.parts.hierarchy import HierarchySplit
from planning_core.plant.numbers import Decimal, read_share
from planning_core.replay.demand import Source
from planning_core.replay.policy import GRAMMAR
from planning_core.resources import VERSION
from planning_core.routine.commands import RELEASE_NAME
from planning_core.schedule.instability import MEASURES
from planning_core.schedule.lot_rules import RULES
from planning_core.studies import STUDIES
from planning_core.workspace import SCHEDULER_VARIABLE


def parser() -> ArgumentParser:
    about = "Plan production, and see what a stable plan costs. With no command, opens the dashboard."
    top = ArgumentParser("steadyplan", description=about, allow_abbrev=False)
    top.add_argument("--host", default="127.0.0.1", metavar="ADDRESS", help="to serve a team, which needs sign-in")
    top.add_argument("--secrets", type=Path, metavar="FILE", help="the OIDC provider's settings")
    top.add_argument(
        "--source",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a database that planners may refresh from",
    )
    top.add_argument("--port", type=_port, metavar="N", help="default: 8501, or the next that is free")
    top.add_argument("--workspace", type=Path, metavar="DIR", help="where work is kept; default: ~/Steadyplan")
    top.add_argument("--no-browser", action="store_true", help="do not open a browser")
    top.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler for the dashboard's replays and studies")
    top.add_argument("--version", action="version", version=f"Steadyplan {VERSION}")
    top.set_defaults(run=_dashboard, verbose=False)
    subcommands = top.add_subparsers(metavar="COMMAND")

    def command(run: Callable[[Namespace], None], *, reads_plant: bool = True) -> ArgumentParser:
        name = run.__name__.rstrip("_").replace("_", "-")
        subparser = subcommands.add_parser(name, help=run.__doc__, description=run.__doc__, allow_abbrev=False)
        subparser.set_defaults(run=run)
        subparser.add_argument("--json", action="store_true", help="print one JSON object")
        if reads_plant:
            subparser.add_argument(
                "plant", type=Path, metavar="PLANT", help="a folder of CSV files, a workbook or a demand file"
            )
            _add_reading_flags(subparser)
        return subparser

    example = command(master_schedule.example, reads_plant=False)
    example.add_argument("name", metavar="NAME", help=", ".join(EXAMPLES))
    example.add_argument("folder", type=Path, metavar="FOLDER")
    command(master_schedule.check)
    _add_solve_flags(command(master_schedule.solve))
    _add_search_flags(command(master_schedule.frontier), CURVE_GAP, CURVE_SECONDS)

    add = command(forecasting.forecast).add_argument
    add(
        "--horizon", type=int, default=USUAL_PERIODS, metavar="N", help=f"periods to forecast; default: {USUAL_PERIODS}"
    )
    add("--out", type=Path, metavar="FILE", help="also write the demand table, as CSV")
    add = _add_replay_flags(command(experiments.replay)).add_argument
    add("--policy", nargs="+", action="append", default=[], metavar="P", help=f"such as {GRAMMAR}")
    add = _add_replay_flags(command(experiments.tune)).add_argument
    add("--measure", choices=list(MEASURES), help="what to keep down; default: change")
    add("--dial", choices=("lambda", "epsilon"), help="what to tune; default: lambda")
    add("--most-extra-cost", type=float, metavar="E", help="executed, over the cheapest policy; default: 0.03")
    add("--like-service", action="store_true", help="compare costs at the same fill rate, and limit only those")
    add("--most-fill-drop", type=float, metavar="F", help="in fill rate, likewise; default: 0.01")
    add = _add_runner_flags(command(experiments.study, reads_plant=False)).add_argument
    add("name", metavar="NAME", help=", ".join(STUDIES))
    add("--variants", action="store_true", help="also run our own variants")
    _add_aggregate_flags(command(levels.aggregate))
    add = _add_solver_flags(command(levels.split)).add_argument
    add("--type", required=True, metavar="T")
    add("--quantity", required=True, type=float, metavar="X")
    add("--method", choices=[*FAMILY_METHODS, "quadratic"], default="haas", help="default: haas")
    add("--items", choices=list(ITEM_METHODS), default="erot", help="how a family is split; default: erot")
    add = _add_solver_flags(command(levels.parts), 1e-4, 10).add_argument
    add("--method", choices=("mrp", "hierarchical"), default="mrp", help="default: mrp")
    add("--rule", choices=list(RULES), default="silver-meal", help="default: silver-meal")
    add("--no-repair", dest="repair", action="store_false", help="leave overloads as MRP finds them")
    add(
        "--split",
        choices=get_args(HierarchySplit),
        default="joint",
        help="the hierarchy's disaggregation; default: joint",
    )
    add("--no-flexibility", dest="flexibility", action="store_false", help="in effective part inventory")
    add("--no-feedback", dest="feedback", action="store_false", help="from the disaggregation")
    add = _add_runner_flags(command(levels.robust), replications=False).add_argument
    add("--model", choices=get_args(ReservationModelName), help="default: cushion")
    add("--service-level", type=float, metavar="P", help="of the cushion; default: the plant's setting")
    add("--eta", type=float, help="the weight of the worst regret; default: 1")
    add("--mean-weight", type=float, metavar="W", help="the weight of expected cost beside it; default: 1")
    add("--scenarios", type=int, metavar="N", help="default: the full tree where it is small, else 50")
    add("--draws", type=int, metavar="N", help="fresh ones to judge on; default: 100")
    add("--variation", type=read_share, metavar="V", help="demand's deviation as a share, for items with no sd")
    report = _add_search_flags(command(master_schedule.report), CURVE_GAP, 15)
    report.add_argument("--out", type=Path, required=True, metavar="FILE", help="ending in .html or .xlsx")
    for run in (backup.backup, backup.restore):
        _add_workspace_flag(command(run, reads_plant=False)).add_argument("file", type=Path, metavar="FILE")

    def on_stored_plant(run: Callable[[Namespace], None]) -> ArgumentParser:
        subparser = _add_workspace_flag(command(run, reads_plant=False))
        subparser.add_argument("--plant", required=True, metavar="NAME", help="its name in the workspace")
        return subparser

    _add_import_flags(on_stored_plant(routine.import_))
    on_stored_plant(routine.undo_import)
    add = _add_solve_flags(on_stored_plant(routine.release)).add_argument
    add("--name", default=RELEASE_NAME, help=f"of the released plan; default: {RELEASE_NAME}")
    add("--note", default="", metavar="TEXT", help="why this plan")
    on_stored_plant(routine.export).add_argument("folder", type=Path, metavar="FOLDER")
    return top


def _dashboard(given: Namespace) -> None:
    from planning_core.cli.serve import serve

    if given.scheduler:
        os.environ[SCHEDULER_VARIABLE] = given.scheduler
    if given.source:
        os.environ[SOURCES_VARIABLE] = os.pathsep.join(str(path.resolve()) for path in given.source)
    serve(given.host, given.port, given.workspace, given.secrets, open_browser=not given.no_browser)


def _with_default(help: str, default: float | None) -> str:
    return f"{help}; default: {default}" if default else help


def _add_solve_flags(command: ArgumentParser) -> ArgumentParser:
    solve = _add_search_flags(command, SOLVE_GAP, SOLVE_SECONDS)
    solve.add_argument("--lambda", dest="price", type=float, metavar="X", help="price of one unit of change")
    solve.add_argument("--epsilon", type=float, metavar="E", help="extra cost allowed; 0.05 is 5%%")
    solve.add_argument(
        "--tolerance", type=_share, default=0.0, metavar="T", help="resizing that is no action; 0.05 is 5%%"
    )
    return solve


def _add_workspace_flag(command: ArgumentParser) -> ArgumentParser:
    command.add_argument("--workspace", type=Path, default=SUPPRESS, metavar="DIR", help="default: ~/Steadyplan")
    return command


def _add_import_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    modes = "update, add, replace, or full for an export's whole list; a file or sheet may be named in place of a table"
    add("files", nargs="+", type=Path, metavar="FILE", help="exports as they are, or a folder of them")
    add("--dry-run", action="store_true", help="show what would change, and store nothing")
    add("--mode", type=_pair, action="append", default=[], metavar="TABLE=MODE", help=modes)
    add("--start", metavar="PERIOD", help="the first period to plan; default: from the forecast")
    _add_reading_flags(command)


def _add_aggregate_flags(command: ArgumentParser) -> None:
    add = _add_solver_flags(command).add_argument
    add("--model", choices=get_args(ModelName), help="default: hours")
    add("--replan", dest="way", choices=get_args(Replanning), help="against the released plan; default: reference")
    add("--frozen-months", type=int, metavar="N", help="default: 3")
    add("--lambda", dest="price", type=float, metavar="X", help="price of one unit of change")
    add("--epsilon", type=float, metavar="E", help="extra cost allowed; 0.05 is 5%%")
    add("--priced", choices=get_args(Priced), help="whose change counts; default: make")
    add("--fading-months", type=int, metavar="N", help="a change counts less each month, and nothing after so many")
    add("--curve", action="store_true", help="also find the curve of cost against change")
    add("--whole-workers", action="store_true")
    add("--no-subcontracting", dest="subcontracting", action="store_false")
    add("--service-level", type=float, metavar="P", help="for the goals; default: the plant's setting")
    add("--goals", nargs="+", choices=GOALS, metavar="GOAL", help=f"in order of priority: {' '.join(GOALS)}")


def _add_runner_flags(command: ArgumentParser, *, replications: bool = True) -> ArgumentParser:
    add = _add_solver_flags(command).add_argument
    add("--seed", type=int, metavar="N", help="of the random draws; default: 0")
    if replications:
        add("--replications", type=int, metavar="N", help="how many draws")
    add("--workers", type=_positive, metavar="N", help="processes; default: one per core")
    add("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    add("--cache", type=Path, metavar="DIR", help="keep the runs here, and answer from them")
    return command


def _add_replay_flags(command: ArgumentParser) -> ArgumentParser:
    add = _add_runner_flags(command).add_argument
    add("--horizon", type=int, metavar="N", help="periods planned in each cycle; default: 8")
    add("--demand", dest="source", choices=get_args(Source), help="default: the first of these that the tables allow")
    add("--alpha", type=float, help="smoothing's weight on the latest period; default: 0.3")
    add("--resamples", type=int, metavar="N", help="further histories, from a real one's forecast errors; default: 0")
    add("--cycles", type=int, metavar="N", help="of noise; default: 26")
    add("--variation", type=read_share, metavar="V", help="of noise; default: 0.15")
    return command


def _add_solver_flags(
    command: ArgumentParser, gap: float | None = None, seconds: float | None = None
) -> ArgumentParser:
    add = command.add_argument
    add("--solver", choices=get_args(Solver), default="auto", help="default: auto, by the problem's size")
    add("--gap", type=float, default=gap, help=_with_default("stop once proved this close to the best", gap))
    limit = _with_default("seconds for the whole command", seconds)
    add("--time-limit", type=float, default=seconds, metavar="S", help=limit)
    return command


def _add_reading_flags(command: ArgumentParser) -> None:
    add = command.add_argument_group("where a file is ambiguous").add_argument
    add("--sheet", metavar="NAME", help="the sheet that holds the demand")
    add("--header-row", type=int, metavar="N", help="the row of the demand's headings")
    add("--column", type=_pair, action="append", default=[], metavar="HEADING=ROLE", help="such as Ref=item")
    add("--decimal", choices=get_args(Decimal), help="the decimal mark")
    add("--dates", choices=get_args(DateOrder), help="how to read 03/04/2027")
    add("--bucket", choices=get_args(Bucket), help="what dates are gathered into")
    add("--encoding", metavar="NAME", help="the code page of text that is not Unicode, such as cp1250")
    add("--series", metavar="NAME", help="which of several measures to read")
    add("--year", type=int, metavar="N", help="the year of the first period, where the labels have none")
    add(
        "--unit",
        type=_pair,
        action="append",
        default=[],
        metavar="HEADING=UNIT",
        help="such as Time=minutes, or BOX=12",
    )
    add("--status", type=_pair, action="append", default=[], metavar="WORD=STATUS", help="such as draft=planned")
    add("--table", type=_pair, action="append", default=[], metavar="SOURCE=TABLE", help="such as Sheet2=orders")
    add("--only", type=_pair, action="append", default=[], metavar="HEADING=VALUE", help="such as Plant=NL10")
    add(
        "--skip-rows", type=_pair, action="append", default=[], metavar="SOURCE=ROWS", help="such as stock=4,7-9,hidden"
    )
    add("--period-format", metavar="FORMAT", help="how periods are written, such as WW/YYYY")
    add("--week-dates", choices=get_args(WeekDates), help="whether a Sunday starts its week or ends it")
    add("--working-days", type=float, metavar="N", help="in a week, for figures that are per working day")


def _pair(text: str) -> tuple[str, str]:
    name, sign, value = text.rpartition("=")
    if not sign:
        raise ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name, value


def _add_search_flags(command: ArgumentParser, gap: float, seconds: float) -> ArgumentParser:
    add = _add_solver_flags(command, gap, seconds).add_argument
    add("--measure", choices=list(MEASURES), default="change", help="how instability is counted; default: change")
    add("--cache", type=Path, metavar="DIR", help="keep results here, and answer from them")
    add("--verbose", action="store_true", help="log each stage of the search, on standard error")
    return command


def _share(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) <= 1:
            return float(text)
    raise ArgumentTypeError(f"'{text}' is not a share from 0 to 1")


def _positive(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) <= 256):
        raise ArgumentTypeError(f"'{text}' is not a whole number from 1 to 256")
    return int(text)


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise ArgumentTypeError(f"'{text}' is not a port from 1 to 65535")
    return int(text)
