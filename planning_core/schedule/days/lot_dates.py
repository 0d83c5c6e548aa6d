"""The dates that a timetable gives to the orders for a plan's lots."""

from dataclasses import dataclass
from datetime import date, timedelta

from planning_core.plant.periods import days_of, parse_period
from planning_core.plant.work_orders import WorkOrder
from planning_core.schedule.days.timetable import Timetable

_MINUTE = 1 / 60


@dataclass(frozen=True)
class LotDates:
    """A release stores these with its order changes, so the fields are part of the workspace's format."""

    start: date | None = None
    due: date | None = None
    start_time: str = ""  # of its first run, as in 2027-03-08T06:00
    end_time: str = ""  # of its last
    position: int | None = None  # of its first run, on that line and in that period

    def contradict(self, order: WorkOrder) -> bool:
        """Returns whether the ERP's dates would mislead: the lot runs outside them, or the purchase comes too late."""
        if order.kind == "buy":
            return bool(self.due and isinstance(order.due, date) and order.due > self.due)
        starts_earlier = self.start and isinstance(order.start, date) and self.start < order.start
        return bool(starts_earlier or (self.due and isinstance(order.due, date) and self.due > order.due))


def lot_dates(timetable: Timetable | None, k: int, t: int) -> LotDates:
    """Returns what the clock says of a route's lot. A purchase is due on the working day before its first use."""
    if timetable is None:
        return LotDates()
    plant, calendar, lead = timetable.plant, timetable.plant.calendar, int(timetable.plant.routes.lead[k])
    day_after = days_of(parse_period(plant.periods[t]).shifted(lead))[-1] + timedelta(1)
    if plant.route_kinds[k] == "buy":
        if (use := timetable.first_uses.get((int(plant.routes.item[k]), t + lead))) is None:
            return LotDates()
        return LotDates(due=calendar.working_day(min(use, calendar.working_day(day_after, -1)), -1))
    if not (runs := timetable.of_lots.get((k, t))):
        return LotDates()
    start, end = runs[0].start, max(timed.end for timed in runs)
    # An order that started after its period would come back from the ERP as another period's.
    first_day = min(calendar.local(start).date(), days_of(parse_period(plant.periods[t]))[-1])
    last_day = calendar.local(max(end - _MINUTE, start)).date()  # midnight ends the day before
    return LotDates(first_day, None if lead else last_day, calendar.text(start), calendar.text(end), runs[0].position)
