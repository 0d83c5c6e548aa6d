"""Rows that share a key: copies, stock in several places, operations on one resource, and capacity by day."""

from collections import Counter
from operator import itemgetter

from planning_core.files.grid_reading import Reading, Row, value_of
from planning_core.files.recognition.headings import is_total
from planning_core.files.steps.shapes import WRITTEN_PERIOD
from planning_core.tables.sheet import number_text
from planning_core.text import listing


def check_repeated_rows(reading: Reading) -> None:
    """Repeated quantities add up, so a table that was pasted in twice would double the plan."""
    if not (reading.table.quantities or reading.table.name == "bom") or reading.table.name == "pins":
        return
    numeric = set(reading.numeric)
    labels = [
        p for p, role in enumerate(reading.roles) if p not in numeric and (role or not is_total(reading.titles[p]))
    ]
    tally = Counter(
        zip(*(map(itemgetter(p), reading.rows) for p in labels), strict=True) if labels else [()] * len(reading.rows)
    )
    if len(tally) == len(reading.rows):
        return
    copies = Counter(map(tuple, reading.rows))
    times = set(copies.values())
    if len(copies) > 1 and len(times) == 1 and times != {1}:
        first = [number for number, cells in reading if cells == reading.rows[0]]
        often = "twice" if times == {2} else f"{len(first)} times"
        reading.refuse(f"every row is listed {often}, as row {first[0]} is here; delete the copy", first[1])
    if any(reading.column("order")):  # each is named by its row once the table is read
        return
    keys = reading.positions(*reading.table.keys)
    names = [" ".join(label[labels.index(p)] for p in keys) for label, number in tally.items() if number > 1]
    are_order_lines = reading.shape == "long" and len(copies) == len(reading.rows) and reading.table.name != "demand"
    (reading.note if are_order_lines else reading.warn)(f"listed twice or more, and added up: {listing(names, 4)}")


def add_up_locations(reading: Reading) -> None:
    if reading.table.name != "items" or "on_hand" not in reading.roles:
        return
    if places := reading.positions("location"):
        reading.locations = frozenset(" ".join(cells[p] for p in places).strip() for cells in reading.rows)
    # Stores and batches under headings that we do not know tell the rows apart just as well.
    telling = reading.positions("location", "expires", "")
    if _add_up(reading, ("on_hand",), telling):
        if places or "expires" in reading.roles:
            reading.note(f"stock is added up over {listing(sorted(reading.locations - {''})) or 'its dates'}")
        else:
            reading.warn(f"an item's rows are added up; they differ in {listing([*map(reading.name_of, telling)])}")


def add_up_operations(reading: Reading) -> None:
    if reading.table.name == "routings" and _add_up(
        reading, ("run_time", "setup_time", "run_cost", "setup_cost"), reading.positions("operation")
    ):
        reading.note("an item's operations on one resource are added up")


def add_up_days(reading: Reading) -> None:
    if reading.table.name == "capacity" and _add_up(
        reading, ("regular", "overtime"), reading.positions(WRITTEN_PERIOD)
    ):
        reading.note("the days of one period are added up")


def _add_up(reading: Reading, roles: tuple[str, ...], distinguishing: list[int]) -> int:
    """Returns how many rows were added to an earlier one of their key.

    A row stays, and is reported as repeated, if it is a copy or disagrees with the earlier one in another column.
    """
    keys, summed = reading.positions(*reading.table.keys), reading.positions(*roles)
    shared = [p for p in reading.positions(*reading.table.names) if p not in summed and reading.roles[p] != "stage"]
    # A stock list values each batch at a price of its own.
    agreeing = [p for p in shared if reading.roles[p] != "price"]
    firsts: dict[tuple[str, ...], Row] = {}
    seen: set[tuple[str, ...]] = set()

    def is_added(_: int, cells: Row) -> bool:
        first = firsts.setdefault(key := tuple(cells[p] for p in keys), cells)
        is_copy = (mark := (*key, *(cells[p] for p in distinguishing))) in seen
        seen.add(mark)
        if first is cells or is_copy or any(first[p] and cells[p] and first[p] != cells[p] for p in agreeing):
            return False
        if any(row[p] and value_of(row[p]) is None for row in (first, cells) for p in summed):
            return False
        for p in shared:
            first[p] = first[p] or cells[p]
        for p in summed:
            first[p] = number_text(float(first[p] or 0) + float(cells[p] or 0))
        return True

    return len(reading.remove(is_added)) if distinguishing else 0
