"""A file's cells as they were saved, and what the user may say about how to read them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Literal, NamedTuple

from planning_core.plant import InputError
from planning_core.plant.limits import MAX_BYTES, MAX_FILE_CELLS
from planning_core.plant.numbers import Decimal

DateOrder = Literal["day-first", "month-first"]
WeekDates = Literal["start", "end"]  # of its week, where a week is written as a Sunday or a Saturday
Bucket = Literal["week", "month"]
Mode = Literal["update", "add", "full", "replace"]  # a full list replaces only what the same export gave before


class Exact(str):
    """A number that a workbook stored as one, so that its point is certainly a decimal point."""

    __slots__ = ()


class Share(Exact):
    """A number that the workbook shows as a percentage: 0.2 is shown as 20%."""

    __slots__ = ()


class Faulty(str):
    """An error such as #N/A, or a formula that was never calculated."""

    __slots__ = ()


SPREADSHEET_ERRORS = frozenset({"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#NV"})


class Merged(NamedTuple):
    """A cell that spans several rows. All are counted from 0."""

    first_row: int
    last_row: int
    column: int


@dataclass(frozen=True, eq=False)
class Grid:
    file: str
    sheet: str  # empty for a text file
    rows: list[list[str]]
    separator: str = ""
    code_page: str = ""  # where one had to be guessed
    data: bytes = b""  # kept with a guessed code page, so that another can be tried
    hidden: bool = False
    merged: tuple[Merged, ...] = ()
    hidden_rows: frozenset[int] = frozenset()  # counted from 1
    doubts: tuple[str, ...] = ()  # what opening it had to guess
    block: int = 0  # which of several tables below each other. The rows above it are empty here
    first_row: int = 1

    @property
    def name(self) -> str:
        """What the user calls it, in `--table` and `--sheet`."""
        name = self.sheet or self.file
        return f"{name}:{self.first_row}" if self.block else name

    @property
    def source(self) -> str:
        source = f"{self.file}, sheet {self.sheet}" if self.sheet else self.file
        return f"{source}, block from row {self.first_row}" if self.block else source

    @property
    def export_name(self) -> str:
        """What stays the same when the file is exported again next week."""
        parts = [re.sub(r"[\W\d_]+", "", part.casefold()) for part in (PurePosixPath(self.file).stem, self.sheet)]
        return "/".join([*parts, str(self.block)] if self.block else parts)


@dataclass(frozen=True)
class Layout:
    """Whatever is left empty is worked out from the file, or asked for where the file does not tell."""

    table: str | None = None  # "" passes the sheet over
    header_row: int | None = None  # counted from 1
    columns: Mapping[str, str] = field(default_factory=dict)  # the role of a heading; "" leaves it out
    decimal: Decimal | None = None
    dates: DateOrder | None = None
    bucket: Bucket | None = None
    encoding: str | None = None
    series: str | None = None  # which of several measures
    year: int | None = None  # of the first period, where the labels have none
    units: Mapping[str, str] = field(default_factory=dict)  # a column's unit by its heading; or the pieces in a BOX
    working_days: float | None = None  # in a week
    mode: Mode | None = None  # what an import does to the stored table
    statuses: Mapping[str, str] = field(default_factory=dict)  # what the file's words for a status mean
    filters: Mapping[str, Mapping[str, bool]] = field(default_factory=dict)  # whether rows count, by heading and value
    skipped_rows: str | None = None  # such as "4, 7-9, hidden"
    period_format: str | None = None  # such as "WW/YYYY"
    week_dates: WeekDates | None = None

    def over(self, other: "Layout") -> "Layout":
        """Returns this layout, with the other's choices where it has none."""
        chosen = {name: value for name, value in vars(self).items() if value is not None}
        for name in ("columns", "units", "statuses", "filters"):
            chosen[name] = {**getattr(other, name), **getattr(self, name)}
        return replace(other, **chosen)


def column_name(title: str, position: int) -> str:
    """Returns what a layout and a message call a column, which may have no heading."""
    return title or f"column {position + 1}"


def check_size(source: str, *, size: int = 0, cells: int = 0) -> None:
    if size > MAX_BYTES:
        raise InputError.at(source, f"this holds {size / 1e6:,.0f} MB unpacked; the limit is {MAX_BYTES // 10**6} MB")
    if cells > MAX_FILE_CELLS:
        cause = (
            f"this spans {cells:,} cells; the limit is {MAX_FILE_CELLS:,}. Is there a stray cell far from the table?"
        )
        raise InputError.at(source, cause)
