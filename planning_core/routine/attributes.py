"""Columns that planning has no use for and exported orders may carry, such as the plant, the unit or the planner."""

import re
from collections.abc import Sequence
from dataclasses import replace

from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.dates import looks_like_period
from planning_core.files.recognition.headings import candidate_roles, mentions_total
from planning_core.files.understanding import Understanding
from planning_core.plant import ProblemLog
from planning_core.tables import TABLES, Sheet
from planning_core.text import listing

_MOST_COLUMNS = 12  # of one sheet
_FIGURE = re.compile(r"-?\d+[.,][\d.,]+")


def with_attributes(understood: Understanding, stored_items: Sequence[str], log: ProblemLog) -> Understanding:
    """Returns the same, with an attributes table of the further columns that have one text for each item."""
    if "attributes" in understood.sheets:
        return understood
    readings = [source.reading for source in understood.sources if source.reading and not source.reading.refused]
    items = {*stored_items, *(code for reading in readings if not reading.partial for code in reading.column("item"))}
    facts: dict[tuple[str, str], str] = {}
    for table in ("items", "demand", "routings"):
        for reading in (r for r in readings if r.table.name == table and "item" in r.header.roles):
            columns = _columns_by_item(reading, items)
            if names := [name for name, values in columns.items() if any((item, name) not in facts for item in values)]:
                log.note(reading.grid.source, f"kept for exported orders: {listing(names, _MOST_COLUMNS)}")
            for name, values in columns.items():
                for item, value in values.items():
                    facts.setdefault((item, name), value)
    if not facts:
        return understood
    sheet = Sheet("attributes", TABLES["attributes"].names, tuple((*key, value) for key, value in facts.items()))
    return replace(understood, sheets={**understood.sheets, "attributes": sheet})


def _columns_by_item(reading: Reading, items: set[str]) -> dict[str, dict[str, str]]:
    """Returns, by heading, each item's text. A column in which an item has several texts is left out."""
    header, columns = reading.header, dict[str, dict[str, str]]()
    code = header.roles.index("item")
    numbered = enumerate(reading.grid.rows[header.row :], header.row + 1)
    rows = [
        cells for n, cells in numbered if code < len(cells) and cells[code] in items and n not in reading.filtered_out
    ]
    for position, (title, role) in enumerate(zip(header.titles, header.roles, strict=True)):
        if role not in ("", "unit", "location") or not title or mentions_total(title) or looks_like_period(title):
            continue
        # The items table has a column for it; or it is another table's unit, which need not be the item's own.
        if reading.table.name != "items" and set(candidate_roles(TABLES["items"], title)) - {"location"}:
            continue
        pairs = dict.fromkeys((cells[code], cells[position]) for cells in rows if any(cells[position : position + 1]))
        values = dict(pairs.keys())
        if values and len(values) == len(pairs) and not any(map(_FIGURE.fullmatch, values.values())):
            columns[title] = values
    return dict(list(columns.items())[:_MOST_COLUMNS])
