"""What flags or keywords say about a set of files, as a Layout for each grid."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import TypeVar, get_args

from planning_core.files.grid import Bucket, DateOrder, Grid, Layout, WeekDates, column_name
from planning_core.files.recognition.header import roles_for
from planning_core.files.recognition.header_rows import TOP_ROWS
from planning_core.files.recognition.statuses import MEANINGS
from planning_core.files.recognition.tables import guess_tables
from planning_core.files.recognition.words import folded
from planning_core.plant import InputError, ProblemLog
from planning_core.plant.numbers import Decimal
from planning_core.tables import TABLES
from planning_core.text import listing

T = TypeVar("T")


@dataclass(frozen=True)
class Choices:
    layout: Layout = field(default_factory=Layout)  # for every grid, but its header row is only the demand's
    sheet: str | None = None  # the one that holds the demand
    tables: Mapping[str, str] = field(default_factory=dict)  # by the name of a file or sheet; "" leaves it out
    skipped_rows: Mapping[str, str] = field(default_factory=dict)  # likewise by name

    def check(self) -> None:
        """Raises an InputError for values that no file could make sense of."""
        layout, log = self.layout, ProblemLog()
        roles = sorted({role for table in TABLES.values() for role in roles_for(table)})
        choices: list[tuple[str, str | None, Sequence[str]]] = [
            ("decimal", layout.decimal, get_args(Decimal)),
            ("dates", layout.dates, get_args(DateOrder)),
            ("bucket", layout.bucket, get_args(Bucket)),
            ("week dates", layout.week_dates, get_args(WeekDates)),
            *(("column", role, roles) for role in layout.columns.values()),
            *(("status", meaning, MEANINGS) for meaning in layout.statuses.values()),
            *(("table", table, list(TABLES)) for table in self.tables.values()),
        ]
        for name, value, allowed in choices:
            if value and value not in allowed:
                log.error(name, f"'{value}' is not one of {', '.join(allowed)}")
        if layout.header_row is not None and layout.header_row < 1:
            log.error("header row", "rows are counted from 1")
        if layout.year is not None and not 1900 <= layout.year <= 2200:
            log.error("year", f"{layout.year} is not a year from 1900 to 2200")
        if layout.working_days is not None and not 0 < layout.working_days <= 7:
            log.error("working days", "a week has more than 0 and at most 7")
        log.raise_errors()

    def layouts_for(self, grids: Sequence[Grid], remembered: Sequence[Layout | None] = ()) -> list[Layout]:
        """Returns each grid's layout: these choices, on top of any that are remembered for it."""
        said = {**self.tables, **({} if self.sheet is None else {self.sheet: "demand"})}
        self._check_names(grids)
        layouts = []
        for grid, old in zip(grids, remembered or [None] * len(grids), strict=True):
            table = next((table for name, table in said.items() if is_called(grid, name)), None)
            columns, statuses = (_said_of(grid, said) for said in (self.layout.columns, self.layout.statuses))
            own = replace(self.layout, table=table, header_row=None, columns=columns, statuses=statuses)
            skipped = next((rows for name, rows in self.skipped_rows.items() if is_called(grid, name)), None)
            own = replace(own, filters=_said_of(grid, self.layout.filters), skipped_rows=skipped)
            layouts.append(own.over(old) if old else own)
        if self.sheet is None and self.layout.header_row is None:
            return layouts
        guesses = guess_tables(grids, layouts, needs_demand=True)
        for k, guess in enumerate(guesses):
            if guess.table != "demand" and len(grids) > 1:
                continue
            is_rival = self.sheet is not None and layouts[k].table is None
            layouts[k] = (
                replace(layouts[k], table="") if is_rival else replace(layouts[k], header_row=self.layout.header_row)
            )
        return layouts

    def _check_names(self, grids: Sequence[Grid]) -> None:
        """Raises an InputError for a choice about a sheet or a column that is not there."""
        sheets = {
            "--sheet": [self.sheet] if self.sheet else [],
            "--table": self.tables,
            "--skip-rows": self.skipped_rows,
        }
        for flag, names in sheets.items():
            for name in (name for name in names if not any(is_called(grid, name) for grid in grids)):
                raise InputError.at(flag, f"there is no sheet '{name}' among {listing([g.name for g in grids], 20)}")
        for name in self.layout.filters:
            top = (cells for grid in grids for cells in grid.rows[: grid.first_row + TOP_ROWS])
            headings = {folded(column_name(cell, p)) for cells in top for p, cell in enumerate(cells)}
            if headings.isdisjoint(map(folded, (name, name.rpartition(":")[2]))):
                raise InputError.at("--only", f"no file has a column '{name}'")


def filters_of(only: Mapping[str, str | Iterable[str]]) -> dict[str, dict[str, bool]]:
    """Returns a layout's filters, from the value or values to keep under each heading."""
    return {name: dict.fromkeys([kept] if isinstance(kept, str) else kept, True) for name, kept in only.items()}


def is_called(grid: Grid, name: str) -> bool:
    file = PurePosixPath(grid.file)
    names = [grid.name, grid.source, *(() if grid.block else (grid.file, file.name, file.stem))]
    return name.casefold() in map(str.casefold, names)


def _said_of(grid: Grid, said: Mapping[str, T]) -> dict[str, T]:
    """Returns the meanings of headings or statuses. One written as NAME:WORD holds only for that file or sheet."""
    own = {}
    for key, meaning in said.items():
        cuts = (k for k, letter in enumerate(key) if letter == ":" and is_called(grid, key[:k]))
        if (cut := max(cuts, default=None)) is not None:
            own[key[cut + 1 :]] = meaning
    return {**said, **own}
