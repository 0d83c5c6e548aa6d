"""The layout for orders that a plant starts with: the headings, dates and decimal mark of its own files."""

import re
from collections.abc import Sequence
from itertools import islice

from planning_core.files.order_layout import FIELDS, OrderColumn, OrderLayout
from planning_core.files.recognition.dates import date_readings
from planning_core.files.understanding import Source
from planning_core.plant import Plant
from planning_core.plant.periods import parse_period

_FOR_ORDERS = re.compile(
    r"plant|werk|site|unit|uom|einheit|planner|controller|disponent|warehouse|location|company", re.I
)
_ROWS_SEARCHED = 50


def first_layout(plant: Plant, sources: Sequence[Source] = ()) -> OrderLayout:
    readings = [source.reading for source in sources if source.reading]

    def column(field: str) -> OrderColumn:
        own = (reading.header.title_of(field) for reading in readings if field in ("item", "description", "resource"))
        return OrderColumn(next(filter(None, own), FIELDS[field]), field)

    names = [
        name for name in dict.fromkeys(row["name"] for row in plant.tables["attributes"]) if _FOR_ORDERS.search(name)
    ]
    is_dated = parse_period(plant.periods[0]).kind != "number"
    columns = [
        column("item"),
        *([column("description")] if any(plant.descriptions) else []),
        *(OrderColumn(name, "attribute", name) for name in names),
        *([column("resource")] if plant.resources else []),
        *([column("supplier")] if plant.tables["suppliers"] else []),
        *map(column, ("quantity", "start_date", "due_date") if is_dated else ("period", "quantity")),
    ]
    separators = {source.grid.separator for source in sources if source.reading}
    date_format, marks = _date_format(sources), {reading.decimal for reading in readings} - {None}
    # Where no number shows the mark, semicolons do, and in a tab file so do points in the dates.
    has_comma = "comma" in marks or (not marks and (";" in separators or ("\t" in separators and "." in date_format)))
    separator = next((mark for mark in ";\t" if mark in separators), ";" if has_comma else ",")
    return OrderLayout(
        "Orders", tuple(columns), date_format, separator=separator, decimal="comma" if has_comma else "point"
    )


def _date_format(sources: Sequence[Source]) -> str:
    """Returns the format of the first date that the files write as text and that has only one reading."""
    for source in (source for source in sources if source.reading):
        said = source.reading.layout.dates if source.reading else None
        for cell in (cell for cells in islice(source.grid.rows, _ROWS_SEARCHED) for cell in cells):
            if not (match := re.fullmatch(r"\d\d?([./-])\d\d?\1(\d{4}|\d\d)", cell)):
                continue
            mark, orders = match[1], list(date_readings(cell) or ())
            order = said or ("day-first" if mark == "." else orders[0] if len(orders) == 1 else None)
            if order and orders:
                return mark.join([*(("DD", "MM") if order == "day-first" else ("MM", "DD")), "Y" * len(match[2])])
    return "YYYY-MM-DD"
