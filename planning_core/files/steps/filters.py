"""Columns with a few recurring values, such as a plant, a status or a unit. The planner says which rows count."""

from collections import Counter

from planning_core.files.grid_reading import Filter, Reading
from planning_core.files.recognition.dates import is_dated
from planning_core.files.recognition.headings import candidate_roles, helper_roles, is_known, is_one_of
from planning_core.files.recognition.units import MONEY, is_measure
from planning_core.files.recognition.vocabulary import HELPERS
from planning_core.files.recognition.words import folded
from planning_core.files.steps.locations import is_unavailable
from planning_core.plant.numbers import readings
from planning_core.tables import TABLES
from planning_core.text import count, listing

EMPTY = "(empty)"
FILTER_QUESTION = "filter"  # how the kind of such a warning begins
_MOST_VALUES = 12
_ALWAYS_FEW = 4  # values, however short the table
_LONGEST_VALUE = 40  # letters; beyond that they are remarks


def filter_rows(reading: Reading) -> None:
    said = {folded(name): values for name, values in reading.layout.filters.items()}
    for position, role in enumerate(reading.roles):
        if (answers := said.get(folded(reading.name_of(position)))) is not None:
            _keep_chosen(reading, position, {folded(value) or value: counts for value, counts in answers.items()})
        elif (not role or _names_plants(reading, position)) and not reading.is_chosen(position):
            _look_at(reading, position)


def _names_plants(reading: Reading, position: int) -> bool:
    return reading.roles[position] == "location" and is_one_of(reading.titles[position], "plant, site, werk")


def _values(reading: Reading, position: int) -> list[str]:
    """Returns each row's value. A pivot table writes each only once, in the first of its rows."""
    cells = [cells[position] for cells in reading.rows]
    if all(cells):
        return cells
    filled = [cell for cell in cells if cell]
    is_pivot = cells[:1] != [""] and 1 < len(set(filled)) == len(filled) < len(cells)
    values: list[str] = []
    for cell in cells:
        values.append(cell or (values[-1] if is_pivot else EMPTY))
    return values


def _keep_chosen(reading: Reading, position: int, answers: dict[str, bool]) -> None:
    name, values = reading.name_of(position), _values(reading, position)
    tally = Counter(values)
    fates = {value: answers.get(folded(value) or value) for value in tally}
    kept, unanswered = [v for v in tally if fates[v]], [v for v in tally if fates[v] is None]
    reading.filters.append(Filter(name, dict(tally), kept, bool(unanswered)))
    if tally and not kept:
        reading.refuse(f"none of its values is chosen, so no row is left; it has {listing(list(tally))}", column=name)
    unwanted = {number for number, value in zip(reading.row_numbers, values, strict=True) if not fates[value]}
    reading.filtered_out |= unwanted
    if reading.remove(lambda number, _: number in unwanted):
        others = listing([value for value in tally if not fates[value]])
        say = reading.warn if unanswered else reading.note
        say(f"only {listing(kept)} is read; left out: {count(len(unwanted), 'row')} with {others}", column=name)


def _look_at(reading: Reading, position: int) -> None:
    distinct = reading.distinct(position)
    if (
        len(distinct) < 2
        or len(distinct) > _MOST_VALUES
        or not _are_categories(reading.titles[position], distinct - {""})
    ):
        return
    values = _values(reading, position)
    tally, owners = Counter(values), reading.column("item" if "item" in reading.roles else reading.table.keys[0])
    pairs = set(zip(owners, values, strict=True))
    divides_items = len(pairs) > len(set(owners))
    recurs = max(rows for value, rows in tally.items() if value != EMPTY) > 1 or (divides_items and EMPTY not in tally)
    describes_items = len(pairs) == len(tally) == len(set(owners)) and any(" " in value for value in tally)
    if not recurs or describes_items or len(tally) > max(_ALWAYS_FEW, len(values) / 2):
        return
    if "on_hand" in reading.roles and any(map(is_unavailable, tally)):
        reading.assign(position, "location")
        if len(others := [value for value in tally if not is_unavailable(value) and value != EMPTY]) > 1:
            reading.warn(f"stock with {listing(others)} counts as available", column=reading.name_of(position))
    elif divides_items and _could_be_units(reading, distinct - {""}):
        reading.assign(position, "unit")
    else:
        name = reading.name_of(position)
        is_open = divides_items or is_one_of(name, f"status, {HELPERS['status']}, {HELPERS['location']}")
        reading.filters.append(Filter(name, dict(tally), list(tally), is_open))
        listed = ", ".join(f"{value} ({count(rows, 'row')})" for value, rows in tally.items())
        cause = f'it has {listed}, and all of them are read; should only some count? (--only "{name}={values[0]}")'
        if is_open:
            reading.log.warn(reading.grid.source, cause, column=name, kind=f"{FILTER_QUESTION} {name}")
        else:
            reading.note(cause, name)


def _are_categories(heading: str, values: set[str]) -> bool:
    """Returns whether these name kinds of rows. Numbers do only if they look like codes, as plants 1000 and 2000 do."""
    if "description" in candidate_roles(TABLES["items"], heading):
        return False
    if any(len(value) > _LONGEST_VALUE or is_dated(value) for value in values):
        return False
    if not any(map(readings, values)):
        return True
    is_a_place = is_one_of(heading, f"status, company, {HELPERS['status']}, {HELPERS['location']}")
    are_codes = len(set(map(len, values))) == 1 and len(min(values)) > 1 and len(values) <= _ALWAYS_FEW
    return all(map(str.isdecimal, values)) and (
        is_a_place or (are_codes and not (is_known(heading) or MONEY.search(heading)))
    )


def _could_be_units(reading: Reading, values: set[str]) -> bool:
    has_room = "unit" not in reading.roles and "unit" in helper_roles(reading.table)
    return (
        has_room and any(len(value) > 1 and is_measure(value) for value in values) and all(" " not in v for v in values)
    )
