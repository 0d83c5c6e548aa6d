"""A plan's orders as a file in one of the planner's layouts."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from planning_core.files.formats.csv_text import write_csv
from planning_core.files.formats.workbook_writing import Worksheet, write_workbook
from planning_core.files.grid import Grid
from planning_core.files.order_layout import DATE_PARTS, OrderColumn, OrderLayout
from planning_core.plant import InputError, Plant
from planning_core.plant.periods import Period, day_of, parse_period
from planning_core.schedule.days.lot_dates import LotDates, lot_dates
from planning_core.schedule.days.timing import timetable
from planning_core.schedule.order_changes import OrderChange, due_date, is_due_early
from planning_core.schedule.order_matching import is_same
from planning_core.schedule.order_quantities import as_ordered
from planning_core.schedule.schedule import Schedule
from planning_core.tables.routes import positions_of
from planning_core.text import file_name

Value = str | float | date
Cell = tuple[Period, str, str]  # with an item and its route


class Order(NamedTuple):
    """A row of a file of orders."""

    action: str
    period: str
    item: str
    route: str
    kind: str
    quantity: float
    released_quantity: float
    start_date: date | str  # a numbered period has no days, and gives its number
    due_date: date | str
    order: str = ""
    order_line: str = ""
    reference: str = ""
    created_as: str = ""
    start_time: str = ""  # of day, like the end's
    end_time: str = ""
    position: int | str = ""

    def timed(self, dates: LotDates) -> "Order":
        """Returns the order with its times of day and its place in the run order."""
        start, end = (text.partition("T")[2] for text in (dates.start_time, dates.end_time))
        # The due date of a run that ends at midnight is the day before.
        end = "24:00" if end == "00:00" and dates.start_time != dates.end_time else end
        return self._replace(start_time=start, end_time=end, position=dates.position or "")


def changed_orders(layout: OrderLayout, changes: Sequence[OrderChange]) -> list[Order]:
    """Returns a row for each order change."""
    orders = []
    for change in changes:
        start, due = change.dates(layout.start_day, layout.due_day)
        orders.append(
            Order(
                *(change.action, change.period, change.item, change.route, change.kind),
                *(change.quantity, change.quantity_before, start or change.period, due or change.arrival),
                *(change.order, change.line, change.reference, change.created_as),
            ).timed(change.timed)
        )
    return orders


def lots_as_orders(layout: OrderLayout, plant: Plant, schedule: Schedule, before: Plant) -> list[Order]:
    """Returns a row for each of the plan's lots within the release window, or for each that has changed.

    `before` has the plan that the shop worked to. Among changes, a cancelled lot has the quantity 0.
    """
    periods, routes = [parse_period(label) for label in plant.periods], schedule.routes
    lots = {
        (periods[t], plant.items[routes.item[k]], plant.routes.names[k]): as_ordered(float(schedule.lots[k, t]))
        for k, t in np.argwhere(schedule.lots)
    }
    released, numbers = _worked_to(plant, lots, before)
    positions, by_the_clock = positions_of(plant), timetable(plant, schedule)
    orders = []
    for cell in sorted(cell for cell in {*lots, *released} if cell[0] <= periods[plant.release_periods - 1]):
        (period, item, route), quantity, old = cell, lots.get(cell, 0.0), released.get(cell, 0.0)
        k, action = positions.get((item, route)), _action(quantity, old)
        kind, lead = ("make", 0) if k is None else (plant.route_kinds[k], int(routes.lead[k]))
        is_early = k is not None and is_due_early(plant, routes.item[k], kind, lead)
        start: date | str = str(period)
        due: date | str = str(period.shifted(lead))
        dates = lot_dates(by_the_clock, k, periods.index(period)) if quantity and k is not None else LotDates()
        if period.kind != "number":
            due = dates.due or due_date(period.shifted(lead), layout.start_day, layout.due_day, is_early=is_early)
            start = min(dates.start or day_of(period, layout.start_day, 0), due)
        if (quantity or old) and action != ("keep" if layout.only_changes else "cancel"):
            number = " + ".join(numbers.get(cell, ()))
            orders.append(Order(action, str(period), item, route, kind, quantity, old, start, due, number).timed(dates))
    return orders


def _worked_to(
    plant: Plant, lots: Mapping[Cell, float], before: Plant
) -> tuple[dict[Cell, float], dict[Cell, list[str]]]:
    """Returns the lots that were orders before the release, and the ERP's numbers for them."""
    periods = [parse_period(label) for label in plant.periods]
    usual = {item: plant.routes.names[k] for item, k in zip(plant.items, plant.routes.first, strict=True)}
    positions = positions_of(plant)
    chosen = {(period, item): route for period, item, route in lots}

    def cell_of(period: Period, item: str, route: str | None) -> Cell:
        # An order that named no route is taken to have been on the one that it has now.
        if (item, route or "") in positions:
            return period, item, route or ""
        return period, item, route or chosen.get((period, item), usual.get(item, ""))

    issued = max((row["issued"] for row in before.tables["plans"]), default=None)
    posted = periods[: before.posted_periods(before.earlier_plans[-1])] if before.earlier_plans else []
    elsewhere = set(plant.with_parts.items) - set(plant.items)
    elsewhere |= {item for item, is_in_erp in zip(before.items, before.is_in_erp, strict=True) if is_in_erp}
    unlisted = {route for route, k in positions_of(before).items() if not before.route_is_in_erp[k]}
    released, numbers = dict[Cell, float](), dict[Cell, list[str]]()
    for row in before.tables["plans"] if posted else ():
        is_ours = row["item"] not in elsewhere or (row["item"], row["route"] or "") in unlisted
        if row["issued"] == issued and posted[0] <= row["period"] <= posted[-1] and is_ours:
            released[cell_of(row["period"], row["item"], row["route"])] = as_ordered(row["quantity"])
    for _, t, order in before.planned_orders:
        cell = cell_of(periods[t], order.item, order.route)
        released[cell] = as_ordered(released.get(cell, 0.0) + order.quantity)
        numbers.setdefault(cell, []).append(order.label)
    return released, numbers


