"""Recognising next week's export: the same headings, whatever its periods and the digits in its name."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from planning_core.files.grid import Grid, Layout
from planning_core.files.recognition.dates import looks_like_period
from planning_core.files.recognition.header_rows import TOP_ROWS
from planning_core.files.recognition.names import stem, table_named
from planning_core.files.skipped_rows import HIDDEN

Memory = tuple[str, str, dict[str, Any]]  # the export's name, its headings, and its layout
_MEANINGS = ("columns", "units", "series", "working_days", "statuses", "period_format", "week_dates")


def memory_of(grid: Grid, layout: Layout, header_row: int | None) -> Memory:
    return (
        grid.export_name,
        _headings(grid.rows[header_row - 1]) if header_row else "",
        # Next week's export may be of another year, and has other rows under the same numbers.
        asdict(replace(layout, year=None, skipped_rows=HIDDEN if HIDDEN in (layout.skipped_rows or "") else None)),
    )


def recall(grid: Grid, memories: Sequence[Memory]) -> Layout | None:
    """Returns the layout remembered for this export. Under another name only what its columns mean carries over.

    Past sales stay that under a name that speaks of no table, as their lines look just like orders.
    """
    rows = {_headings(cells): number for number, cells in reversed(list(enumerate(grid.rows[:TOP_ROWS], 1)))}
    fitting = [(name, headings, Layout(**stored)) for name, headings, stored in memories if headings in ("", *rows)]
    for name, headings, layout in fitting:
        if name == grid.export_name:
            return replace(layout, header_row=layout.header_row and rows.get(headings))
    is_sales = not table_named(grid.sheet or stem(grid.file)) and any(
        h and old.table == "actuals" for _, h, old in fitting
    )
    for _, headings, old in fitting:
        meanings = Layout("actuals" if is_sales else None, **{name: getattr(old, name) for name in _MEANINGS})
        if headings and meanings != Layout():
            return meanings
    return None


def _headings(cells: Sequence[str]) -> str:
    """Returns the headings without periods, and without accents, which depend on the code page."""
    return "|".join(re.sub("[^a-z]", "", cell.lower()) for cell in cells[:200] if cell and not looks_like_period(cell))
