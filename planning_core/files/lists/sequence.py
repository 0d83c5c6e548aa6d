"""Lists laid over a plant's tables one after another, so that it is all the same whether they came together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from planning_core.files.grid import Mode
from planning_core.files.lists import order_books, sales, stock, supply
from planning_core.files.lists.export_list import ORDER_BOOKS, STOCK, ExportList
from planning_core.files.lists.treatment import Treatment, held_by, known_exports, modes_of
from planning_core.plant import ProblemLog
from planning_core.plant.periods import Period
from planning_core.plant.plant import Record, Tables
from planning_core.tables.work_orders import BAR

Chooser = Callable[[ExportList], Mode | None]


@dataclass(frozen=True)
class Occasion:
    """When the lists come."""

    period: Period | None = None  # the horizon's first, after the import
    is_planned: bool = False  # that period's plan has been released
    has_moved: bool = False  # the horizon, with this import


def laid_over(
    tables: Tables, lists: Sequence[ExportList], chosen: Chooser, occasion: Occasion, log: ProblemLog
) -> tuple[Tables, list[Treatment]]:
    """Returns the tables with the lists, and how each was taken."""
    treatments: list[Treatment] = []
    for found in lists:
        if found.is_ours:
            tables, treatment = _with_own_table(found, tables)
        else:
            together = {done.export for done in treatments if done.table == found.table}
            mode = chosen(found)
            if mode == "replace" and together:  # the first list of the table has made room for them all
                mode = "add" if found.table == "actuals" else "full"
            before = tables
            tables, treatment = _with_list(found, before, mode, together, log)
            tables = {**tables, "known_exports": _remembered(found, treatment, before, tables, occasion)}
        treatments.append(treatment)
    return tables, treatments


def _with_list(
    found: ExportList, tables: Tables, chosen: Mode | None, together: set[str], log: ProblemLog
) -> tuple[Tables, Treatment]:
    if found.table == STOCK:
        treatment = stock.treatment_of_stock(found, tables, chosen, together)
        return stock.with_stock(found, treatment, tables, together, log), treatment
    if found.table not in ORDER_BOOKS:
        treatment = sales.treatment_of_sales(found, tables, chosen)
        return sales.with_sales(found, treatment, tables, log), treatment
    treatment = order_books.treatment_of_orders(found, tables, chosen)
    after: Tables = {**tables, found.table: order_books.with_orders(found, treatment, tables, log)}
    if found.table == "work_orders" and after["demand"]:
        after = supply.after_work_orders(found, treatment, tables, after, log)
    return after, treatment


def _with_own_table(found: ExportList, tables: Tables) -> tuple[Tables, Treatment]:
    """Our own table comes back with the rows of all its exports, and so takes the place of the stored one."""
    reason = "It is a table that Steadyplan wrote."
    treatment = Treatment(found.table, found.name, found.source, "replace", reason, ("replace",))
    return {**tables, found.table: found.records}, treatment


def _remembered(
    found: ExportList, treatment: Treatment, before: Tables, after: Tables, occasion: Occasion
) -> list[Record]:
    """Returns the known exports, with this one in place of those that it succeeds."""
    known = known_exports(before, found.table)
    earlier = [known[name] for name in treatment.owners if name in known]
    holds = supply.kinds_of(found, after) if found.table == "work_orders" else set(found.locations)
    holds.update(*(held_by(export) for export in earlier if found.table == "work_orders" or not holds))
    # A list that brings news in a period that has been planned, or that has had this list, is for the next one.
    is_again = occasion.is_planned or any(export["imported"] == occasion.period for export in earlier)
    rows = "stock_lines" if found.table == STOCK else found.table
    may_be_ahead = is_again and not occasion.has_moved and found.table != "actuals"
    is_news = may_be_ahead and _as_set(before[rows]) != _as_set(after[rows])
    is_ahead = is_news or any(export["ahead"] for export in earlier)
    mode = treatment.mode if treatment.mode != "replace" else modes_of(found)[0]
    own = {
        "table": found.table,
        "export": treatment.export,
        "mode": mode,
        "holds": BAR.join(sorted(holds)),
        "numbered_by": found.numbered_by,
        "imported": occasion.period,
        "ahead": "yes" if is_ahead and mode == "full" else "",
    }
    others = [
        row for row in before["known_exports"] if row["table"] != found.table or row["export"] not in treatment.owners
    ]
    return sorted([*others, own], key=lambda row: (row["table"], row["export"]))


def _as_set(rows: Sequence[Record]) -> set[frozenset[tuple[str, object]]]:
    return {frozenset(row.items()) for row in rows}
