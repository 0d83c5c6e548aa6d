"""Which table each grid holds. Its content decides; its name and title settle what content leaves open."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from planning_core.files.grid import Grid, Layout
from planning_core.files.recognition import vocabulary
from planning_core.files.recognition.header import VALUES, Header, find_header
from planning_core.files.recognition.header_rows import TOP_ROWS
from planning_core.files.recognition.headings import DOUBTFUL, GENERIC, candidate_roles, is_one_of
from planning_core.files.recognition.names import (
    COST_LIST,
    STOCK_LIST,
    is_outdated,
    speaks_of_suppliers,
    stem,
    table_named,
)
from planning_core.files.recognition.supply import has_order_numbers, has_production_numbers
from planning_core.files.recognition.words import words_of
from planning_core.tables.parse import plain_name
from planning_core.tables.schema import COSTS, SETTINGS, TABLES

_BY_ITEM_AND_PERIOD = ("demand", "orders", "receipts", "actuals", "plans", "outlook", "pins")
_COLUMN_HINTS = {
    "receipts": "supplier, vendor, purchase order, purchasing document, po, production order, expected arrival",
    "orders": f"customer, sold to party, {vocabulary.SALES_ORDER}, order number, order reference",
}
_TERMS = ("price", "lead_time", "min_lot", "lot_multiple", "order_cost")
OWN_ORDERS = "it holds the orders that Steadyplan exported, and only the ERP's own list says what became of them"
FITS_NO_TABLE = "its headings fit no table"
GUIDE = ["Sheet", "Column or setting", "Meaning"]


class Guess(NamedTuple):
    table: str  # empty for a grid that is left out
    reason: str = ""  # why it is
    exact: bool = False  # it has the table's own name, or the user said so
    partial: bool = False  # a list of stock or costs, which need not have every item
    undecided: bool = False  # it has quantities by item and period, and nothing says of what


def guess_tables(grids: Sequence[Grid], layouts: Sequence[Layout], *, needs_demand: bool) -> list[Guess]:
    """Returns a guess for each grid. A layout's own table stands.

    With `needs_demand` and no grid that says it is the demand, the one that could be is taken for it.
    """
    guesses = [_guess(grid, layout, grids) for grid, layout in zip(grids, layouts, strict=True)]
    free = [k for k, layout in enumerate(layouts) if layout.table is None]
    visible = [k for k in range(len(grids)) if not grids[k].hidden]
    if not any(guesses[k].table == "demand" for k in visible):
        candidates = [k for k in free if k in visible and guesses[k].undecided]
        if needs_demand and not candidates and not any(guess.table == "demand" for guess in guesses):
            for table in ("forecasts", "orders", "actuals", "plans", "outlook"):
                candidates = candidates or [k for k in free if k in visible and guesses[k].table == table]
        if len({(grids[k].file, grids[k].sheet) for k in candidates}) == 1:
            guesses[candidates[0]] = Guess("demand", undecided=guesses[candidates[0]].undecided)
    for k in free:
        guesses[k] = _continued(k, grids, layouts, guesses) or guesses[k]
    for k in free:
        guesses[k] = _unless_outranked(k, grids, guesses)
    return guesses


def _names(grid: Grid, grids: Sequence[Grid]) -> list[str]:
    """Returns the names that speak for a grid: its sheet's, and its file's if that has no other sheet."""
    if grid.block:
        return []
    alone = all(other.sheet == grid.sheet or other.hidden for other in grids if other.file == grid.file)
    return [
        *([plain_name(grid.sheet)] if grid.sheet else []),
        *([stem(grid.file)] if alone and not grid.hidden else []),
    ]


def _guess(grid: Grid, layout: Layout, grids: Sequence[Grid]) -> Guess:
    names = _names(grid, grids)
    titles = [title for title in _titles(grid) if words_of(title)[:1] != ("plan",)]  # which any table may be part of
    hint = next(filter(None, map(table_named, [*names, *titles])), "")

    def header(table: str) -> Header:
        return find_header(TABLES[table], grid, layout)

    if layout.table == "work_orders" and "order" in header("work_orders").missing and header("receipts").complete:
        return Guess("receipts", "it has no order numbers", exact=True)
    if not layout.table and {"action", "reference", "created_as"} <= set(grid.rows[0]):
        return Guess("", OWN_ORDERS)
    if layout.table is not None:
        partial = layout.table == "items" and hint in (STOCK_LIST, COST_LIST)
        return Guess(layout.table, "you said so", exact=True, partial=partial)
    if grid.rows[0] == GUIDE:
        return Guess("", "it is the template's guide")
    if _holds_work_orders(grid, layout, hint):
        return Guess("work_orders", exact="work_orders" in names)
    if _holds_suppliers(grid, layout, [*names, *titles], hint):
        return Guess("suppliers", exact="suppliers" in names)
    exact = next((name for name in reversed(names) if name in TABLES), "")
    if exact == "work_orders" and header("receipts").complete:
        return Guess("receipts")
    if exact and (exact == "demand" or header(exact).complete):
        return Guess(exact, exact=True)
    if hint in ("", "capacity") and (of_calendar := _of_the_calendar(grid, layout)):
        return Guess(of_calendar)
    if hint in TABLES and hint not in ("items", *_BY_ITEM_AND_PERIOD) and header(hint).complete:
        return Guess(hint)
    if guess := _by_content(grid, layout, hint):
        is_numbered = guess.table == "receipts" and has_order_numbers(grid, header("work_orders"))
        return Guess("work_orders") if is_numbered else guess
    if exact or (hint in TABLES and hint != "items" and any(header(hint).roles)):
        return Guess(exact or hint, exact=bool(exact))  # so that reading it says what its header lacks
    return Guess("", FITS_NO_TABLE)


def _of_the_calendar(grid: Grid, layout: Layout) -> str:
    """Returns shifts or changeovers for a grid that only its content shows to be one; else an empty text."""
    shifts, changeovers = (find_header(TABLES[name], grid, layout) for name in ("shifts", "changeovers"))
    if shifts.complete and not find_header(TABLES["items"], grid, layout).complete:
        cells = grid.rows[shifts.row : shifts.row + 1]
        return "shifts" if any(":" in cell for row in cells for cell in row) else ""
    corner = set(words_of(changeovers.title_of("from_family")))
    return "changeovers" if changeovers.complete and corner & {"from", "von"} else ""


def _holds_work_orders(grid: Grid, layout: Layout, hint: str) -> bool:
    """Returns whether the grid has numbered supply. A customer's order may name the work order that is made for it."""
    if hint not in ("", "receipts", "plans", "orders", "items"):
        return False
    header = find_header(TABLES["work_orders"], grid, layout)
    if hint in ("receipts", "plans"):
        return has_order_numbers(grid, header)
    is_sold = any(is_one_of(title, f"{vocabulary.CUSTOMER}, {vocabulary.SALES_ORDER}") for title in header.titles)
    return header.complete and has_production_numbers(header) and not is_sold


