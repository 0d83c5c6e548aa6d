"""Reads a plant from files, with the choices that flags or keywords give."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from planning_core.files.choices import Choices, filters_of
from planning_core.files.formats.opening import File, files_at, open_files
from planning_core.files.grid import Bucket, DateOrder, Layout, WeekDates
from planning_core.files.recognition.tables import guess_tables
from planning_core.files.understanding import prepared, understand, whole_tables
from planning_core.garbage import collection_paused
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.plant.numbers import Decimal
from planning_core.plant.plant import Tables
from planning_core.tables import TABLES, Sheet, build_plant
from planning_core.tables.parse import parse_sheet
from planning_core.text import listing


def read_plant(
    path: str | PathLike[str],
    *,
    sheet: str | None = None,
    header_row: int | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: Decimal | None = None,
    dates: DateOrder | None = None,
    bucket: Bucket | None = None,
    encoding: str | None = None,
    series: str | None = None,
    year: int | None = None,
    units: Mapping[str, str] | None = None,
    tables: Mapping[str, str] | None = None,
    working_days: float | None = None,
    statuses: Mapping[str, str] | None = None,
    only: Mapping[str, str | Sequence[str]] | None = None,
    skip_rows: Mapping[str, str] | None = None,
    period_format: str | None = None,
    week_dates: WeekDates | None = None,
) -> Plant:
    """Returns the plant in a folder of files, a workbook with a sheet per table, or a lone demand file.

    The keywords settle what a file leaves open; docs/planner/files.md explains them.
    """
    layout = Layout(
        None, header_row, columns or {}, decimal, dates, bucket, encoding, series, year, units or {}, working_days
    )
    layout = replace(layout, statuses=statuses or {}, filters=filters_of(only or {}))
    layout = replace(layout, period_format=period_format, week_dates=week_dates)
    return read_with(Path(path), Choices(layout, sheet, tables or {}, skip_rows or {}))


def read_with(path: Path, choices: Choices) -> Plant:
    log = ProblemLog()
    return build_plant(read_sheets(files_at(path, log), log, choices), log)


def read_history(path: Path, choices: Choices, log: ProblemLog) -> Tables:
    """Returns the tables that a forecast rests on. A lone file, or the chosen sheet, is the actuals."""
    choices.check()
    grids = prepared(open_files(files_at(path, log), log, choices.layout.encoding))
    log.raise_errors()
    layouts = choices.layouts_for(grids)
    guesses = [guess.table for guess in guess_tables(grids, layouts, needs_demand=False)]
    if len(grids) == 1 or choices.sheet is not None or ("actuals" not in guesses and path.is_file()):
        guesses = (
            [guess.table for guess in guess_tables(grids, layouts, needs_demand=True)] if len(grids) > 1 else ["demand"]
        )
        guesses = [
            {"demand": "actuals", "actuals": "" if "demand" in guesses else "actuals"}.get(table, table)
            for table in guesses
        ]
    layouts = [replace(layout, table=table) for layout, table in zip(layouts, guesses, strict=True)]
    understood = understand(grids, layouts, log)
    sheets = whole_tables(understood, log)
    tables = {
        name: parse_sheet(TABLES[name], sheets[name], log).records if name in sheets else []
        for name in ("actuals", "overrides", "adjustments", "items")
    }
    log.raise_errors()
    sales = [sale for source in understood.sources if source.reading for sale in source.reading.sales]
    return {**tables, "sales_lines": sales}


@collection_paused()
def read_sheets(files: Sequence[File], log: ProblemLog, choices: Choices | None = None) -> dict[str, Sheet]:
    """Returns the tables of a whole plant, so one of the files must hold its demand."""
    choices = choices or Choices()
    choices.check()
    grids = prepared(open_files(files, log, choices.layout.encoding))
    log.raise_errors()  # an unreadable file would make every reference to its table look wrong
    understood = understand(grids, choices.layouts_for(grids), log)
    if "demand" not in understood.sheets:
        undecided = [source.grid.name for source in understood.sources if source.guess.undecided]
        names = listing(undecided or [grid.name for grid in grids], 20) or "these files"
        raise InputError.at(files[0][0], f"which of {names} holds the demand? Name it demand, or choose it (--sheet)")
    return whole_tables(understood, log)
