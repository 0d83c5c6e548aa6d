"""Orders that have no date yet."""

import re

from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.dates import lacks_year

# As ERPs and people write it: nothing, zeros, or a word such as TBD.
_NO_DATE = re.compile(r"[0./\-: ]*|\D+")


def _is_no_date(text: str) -> bool:
    return text != "0" and bool(_NO_DATE.fullmatch(text)) and not lacks_year(text)


def set_aside_undated_orders(reading: Reading) -> None:
    """Each is named, and blocks nothing. Where most lines have no date, the column is the wrong one."""
    is_order_book = reading.table.name in ("orders", "receipts", "work_orders") or "document" in reading.roles
    if not is_order_book or reading.shape != "long":
        return
    for position in reading.positions("period", "start", "due"):
        undated = set(filter(_is_no_date, reading.distinct(position)))
        lacking = sum(cells[position] in undated for cells in reading.rows) if undated else 0
        if not lacking or (2 * lacking > len(reading.rows) + 1 and undated != {""}) or lacking == len(reading.rows):
            continue
        if reading.table.name == "work_orders":  # which are kept, and named with their table
            for cells in reading.rows:
                cells[position] = "" if cells[position] in undated else cells[position]
            continue
        for number, cells in reading.remove(lambda _, cells: cells[position] in undated):  # noqa: B023
            line = dict(zip(reading.roles, cells, strict=True))
            order = " ".join(filter(None, ("order", line.get("order") or line.get("document"))))
            cause = f"the undated {order} for {line['quantity']} of {line.get('item', 'the item')} is set aside"
            reading.log.warn(reading.grid.source, cause, number, reading.titles[position], "undated")