def _action(quantity: float, released: float) -> str:
    if not (quantity and released):
        return "new" if quantity else "cancel"
    if is_same(released, quantity):
        return "keep"
    return "increase" if quantity > released else "decrease"


def order_rows(layout: OrderLayout, plant: Plant, orders: Sequence[Order]) -> list[list[Value]]:
    """Returns the cells below the layout's headings."""
    facts = {(row["item"], row["name"]): row["value"] for row in plant.tables["attributes"]}
    items = {row["item"]: row for row in plant.tables["items"]}
    resources: dict[tuple[str, str], list[str]] = {}
    for row in sorted(plant.tables["routings"], key=lambda row: row["stage"]):
        resources.setdefault((row["item"], row["route"] or ""), []).append(row["resource"])

    def cell(column: OrderColumn, line: int, order: Order) -> Value:
        match column.field:
            case "constant":
                return column.value
            case "attribute":
                return facts.get((order.item, column.value), "")
            case "description" | "family":
                return items[order.item][column.field] if order.item in items else ""
            case "resource":  # the ERP may know an order's route by its line
                return " + ".join(resources.get((order.item, order.route), [order.route] * (order.kind == "make")))
            case "supplier":
                return order.route if order.kind == "buy" else ""
            case "line":
                return line
        return getattr(order, column.field)

    return [[cell(column, line, order) for column in layout.columns] for line, order in enumerate(orders, 1)]


def is_own_export(grid: Grid, layouts: Sequence[OrderLayout]) -> bool:
    """Returns whether a sheet has one of these layouts. With numbers and no actions, it is the ERP's own list."""
    headings = [cell for cell in next((cells for cells in grid.rows if any(cells)), []) if cell]
    for layout in layouts:
        if headings != [column.heading for column in layout.columns if column.heading]:
            continue
        fields = {column.field for column in layout.columns}
        # A planner's own file may have such plain headings too, but it has neither two dates nor our file's name.
        is_marked = {"start_date", "due_date"} <= fields or file_name(layout.name) in grid.file
        if "action" in fields or ("order" not in fields and is_marked):
            return True
    return False


def unplanned_parts_remark(plant: Plant) -> str:
    if plant.tables["bom"] and not plant.plans_parts:
        return "These are the master schedule's orders. Those for parts are planned under Parts."
    return ""


def order_file(layout: OrderLayout, rows: Sequence[Sequence[Value]]) -> bytes:
    header = [column.heading for column in layout.columns]
    if layout.file_type == "xlsx":
        return write_workbook([Worksheet("Orders", header, rows, 0, date_format=_spreadsheet_format(layout))])
    texts = [[as_text(layout, value) for value in row] for row in rows]
    try:
        return write_csv(header, texts, layout.separator, layout.encoding, is_for_an_erp=True)
    except UnicodeEncodeError as error:
        cause = f"'{error.object[error.start]}' cannot be written in {layout.encoding}; choose UTF-8"
        raise InputError.at(layout.name, cause) from None


def as_text(layout: OrderLayout, value: Value) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, date):
        parts = {"Y": value.year, "M": value.month, "D": value.day}
        return DATE_PARTS.sub(
            lambda m: str(parts[m[0][0]] % (100 if m[0] == "YY" else 10_000)).zfill(len(m[0])), layout.date_format
        )
    text = np.format_float_positional(value, trim="-")
    return text.replace(".", ",") if layout.decimal == "comma" else text


def _spreadsheet_format(layout: OrderLayout) -> str:
    """Returns the date format with its marks escaped, which a spreadsheet would else take from the locale."""
    return "".join(c.lower() if c.isalpha() else f"\\{c}" for c in layout.date_format)