def _holds_suppliers(grid: Grid, layout: Layout, names: Sequence[str], hint: str) -> bool:
    """Returns whether the grid has suppliers' terms. Item lists and purchase orders name a supplier too."""
    header = find_header(TABLES["suppliers"], grid, layout)
    if not header.complete or set(header.roles).isdisjoint(_TERMS):
        return False
    if (
        find_header(TABLES["receipts"], grid, layout).complete
        or "on_hand" in find_header(TABLES["items"], grid, layout).roles
    ):
        return False
    return any(map(speaks_of_suppliers, names)) or not hint


def _titles(grid: Grid) -> list[str]:
    """Returns the lone cells above the header."""
    titles: list[str] = []
    for cells in grid.rows[grid.first_row - 1 : grid.first_row + 5]:
        if len(filled := {cell for cell in cells if cell}) > 1:
            break
        titles += filled
    return titles


def _by_content(grid: Grid, layout: Layout, hint: str) -> Guess | None:
    def header(table: str) -> Header:
        return find_header(TABLES[table], grid, layout)

    def rank(table: str, found: Header, role: str) -> float:
        return candidate_roles(TABLES[table], found.title_of(role)).get(role, 0)

    if (bom := header("bom")).complete and (rank("bom", bom, "parent") < GENERIC - 1 or _names_a_part(bom)):
        return Guess("bom")
    routings, items, demand = header("routings"), header("items"), header("demand")
    if demand.guessed and any(
        h.complete and len(set(h.roles) - {""}) > 2 and h.row < demand.row for h in (routings, items)
    ):
        demand = replace(demand, missing=("item",))  # a row of figures below a real header is no row of periods
    by_period = demand.complete and (demand.shape != "long" or "item" in demand.roles)
    if routings.complete and {"run_time", "setup_time"} & set(routings.roles) and not by_period:
        return Guess("routings")
    for name in ("resources", "changeovers"):
        if (
            (found := header(name)).complete
            and "resource" in found.roles
            and not items.complete
            and len(set(found.roles) - {""}) > (name == "changeovers") + 1
        ):
            return Guess(name)
    capacity = header("capacity")
    if (
        capacity.complete
        and rank("capacity", capacity, "resource") < GENERIC - 1
        and not (by_period and not demand.guessed)
    ):
        return Guess("capacity")
    facts = set(items.roles) & set(TABLES["items"].names) - {"item"}
    if hint == STOCK_LIST and demand.complete and demand.shape != "long" and not facts:
        return Guess("", "it shows stock by period, and only opening stock is planned from")
    if demand.complete and not ((hint == STOCK_LIST or "expires" in items.roles) and "on_hand" in facts):
        return _by_item_and_period(grid, layout, demand, hint)
    if (costs := header("costs")).complete and set(costs.roles) & set(COSTS):
        return Guess("costs")
    if facts == {"on_hand"} and rank("items", items, "on_hand") >= DOUBTFUL:  # only "Quantity" says what it is
        facts = facts if hint == STOCK_LIST or {"location", "expires"} & set(items.roles) else set()
    if items.complete and (facts or hint in ("items", STOCK_LIST)) and hint not in _BY_ITEM_AND_PERIOD:
        figures = facts - {"description", "price"}
        only_figures = figures <= {"on_hand"} or figures <= set(COSTS)
        partial = hint in (STOCK_LIST, COST_LIST, "costs") or (only_figures and hint != "items")
        return Guess("items", partial=partial)
    for name in ("settings", "families", "types", "workforce"):
        found = header(name)
        if found.complete and all(found.roles) and len(found.roles) > 1 and (name != "settings" or _has_setting(grid)):
            return Guess(name)
    return None


