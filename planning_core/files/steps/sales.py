"""Past sales that a file gives by day or by document, and not as a period's total."""

from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.steps.shapes import WRITTEN_PERIOD
from planning_core.plant.periods import period_or_none


def note_sales_lines(reading: Reading) -> None:
    """Keeps each sale as a row of sales_lines, before returns are netted. Parsing the sheet reports any faults."""
    has_documents = reading.shape == "long" and any(reading.column("document"))
    if reading.table.name != "actuals" or reading.is_spread or not (reading.days or has_documents):
        return
    names = zip(reading.column("document"), reading.column("line"), reading.column("item"), strict=True)
    quantity, when, written = (reading.position(role) for role in ("quantity", "period", WRITTEN_PERIOD))
    for cells, (document, line, item) in zip(reading.rows, names, strict=True):
        if quantity is not None and when is not None and written is not None:
            listed = [(quantity, cells[when], cells[written])]
        else:
            listed = [(p, label, reading.written_periods[p]) for p, label in reading.periods.items()]
        for position, label, text in listed:
            day, sold = reading.days.get(text) or period_or_none(label), value_of(cells[position] or "0")
            if day and sold is not None:
                sale = {"document": document or None, "item": item, "day": day, "sold": sold, "line": line or None}
                reading.sales.append(sale)
