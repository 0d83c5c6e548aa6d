"""Headers of two rows, joined into one: years over weeks, periods over measures, or headings over their units."""

import re
from dataclasses import replace
from itertools import accumulate, pairwise

from planning_core.files.grid import Grid
from planning_core.files.recognition.dates import (
    bucket_named,
    date_readings,
    in_leap_year,
    is_period,
    looks_like_period,
    with_year,
)
from planning_core.files.recognition.headings import candidate_roles, is_known, is_total
from planning_core.files.recognition.units import MONEY, PIECES, is_time_unit
from planning_core.files.recognition.words import words_of
from planning_core.plant.periods import MONTHS, WEEK_WORD
from planning_core.tables import TABLES

TOP_ROWS = 60
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_FISCAL = re.compile(r"(?i)fy|gj|fisc|年度")  # such a year need not begin in January
SERIES_MARK = " · "  # between a period and its measure, in a joined heading


def with_joined_header(grid: Grid) -> Grid:
    """Returns the grid with the first header of two rows written into the lower one, and the upper one emptied."""
    first = grid.first_row - 1
    for r in range(first + 1, min(first + TOP_ROWS, len(grid.rows) - 1)):
        width = max(len(grid.rows[r - 1]), len(grid.rows[r]))
        upper, lower = ([*cells, *[""] * (width - len(cells))] for cells in grid.rows[r - 1 : r + 1])
        if not (any(upper) and any(lower)):
            continue
        for join in (_year_over_period, _label_over_date, _period_over_measure, _heading_over_unit):
            if joined := join(upper, lower):
                return replace(grid, rows=[*grid.rows[: r - 1], [], joined, *grid.rows[r + 1 :]])
        if sum(map(is_known, upper[:40])) >= 2 or (any(map(is_known, upper[:40])) and any(map(is_period, upper))):
            break  # that was the header, and the rows below are data
    return grid


def _spread(cells: list[str]) -> list[str]:
    """Returns the cells with each empty one repeating the last, as a merged cell does."""
    return list(accumulate(cells, _cell_or_last))


def _cell_or_last(last: str, cell: str) -> str:
    return cell or last


def _labels_agree(upper: list[str], lower: list[str], first: int) -> bool:
    """Returns whether the cells before the periods can be one header, rather than a header above a row of data."""
    return all(not (a and b) or a == b or is_known(b) for a, b in zip(upper[:first], lower[:first], strict=True))


def _year_over_period(upper: list[str], lower: list[str]) -> list[str] | None:
    years = [match[0] if (match := _YEAR.search(cell)) and len(cell) <= 18 else "" for cell in _spread(upper)]
    parts = [p for p, cell in enumerate(lower) if years[p] and _lacks_year(cell)]
    if len(parts) < 2 or not _labels_agree(upper, lower, parts[0]) or not upper[parts[0]]:
        return None
    if _FISCAL.search(upper[parts[0]]) or not (is_period(upper[parts[0]]) or _is_year(upper[parts[0]])):
        return None
    numbered = [int(lower[p]) for p in parts if lower[p].isdecimal()]
    if any(b != a + 1 and b != 1 for a, b in pairwise(numbered)):
        return None
    under_months = any(cell and not _is_year(cell) for cell in upper[parts[0] : parts[-1] + 1])
    if under_months and len({upper[p] for p in parts} - {""}) == len(
        parts
    ):  # each period has a column, so this is data
        return None
    named = next(filter(None, map(bucket_named, lower[: parts[0]])), None)
    bucket = named or ("week" if under_months or max(numbered, default=0) > 12 else None)
    joined = [
        b or (a if p < parts[0] or is_total(a) else "") for p, (a, b) in enumerate(zip(upper, lower, strict=True))
    ]
    for p in parts:
        month = next((MONTHS[word] for word in words_of(_spread(upper)[p]) if word in MONTHS), 0)
        week = int(digits[0]) if (digits := re.search(r"\d+$", lower[p])) and lower[p].lower() not in MONTHS else 26
        # January may begin with the last week of the year before, and December end with the first of the next.
        year = int(years[p]) + {(1, True): -1, (12, False): 1}.get((month, week > 26), 0) * (week in (1, 52, 53))
        joined[p] = with_year(lower[p], str(year), bucket)
    return joined


def _is_year(cell: str) -> bool:
    """Returns whether a cell is a year, alone or with a word as in "Year 2027"."""
    return cell.isdecimal() or (bool(re.fullmatch(rf"\D*{_YEAR.pattern}\D*", cell)) and not is_period(cell))


def _lacks_year(cell: str) -> bool:
    text = cell.lower().rstrip(".")
    is_number = text.isdecimal() and 1 <= int(text) <= 53
    return is_number or text in MONTHS or bool(re.fullmatch(rf"{WEEK_WORD}\W*\d\d?", text)) or bool(in_leap_year(text))


def _label_over_date(upper: list[str], lower: list[str]) -> list[str] | None:
    """Joins weeks or months above their first days, which say more."""
    dated = [p for p, cell in enumerate(lower) if cell and not cell.isdecimal() and date_readings(cell)]
    if len(dated) < 2 or not all(looks_like_period(cell) for cell in _spread(upper)[dated[0] : dated[-1] + 1]):
        return None
    if not _labels_agree(upper, lower, dated[0]):
        return None
    return [
        b if p in dated else a if is_known(a) and not is_known(b) else b or a
        for p, (a, b) in enumerate(zip(upper, lower, strict=True))
    ]


def _period_over_measure(upper: list[str], lower: list[str]) -> list[str] | None:
    periods = _spread(upper)
    under = [p for p, cell in enumerate(lower) if cell and looks_like_period(periods[p])]
    measures = {lower[p] for p in under}
    if len({periods[p] for p in under}) < 2 or len(measures) > 8 or not _labels_agree(upper, lower, under[0]):
        return None
    if not any("quantity" in candidate_roles(TABLES["demand"], cell) for cell in measures):
        return None
    joined = [b or a for a, b in zip(upper, lower, strict=True)]
    for p, period in enumerate(periods):
        if p in under:
            joined[p] = f"{period}{SERIES_MARK}{lower[p]}" if len(measures) > 1 else period
        elif is_total(period):
            joined[p] = period
    return joined


def _heading_over_unit(upper: list[str], lower: list[str]) -> list[str] | None:
    units = [cell.strip("()[]") for cell in lower]
    is_unit = [is_time_unit(cell) or cell.lower() in PIECES or cell == "%" or MONEY.fullmatch(cell) for cell in units]
    if sum(map(is_known, upper[:40])) < 2 or not all(
        (unit and a) or not b or a == b for unit, a, b in zip(is_unit, upper, lower, strict=True)
    ):
        return None
    if lower[next(p for p, cell in enumerate(upper) if cell)] not in ("", *upper) or not any(is_unit):
        return None
    return [f"{a} ({unit})" if found else a for a, unit, found in zip(upper, units, is_unit, strict=True)]
