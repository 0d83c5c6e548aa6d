"""Carrying one change over to tables that others have changed since. Undo is the same, with the change reversed."""

from collections.abc import Sequence
from dataclasses import dataclass

from planning_core.plant.plant import Record, Tables
from planning_core.tables.schema import TABLES, Table
from planning_core.tables.sheet import cell_text

Key = tuple[object, ...]
Rows = list[Record]  # those of one key: none, one, or in some tables several

# An order's cells belong together: the quantity that the ERP confirmed must not meet the dates that we asked for.
_TAKEN_BY_WHOLE_ROW = ("work_orders",)


@dataclass(frozen=True)
class Merged:
    rows: Rows
    clashes: list[str]  # the rows that both sides changed, and differently


def merged(
    table: Table, now: Sequence[Record], old: Sequence[Record], new: Sequence[Record], *, overwrite: bool = False
) -> Merged:
    """Returns today's rows with the change from `old` to `new`. In a clash today's value stays, unless overwritten."""
    if old == new or now == old:
        return Merged(list(now if old == new else new), [])
    today, earlier, later = (_by_key(table, rows) for rows in (now, old, new))
    rows, clashes = Rows(), list[str]()
    for key in dict.fromkeys([*today, *later]):
        sides = today.get(key, []), earlier.get(key, []), later.get(key, [])
        kept, overwritten = _outcomes(table, *sides)
        rows += overwritten if overwrite else kept
        if kept != overwritten:
            clashes.append(_clash(key, kept, overwritten))
    return Merged(rows, clashes)


def without_step(now: Tables, before: Tables, after: Tables, *, overwrite: bool = False) -> dict[str, Rows]:
    """Returns the tables without the step from `before` to `after`. Unless overwritten, later changes all stay.

    A plan always goes whole, since what was left of it would pass for the plan that change counts from.
    """
    return {
        name: merged(table, now[name], after[name], before[name], overwrite=overwrite or name == "plans").rows
        for name, table in TABLES.items()
    }


def is_lost(
    table: Table, old: Sequence[Record], new: Sequence[Record], now: Sequence[Record], then: Sequence[Record]
) -> bool:
    """Returns whether any of the change from `old` to `new` still stands in `now`, and no longer does in `then`."""
    if old == new or now == then:
        return False
    earlier, later, today, result = (_by_key(table, rows) for rows in (old, new, now, then))
    for key in {*earlier, *later}:
        if (rows := later.get(key, [])) == earlier.get(key, []):
            continue
        for column in table.names:
            sides = (earlier.get(key, []), rows, today.get(key, []), result.get(key, []))
            was, became, stands, will_be = ([row.get(column) for row in side] for side in sides)
            if was != became and became == stands != will_be:
                return True
    return False


def _clash(key: Key, kept: Rows, overwritten: Rows) -> str:
    """Returns the row's name, with today's values where they are in dispute."""
    name = ", ".join(cell_text(part) for part in key if part not in (None, ""))
    if not len(kept) == len(overwritten) == 1:
        return name
    values = [
        f"{column} {cell_text(value) or 'empty'}"
        for column, value in kept[0].items()
        if value != overwritten[0].get(column)
    ]
    return f"{name} now has {' and '.join(values)}"


def _outcomes(table: Table, now: Rows, old: Rows, new: Rows) -> tuple[Rows, Rows]:
    """Returns a key's rows if today's values win any clash, and if the new ones do."""
    if old == new or now == new:
        return now, now
    if now == old:
        return new, new
    if len(now) == len(old) == len(new) == 1 and table.name not in _TAKEN_BY_WHOLE_ROW:
        changed = {name: value for name, value in new[0].items() if value != old[0].get(name)}
        free = {name: value for name, value in changed.items() if now[0].get(name) == old[0].get(name)}
        return [{**now[0], **free}], [{**now[0], **changed}]
    return now, new


def _by_key(table: Table, rows: Sequence[Record]) -> dict[Key, Rows]:
    grouped: dict[Key, Rows] = {}
    keys = table.keys
    for row in rows:
        grouped.setdefault(tuple(map(row.get, keys)), []).append(row)
    return grouped
