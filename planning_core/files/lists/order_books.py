"""Customer orders, work orders and receipts, with one export laid over them."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

from planning_core.files.grid import Mode
from planning_core.files.lists.export_list import ExportList
from planning_core.files.lists.treatment import Keys, Treatment, known_exports, treatment_of
from planning_core.plant import ProblemLog
from planning_core.plant.plant import Record, Tables
from planning_core.tables.consumption import open_quantity
from planning_core.tables.rolling import ON_THEIR_WAY
from planning_core.text import count, listing

SHORT_LIST = 10  # rows
_KEPT_UNLESS_GIVEN = ("customer", "priority", "route", "reference", "kind", "line")
_KEPT_BY_CHANGES = (*_KEPT_UNLESS_GIVEN, "status", "done", "shipped")


def treatment_of_orders(found: ExportList, tables: Tables, chosen: Mode | None) -> Treatment:
    stored, others = tables[found.table], dict[str | None, Keys]()
    for row in stored:
        if row["export"] and row["export"] != ON_THEIR_WAY and (row.get("order") or found.table != "work_orders"):
            others.setdefault(row["export"], set()).add(_key(row))
    numbers = {_key(row) for row in found.withdrawn if row["order"]} & set[Hashable]().union(*others.values())
    treatment = treatment_of(found, tables, chosen, {*map(_key, found.records), *numbers}, others)
    # Rows that no export owns were typed in, or stored before exports were told apart. A few lines never oust them.
    unowned, rows = sum(not row["export"] for row in stored), len(found.records)
    is_short = 0 < rows <= SHORT_LIST and (2 * rows <= unowned or rows == 1 < unowned)
    if treatment.is_new and treatment.mode == "full" and not is_short and found.table != "work_orders":
        return replace(treatment, succeeds=treatment.succeeds | {None})
    return treatment


def with_orders(found: ExportList, treatment: Treatment, tables: Tables, log: ProblemLog) -> list[Record]:
    """Returns the table's rows after the import."""
    stored, is_full = list(tables[found.table]), treatment.mode in ("full", "replace")
    earlier = _Lines(stored, is_amendment=not is_full).matching
    gone, rows, lacking = set[int](), list[Record](), _columns_kept(found, is_full)
    books = _books_by_numbering(found, treatment, tables)
    for row in found.records:
        gone.update(matches := earlier(row))
        old = stored[matches[0]] if matches else None
        owner = old["export"] if old and not is_full else books.get(_numbering(row))
        rows.append({**row, **{name: old[name] for name in lacking if old}, "export": owner or treatment.export})
    gone.update(k for row in found.withdrawn for k in earlier(row))
    if is_full:
        gone |= _superseded(found, treatment, stored, gone, log)
    elif not (treatment.is_chosen or found.says_changes):
        _warn_if_it_looks_full(found, treatment, stored, gone, log)
    kept = [row for k, row in enumerate(stored) if k not in gone]
    if found.table != "work_orders":
        kept, rows = _without_twins(treatment, tables, kept, rows, log)
    return [*kept, *rows]


def _key(row: Record) -> Hashable:
    if row.get("order"):
        return row.get("kind"), row["order"], row["item"]
    return row["item"], row.get("period") or row.get("due"), row["quantity"]


class _Lines:
    """Stored rows by their number, or by our reference, and then by their line or their item."""

    def __init__(self, stored: Sequence[Record], *, is_amendment: bool) -> None:
        self._stored, self._is_amendment = stored, is_amendment
        self._by_number: dict[str, dict[Hashable, list[int]]] = {}
        for k, row in enumerate(stored):
            for number in filter(None, (row.get("order"), row.get("reference"))):
                self._by_number.setdefault(number, {}).setdefault(row["line"] or (row["item"],), []).append(k)

    def matching(self, row: Record) -> list[int]:
        """Returns the positions of the stored rows that a new one is a later version of."""
        candidates: dict[int, None] = {}
        for number in filter(None, (row.get("order"), row.get("reference"))):
            lines = self._by_number.get(number, {})
            keys = (row["line"], (row["item"],)) if row["line"] and row["item"] else lines
            candidates |= dict.fromkeys(k for key in keys for k in lines.get(key, ()))
        return [k for k in candidates if _is_same_line(self._stored[k], row, is_amendment=self._is_amendment)]


def _is_same_line(old: Record, new: Record, *, is_amendment: bool) -> bool:
    """Returns whether two rows that share a number, or our reference, are one line of one order."""
    if any(old.get(name) and new.get(name) and old[name] != new[name] for name in ("kind", "order")):
        return False
    if not is_amendment and old.get("customer") and new.get("customer") and old["customer"] != new["customer"]:
        return False  # two books may count their orders alike
    if old["line"] and new["line"]:
        return old["line"] == new["line"] and (is_amendment or new["item"] in (None, old["item"]))
    return new["item"] in (None, old["item"]) or (is_amendment and old.get("kind") == "make")


def _columns_kept(found: ExportList, is_full: bool) -> list[str]:
    """Returns the columns that the export lacks, and in which an order keeps what it had."""
    own = found.readings[0].table.names
    return [name for name in (_KEPT_UNLESS_GIVEN if is_full else _KEPT_BY_CHANGES) if name in set(own) - found.columns]


def _numbering(row: Record) -> Hashable:
    return row.get("kind"), re.sub(r"\d+", "0", row.get("order") or "")


