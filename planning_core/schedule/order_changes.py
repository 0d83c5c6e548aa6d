"""The fewest creations, changes and cancellations that turn the ERP's orders into a plan."""

import base64
import hashlib
from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import count
from typing import Any, Literal

from planning_core.plant import Plant
from planning_core.plant.periods import Period, day_of, parse_period
from planning_core.plant.work_orders import KINDS, REFERENCE_MARK, Kind, WorkOrder
from planning_core.schedule.actions import discontinued
from planning_core.schedule.days.lot_dates import LotDates, lot_dates
from planning_core.schedule.days.timetable import Timetable
from planning_core.schedule.days.timing import timetable
from planning_core.schedule.order_matching import Lot, Step, numbered_orders, planned_lots, released_lots, steps
from planning_core.schedule.order_quantities import as_ordered
from planning_core.schedule.schedule import Schedule

ChangeAction = Literal["create", "change", "cancel"]
MONDAY, FRIDAY = 0, 4
_REFERENCE_LETTERS = 10  # of five bits each


def due_date(arrival: Period, start_day: int, due_day: int, *, is_early: bool) -> date:
    """Returns the day on which an order is due. An early one is needed from the first day of its period of arrival."""
    return day_of(arrival, start_day, 0) if is_early else day_of(arrival, due_day, -1)


@dataclass(frozen=True)
class OrderChange:
    """An order as it is to be. A release stores these as JSON, so the fields are part of the workspace's format."""

    action: ChangeAction
    kind: Kind
    item: str
    route: str
    quantity: float  # 0 for a cancellation, which has the periods that the order had
    period: str
    arrival: str
    is_due_early: bool  # it is needed from the first day of its period of arrival
    reference: str = ""
    order: str = ""
    line: str = ""
    created_as: str = ""  # the reference of its creation, for an order whose number has not come back yet
    row: int | None = None  # the order's position in work_orders
    period_before: str | None = None
    quantity_before: float = 0.0
    own_start: date | None = None  # the ERP's dates, where they can stay
    own_due: date | None = None
    timed: LotDates = field(default_factory=LotDates)  # in a plant with shifts

    def dates(self, start_day: int = MONDAY, due_day: int = FRIDAY) -> tuple[date | None, date | None]:
        """Returns its start and due date, given the weekdays on which orders start and are due; None if numbered."""
        period, arrival = parse_period(self.period), parse_period(self.arrival)
        if period.kind == "number":
            return None, None
        due = due_date(arrival, start_day, due_day, is_early=self.is_due_early)
        if self.own_due and (self.action == "cancel" or not self.is_due_early or self.own_due < due):
            due = self.own_due
        due = self.timed.due or due
        return min(self.timed.start or self.own_start or day_of(period, start_day, 0), due), due

    def to_dict(self) -> dict[str, Any]:
        start, due = (day and day.isoformat() for day in self.dates())
        return {
            "action": self.action,
            "order": self.order or None,
            "line": self.line or None,
            "reference": self.reference,
            "created_as": self.created_as or None,
            "kind": self.kind,
            "item": self.item,
            "route": self.route,
            "quantity": self.quantity,
            "period": self.period,
            "start": start,
            "due": due,
            "start_time": self.timed.start_time or None,
            "end_time": self.timed.end_time or None,
            "position": self.timed.position,
            "period_before": self.period_before,
            "quantity_before": self.quantity_before,
        }


def order_changes(plant: Plant, schedule: Schedule, spent: Container[str] = ()) -> list[OrderChange]:
    """Returns the changes within the release window, the earliest first. No reference is one of those `spent`.

    Where the ERP's orders are not known, it is taken to hold the lots of the last release.
    """
    numbered, window = numbered_orders(plant, schedule), plant.release_periods
    posted = plant.posted_periods(plant.earlier_plans[-1]) if plant.earlier_plans else 0
    by_the_clock = timetable(plant, schedule)
    changes = list(_of_discontinued_items(plant, posted))
    for i in range(len(plant.items)):
        unlisted = [lot for lot in released_lots(plant, schedule, i) if _kind(plant, i, lot) not in plant.listed_kinds]
        orders, lots = [*numbered.get(i, ()), *(lot for lot in unlisted if lot.t < posted)], planned_lots(schedule, i)
        for kind in KINDS:  # no ERP turns a production order into a purchase
            was, now = ([lot for lot in listed if _kind(plant, i, lot) == kind] for listed in (orders, lots))
            own = steps(was, now, lambda _, now: now.t < window) if was or now else []
            if by_the_clock:
                own += _to_other_days(by_the_clock, was, now, own)
            for step in own:
                if any(lot and lot.t < window for lot in step):
                    changes.append(replace(_change(plant, i, step), timed=_dates_of(by_the_clock, step.now, now)))
    changes.sort(key=lambda change: (parse_period(change.period), change.item, change.route, change.order))
    return [replace(change, reference=_reference(plant.periods[0], change, spent)) for change in changes]


