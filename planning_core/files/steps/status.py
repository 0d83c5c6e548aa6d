"""Order lines that are no longer owed, or not yet; and how much of a line has been delivered."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import get_args

from planning_core.files.grid_reading import Reading, Row, value_of
from planning_core.files.known import Known
from planning_core.files.recognition.headings import candidate_roles, is_one_of
from planning_core.files.recognition.statuses import Status, is_set, stages_of, statuses_of
from planning_core.files.recognition.vocabulary import DOUBTFUL_QUANTITY, OPEN_QUANTITY
from planning_core.files.recognition.words import folded
from planning_core.plant.periods import period_or_none
from planning_core.plant.work_orders import STATUSES
from planning_core.tables.sheet import number_text
from planning_core.text import count, listing

_OWED = ("orders", "receipts", "work_orders")  # in the other tables a closed line is history, and counts
_CLOSED = "is_closed"  # the role of the column that marks a customer's closed lines, until their dates are read


def drop_lines_by_status(reading: Reading) -> None:
    name = reading.table.name
    closed: set[int] = set()
    for position in reading.positions("status", "closed"):
        meaning = _meanings(reading, position)
        _report(reading, position, meaning)
        unwanted = {"cancelled", "draft", *(["closed"] if name in ("receipts", "work_orders") else [])}
        reading.withdraw(lambda _, cells: meaning[cells[position]] in unwanted)  # noqa: B023
        closed.update(number for number, cells in reading if meaning[cells[position]] == "closed")
        for cells in reading.rows if name == "work_orders" else ():
            cells[position] = meaning[cells[position]]
    if name == "work_orders":
        _keep_one_status(reading)
    elif name == "orders" and closed and reading.shape == "long":
        reading.add_column(_CLOSED, ["yes" if number in closed else "" for number in reading.row_numbers])
    elif name == "orders":
        reading.withdraw(lambda number, _: number in closed)


def find_ordered_quantity(reading: Reading) -> None:
    """Beside an open quantity, the ordered one tells how much has been delivered."""
    quantity = reading.position("quantity")
    if "order" not in reading.table.names or quantity is None or reading.positions("shipped", "done"):
        return
    others = [
        p
        for p, title in enumerate(reading.titles)
        if not reading.roles[p]
        and folded(title) not in map(folded, reading.layout.columns)
        and "quantity" in candidate_roles(reading.table, title)
        and not is_one_of(title, f"{OPEN_QUANTITY}, {DOUBTFUL_QUANTITY}")
    ]
    if len(others) == 1 and is_one_of(reading.titles[quantity], OPEN_QUANTITY):
        reading.roles[others[0]] = "ordered"


def settle_delivered(reading: Reading) -> None:
    """Orders keep what was ordered and what is done. Of receipts, only what is still to come counts."""
    quantity, name = reading.position("quantity"), reading.table.name
    role = {"orders": "shipped", "work_orders": "done"}.get(name, "delivered")
    if "ordered" in reading.roles and quantity is not None:
        _delivered_from_ordered(reading, role, quantity)
    if (delivered := reading.position(role)) is None:
        return
    is_open = quantity is not None and is_one_of(reading.titles[quantity], OPEN_QUANTITY)
    if quantity is None or name not in _OWED or (is_open and name == "receipts"):
        reading.roles[delivered] = ""
        return
    for number, cells in reading:
        listed, done = value_of(cells[quantity]), value_of(cells[delivered])
        if done is None and cells[delivered]:
            reading.error(f"'{cells[delivered]}' is not a number", number, reading.titles[delivered])
            cells[delivered] = ""
        elif done and is_open and (listed or 0) >= 0:
            cells[quantity] = number_text((listed or 0) + done)
        elif listed and done and (name == "receipts" or listed < 0):
            rest = listed if is_open else listed - done
            cells[quantity], cells[delivered] = number_text(max(rest, 0) if listed > 0 else min(rest, 0)), ""
    if not is_open and reading.titles[delivered] != role:
        reading.note(f"the open quantity is {reading.titles[quantity]} less {reading.titles[delivered]}")


def keep_what_was_shipped(reading: Reading, known: Known) -> None:
    """A customer's closed line is owed no more. Unless it is from before the horizon, it has used up forecast."""
    if (closed := reading.position(_CLOSED)) is None:
        return
    item, when, quantity = (reading.roles.index(role) for role in ("item", "period", "quantity"))

    def is_history(_: int, cells: Row) -> bool:
        period = period_or_none(cells[when])
        is_current = period and known.first and period.kind == known.first.kind and period >= known.first
        is_sale = cells[item] in known.forecast_items and (value_of(cells[quantity]) or 0) > 0
        return bool(cells[closed]) and not (is_current and is_sale)

    reading.withdraw(is_history)
    if "shipped" not in reading.roles:
        reading.add_column("shipped", [""] * len(reading.rows))
    shipped = reading.roles.index("shipped")
    for cells in (cells for cells in reading.rows if cells[closed]):
        cells[quantity] = cells[shipped] = cells[shipped] or cells[quantity]


