"""Tables that lie below each other in one sheet or file."""

from dataclasses import replace
from itertools import pairwise

from planning_core.files.grid import Grid
from planning_core.files.recognition.dates import is_period, looks_like_period
from planning_core.files.recognition.headings import is_known
from planning_core.plant.numbers import PLAIN, readings

_MOST_TITLE_ROWS = 3


def blocks_of(grid: Grid) -> list[Grid]:
    """Returns a grid for each table. A header that a printed report repeats on every page starts no new one."""
    starts, header, header_row, after_gap = [0], None, 0, 0
    for r, cells in enumerate(grid.rows):
        if not any(cells):
            after_gap = _MOST_TITLE_ROWS + 1
            continue
        worth_a_look = after_gap or (header is None and r < 200) or (header and cells[0] == header[0] != "")
        after_gap = max(after_gap - 1, 0)
        if not (worth_a_look and _is_header(cells)):
            continue
        has_data = any(sum(map(bool, row)) > 1 for row in grid.rows[header_row + 1 : r][:10])
        if header is not None and has_data and _filled(cells) != _filled(header):
            starts.append(_start_of_block(grid, r, header_row))
        header, header_row, after_gap = cells, r, 0
    if len(starts) == 1:
        return [grid]
    return [
        replace(grid, rows=[*([] for _ in range(first)), *grid.rows[first:end]], block=k, first_row=first + 1)
        for k, (first, end) in enumerate(pairwise([*starts, len(grid.rows)]))
    ]


def _filled(cells: list[str]) -> list[str]:
    return [cell.casefold() for cell in cells if cell]


def _is_header(cells: list[str]) -> bool:
    """Returns whether a row has only headings, among them two known ones, or one and periods, or several periods."""
    filled = [cell for cell in cells if cell]
    numbers = [cell for cell in filled if not looks_like_period(cell) and readings(cell)]
    numbers += [cell for cell in filled if cell.isdecimal() or PLAIN.fullmatch(cell)]
    known = sum(map(is_known, filled[:40]))
    if numbers:
        counts_up = all(map(str.isdecimal, numbers)) and {int(b) - int(a) for a, b in pairwise(numbers)} <= {1}
        return counts_up and is_known(filled[0]) and known == len(filled) - len(numbers)
    periods = sum(map(is_period, filled))
    if periods:
        return (periods >= (2 if known else 3) and 2 * periods >= len(filled)) or (known == len(filled) - periods > 0)
    return known >= 2 and 2 * known >= min(len(filled), 8)


def _start_of_block(grid: Grid, header_row: int, last_header_row: int) -> int:
    """Returns the first row of the titles that stand between a gap and the header, or else the header's own."""
    for r in range(header_row, max(header_row - _MOST_TITLE_ROWS - 1, last_header_row + 1), -1):
        if not any(grid.rows[r - 1]):
            is_title = r - 3 > last_header_row and sum(map(bool, grid.rows[r - 2])) == 1 and not any(grid.rows[r - 3])
            return r - 2 if is_title else r
    return header_row
