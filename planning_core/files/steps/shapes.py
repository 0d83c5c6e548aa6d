"""Changes of shape: into a row per quantity, and columns that the table needs and the sheet implies."""

from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.known import Known
from planning_core.files.recognition.header import VALUES
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import period_or_none

WRITTEN_PERIOD = "written_period"  # the role of a period's label as the file has it
WRITTEN_COLUMN = "written_column"  # and of the heading that a quantity stood under
_LONE_ITEM = "Item"


def to_long(reading: Reading) -> None:
    """Gives each quantity a row. A cell that is no number is reported here, while its column is known."""
    if reading.shape == "long":
        return
    values, down = reading.positions(VALUES), reading.shape == "down"
    others = [p for p, role in enumerate(reading.roles) if role != VALUES]
    skips_blanks = reading.table.sparse or reading.table.name == "capacity"
    rows, units = [], reading.cell_units
    cells_in_order = (
        ((n, c, p) for p in values for n, c in reading) if down else ((n, c, p) for n, c in reading for p in values)
    )
    for number, cells, position in cells_in_order:
        cell, title = cells[position], reading.titles[position]
        if cell and value_of(cell) is None:
            try:
                read_number(cell)
            except ValueError as error:
                reading.error(str(error), number, title)
            cell = "0"
        if cell or not skips_blanks:
            named = [title, title] if down else [reading.periods[position], title]
            rows.append((number, [*(cells[p] for p in others), *named, cell]))
    value = "regular" if reading.table.name == "capacity" else "quantity"
    moved = {position: k for k, position in enumerate(others)} | dict.fromkeys(values, len(others) + 2)
    reading.cell_units = {(number, moved[position]): unit for (number, position), unit in units.items()}
    added = ["item" if down else "period", WRITTEN_COLUMN, value]
    reading.titles, reading.roles = (
        [*(reading.titles[p] for p in others), *added],
        [*(reading.roles[p] for p in others), *added],
    )
    reading.shape, reading.periods = "long", {}
    reading.set_rows(rows)


def to_table_shape(reading: Reading) -> None:
    """Only tables of quantities may stay wide."""
    if reading.shape == "down" or not reading.table.quantities:
        to_long(reading)


def add_lone_item(reading: Reading, known: Known) -> None:
    """A sheet for one product has no column of items."""
    if reading.header.guessed and "item" not in reading.roles:
        name = next(iter(known.items)) if len(known.items) == 1 else _LONE_ITEM
        reading.add_column("item", [name] * len(reading.rows))
        reading.warn(f"no column names an item, so all of it is demand for one, called {name}")


def add_issue_period(reading: Reading) -> None:
    """A plan that does not say when it was issued was issued in its first period."""
    if reading.table.name != "plans" or "issued" in reading.roles:
        return
    labels = set(reading.periods.values() or reading.column("period"))
    first = min(filter(None, map(period_or_none, labels)), default=None)
    reading.add_column("issued", [str(first or 0)] * len(reading.rows))
    if first:
        reading.note(f"no column says when the plan was issued, so it is taken as issued in its first period, {first}")
