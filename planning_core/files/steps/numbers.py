"""Numbers in a plain spelling, under the decimal mark that most of a file's numbers use."""

import re
from collections import Counter
from typing import get_args

from planning_core.files.grid import Exact, Share
from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.doubt import AmbiguousError
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.units import CLOCK, PIECES, is_measure, is_time_unit
from planning_core.files.recognition.words import folded
from planning_core.plant.numbers import Decimal, readings
from planning_core.tables.sheet import cell_text, number_text
from planning_core.text import listing

_NOTHING = ("-", "–", "—")  # how accountants write 0
_FIX = "choose the decimal mark (--decimal point or comma)"
_WITH_UNIT = re.compile(r"([+-]?[\d.,' ]*\d)\s*(%.*|[^\W\d].*)")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_TIMED = ("run_time", "setup_time", "regular", "overtime", "lead_time", "safety_stock")
_RATES = ("holding_cost", "backlog_cost", "scrap", "yield")
_CLEAR_MAJORITY = 5  # numbers for one mark, against each for the other


def split_off_units(reading: Reading) -> None:
    """Takes the unit out of cells such as "30 min", "20%" and "5 BOX", where it suits the column."""
    for position in reading.numeric:
        role = reading.roles[position]
        if role == VALUES and reading.table.name != "capacity":
            continue
        if role not in _RATES and all(text[-1:].isdecimal() and ":" not in text for text in reading.distinct(position)):
            continue
        for number, cells in reading:
            cell = cells[position]
            if isinstance(cell, Share) and role in _RATES:
                reading.cell_units[number, position] = "share"
            elif not cell or (cell[-1].isdecimal() and ":" not in cell):
                continue
            elif role in (VALUES, *_TIMED[:4]) and (clock := _CLOCK.fullmatch(cell)):
                hours = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
                cells[position] = Exact(number_text(hours))
                reading.cell_units[number, position] = "hours" if clock[3] else CLOCK
            elif (match := _WITH_UNIT.fullmatch(cell)) and _suits(match[2], role):
                cells[position], reading.cell_units[number, position] = match[1], match[2]


def _suits(unit: str, role: str) -> bool:
    if role in _RATES:
        return unit.startswith("%")
    if role in ("quantity", "on_hand"):
        return is_measure(unit)
    return (role in (VALUES, *_TIMED) and is_time_unit(unit)) or folded(unit) in PIECES


def read_numbers(reading: Reading, positions: list[int] | None = None) -> None:
    """Rewrites these columns, or else all columns of numbers."""
    numeric = positions or reading.numeric
    texts = Counter(
        cell
        for cells in reading.rows
        for position in numeric
        if not (cell := cells[position]).isdecimal() and cell and not isinstance(cell, Exact)
    )
    found = {text: readings(text) for text in texts}
    try:
        mark = _decimal_mark(reading, texts, found)
    except AmbiguousError as error:
        reading.ask_about(error, numeric)
    if reading.layout.decimal or any(list(own) == [mark] for own in found.values()):
        reading.decimal = mark
    plain = {text: cell_text(own.get(mark, next(iter(own.values())))) for text, own in found.items() if own}
    plain = {text: new for text, new in plain.items() if new != text} | {t: "" for t in _NOTHING if t in texts}
    if odd := [f"{text} as {plain.get(text, text)}" for text, own in found.items() if own and mark not in own]:
        reading.warn(f"the decimal mark is a {mark}, but some numbers have the other; read {listing(odd, 3)}")
    elif example := next((text for text in plain if mark == "comma" and "," in text), None):
        reading.note(f"the decimal mark is a comma, so {example} is read as {plain[example]}")
    for cells in reading.rows if plain else ():
        for position in numeric:
            if cells[position] in plain and not isinstance(cells[position], Exact):
                cells[position] = plain[cells[position]]


def _decimal_mark(reading: Reading, texts: Counter[str], found: dict[str, dict[Decimal, float]]) -> Decimal:
    """Returns the file's decimal mark. Raises AmbiguousError where a number depends on it and nothing settles it."""
    if reading.layout.decimal:
        return reading.layout.decimal
    clear: dict[Decimal, list[str]] = {
        mark: [t for t, own in found.items() if list(own) == [mark]] for mark in get_args(Decimal)
    }
    votes = {mark: sum(texts[text] for text in listed) for mark, listed in clear.items()}
    doubtful = [text for text, own in found.items() if len(set(own.values())) > 1]
    mark, other = sorted(votes, key=votes.__getitem__, reverse=True)
    if not doubtful:
        return mark
    values = " or ".join(map(cell_text, sorted(found[doubtful[0]].values())))
    if not votes[mark]:
        # A point is the decimal mark of our own files, but semicolons come from places where it marks thousands.
        if not (reading.grid.separator == ";" or any("," in text for text in doubtful)):
            if reading.grid.separator != ",":
                reading.warn(f"the point in {doubtful[0]} was read as a decimal point; if not, {_FIX}")
            return "point"
        raise AmbiguousError(doubtful[0], f"could be {values}; {_FIX}", "decimal")
    # Several numbers with just three digits after one mark suggest thousands, whatever a lone cell says.
    sign = "," if mark == "comma" else "."
    as_thousands = sum(texts[text] for text in doubtful if sign in text)
    is_usual = (mark, reading.grid.separator) == ("point", ",")
    outvoted = votes[mark] == 1 and as_thousands > 1 and not is_usual and len(set(clear[mark][0]) & {",", "."}) == 1
    if outvoted or votes[mark] < _CLEAR_MAJORITY * votes[other]:
        examples = " and ".join(listed[0] for listed in clear.values() if listed)
        raise AmbiguousError(doubtful[0], f"could be {values}, and {examples} cannot settle that; {_FIX}", "decimal")
    return mark
