"""Codes that one table writes in another letter case than the rest."""

from collections.abc import Callable, Iterable, Sequence

from planning_core.files.grid_reading import Reading
from planning_core.tables.unused_rows import loose_code
from planning_core.text import listing

_ITEM_ROLES = ("item", "parent", "part", "set_up_for")


def match_codes(readings: Sequence[Reading], stored_items: Iterable[str], stored_resources: Iterable[str]) -> None:
    """Gives each code the spelling of the item list, or else of the demand; and each resource that of the routings."""
    readable = [reading for reading in readings if not reading.refused]

    def codes(table: str, role: str) -> list[str]:
        return [code for d in readable if d.table.name == table and not d.partial for code in d.column(role)]

    items = {*stored_items, *codes("items", "item")} or {*codes("demand", "item")}
    resources = {*codes("routings", "resource")} or {*stored_resources}
    if not any(reading.table.name in ("capacity", "shifts") for reading in readable):
        resources = {*stored_resources}
    for reading in readable:
        # A stock list is only looked up, so it may also have lost a code's leading zeros.
        _respell(reading, reading.positions(*_ITEM_ROLES), items, loose_code if reading.partial else str.casefold)
        _respell(reading, reading.positions("resource"), resources, _loose_name)


def _loose_name(name: str) -> str:
    """Returns a name without letter case, and with plain single spaces."""
    return " ".join(name.casefold().split())


def _respell(reading: Reading, positions: list[int], known: set[str], loosely: Callable[[str], str]) -> None:
    unknown = set[str]().union(*map(reading.distinct, positions)) - known - {""}
    spellings: dict[str, list[str]] = {}
    for code in known if unknown else ():
        spellings.setdefault(loosely(code), []).append(code)
    proper = {code: found[0] for code in sorted(unknown) if len(found := spellings.get(loosely(code), [])) == 1}
    for cells in reading.rows if proper else ():
        for position in positions:
            cells[position] = proper.get(cells[position], cells[position])
    if proper:
        pairs = [f"'{code}' as '{other}'" for code, other in proper.items()]
        reading.warn(f"written differently in another table, so read as the same: {listing(pairs, 4)}")
