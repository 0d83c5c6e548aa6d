"""Changeovers that are written as a grid, or that name no resource."""

import re

from planning_core.files.grid_reading import Reading
from planning_core.files.known import Known
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.headings import is_total
from planning_core.files.recognition.units import MONEY, parse_unit
from planning_core.files.recognition.words import folded, words_of
from planning_core.text import listing, rows_named

GRID_OF_TIMES = "Changeover times"  # stands for the heading of such a grid's cells
_NO_FIGURE = ("", "-", "–", "—", "x", "n/a")
_OF_COST = frozenset({"cost", "costs", "kosten", "rustkosten"})
_FROM_ANY = ("any", "other", "any other", "*")


def unfold_grid(reading: Reading, known: Known) -> None:
    """Gives each cell a row. A grid holds times, unless its corner, its title or its name speaks of money."""
    if reading.table.name != "changeovers" or not (across := reading.positions(VALUES)):
        return
    origin, others = reading.roles.index("from_family"), reading.positions("resource")
    labels = _labels(reading, reading.titles[origin])
    is_cost = next((kind for kind in map(_speaks_of_cost, labels) if kind is not None), False)
    unit = next(filter(None, map(_unit_in, labels)), None)
    names = (*(reading.titles[p] for p in across), *reading.column("from_family"), *known.families.values())
    spellings = {folded(name): name for name in names}  # the items' own, or else that of the rows
    if totals := reading.remove(lambda _, cells: is_total(cells[origin])):
        reading.note(f"left out as a total: {rows_named([number for number, _ in totals])}")
    rows = []
    for number, cells in reading:
        before = "" if cells[origin].lower() in _FROM_ANY else spellings[folded(cells[origin])]
        for position in across:
            after = spellings[folded(reading.titles[position])]
            if cells[position].lower() not in _NO_FIGURE and not (after == before and cells[position] in ("0", "0.0")):
                rows.append((number, [*(cells[p] for p in others), before, after, cells[position]]))
    role = "setup_cost" if is_cost else "setup_time"
    title = role if is_cost else f"{GRID_OF_TIMES} ({unit})" if unit else GRID_OF_TIMES
    reading.titles = [*(reading.titles[p] for p in others), "from_family", "family", title]
    reading.roles = [*("resource" for _ in others), "from_family", "family", role]
    reading.set_rows(rows)
    reading.note(f"read as a grid of {'costs' if is_cost else 'times'}, from each row's family to each column's")


def _labels(reading: Reading, corner: str = "") -> list[str]:
    """Returns what describes a table, the nearest first."""
    grid = reading.grid
    above = [cell for cells in reversed(grid.rows[: reading.header.row - 1]) for cell in cells if cell]
    return [label.replace("_", " ") for label in (corner, *above, grid.sheet, grid.file.rpartition(".")[0]) if label]


def _unit_in(label: str) -> str | None:
    """Returns the unit of time in a label. The stroke of "From/To" is no "per"."""
    return parse_unit(re.sub(r"[/\\]", " ", label)).time


def _speaks_of_cost(label: str) -> bool | None:
    """Returns None for a label that speaks of neither money nor time."""
    if _OF_COST & set(words_of(label)) or MONEY.search(label):
        return True
    return False if "time" in words_of(label) or _unit_in(label) else None


def add_resources(reading: Reading, known: Known) -> None:
    """With no column for it, the resource is the one that a title or name has; else each that makes the families."""
    if reading.table.name != "changeovers" or "resource" in reading.roles:
        return
    made_on: dict[str, set[str]] = {}
    for item, resource in known.routings:
        made_on.setdefault(resource, set()).add(known.families.get(item, ""))
    named = next(filter(None, (_resources_in(label, list(made_on)) for label in _labels(reading))), [])
    rows = [
        (number, [*cells, resource])
        for (number, cells), before, after in zip(
            reading, reading.column("from_family"), reading.column("family"), strict=True
        )
        for resource in named or _making({before, after} - {""}, made_on)
    ]
    listed = {family for role in ("from_family", "family") for family in reading.column(role)}
    if unknown := sorted(listed - {"", *known.families.values()}):
        row = next(number for number, cells in reading if unknown[0] in cells)
        reading.refuse(f"no item has the family '{unknown[0]}'", row)
    reading.titles.append("resource")
    reading.roles.append("resource")
    reading.set_rows(rows)
    lines = listing(list(dict.fromkeys(reading.column("resource")))) or "no resource"
    reading.warn(f"no column names a resource, so these changeovers are taken to hold on {lines}")


def _resources_in(label: str, resources: list[str]) -> list[str]:
    """Returns the longest name of a resource that a label has as whole words, so that Line 12 is not Line 1."""
    words = [folded(word) for word in re.findall(r"[^\W\d_]+|\d+", label)]
    phrases = {"".join(words[first:end]) for first in range(len(words)) for end in range(first + 1, len(words) + 1)}
    return sorted((name for name in resources if folded(name) in phrases), key=len)[-1:]


def _making(families: set[str], made_on: dict[str, set[str]]) -> list[str]:
    return [resource for resource, own in made_on.items() if families <= own]
