"""A file's cells as they were saved, and what the user may say about how to read them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Literal

from planning_core.plant import InputError
from planning_core.plant.limits import MAX_BYTES, MAX_FILE_CELLS
from planning_core.plant.numbers import Decimal

DateOrder = Literal["day-first", "month-first"]
Bucket = Literal["week", "month"]


class Exact(str):
    """A number that a workbook stored as one, so that its point is certainly a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Grid:
    file: str
    sheet: str  # empty for a text file
    rows: list[list[str]]
    separator: str = ""
    code_page: str = ""  # where one had to be guessed
    data: bytes = b""  # kept with a guessed code page, so that another can be tried

    @property
    def source(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    @property
    def export_name(self) -> str:
        """What stays the same when the file is exported again next week."""
        return "/".join(
            re.sub(r"[\W\d_]+", "", part.casefold()) for part in (PurePosixPath(self.file).stem, self.sheet)
        )


@dataclass(frozen=True)
class Layout:
    """Whatever is left empty is worked out from the file, or refused where the file does not tell."""

    table: str | None = None  # "" passes the sheet over
    header_row: int | None = None  # counted from 1
    columns: Mapping[str, str] = field(default_factory=dict)  # the role of a heading; "" leaves it out
    decimal: Decimal | None = None
    dates: DateOrder | None = None
    bucket: Bucket | None = None
    encoding: str | None = None
    series: str | None = None  # which of several measures


def check_size(source: str, *, size: int = 0, cells: int = 0) -> None:
    if size > MAX_BYTES:
        raise InputError.at(source, f"this holds {size / 1e6:,.0f} MB unpacked; the limit is {MAX_BYTES // 10**6} MB")
    if cells > MAX_FILE_CELLS:
        cause = (
            f"this spans {cells:,} cells; the limit is {MAX_FILE_CELLS:,}. Is there a stray cell far from the table?"
        )
        raise InputError.at(source, cause)
