"""An import's preview as text, for the page and the terminal alike."""

from collections.abc import Sequence

from planning_core.files.grid import Mode, column_name
from planning_core.files.lists.treatment import Treatment
from planning_core.files.recognition.header import VALUES
from planning_core.files.understanding import Source
from planning_core.routine.difference import Move, RowChanges
from planning_core.routine.preview import Preview
from planning_core.tables import TABLES
from planning_core.tables.schema import COSTS
from planning_core.text import amount, count, listing, units

TABLE_NAMES = {
    "demand": "Forecast",
    "orders": "Customer orders",
    "receipts": "Receipts on their way",
    "plans": "Earlier plans",
    "forecasts": "Earlier forecasts",
    "actuals": "Actual demand",
    "bom": "Bill of materials",
    "work_orders": "Work orders",
}
LIST_MODES: dict[Mode, tuple[str, str]] = {  # a label, and what it does
    "full": ("Full list", "It replaces what this export gave before."),
    "update": ("Only changes", "What it lists is set, and the rest stays."),
    "add": ("Adds to the rest", "It adds to what the other exports gave."),
    "replace": ("Replaces all lists", "What other exports gave is removed too."),
}
_KINDS: dict[str | None, str] = {"make": "Production orders", "buy": "Purchase orders"}
_LARGEST = 3


def table_name(table: str) -> str:
    return TABLE_NAMES.get(table, table.capitalize())


def reading_rows(sources: Sequence[Source]) -> list[tuple[str, str, str, str]]:
    """Returns a header, and for each sheet what it was read as, its size, and what its columns were taken for."""
    rows = [("Sheet", "Read as", "Holds", "Columns")]
    for source in sources:
        reading, name = source.reading, source.grid.name
        if reading is None:
            rows.append((name, "Left out", "", source.guess.reason.capitalize()))
            continue
        header, table = reading.header, reading.table
        totals = {role: f" (total {amount(total)})" for role, total in reading.totals.items() if not reading.refused}
        names = [column_name(title, position) for position, title in enumerate(header.titles)]
        columns = [
            (name if name.casefold().replace(" ", "_") == role else f"{name} → {role.replace('_', ' ')}")
            + totals.get(role, "")
            for name, role in zip(names, header.roles, strict=True)
            if role not in ("", VALUES)
        ]
        if across := [name for name, role in zip(names, header.roles, strict=True) if role == VALUES]:
            columns.append(f"quantities under {across[0]} to {across[-1]}{totals.get(VALUES, '')}")
        owner = next((key for key in ("order", "item", "parent", "resource") if key in reading.roles), "")
        owner = "item" if not owner and "item" in table.keys else owner
        holds = count(len(set(reading.column(owner))), owner) if owner else count(len(reading.rows), "row")
        rows.append(
            (
                name,
                _KINDS.get(reading.kind, "Stock or cost list" if reading.partial else table_name(table.name)),
                "In doubt" if reading.refused else holds,
                ", ".join(columns),
            )
        )
    return rows


def changes_text(changes: RowChanges) -> str:
    counts = {"added": changes["added"], "changed": changes["changed"], "removed": changes["removed"]}
    return ", ".join(f"{number:,} {what}" for what, number in counts.items() if number) or "no change"


def change_rows(seen: Preview) -> list[tuple[str, str, str]]:
    """Returns a header, and for each table how it and each of its lists are taken, and how many rows change."""
    modes: dict[str, list[str]] = {}
    for treatment in shown_treatments(seen):
        mode = f"{treatment.source}: {LIST_MODES[treatment.mode][0].lower()}" if treatment.export else treatment.mode
        modes.setdefault(treatment.table, []).append(mode)
    rows = [(name, "; ".join(modes.get(name, ())), changes_text(own)) for name, own in seen.difference.tables.items()]
    return [("Table", "Mode", "Rows"), *rows]


def shown_treatments(seen: Preview) -> list[Treatment]:
    """Returns the treatments that a planner can choose. A plain list of stock is not shown as a table besides."""
    is_only_stock = all(
        source.guess.partial and "on_hand" in source.reading.roles and set(COSTS).isdisjoint(source.reading.roles)
        for source in seen.sources
        if source.reading and source.guess.table == "items"
    )
    return [
        treatment
        for treatment in seen.treatments
        if not TABLES[treatment.table].kept_by_imports
        and (treatment.export or treatment.table != "items" or not is_only_stock)
    ]


def list_name(seen: Preview, treatment: Treatment) -> str:
    kind = next(s.reading.kind for s in seen.sources if s.reading and s.grid.source == treatment.source)
    return _KINDS.get(kind, "Stock" if treatment.table == "items" else table_name(treatment.table))


def plant_sentence(seen: Preview) -> str:
    """Returns the size of the plant after the import."""
    if (plant := seen.plant) is None:
        return ""
    return (
        f"{count(len(plant.with_parts.items), 'item')}, {count(len(plant.periods), 'period')} from {plant.periods[0]} "
        f"to {plant.periods[-1]}, and a demand of {units(plant.own_demand.sum())}."
    )


def item_sentences(seen: Preview) -> list[str]:
    lists = {"New": seen.difference.new_items, "Missing": seen.difference.missing_items}
    books = seen.difference.order_books
    return [
        *(f"{what} items ({len(items):,}): {listing(items)}." for what, items in lists.items() if items),
        *(f"{table_name(name)} go from {amount(a)} to {units(b)}." for name, (a, b) in books.items() if a != b),
    ]


def difference_sentences(seen: Preview) -> list[str]:
    difference = seen.difference
    stock = "Stock, against what was expected" if difference.stock_was_expected else "Stock"
    largest = [
        f"{what}: {', '.join(f'{move.item} {signed(move)}' for move in moves[:_LARGEST])}."
        for what, moves in (("Largest moves in the forecast", difference.forecast), (stock, difference.stock))
        if moves
    ]
    return [plant_sentence(seen), *item_sentences(seen), *largest]


def signed(move: Move) -> str:
    return f"{'+' if move.after > move.before else '-'}{amount(abs(move.after - move.before))}"
