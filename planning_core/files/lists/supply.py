"""What a list of work orders settles besides its own rows: what we only expected, and how items are procured."""

from planning_core.files.lists.export_list import ExportList
from planning_core.files.lists.treatment import Treatment
from planning_core.plant import ProblemLog
from planning_core.plant.plant import Record, Tables
from planning_core.plant.work_orders import period_of
from planning_core.tables.rolling import ON_THEIR_WAY
from planning_core.tables.routes import made_items
from planning_core.tables.work_orders import kind_of, listed_kinds, procurement_of
from planning_core.text import count, listing

_ORDERS = {"make": "production orders", "buy": "purchase orders"}


def kinds_of(found: ExportList, tables: Tables) -> set[str]:
    procurement = procurement_of(tables)
    of_rows = {kind_of(row) or procurement.get(row["item"]) for row in found.records}
    return {kind for kind in (*of_rows, *(reading.kind for reading in found.readings)) if kind}


def after_work_orders(
    found: ExportList, treatment: Treatment, before: Tables, after: Tables, log: ProblemLog
) -> Tables:
    """Returns the tables `after` its rows were laid over, without what those now stand for."""
    kinds, period_kind = kinds_of(found, after), after["demand"][0]["period"].kind
    new_kinds = kinds - listed_kinds(before, procurement_of(before))
    if treatment.mode == "update" and before["plans"]:
        for kind in sorted(new_kinds):
            cause = f"these are the first {_ORDERS[kind]}, so the ERP is taken to hold no others"
            log.warn(found.source, f"{cause}; import its full list before you release")
    return {
        **after,
        "work_orders": _without_confirmed_creations(found, before, after, period_kind),
        "receipts": _without_unnumbered_supply(found, after, kinds, new_kinds, log),
        "items": _with_procurement(after),
    }


def _without_confirmed_creations(found: ExportList, before: Tables, after: Tables, period_kind: str) -> list[Record]:
    """An order that a release created has come back if a new number has its item and its period."""

    def cell(row: Record) -> tuple[str, object]:
        when = row["due"] or row["start"]
        return row["item"], when and period_of(when, period_kind)

    numbers = {(row["order"], row["item"]) for row in before["work_orders"]}
    new = {cell(row) for row in found.records if (row["order"], row["item"]) not in numbers and not row["reference"]}
    return [row for row in after["work_orders"] if row["order"] or not row["awaiting"] or cell(row) not in new]


def _without_unnumbered_supply(
    found: ExportList, tables: Tables, kinds: set[str], new_kinds: set[str], log: ProblemLog
) -> list[Record]:
    """Returns the receipts. Those that stood for orders of this kind before these had numbers would now count twice."""
    procurement, named = procurement_of(tables), {row["item"] for row in found.records}
    described = made_items(tables) | {row["part"] for row in tables["bom"]}

    def is_listed_now(row: Record) -> bool:
        kind = procurement.get(row["item"])
        if row["export"] in (ON_THEIR_WAY, found.name):
            return kind in kinds
        return not row["export"] and kind in new_kinds and (row["item"] in named or row["item"] in described)

    if gone := [row["item"] for row in tables["receipts"] if is_listed_now(row) and row["export"] != ON_THEIR_WAY]:
        cause = f"its orders take the place of {count(len(gone), 'receipt')} with no number"
        log.warn(found.source, f"{cause}, for {listing(list(dict.fromkeys(gone)))}")
    return [row for row in tables["receipts"] if not is_listed_now(row)]


def _with_procurement(tables: Tables) -> list[Record]:
    """Returns the items. One that only its purchases show to be bought must stay so when it has none open."""
    bought = {row["item"] for row in tables["work_orders"] if kind_of(row) == "buy"}
    bought -= made_items(tables) | {row["part"] for row in tables["bom"]}
    bought -= {row["item"] for row in tables["work_orders"] if kind_of(row) == "make"}
    return [
        {**row, "procurement": "buy"} if row["item"] in bought and not row["procurement"] else row
        for row in tables["items"]
    ]
