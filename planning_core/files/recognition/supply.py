"""Whether a list of supply has numbered orders, and whether those are to make or to buy."""

from planning_core.files.grid import Grid
from planning_core.files.recognition import vocabulary
from planning_core.files.recognition.header import Header
from planning_core.files.recognition.headings import is_one_of
from planning_core.files.recognition.names import stem
from planning_core.files.recognition.words import words_of
from planning_core.plant.work_orders import Kind

_NAMES: dict[Kind, frozenset[str]] = {
    "buy": frozenset(vocabulary.phrases("purchase, purchases, purchasing, po, pos, me2m, me2n, me2l, bestellungen")),
    "make": frozenset(
        vocabulary.phrases("production, productions, manufacturing, product, mo, mos, coois, fertigungsauftrage")
    ),
}
_CELLS: dict[Kind, frozenset[str]] = {
    "buy": _NAMES["buy"] | {"buy", "bought", "purchased", "f"},
    "make": _NAMES["make"] | {"make", "made", "manufactured", "work", "wo", "e"},
}
_OF_ORDERS = frozenset({"order", "orders", "workorders", "wo", "md16"})


def kind_of_list(grid: Grid, header: Header) -> Kind | None:
    """Returns the kind of all the list's orders, as its headings or its name tell it."""
    if is_one_of(header.title_of("order"), vocabulary.PURCHASE_ORDER):
        return "buy"
    if has_production_numbers(header):
        return "make"
    words = _words_of_name(grid)
    if len(named := [kind for kind, listed in _NAMES.items() if not listed.isdisjoint(words)]) == 1:
        return named[0]
    if not is_one_of(header.title_of("route"), vocabulary.SUPPLIER):
        return None
    route = header.roles.index("route")
    return "buy" if all(any(cells[route : route + 1]) for cells in grid.rows[header.row :] if any(cells[:1])) else None


def kind_in_cell(text: str) -> Kind | None:
    return next((kind for kind, listed in _CELLS.items() if not listed.isdisjoint(words_of(text))), None)


def has_production_numbers(header: Header) -> bool:
    return is_one_of(header.title_of("order"), vocabulary.PRODUCTION_ORDER)


def has_order_numbers(grid: Grid, header: Header) -> bool:
    """Returns whether the header is one of work orders. A bare Number counts only in a list that speaks of orders."""
    if not header.complete:
        return False
    if not is_one_of(header.title_of("order"), vocabulary.ANY_NUMBER):
        return True
    return kind_of_list(grid, header) is not None or speaks_of_orders(grid)


def speaks_of_orders(grid: Grid) -> bool:
    return not _OF_ORDERS.isdisjoint(_words_of_name(grid))


def _words_of_name(grid: Grid) -> set[str]:
    name = grid.sheet if grid.sheet and not grid.sheet.lower().startswith(("sheet", "tabelle")) else stem(grid.file)
    return {*words_of(name), *name.lower().replace("_", " ").split()}
