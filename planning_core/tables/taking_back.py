"""Taking one step out of a table that has been changed since."""

from collections.abc import Sequence

from planning_core.plant.plant import Record
from planning_core.tables.schema import Table


def without_step(
    table: Table, now: Sequence[Record], before: Sequence[Record], after: Sequence[Record]
) -> list[Record]:
    """Returns today's rows without the step that led from `before` to `after`. A row changed again since stays."""
    today, earlier, later = (_by_key(table, rows) for rows in (now, before, after))
    rows = []
    for key in dict.fromkeys([*today, *earlier]):
        rows += earlier.get(key, []) if today.get(key) == later.get(key) else today.get(key, [])
    return rows


def _by_key(table: Table, rows: Sequence[Record]) -> dict[tuple[object, ...], list[Record]]:
    grouped: dict[tuple[object, ...], list[Record]] = {}
    keys = table.keys
    for row in rows:
        grouped.setdefault(tuple(map(row.get, keys)), []).append(row)
    return grouped
