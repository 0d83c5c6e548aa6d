"""Items that one export has and another lacks."""

from collections.abc import Iterable, Sequence

from planning_core.files.grid_reading import Reading
from planning_core.plant import Plant
from planning_core.tables.unused_rows import loose_code
from planning_core.text import count, listing, rows_named

_BRING_ITEMS = ("items", "demand", "orders", "receipts", "outlook", "bom")
_DESCRIBE_ITEMS = ("routings", "suppliers", "costs")  # which an ERP exports for all that it knows


def set_aside_unknown_items(readings: Sequence[Reading], into: Plant | None) -> None:
    """Takes out the routings, suppliers and costs of items of which nothing is wanted."""
    tables = {reading.table.name for reading in readings}
    bringing = [r for r in readings if r.table.name in (*_BRING_ITEMS, *(() if "demand" in tables else ("actuals",)))]
    if tables.isdisjoint(_DESCRIBE_ITEMS) or any(reading.refused for reading in bringing):
        return
    # A code that has only lost its zeros stays, and is refused with the one that it resembles.
    known = {loose_code(code) for code in (*_codes(bringing), *(into.with_parts.items if into else ()))} | {""}
    for reading in (r for r in readings if r.table.name in _DESCRIBE_ITEMS and not r.refused):
        item = reading.roles.index("item")
        if removed := reading.remove(lambda _, cells: loose_code(cells[item]) not in known):  # noqa: B023
            names = list(dict.fromkeys(cells[item] for _, cells in removed))
            rows = rows_named([number for number, _ in removed])
            reading.warn(f"{count(len(names), 'item')} set aside, which no other table has: {listing(names)} ({rows})")


def name_missing_stock(readings: Sequence[Reading], into: Plant | None) -> None:
    """Says which items of a new plant no list counts. An import into a stored one names what it empties."""
    counting = [reading for reading in readings if reading.table.name == "items" and "on_hand" in reading.roles]
    listed = [reading for reading in readings if reading.table.name == "items"]
    if into or not listed or any(reading.refused for reading in listed):
        return
    if not counting:
        if any(reading.titles != reading.roles for reading in listed):  # a table in our own words may simply have none
            listed[0].warn("no column has the opening stock, so every item starts with none")
    elif lacking := sorted(_codes(reading for reading in listed if not reading.partial) - _codes(counting)):
        counting[0].warn(f"no stock figure for {count(len(lacking), 'item')}, taken as 0: {listing(lacking)}")


def _codes(readings: Iterable[Reading]) -> set[str]:
    return {code for reading in readings for role in ("item", "parent", "part") for code in reading.column(role)} - {""}
