"""Order lines that are no longer owed, or not yet."""

import re
from collections import Counter
from typing import get_args

from planning_core.files.grid_reading import Reading, number_text, value_of
from planning_core.files.recognition.headings import is_one_of
from planning_core.files.recognition.statuses import Status, is_set, statuses_of
from planning_core.files.recognition.vocabulary import OPEN_QUANTITY
from planning_core.text import count, listing

_OWED = ("orders", "receipts")  # in the other tables a closed line is history, and counts


def drop_lines_by_status(reading: Reading) -> None:
    unwanted = {"cancelled", "draft", *(["closed"] if reading.table.name in _OWED else [])}
    for position in reading.positions("status", "closed"):
        title, texts = reading.titles[position], {cells[position] for cells in reading.rows}
        meaning = statuses_of(texts) if reading.roles[position] == "status" else _flags(title, texts)
        tally = Counter(cells[position] for cells in reading.rows)
        by_status = {status: {t: n for t, n in tally.items() if meaning[t] == status} for status in get_args(Status)}
        for status, counts in by_status.items():
            if not counts or status == "open":
                continue
            number, total = sum(counts.values()), len(reading.rows)
            share = (
                f"all {total:,} rows are"
                if number == total > 1
                else f"{number:,} of {count(total, 'row')} {'is' if number == 1 else 'are'}"
            )
            written = listing([text for text in counts if text.lower() != status])
            if status == "unknown":
                reading.warn(f"{share} counted as open, with a status that is not known: {written}", column=title)
            else:
                fate = "left out" if status in unwanted else "counted all the same"
                reading.warn(f"{share} {status}{f' ({written})' if written else ''}, and {fate}", column=title)
        dropped = {text for text in texts if meaning[text] in unwanted}
        reading.remove(lambda _, cells: cells[position] in dropped)  # noqa: B023


def subtract_delivered(reading: Reading) -> None:
    """What is still owed counts. A column of open quantities has that already."""
    delivered, ordered = reading.position("delivered"), reading.position("quantity")
    if delivered is None:
        return
    if ordered is None or reading.table.name not in _OWED or is_one_of(reading.titles[ordered], OPEN_QUANTITY):
        reading.roles[delivered] = ""
        return
    for number, cells in reading:
        quantity, done = value_of(cells[ordered]), value_of(cells[delivered])
        if done is None and cells[delivered]:
            reading.error(f"'{cells[delivered]}' is not a number", number, reading.titles[delivered])
        elif quantity and done:
            cells[ordered] = number_text(max(quantity - done, 0) if quantity > 0 else min(quantity - done, 0))
    reading.note(f"the open quantity is {reading.titles[ordered]} less {reading.titles[delivered]}")


def _flags(heading: str, texts: set[str]) -> dict[str, Status]:
    """Returns the status that each cell gives under a heading such as "Deleted" or "Delivery completed"."""
    status: Status = "cancelled" if re.search("cancel|delet|reject", heading.lower()) else "closed"
    return {text: status if is_set(text) else "open" for text in texts}
