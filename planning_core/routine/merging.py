"""A stored table with an imported one laid over it. Columns that the files lack always stay."""

from collections.abc import Sequence

from planning_core.files.grid import Mode
from planning_core.plant import ProblemLog
from planning_core.plant.plant import Record, Tables
from planning_core.routine.incoming import Incoming, Key, key_of
from planning_core.routine.modes import is_whole
from planning_core.tables import TABLES
from planning_core.text import listing

# A file has all rows of each owner.
_OWNERS = {"bom": ("parent", "part"), "routings": ("item", "resource"), "suppliers": ("item", "supplier")}
_ISSUED = ("plans", "forecasts")

_LOOSELY_BY_ITEM = ("adjustments", "attributes", "batches", "cushions", "overrides", "stock_lines")


def merged(incoming: Incoming, stored: Sequence[Record], mode: Mode, log: ProblemLog) -> list[Record]:
    """Returns the table's rows after the import."""
    table = incoming.table
    if table.kept_by_imports:
        return incoming.rows
    before = {key_of(table, row): row for row in stored}
    rows = _unlisted_cleared(incoming, before) if mode == "replace" else dict(before)
    if mode == "update":
        _drop_superseded(incoming, rows, log)
    for key, record in incoming.records.items():
        # A period's own capacity starts from the resource's usual row.
        old = before.get(key) or (before.get((key[0], None)) if table.name == "capacity" else None)
        if old is None:
            rows[key] = record
        elif mode == "add":
            rows[key] = {**old, "quantity": old["quantity"] + record["quantity"]}
        else:
            given = incoming.columns - (incoming.empty_cells.get(key, frozenset()) if mode == "update" else frozenset())
            rows[key] = {**old, **{name: record[name] for name in (*table.keys, *given)}}
    if table.name == "routings" and mode == "update":
        _warn_of_further_resources(incoming, before, rows, log)
    return list(rows.values())


def without_items(tables: Tables, gone: set[str]) -> Tables:
    """Returns the tables without the rows that need these items. Earlier plans keep theirs, to be cancelled."""
    remaining = {}
    for name, table in TABLES.items():
        columns = [column.name for column in table.columns if column.refers_to == "items"]
        columns += ["item"] if name in _LOOSELY_BY_ITEM else []
        remaining[name] = [row for row in tables[name] if not any(row[column] in gone for column in columns)]
    remaining["resources"] = [
        {**row, "set_up_for": ""} if row["set_up_for"] in gone else row for row in tables["resources"]
    ]
    return remaining


def _unlisted_cleared(incoming: Incoming, before: dict[Key, Record]) -> dict[Key, Record]:
    """Returns the rows that outlast a replacement: none, unless a list of stock or costs is all that is replaced."""
    if not incoming.partial:
        return {}
    figures = [column.name for column in incoming.table.columns if column.kind == "number"]
    cleared = dict.fromkeys(incoming.columns.intersection(figures))
    return {key: {**row, **cleared} for key, row in before.items()}


def _drop_superseded(incoming: Incoming, rows: dict[Key, Record], log: ProblemLog) -> None:
    """Exports leave out zeros and deleted lines, so for an item that a whole file lists, no row means none.

    A bill always comes with all of its parent's lines.
    """
    name = incoming.table.name
    if not incoming.records or not (name in (*_ISSUED, "bom") or is_whole(incoming, list(rows.values()))):
        return
    unlisted = {key: row for key, row in rows.items() if key not in incoming.records}
    if name == "demand":
        items, periods = incoming.distinct("item"), [record["period"] for record in incoming.records.values()]
        first, last = min(periods), max(periods)
        for key, row in unlisted.items():
            if row["item"] in items and first <= row["period"] <= last:
                rows[key] = {**row, "quantity": 0.0}
    elif name in _ISSUED:
        listed = {(record["issued"], record["item"]) for record in incoming.records.values()}
        for key in (key for key, row in unlisted.items() if (row["issued"], row["item"]) in listed):
            del rows[key]
    elif name in _OWNERS:
        owner, line = _OWNERS[name]
        owners = incoming.distinct(owner)
        if gone := [rows.pop(key) for key, row in unlisted.items() if row[owner] in owners]:
            pairs = listing([f"{row[line]} for {row[owner]}" for row in gone], 4)
            log.warn(incoming.source, f"removed from {name}, since the file no longer lists it: {pairs}")


def _warn_of_further_resources(
    incoming: Incoming, before: dict[Key, Record], rows: dict[Key, Record], log: ProblemLog
) -> None:
    unlisted_routes = {(row["item"], row["route"]) for key, row in rows.items() if key not in incoming.records}
    new = [record for key, record in incoming.records.items() if key not in before]
    if both := [record["item"] for record in new if (record["item"], record["route"]) in unlisted_routes]:
        cause = f"{listing(both)} will use this resource as well as the earlier one; to move it, delete the old routing"
        log.warn(incoming.source, cause)
