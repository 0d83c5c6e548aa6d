"""The batches in a list of stock that gives dates of expiry."""

import re

from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.recognition.headings import is_one_of
from planning_core.files.recognition.vocabulary import BATCH
from planning_core.plant.work_orders import When
from planning_core.tables.parse import parse_when

_NO_DATE = re.compile(r"[0./\-: ]*|.*9999.*|n/?a|none", re.I)  # as ERPs write that something keeps


def clear_empty_dates(reading: Reading) -> None:
    for position in reading.positions("expires"):
        for cells in reading.rows:
            cells[position] = "" if _NO_DATE.fullmatch(cells[position]) else cells[position]


def note_batches(reading: Reading) -> None:
    """Keeps each batch's units and date, before the rows of an item are added up."""
    if reading.table.name != "items" or not {"expires", "on_hand"} <= set(reading.roles):
        return
    named = [p for p in reading.positions("location") if is_one_of(reading.titles[p], BATCH)]
    columns = zip(reading, *map(reading.column, ("item", "on_hand", "expires")), strict=True)
    batches: dict[tuple[str, str], tuple[When, float]] = {}
    for (number, cells), item, stock, text in columns:
        units = value_of(stock) or 0.0
        if not text or units <= 0:
            continue
        try:
            when = parse_when(text)
        except ValueError as error:
            reading.error(str(error), number, reading.header.title_of("expires"))
            continue
        name = cells[named[0]] if named and cells[named[0]] else str(when)
        if batches.get((item, name), (when,))[0] != when:
            name = f"{name} {when}"
        batches[item, name] = when, batches.get((item, name), (when, 0.0))[1] + units
    reading.batches = [
        {"item": item, "batch": name, "quantity": units, "expires": when}
        for (item, name), (when, units) in batches.items()
    ]
