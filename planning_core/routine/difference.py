"""What an import changes, in a planner's terms, and what about it deserves a second look."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

import numpy as np

from planning_core.files.lists.export_list import ORDER_BOOKS
from planning_core.files.lists.treatment import Treatment
from planning_core.plant import Plant, ProblemLog
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Record, Tables, aligned_to
from planning_core.plant.work_orders import period_of
from planning_core.routine.horizon import has_stock
from planning_core.routine.incoming import Incoming, key_of
from planning_core.routine.modes import is_whole
from planning_core.routine.update import Update
from planning_core.tables import TABLES
from planning_core.tables.consumption import open_quantity
from planning_core.tables.erp_differences import differences_sentence, erp_differences
from planning_core.tables.rolling import expected_stock
from planning_core.tables.schema import Table
from planning_core.text import amount, count, listing, units

SHOWN_AS_TABLE = "differences from the release"  # the kind of the warning that a page shows in full instead
_SHARPLY = 2  # the factor by which a table or a total must fall or rise for a warning


class RowChanges(TypedDict):
    added: int
    changed: int
    removed: int


class Move(NamedTuple):
    item: str
    description: str
    before: float
    after: float


@dataclass(frozen=True)
class Difference:
    tables: Mapping[str, RowChanges]  # those that were imported or have changed
    new_items: Sequence[str] = ()
    missing_items: Sequence[str] = ()  # which the plant has and a whole file lacks
    forecast: Sequence[Move] = field(default_factory=list)  # over the periods that both cover, the largest first
    stock: Sequence[Move] = field(default_factory=list)
    order_books: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # units before and after, by table
    stock_was_expected: bool = False  # stock is compared with what the released plan left, and not with the last count


def row_changes(before: Tables, after: Tables, imported: Sequence[str]) -> dict[str, RowChanges]:
    """Returns how many rows each table gains, changes and loses. A quantity of 0 is no row, except as a pin."""
    changes = {}
    for name, table in TABLES.items():
        if table.kept_by_imports or (name not in imported and before.get(name, ()) == after[name]):
            continue
        old, new = (_by_identity(table, tables.get(name, ())) for tables in (before, after))
        gained, lost = ([row for key, row in a.items() if key not in b] for a, b in ((new, old), (old, new)))
        added, removed = (sum(name == "pins" or row.get("quantity") != 0 for row in rows) for rows in (gained, lost))
        changed = sum(_differs(old.get(key, row), row) for key, row in new.items())
        if name in imported or added or changed or removed:
            changes[name] = RowChanges(added=added, changed=changed, removed=removed)
    return changes


def _by_identity(table: Table, rows: Sequence[Record]) -> dict[object, Record]:
    """Returns the rows by what makes one the same after an import: its number, where it has one."""
    found: dict[object, Record] = {}
    for row in rows:
        key = (row.get("kind"), row["order"], row["line"] or row["item"]) if row.get("order") else key_of(table, row)
        while key in found:
            key = (*key, "again")
        found[key] = row
    return found


def _differs(old: Record, new: Record) -> bool:
    """Returns whether a row has changed in more than our own notes on it."""
    return old != new and any(old[name] != new[name] for name in new if name not in ("awaiting", "export"))


def difference_of(before: Plant, update: Update, incoming: Mapping[str, Incoming], log: ProblemLog) -> Difference:
    """Returns the difference, and logs warnings."""
    after, base, treatments = update
    imported = list(dict.fromkeys(treatment.table for treatment in treatments))
    old, new = before.with_parts, after.with_parts
    known = set(old.items)
    new_items = [item for item in new.items if item not in known]
    routed = {row["item"] for row in after.tables["routings"]}
    bought = {row["item"] for row in after.tables["suppliers"]}
    if routed and (unrouted := [item for item in new_items if item not in routed and item not in bought]):
        log.warn("routings", f"new, and with no routing, so using no capacity: {listing(unrouted)}")

    earlier = aligned_to(new, old, old.forecast)
    totals = (np.where(np.isnan(earlier), 0, values).sum(axis=1).tolist() for values in (earlier, new.forecast))
    forecast = [Move(*figures) for figures in zip(new.items, new.descriptions, *totals, strict=True)]
    opening = {row["item"]: row["on_hand"] for row in base["items"]}
    listed = zip(new.items, new.descriptions, new.on_hand.tolist(), strict=True)
    stock = [Move(item, text, opening[item], on_hand) for item, text, on_hand in listed if item in opening]

    periods = parse_period(new.periods[0]).ordinal - parse_period(old.periods[0]).ordinal
    _warn_of_totals("demand", "the forecast for the same periods", forecast, log)
    _warn_of_totals("items", "stock", stock, log)
    _warn_of_shrinking(base, after.tables, treatments, log)
    _warn_of_delays(before, after, log)
    if "work_orders" in imported and (sentence := differences_sentence(erp_differences(after))):
        log.warn("work_orders", sentence, kind=SHOWN_AS_TABLE)
    if periods > 0 and has_stock(before, incoming, treatments) and old.on_hand.any() and not _stock_differs(old, new):
        log.warn(incoming["items"].source, "the horizon moves, but all stock is the same as before; is this file old?")
    return Difference(
        row_changes(before.tables, after.tables, imported),
        new_items,
        _missing_items(before, update, incoming, log),
        _largest_first(forecast),
        _largest_first(stock),
        {name: (_units(base[name]), _units(after.tables[name])) for name in ORDER_BOOKS if name in imported},
        before.has_uncounted_stock or opening == expected_stock(before, periods),
    )


def _units(rows: Sequence[Record]) -> float:
    return sum(map(open_quantity, rows))


def _stock_differs(old: Plant, new: Plant) -> bool:
    stock = dict(zip(new.items, new.on_hand.tolist(), strict=True))
    return any(stock.get(item, was) != was for item, was in zip(old.items, old.on_hand.tolist(), strict=True))


def _largest_first(moves: Sequence[Move]) -> list[Move]:
    return sorted((m for m in moves if amount(m.after - m.before) != "0"), key=lambda m: -abs(m.after - m.before))


def _warn_of_totals(table: str, what: str, moves: Sequence[Move], log: ProblemLog) -> None:
    before, after = sum(move.before for move in moves), sum(move.after for move in moves)
    if before > 0 and not before / _SHARPLY < after < before * _SHARPLY:
        verb = "shrinks" if after < before else "grows"
        log.warn(
            table,
            f"{what} {verb} from {amount(before)} to {units(after)}; is the file whole, and in the usual unit?",
        )


def _warn_of_shrinking(base: Tables, after: Tables, treatments: Sequence[Treatment], log: ProblemLog) -> None:
    for treatment in (treatment for treatment in treatments if treatment.mode != "update"):
        name = treatment.table
        before, now = (sum(not row.get("awaiting") for row in tables[name]) for tables in (base, after))
        if before > 1 and _SHARPLY * now <= before:
            cause = f"the {name} table shrinks from {before:,} rows to {now:,}; if the rest still holds, "
            cause += "import it as only changes"
            log.warn(treatment.source, f"{cause} (--mode {name}=update)")


def _warn_of_delays(before: Plant, after: Plant, log: ProblemLog) -> None:
    """Names the firm and started orders that the ERP now has due in a later period."""
    kind = parse_period(after.periods[0]).kind
    was, now = (
        {(o.kind, o.order, o.line, o.item): (o, period_of(o.due, kind)) for o in plant.work_orders if o.order and o.due}
        for plant in (before, after)
    )
    late = [
        f"{order.label} for {order.item}, from {was[key][1]} to {due}"
        for key, (order, due) in now.items()
        if key in was and was[key][0].stands and due > was[key][1]
    ]
    if late:
        log.warn("work_orders", f"the ERP has put off {count(len(late), 'firm order')}: {listing(late, 3)}")


def _missing_items(before: Plant, update: Update, incoming: Mapping[str, Incoming], log: ProblemLog) -> list[str]:
    """Returns the items that a forecast or an item list lacks, unless it is only a correction."""
    after, base, treatments = update
    is_full_count = any(t.table == "items" and t.export and t.mode != "update" for t in treatments)
    missing: dict[str, None] = {}
    remaining = set(after.with_parts.items)
    if gone := [item for item in before.with_parts.items if item not in remaining]:
        log.warn("items", f"{count(len(gone), 'item')} removed, with all their rows: {listing(gone)}")
        missing |= dict.fromkeys(gone)
    for name, what in (("demand", "forecast"), ("items", "figures")):
        if name not in incoming or not _should_be_complete(incoming[name], base[name], before, after):
            continue
        if name == "items" and is_full_count:  # an item that it omits has no stock, and is named if it had any
            continue
        listed = incoming[name].distinct("item")
        had = dict.fromkeys(row["item"] for row in base[name] if row.get("quantity", True))
        if absent := [item for item in had if item not in listed and item in remaining]:
            still = {row["item"] for row in after.tables[name] if row.get("quantity", True)}
            unchanged = _rows_of(absent[0], base[name]) == _rows_of(absent[0], after.tables[name])
            what = "stock" if name == "items" and "on_hand" in incoming[name].columns else what
            fate = f"keep the {what} that they had" if absent[0] in still and unchanged else f"now have no {what}"
            cause = (
                f"{len(absent):,} of {count(len(had), 'item')} missing from the file, which {fate}: {listing(absent)}"
            )
            advice = (
                f"; if they are discontinued, choose replace (--mode {name}=replace)"
                if what == "forecast" and unchanged
                else ""
            )
            log.warn(incoming[name].source, cause + advice)
            missing |= dict.fromkeys(absent)
    return list(missing)


def _should_be_complete(incoming: Incoming, stored: Sequence[Record], before: Plant, after: Plant) -> bool:
    if is_whole(incoming, stored) or (before.periods[0], before.periods[-1]) != (after.periods[0], after.periods[-1]):
        return True
    return incoming.table.name == "demand" and 2 * len(incoming.distinct("period")) > len(after.periods)


def _rows_of(item: str, rows: Sequence[Record]) -> list[Record]:
    return [row for row in rows if row["item"] == item]
