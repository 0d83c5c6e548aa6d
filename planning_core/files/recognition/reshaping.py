"""Reports that are laid out for the eye, rewritten as tables: words around periods, and headings between the rows."""

import re
from collections import Counter
from dataclasses import replace
from itertools import combinations

from planning_core.files.grid import Grid
from planning_core.files.recognition import vocabulary
from planning_core.files.recognition.dates import is_dated, is_period, lacks_year, looks_like_period
from planning_core.files.recognition.header_rows import SERIES_MARK, TOP_ROWS
from planning_core.files.recognition.headings import is_known, is_one_of, mentions_total
from planning_core.plant.numbers import readings
from planning_core.plant.periods import period_or_none

_PIECE = re.compile(r"[^\W\d_]+|\d+")
_MOST_PIECES = 9  # of a heading that is searched for a period
_MOST_HEADING_CELLS = 2  # a code and its description
_AROUND = " -–_:/,.()[]|"


def with_periods_set_free(grid: Grid) -> Grid:
    """Returns the grid with headings such as "Forecast - Aug" rewritten as a period and its measure."""
    for r in range(grid.first_row - 1, min(grid.first_row + TOP_ROWS, len(grid.rows) - 1)):
        cells = grid.rows[r]
        if any(cell and looks_like_period(cell.partition(SERIES_MARK)[0]) for cell in cells):
            break
        split = {p: parts for p, cell in enumerate(cells) if (parts := _period_and_measure(cell))}
        periods_of = Counter(measure for _, measure in set(split.values()))
        if freed := {p: SERIES_MARK.join(parts) for p, parts in split.items() if periods_of[parts[1]] > 1}:
            header = [freed.get(p, cell) for p, cell in enumerate(cells)]
            return replace(grid, rows=[*grid.rows[:r], header, *grid.rows[r + 1 :]])
    return grid


def _period_and_measure(heading: str) -> tuple[str, str] | None:
    """Returns the longest period within a heading, and the words around it."""
    pieces = list(_PIECE.finditer(heading))
    if not 1 < len(pieces) <= _MOST_PIECES or mentions_total(heading):
        return None
    bounds = [(pieces[first].start(), pieces[end - 1].end()) for first, end in combinations(range(len(pieces) + 1), 2)]
    for start, end in sorted(bounds, key=lambda bound: bound[0] - bound[1]):
        text, measure = heading[start:end], f"{heading[:start].strip(_AROUND)} {heading[end:].strip(_AROUND)}".strip()
        # A lone letter is no measure, but a part of the period's spelling.
        if text.isdecimal() or sum(map(str.isalpha, measure)) < 2 or not (is_period(text) or lacks_year(text)):
            continue
        # Pump W1 and Pump W2 may well be two items.
        is_numbered = (period := period_or_none(text)) is not None and period.kind == "number"
        if not is_numbered or is_one_of(measure, f"quantity, {', '.join(vocabulary.MEASURES.values())}"):
            return text, measure
    return None


def with_sections_in_a_column(grid: Grid) -> Grid:
    """Returns the grid with each heading between its rows written into the rows below it.

    The headings stay in their column if it has nothing else. Above dated lines, they may also share one.
    """
    top = enumerate(grid.rows[: grid.first_row + TOP_ROWS])
    header = next((r for r, cells in top if sum(map(bool, cells)) > _MOST_HEADING_CELLS), len(grid.rows))
    filled = (r for r in range(header + 1, len(grid.rows)) if any(grid.rows[r]))
    if (first := next(filled, None)) is None or (column := _column_of_heading(grid.rows[first])) is None:
        return grid
    below = [first, *filled]
    headings = {r for r in below if _column_of_heading(grid.rows[r]) == column}
    lines = [r for r in below if r not in headings]
    dated = {r for r in lines if any(map(is_dated, grid.rows[r]))}
    unnamed = {r for r in lines if not any(grid.rows[r][column : column + 1])}
    is_own_column = bool(unnamed) and dated <= unnamed and 2 * len(unnamed) >= len(lines) - 1
    has_items = is_one_of("".join(grid.rows[header][column : column + 1]), vocabulary.THINGS)
    if not (is_own_column or (dated and 2 * len(dated) >= len(lines) - 1 and not has_items)):
        return grid
    target = column if is_own_column else max(map(len, grid.rows))
    rows, section = list(grid.rows), ""
    rows[header] = _with_cell(rows[header], target, "".join(rows[header][target : target + 1]) or vocabulary.SECTIONS)
    for r in below:
        if r in headings:
            section, rows[r] = _name_in(rows[r]), []
        elif r in (dated or unnamed):
            rows[r] = _with_cell(rows[r], target, section)
    return replace(grid, rows=rows)


def _column_of_heading(cells: list[str]) -> int | None:
    """Returns where a row's name is, if it has no date and no figure."""
    filled = [p for p, cell in enumerate(cells) if cell]
    if not 0 < len(filled) <= _MOST_HEADING_CELLS or any(is_dated(cells[p]) for p in filled):
        return None
    label = cells[filled[0]]  # a line may well be called Line, so only a colon or a word for an item makes a label
    is_labelled = is_known(label.rstrip(":")) and (label.endswith(":") or is_one_of(label, vocabulary.THINGS))
    return None if any(readings(cells[p]) for p in filled[1:]) and not is_labelled else filled[0]


def _name_in(heading: list[str]) -> str:
    """Returns the code in a heading such as "Item: JM-100 Strawberry jam", or else its first cell."""
    cells = [cell for cell in heading if cell]
    label, rest = [*re.split(r":?\s+|:", " ".join(cells), maxsplit=1), ""][:2]
    name = rest if rest and is_one_of(label, vocabulary.THINGS) else cells[0]
    code = name.split()[0]
    fewest_digits = 1 if name == rest else 2  # after a word such as Item, a short code is one too
    return code if sum(map(str.isdigit, code)) >= fewest_digits and not re.fullmatch(r"\d+[a-z]+", code) else name


def _with_cell(cells: list[str], position: int, text: str) -> list[str]:
    padded = [*cells, *[""] * (position + 1 - len(cells))]
    return [*padded[:position], text, *padded[position + 1 :]]
