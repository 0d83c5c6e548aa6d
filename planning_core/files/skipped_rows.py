"""Rows that the planner leaves out by their numbers, or because the workbook hides them."""

import re
from dataclasses import replace

from planning_core.files.grid import Grid

HIDDEN = "hidden"


def skipped_rows(grid: Grid, text: str | None) -> set[int]:
    """Returns the rows that a text such as "4, 7-9, hidden" names. Raises ValueError for one that names none."""
    rows = set[int]()
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", (text or "").lower())):
        if part == HIDDEN:
            rows |= grid.hidden_rows
        elif match := re.fullmatch(r"(\d+)(?:(-)(\d*))?", part):
            last = int(match[3] or len(grid.rows)) if match[2] else int(match[1])
            if not 1 <= int(match[1]) <= min(last, len(grid.rows)):
                raise ValueError(f"it has no rows {part} to leave out; they run from 1 to {len(grid.rows):,}")
            rows.update(range(int(match[1]), min(last, len(grid.rows)) + 1))
        elif part:
            raise ValueError(f"'{part}' names no rows to leave out; write them as in 4, 7-9, {HIDDEN}")
    return rows


def without_rows(grid: Grid, rows: set[int]) -> Grid:
    """Returns the grid with these rows emptied, so that the others keep their numbers."""
    return replace(grid, rows=[[] if number in rows else cells for number, cells in enumerate(grid.rows, 1)])
