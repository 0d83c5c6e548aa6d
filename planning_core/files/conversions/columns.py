"""The unit of a column's cells, and converting them."""

import re
from collections.abc import Callable

from planning_core.files.grid_reading import Reading, Row, value_of
from planning_core.files.known import Known
from planning_core.files.recognition.units import DAYS, TimeUnit, parse_unit
from planning_core.files.recognition.words import folded
from planning_core.tables.sheet import number_text

_TITLE_UNIT = re.compile(r"\bin ('?000s?|thousands|minutes|hours|seconds)\b", re.IGNORECASE)


def said_unit(reading: Reading, *names: str) -> str | None:
    """Returns what the user gave as the unit of the first of these headings or units."""
    said = {folded(name): unit for name, unit in reading.layout.units.items()}
    return next((said[folded(name)] for name in names if folded(name) in said), None)


def title_unit(reading: Reading) -> str:
    """Returns the unit of a title such as "All times in minutes", or an empty text."""
    match = _TITLE_UNIT.search(
        " ".join(cell for cells in reading.grid.rows[: reading.header.row - 1] for cell in cells)
    )
    return match[1] if match else ""


def unit_texts(reading: Reading, position: int) -> list[str]:
    """Returns the words that give each row's unit: the user's, the cell's, a column of units', or the heading's."""
    title = reading.titles[position]
    if said := said_unit(reading, title, reading.roles[position]):
        return [said] * len(reading.rows)
    unit = parse_unit(title)
    if (above := title_unit(reading)) and not (unit.time or unit.per_time):
        title = f"{above} {title}"
    unit_columns = reading.positions("time_unit")
    beside = next((p for p in unit_columns if p == position + 1), unit_columns[0] if len(unit_columns) == 1 else None)
    if unit.time or reading.roles[position] not in ("run_time", "setup_time", "regular", "overtime", "lead_time"):
        beside = None
    return [
        reading.cell_units.get((number, position)) or (cells[beside] if beside is not None else "") or title
        for number, cells in reading
    ]


def convert(reading: Reading, position: int, function: Callable[[float, str, Row], float], what: str) -> None:
    """Replaces each number by a function of it, its unit and its row, and says so with an example."""
    example = ""
    for cells, unit in zip(reading.rows, unit_texts(reading, position), strict=True):
        if value := value_of(cells[position]):
            new = number_text(function(value, unit, cells))
            if not example and float(new) != value:
                example = f"{cells[position]} becomes {float(new):.6g}"
            cells[position] = new
    if example:
        reading.note(f"{what}, so that {example}", reading.titles[position])


def period_days(reading: Reading, known: Known, title: str) -> float:
    """Returns the days in a period. Asks, where periods are only numbered."""
    days = known.period_days if reading.layout.bucket is None else Known(reading.layout.bucket).period_days
    if days is None:
        cause = (
            "the periods are only numbered, so this cannot be converted; choose their length (--bucket week or month)"
        )
        reading.ask("bucket", cause, reading.header.row, title)
    return days


def working_days(reading: Reading, title: str) -> float:
    """Returns the working days in a week, which only the user knows."""
    if reading.layout.working_days is None:
        cause = "this is counted in working days; say how many a week has (--working-days)"
        reading.ask("working_days", cause, reading.header.row, title)
    return reading.layout.working_days


def per_period(reading: Reading, known: Known, per_time: TimeUnit | None, title: str) -> float:
    """Returns how many of a unit of time there are in a period. A numbered period is as long as the unit says."""
    if per_time not in DAYS or (per_time in ("weeks", "months") and not (known.bucket or reading.layout.bucket)):
        return 1.0
    return period_days(reading, known, title) / DAYS[per_time]


def base_quantity(reading: Reading, cells: Row) -> float:
    """Returns the quantity that a row's figures are for."""
    position = reading.position("base_quantity")
    return 1.0 if position is None else value_of(cells[position]) or 1.0


def check_helper_numbers(reading: Reading) -> None:
    """Columns that only steer the reading are not parsed later, so their faults are reported here."""
    for position in reading.positions("base_quantity", "conversion"):
        for number, cells in reading:
            value = value_of(cells[position])
            if cells[position] and (value is None or value < 0):
                reading.error(f"'{cells[position]}' is not a number of 0 or more", number, reading.titles[position])