def _dates_of(by_the_clock: Timetable | None, lot: Lot | None, lots: list[Lot]) -> LotDates:
    """Returns the dates of one of an item's `lots`. An order that names no route has those of the period's first."""
    if lot is None:
        return LotDates()
    k = next((own.route for own in lots if own.t == lot.t and lot.route in (None, own.route)), None)
    return LotDates() if k is None else lot_dates(by_the_clock, k, lot.t)


def _to_other_days(by_the_clock: Timetable, orders: list[Lot], lots: list[Lot], found: list[Step]) -> list[Step]:
    """Returns a step for each order that stays in its period as it is, but whose dates the clock contradicts."""
    touched = {step.was for step in found}
    return [
        Step(was, was._replace(order=None))
        for was in orders
        if was.order and was not in touched and _dates_of(by_the_clock, was, lots).contradict(was.order)
    ]


def _kind(plant: Plant, i: int, lot: Lot) -> Kind:
    if lot.order:
        return lot.order.kind
    return plant.route_kinds[plant.routes.first[i] if lot.route is None else lot.route]


def _change(plant: Plant, i: int, step: Step) -> OrderChange:
    was, now = step
    lot, order = now or was, was.order if was else None
    assert lot is not None
    first, kind = parse_period(plant.periods[0]), _kind(plant, i, lot)
    lead = int(plant.routes.lead[plant.routes.first[i] if lot.route is None else lot.route])
    if order and not now:
        lead = order.arrival - order.period
    before = None if was is None else first.shifted(order.period if order else was.t)
    period = first.shifted(now.t) if now else before
    assert period is not None
    change = OrderChange(
        action="change" if was and now else "create" if now else "cancel",
        kind=kind,
        item=plant.items[i],
        route=_route(plant, lot, was),
        quantity=as_ordered(now.quantity) if now else 0.0,
        period=str(period),
        arrival=str(period.shifted(lead)),
        is_due_early=is_due_early(plant, i, kind, lead),
        period_before=None if before is None else str(before),
        quantity_before=as_ordered(was.quantity) if was else 0.0,
    )
    return _of_order(change, order) if order else change


def _of_order(change: OrderChange, order: WorkOrder) -> OrderChange:
    """Returns the change with the order's number, and with its own dates unless it moves."""
    created_as = "" if order.order else order.reference
    change = replace(change, order=order.order, line=order.line, created_as=created_as, row=order.row)
    if change.period != change.period_before:
        return change
    start, due = (when if isinstance(when, date) else None for when in (order.start, order.due))
    return replace(change, own_start=start, own_due=due)


def _route(plant: Plant, lot: Lot, was: Lot | None) -> str:
    """Returns the lot's route. An order that stays on its route, or with its supplier, keeps the ERP's name for it."""
    if was and was.order and was.order.erp_route and was.route == lot.route:
        return was.order.erp_route
    return "" if lot.route is None else plant.routes.names[lot.route]


def _of_discontinued_items(plant: Plant, posted: int) -> Iterator[OrderChange]:
    """The ERP's own orders for an unknown item are left alone, so this is only for lots that we alone know of."""
    if not plant.earlier_plans or plant.is_in_erp.any():
        return
    for action in discontinued(plant):
        if action.due_in < posted and (period := action.released_period):
            yield OrderChange(
                *("cancel", "make", action.item, "", 0.0, period, period, False),
                period_before=period,
                quantity_before=action.released_quantity,
            )


def _reference(issued: str, change: OrderChange, spent: Container[str]) -> str:
    """Returns a name that the same change gets whenever it is worked out in this period, and no other change does."""
    order = (change.kind, change.item, change.route, change.order, change.line, change.created_as)
    content = (issued, *order, change.period, change.quantity, change.period_before, change.quantity_before)
    days = (change.timed.start, change.timed.due) if change.timed.start or change.timed.due else ()
    digests = (hashlib.sha256(repr((*content, *days, attempt)).encode()).digest() for attempt in count())
    references = (REFERENCE_MARK + base64.b32encode(digest).decode()[:_REFERENCE_LETTERS] for digest in digests)
    return next(reference for reference in references if reference not in spent)


def is_due_early(plant: Plant, item: int, kind: str, lead: int) -> bool:
    """Returns whether an order is needed from the first day of its period of arrival."""
    return bool(kind == "buy" or (plant.bill.is_part[item] and lead))
