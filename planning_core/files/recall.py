"""Recognising next week's export: the same headings, whatever its periods and the digits in its name."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from planning_core.files.dates import looks_like_period
from planning_core.files.grid import Grid, Layout
from planning_core.files.header import TOP_ROWS

Memory = tuple[str, str, dict[str, Any]]  # the export's name, its headings, and its layout


def memory_of(grid: Grid, layout: Layout, header_row: int | None) -> Memory:
    return grid.export_name, _headings(grid.rows[header_row - 1]) if header_row else "", asdict(layout)


def recall(grid: Grid, memories: Sequence[Memory]) -> Layout | None:
    """Under another name only the columns carry over, since plain headings say nothing of a file's origin."""
    rows = {_headings(cells): number for number, cells in reversed(list(enumerate(grid.rows[:TOP_ROWS], 1)))}
    fitting = [(name, headings, Layout(**stored)) for name, headings, stored in memories if headings in ("", *rows)]
    for name, headings, layout in fitting:
        if name == grid.export_name:
            return replace(layout, header_row=layout.header_row and rows.get(headings))
    return next((Layout(columns=old.columns) for _, headings, old in fitting if headings and old.columns), None)


def _headings(cells: Sequence[str]) -> str:
    """Without accents, which depend on the code page."""
    return "|".join(re.sub("[^a-z]", "", cell.lower()) for cell in cells[:200] if cell and not looks_like_period(cell))
