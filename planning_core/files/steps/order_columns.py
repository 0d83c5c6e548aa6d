"""Columns of order lists whose cells are an ERP's own words: the kind, the priority, make or buy."""

from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.recognition.supply import kind_in_cell, kind_of_list, speaks_of_orders
from planning_core.files.recognition.words import folded
from planning_core.plant.work_orders import KINDS, REFERENCE_MARK

_PRIORITIES = {"urgent": "1", "high": "1", "normal": "2", "medium": "2", "low": "3"}
_PROCUREMENT = frozenset({"make", "buy", "made", "bought", "purchased", "manufactured", ""})


def read_kinds(reading: Reading) -> None:
    """A work order is to make or to buy, as its row says or else its list."""
    if reading.table.name != "work_orders":
        return
    if not _in_our_words(reading, "kind"):
        reading.kind = kind_of_list(reading.grid, reading.header)
    if reading.kind:
        reading.add_column("kind", [reading.kind] * len(reading.rows))
    if not (reading.positions("kind", "status") or speaks_of_orders(reading.grid)):  # a list of what is on its way
        reading.add_column("status", ["firm"] * len(reading.rows))
    for position in reading.positions("reference"):
        for cells in reading.rows:
            cells[position] = cells[position] if cells[position].startswith(REFERENCE_MARK) else ""


def read_procurement(reading: Reading) -> None:
    """A type is a group of products in the aggregate plan, which make and buy are not."""
    if reading.table.name != "items":
        return
    types = {folded(cell) for cell in reading.column("type")}
    if any(types) and types <= _PROCUREMENT:
        reading.roles[reading.roles.index("type")] = "" if "procurement" in reading.roles else "procurement"
    _in_our_words(reading, "procurement")


def read_priorities(reading: Reading) -> None:
    """Turns words into numbers. A cell that stays a word among numbers is refused when the table is parsed."""
    if (position := reading.position("priority")) is None:
        return
    ranks = {text: _PRIORITIES.get(folded(text), text) for text in set(reading.column("priority"))}
    if any(ranks.values()) and all(value_of(rank) is None for rank in ranks.values()):  # the ERP's own codes
        number, cells = next((number, cells) for number, cells in reading if cells[position])
        cause = f"'{cells[position]}' is no priority, so all orders rank alike; write 1 for the first, 2 for the next"
        reading.warn(cause, number, reading.titles[position])
        reading.roles[position] = ""
        return
    for cells in reading.rows:
        cells[position] = ranks[cells[position]]


def _in_our_words(reading: Reading, role: str) -> bool:
    """Returns whether a column now holds make or buy. One of other codes, such as an order type, is left out."""
    if (position := reading.position(role)) is None:
        return False
    kinds = {text: kind_in_cell(text) for text in set(reading.column(role)) - {""}}
    if not all(kinds.values()) and not any(text.lower() in KINDS for text in kinds):
        reading.roles[position] = ""
        return False
    for cells in reading.rows:
        cells[position] = kinds.get(cells[position]) or cells[position]
    return True
