"""Decides which table each file or sheet holds, and reads them together."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import get_args

from planning_core.files.grid import Bucket, DateOrder, Grid, Layout
from planning_core.files.header import find_header, roles_for
from planning_core.files.opening import File, files_at, open_files, stem
from planning_core.files.tidying import Reading, tidy
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.plant.numbers import Decimal
from planning_core.plant.periods import parse_period
from planning_core.tables import TABLES, Sheet, build_plant
from planning_core.tables.parse import plain_name
from planning_core.text import listing

_OTHER_NAMES = {"item": "items", "products": "items", "routing": "routings", "customer_orders": "orders"}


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
) -> Plant:
    """Reads a folder of <table>.csv files, a workbook with a sheet per table, or a lone demand file.

    The keywords settle what a file leaves open; docs/files.md explains them.
    """
    layout, log = Layout(None, header_row, columns or {}, decimal, dates, bucket, encoding, series), ProblemLog()
    _check_choices(layout, log)
    return build_plant(read_sheets(files_at(Path(path), log), log, layout, sheet), log)


def read_sheets(
    files: Sequence[File], log: ProblemLog, layout: Layout | None = None, sheet: str | None = None
) -> dict[str, Sheet]:
    """A whole plant, so one of the grids must be its demand."""
    layout, grids = layout or Layout(), open_files(files, log)
    log.raise_errors()  # an unreadable file would make every reference to its table look wrong
    tables = guess_tables(grids, layout) if len(grids) > 1 else ["demand"]
    if sheet is not None:
        if sheet.casefold() not in (titles := [grid.sheet.casefold() for grid in grids]):
            raise InputError.at(
                "--sheet", f"there is no sheet '{sheet}' among {listing([g.source for g in grids], 20)}"
            )
        tables = [
            "demand" if own == sheet.casefold() else t * (t != "demand") for own, t in zip(titles, tables, strict=True)
        ]
    if "demand" not in tables:
        names = listing([grid.sheet or grid.file for grid in grids], 20)
        raise InputError.at(files[0][0], f"which of {names} holds the demand? Name it demand, or choose it (--sheet)")
    layouts = [replace(layout, table=t, header_row=layout.header_row if t == "demand" else None) for t in tables]
    return sheets_of(read_grids(grids, layouts, log))


def guess_tables(grids: Sequence[Grid], layout: Layout) -> list[str]:
    """By name. Failing that, the one grid that reads as demand is the demand. The rest get ""."""
    names = []
    for grid in grids:
        alone = sum(other.file == grid.file for other in grids) == 1
        own = [stem(grid.file)] * alone + [plain_name(grid.sheet)]
        own += [re.sub(r"(_w|_kw)?[\W\d_]*\d.*", "", name) for name in own]  # demand_2027-W02, Demand (1)
        names.append(next((t for name in own if (t := _OTHER_NAMES.get(name, name)) in TABLES), ""))
    exact = [name in (stem(grid.file), plain_name(grid.sheet)) for grid, name in zip(grids, names, strict=True)]
    taken = {name for name, is_exact in zip(names, exact, strict=True) if is_exact}
    tables = [
        name if is_exact or (name not in taken and names.count(name) == 1) else ""
        for name, is_exact in zip(names, exact, strict=True)
    ]
    if "demand" not in tables:
        unnamed = [k for k, table in enumerate(tables) if not table]
        fitting = [k for k in unnamed if len(grids) == 1 or find_header(TABLES["demand"], grids[k], layout).complete]
        if len(fitting) == 1:
            tables[fitting[0]] = "demand"
    return tables


def read_grids(
    grids: Sequence[Grid], layouts: Sequence[Layout], log: ProblemLog, into: Plant | None = None
) -> list[Reading]:
    """Dates in all tables fall into the same kind of period: the one that is set, or else the demand's."""
    wanted: dict[str, tuple[Grid, Layout]] = {}
    for grid, layout in zip(grids, layouts, strict=True):
        if layout.table in wanted:
            log.error(
                grid.source, f"the {layout.table} table is also in {wanted[layout.table][0].source}; give only one"
            )
        elif layout.table:
            wanted[layout.table] = grid, layout
    bucket = _bucket((row["name"], row["value"]) for row in into.tables["settings"]) if into else None
    if into and "demand" not in wanted:
        bucket = _bucket([("bucket", parse_period(into.periods[0]).kind)])
    readings = []
    for name in sorted(wanted, key=lambda name: (name != "settings", name != "demand")):
        grid, layout = wanted[name]
        own = "month" if any(column.monthly for column in TABLES[name].columns) else layout.bucket or bucket
        readings.append(tidy(TABLES[name], grid, replace(layout, bucket=own), log))
        if (sheet := readings[-1].sheet) and name == "settings":
            bucket = (
                _bucket((row[sheet.header.index("name")], row[sheet.header.index("value")]) for row in sheet.rows)
                or bucket
            )
        elif sheet and sheet.rows and name == "demand":
            with suppress(ValueError):
                long = "period" in sheet.header
                first = (
                    sheet.rows[0][sheet.header.index("period")]
                    if long
                    else next(t for t in sheet.header if t != "item")
                )
                bucket = _bucket([("bucket", parse_period(first).kind)])
    return readings


def sheets_of(readings: Sequence[Reading]) -> dict[str, Sheet]:
    """One that could not be read has no header, so that the other tables' faults are still found."""
    return {r.table.name: r.sheet or Sheet(r.grid.source, (), ()) for r in readings}


def _bucket(settings: Iterable[tuple[str, str]]) -> Bucket | None:
    values = [value.lower() for name, value in settings if plain_name(name) == "bucket"]
    return next((kind for kind in get_args(Bucket) if kind in values), None)


def _check_choices(layout: Layout, log: ProblemLog) -> None:
    roles = sorted({role for table in TABLES.values() for role in roles_for(table)})
    choices: list[tuple[str, str | None, Sequence[str]]] = [
        ("decimal", layout.decimal, get_args(Decimal)),
        ("dates", layout.dates, get_args(DateOrder)),
        ("bucket", layout.bucket, get_args(Bucket)),
        *(("column", role, roles) for role in layout.columns.values()),
    ]
    for name, value, allowed in choices:
        if value and value not in allowed:
            log.error(name, f"'{value}' is not one of {', '.join(allowed)}")
    if layout.header_row is not None and layout.header_row < 1:
        log.error("header row", "rows are counted from 1")
    log.raise_errors()