def _names_a_part(bom: Header) -> bool:
    return not is_one_of(bom.title_of("part"), f"{vocabulary.THINGS}, number")


def _has_setting(grid: Grid) -> bool:
    return any(plain_name(cell) in SETTINGS for cells in grid.rows[:TOP_ROWS] for cell in cells)


def _by_item_and_period(grid: Grid, layout: Layout, header: Header, hint: str) -> Guess:
    if "issued" in find_header(TABLES["plans"], grid, layout).roles and hint not in ("orders", "receipts"):
        return Guess("forecasts" if hint in ("demand", "forecasts") else "plans")
    if hint in _BY_ITEM_AND_PERIOD or hint == "forecasts":
        return Guess("demand" if hint == "forecasts" else hint)
    quantity = header.title_of("quantity")
    measured = next((table for table, listed in vocabulary.MEASURES.items() if is_one_of(quantity, listed)), "")
    for table, listed in _COLUMN_HINTS.items():
        if measured in ("", "orders") and header.shape == "long" and any(is_one_of(t, listed) for t in header.titles):
            return Guess(table)
    return Guess(measured) if measured else Guess("", "nothing says what its quantities are", undecided=True)


def _continued(k: int, grids: Sequence[Grid], layouts: Sequence[Layout], guesses: Sequence[Guess]) -> Guess | None:
    """Returns the guess of the block above, if this one has the same columns but for its periods."""
    if not (grids[k].block and guesses[k].undecided and not _titles(grids[k]) and guesses[k - 1].table):
        return None
    headers = (find_header(TABLES[guesses[k - 1].table], grids[j], layouts[j]) for j in (k - 1, k))
    above, below = ([t for t, role in zip(h.titles, h.roles, strict=True) if t and role != VALUES] for h in headers)
    return guesses[k - 1] if above == below else None


def _unless_outranked(k: int, grids: Sequence[Grid], guesses: Sequence[Guess]) -> Guess:
    """Returns the guess, or one that leaves the grid out because another is a better source of the same table."""
    grid, guess = grids[k], guesses[k]
    if not guess.table:
        return guess
    for other, theirs in zip(grids, guesses, strict=True):
        if theirs.table != guess.table or (other.file, other.sheet) == (grid.file, grid.sheet) or other.hidden:
            continue
        if grid.hidden:
            return Guess("", f"it is hidden, and {other.name} holds the {guess.table}")
        outdated = is_outdated(grid.name) and not is_outdated(other.name)
        if outdated or (guess.table == "demand" and theirs.exact and not guess.exact):
            return Guess("", f"{other.name} holds the {guess.table}")
    return Guess("", "it is hidden") if grid.hidden and not guess.exact else guess
