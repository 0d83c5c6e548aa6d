"""Rows that belong to the record above them: its lines, or its deliveries."""

import math

from planning_core.files.grid_reading import Reading, Row, value_of
from planning_core.files.recognition.dates import read_days
from planning_core.files.recognition.doubt import AmbiguousError
from planning_core.files.recognition.nesting import Moves, group_of, moves_in
from planning_core.files.recognition.statuses import statuses_of
from planning_core.files.recognition.vocabulary import MOVED
from planning_core.tables.sheet import number_text


def fill_nested_lines(reading: Reading) -> None:
    """Where the item's heading is a path, a row with nothing outside that group is a further line of the record."""
    group = group_of(reading.header.title_of("item"))
    outside = [p for p, title in enumerate(reading.titles) if group_of(title) != group]
    if not group or not reading.positions("quantity") or reading.roles.index("quantity") in outside:
        return
    above: Row | None = None
    for cells in reading.rows:
        if any(cells[p] for p in outside):
            above = cells
        elif above:
            for p in outside:
                cells[p] = above[p]


def has_moves(reading: Reading) -> bool:
    return "order" in reading.table.names and moves_in(reading.titles) is not None


def find_moves(reading: Reading) -> None:
    """Marks the columns of an order's deliveries, so that their quantities are read as numbers."""
    if not has_moves(reading) or not (moves := moves_in(reading.titles)):
        return
    for position in moves.columns:
        reading.roles[position] = reading.roles[position] or (MOVED if position == moves.quantity else "move")


def fold_moves(reading: Reading) -> None:
    """Each order becomes one row. It has what its finished deliveries brought, and is due with its last open one."""
    if MOVED not in reading.roles or not (moves := moves_in(reading.titles)):
        return
    own = [p for p in range(len(reading.titles)) if p not in moves.columns]
    orders: list[list[Row]] = []
    for cells in reading.rows:
        if any(cells[p] for p in own) or not orders:
            orders.append([])
        orders[-1].append(cells)
    heads = {id(rows[0]) for rows in orders}
    reading.remove(lambda _, cells: id(cells) not in heads)
    meaning = statuses_of({cells[moves.status] for rows in orders for cells in rows})

    def total(rows: list[Row], *statuses: str) -> float:
        return sum(value_of(cells[moves.quantity]) or 0.0 for cells in rows if meaning[cells[moves.status]] in statuses)

    group, quantity = group_of(reading.titles[moves.quantity]), reading.roles.index("quantity")
    listed = [
        (value_of(rows[0][quantity]) or 0.0, total(rows, "open", "draft", "closed", "unknown")) for rows in orders
    ]
    adding_up = [math.isclose(ordered, moved) for ordered, moved in listed if moved]
    if 2 * sum(adding_up) < len(adding_up):  # such as the parts that it takes
        reading.warn(f"{group} is left out, since its quantities do not add up to the orders'")
        return
    role = "done" if reading.table.name == "work_orders" else "shipped"
    if role not in reading.roles:
        reading.add_column(role, [number_text(total(rows, "closed")) for rows in orders])
    if moves.day is not None and "due" in reading.roles:
        still_open = [[c for c in rows if meaning[c[moves.status]] not in ("closed", "cancelled")] for rows in orders]
        _set_due_dates(reading, moves, still_open)
    reading.note(f"what has been delivered of each order is read from {group}")


def _set_due_dates(reading: Reading, moves: Moves, still_open: list[list[Row]]) -> None:
    assert moves.day is not None
    texts = [[cells[moves.day] for cells in rows] for rows in still_open]
    try:
        days = read_days([text for own in texts for text in own], reading.titles[moves.day], reading.layout.dates)
    except AmbiguousError as error:
        reading.ask_about(error, [moves.day])
    due = reading.roles.index("due")
    for cells, own in zip(reading.rows, texts, strict=True):
        cells[due] = max((text for text in own if text in days), key=days.__getitem__, default=cells[due])