def _meanings(reading: Reading, position: int) -> Mapping[str, str]:
    """Returns what each text of a column means: what the planner said, or else what such words usually do."""
    title, texts = reading.titles[position], {cells[position] for cells in reading.rows}
    if reading.roles[position] == "closed":
        return _flags(title, texts)
    is_work = reading.table.name == "work_orders"
    meaning: dict[str, str] = dict(stages_of(texts) if is_work else statuses_of(texts))
    said = {folded(word): status for word, status in reading.layout.statuses.items()}
    for text in texts:
        if status := said.get(folded(text)):
            meaning[text] = status if is_work or status not in STATUSES else "open"
        if text:
            reading.statuses[text] = meaning[text] or "open"
    return meaning


def _report(reading: Reading, position: int, meaning: Mapping[str, str]) -> None:
    tally, total = Counter(cells[position] for cells in reading.rows), len(reading.rows)
    name, title = reading.table.name, reading.titles[position]
    for status in get_args(Status):
        counts = {text: number for text, number in tally.items() if meaning[text] == status}
        if not counts or status == "open":
            continue
        number, written = sum(counts.values()), listing([text for text in counts if text.lower() != status])
        share = f"{number:,} of {count(total, 'row')} {'is' if number == 1 else 'are'}"
        share = f"all {total:,} rows are" if number == total > 1 else share
        if status == "unknown":
            taken, flag = ("firm", "planned") if name == "work_orders" else ("open", "cancelled")
            cause = f"{share} counted as {taken}, with a status that is not known: {written}"
            reading.warn(f'{cause} (--status "{next(iter(counts))}={flag}")', column=title)
        else:
            fate = "counted all the same" if status == "closed" and name not in _OWED else "left out"
            reading.warn(f"{share} {status}{f' ({written})' if written else ''}, and {fate}", column=title)


def _keep_one_status(reading: Reading) -> None:
    """Of a work order's several statuses, the most committed counts. One that is not known must not be touched."""
    if not (positions := reading.positions("status")):
        return
    for cells in reading.rows:
        said = {"firm" if cells[p] == "unknown" else cells[p] for p in positions}
        cells[positions[0]] = next((status for status in reversed(STATUSES) if status in said), "")
    for position in positions[1:]:
        reading.roles[position] = "further_status"


def _delivered_from_ordered(reading: Reading, role: str, quantity: int) -> None:
    ordered = reading.roles.index("ordered")
    for cells in reading.rows:
        done = (value_of(cells[ordered]) or 0) - (value_of(cells[quantity]) or 0)
        cells[ordered] = number_text(done) if done > 0 and cells[quantity][:1] != "-" else ""
    reading.roles[ordered] = role


def _flags(heading: str, texts: set[str]) -> dict[str, Status]:
    """Returns the status that each cell gives under a heading such as "Deleted" or "Delivery completed"."""
    status: Status = "cancelled" if re.search("cancel|delet|reject", heading.lower()) else "closed"
    return {text: status if is_set(text) else "open" for text in texts}