def _books_by_numbering(found: ExportList, treatment: Treatment, tables: Tables) -> dict[Hashable, str]:
    """Returns the full list that a new order among changes belongs to, where only one numbers its orders that way."""
    if not (found.says_changes and treatment.mode == "update"):
        return {}
    full = {name for name, export in known_exports(tables, found.table).items() if export["mode"] == "full"}
    books: dict[Hashable, set[str]] = {}
    for row in tables[found.table]:
        if row.get("order") and row["export"] in full:
            books.setdefault(_numbering(row), set()).add(row["export"])
    return {numbering: min(names) for numbering, names in books.items() if len(names) == 1}


def _superseded(
    found: ExportList, treatment: Treatment, stored: Sequence[Record], matched: set[int], log: ProblemLog
) -> set[int]:
    """Returns the positions of the rows that a full list leaves no room for."""
    owners = treatment.owners | ({ON_THEIR_WAY} if found.table == "receipts" else set())
    kinds = {row.get("kind") for row in found.records} | {reading.kind for reading in found.readings}
    kinds -= {None}

    def is_replaced(row: Record) -> bool:
        is_of_its_kind = not kinds or row.get("kind") in (None, *kinds)
        is_unowned_work = found.table == "work_orders" and not row["export"]
        return row["export"] in owners or (is_of_its_kind and (treatment.mode == "replace" or is_unowned_work))

    gone = {k for k, row in enumerate(stored) if is_replaced(row)}
    of_others = [stored[k] for k in gone - matched if stored[k]["export"] not in (treatment.export, ON_THEIR_WAY)]
    if of_others := [row for row in of_others if not row.get("awaiting")]:
        names = listing(sorted({f"“{row['export']}”" if row["export"] else "no export" for row in of_others}))
        cause = f"it takes the place of {count(len(of_others), 'row')} from {names}"
        log.warn(found.source, f'{cause}; to keep them, import it as only changes (--mode "{found.table}=update")')
    own = [k for k in gone if stored[k]["export"] == treatment.export and not stored[k].get("awaiting")]
    if (
        own
        and found.records
        and matched.isdisjoint(own)
        and {_key(stored[k]) for k in own}.isdisjoint(map(_key, found.records))
    ):
        cause = f"it has none of the {count(len(own), 'row')} that this export gave before, which are removed"
        log.warn(found.source, f'{cause}; to keep them, import it as only changes (--mode "{found.table}=update")')
    shared = {stored[k]["export"] for k in matched - gone if stored[k]["export"] and stored[k].get("order")}
    if treatment.is_new and shared:
        names = listing(sorted(f"“{name}”" for name in shared))
        cause = f"it shares orders with {names}, whose other orders stay"
        log.warn(found.source, f'{cause}; if it takes that place, replace all lists (--mode "{found.table}=replace")')
    return gone


def _warn_if_it_looks_full(
    found: ExportList, treatment: Treatment, stored: Sequence[Record], matched: set[int], log: ProblemLog
) -> None:
    """A list of changes does not repeat orders that stay as they are. In a full list, those that it lacks are gone."""
    own = [k for k, row in enumerate(stored) if row["export"] == treatment.export and row.get("order")]
    listed = {(_key(row), row["quantity"]) for row in found.records}
    repeated = sum((_key(stored[k]), stored[k]["quantity"]) in listed for k in own)
    if (lacking := [stored[k]["order"] for k in own if k not in matched]) and 2 * repeated >= len(own):
        cause = f"it is taken as only changes, as last time, but looks like a full list. It lacks {listing(lacking)}"
        log.warn(found.source, f'{cause}; if that is gone, import it as a full list (--mode "{found.table}=full")')


def _without_twins(
    treatment: Treatment, tables: Tables, kept: list[Record], rows: list[Record], log: ProblemLog
) -> tuple[list[Record], list[Record]]:
    """Returns the stored and the new rows, so that a line without a number counts only once."""
    if treatment.mode == "update":
        cells = {(row["item"], row["period"]) for row in rows if not row.get("order")}
        return [row for row in kept if row.get("order") or (row["item"], row["period"]) not in cells], rows
    if treatment.mode == "add":
        return kept, _added(treatment, kept, rows, log)
    full = {name for name, export in known_exports(tables, treatment.table).items() if export["mode"] == "full"}
    listed = set(map(_content, rows))
    twins = [row for row in kept if not row.get("order") and row["export"] not in full and _content(row) in listed]
    if twins:
        log.note(treatment.source, f"it now has what was added before, which counts once: {_cells(twins)}")
    taken = set(map(id, twins))
    return [row for row in kept if id(row) not in taken], rows


def _added(treatment: Treatment, kept: Sequence[Record], rows: Sequence[Record], log: ProblemLog) -> list[Record]:
    there = set(map(_content, kept))
    if not treatment.is_chosen and (repeated := [row for row in rows if _content(row) in there]):
        cause = f"there already, and so not added again: {_cells(repeated)}"
        log.warn(treatment.source, f"{cause}; if these are further ones, choose add (--mode {treatment.table}=add)")
        rows = [row for row in rows if _content(row) not in there]
    cells = {(row["item"], row["period"]) for row in kept}
    if shared := [row for row in rows if (row["item"], row["period"]) in cells]:
        cause = f"added on top of {treatment.table} that were there for {_cells(shared)}"
        log.warn(treatment.source, f"{cause}; if it amends them, choose update (--mode {treatment.table}=update)")
    return list(rows)


def _content(row: Record) -> Hashable:
    return row["item"], row["period"], open_quantity(row)


def _cells(rows: Sequence[Record]) -> str:
    return listing([f"{row['item']} in {row['period']}" for row in rows], 3)
