"""Customer orders that a released plan leaves open stay owed when the horizon moves past them."""

from planning_core.fulfilment.deliveries import deliveries
from planning_core.plant import Plant
from planning_core.plant.plant import Record
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import REPORTABLE


def left_open(plant: Plant, periods: int) -> list[Record]:
    """Returns the orders that are due within so many periods and not complete by then, with what was shipped."""
    book, released = plant.order_book, plant.released
    if not (book and released and 0 < periods <= len(plant.periods) and released.covers[:, periods - 1].any()):
        return []
    delivered = deliveries(plant, audit(plant, Schedule.of_plan(plant, released))).delivered[:, periods - 1]
    is_open = (book.period < periods) & (book.quantity - delivered > REPORTABLE)
    rows = [plant.tables["orders"][row] for row in book.row[is_open].tolist()]
    shipped = delivered[is_open].tolist()
    return [{**row, "shipped": round(row["shipped"] + units, 9)} for row, units in zip(rows, shipped, strict=True)]
