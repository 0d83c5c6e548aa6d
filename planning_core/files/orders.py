"""A plan's orders as a file in one of the planner's layouts."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from planning_core.files.formats.csv_text import write_csv
from planning_core.files.formats.workbook_writing import Worksheet, write_workbook
from planning_core.files.order_layout import DATE_PARTS, OrderColumn, OrderLayout
from planning_core.plant import InputError, Plant
from planning_core.plant.periods import Period, days_of, parse_period
from planning_core.schedule.instability import differs
from planning_core.schedule.schedule import Schedule

Value = str | float | date
_DECIMALS = 6


class Order(NamedTuple):
    period: Period
    item: str
    quantity: float
    released_quantity: float
    route: str

    @property
    def action(self) -> str:
        if not (self.quantity and self.released_quantity):
            return "new" if self.quantity else "cancel"
        if not differs(np.array(self.released_quantity), np.array(self.quantity)):
            return "keep"
        return "increase" if self.quantity > self.released_quantity else "decrease"


def orders_of(plant: Plant, schedule: Schedule, before: Plant) -> list[Order]:
    """Returns the plan's lots and those that it cancels, by period. `before` has the plan that the shop worked to."""
    periods, routes = [parse_period(label) for label in plant.periods], schedule.routes
    lots = {
        (periods[t], plant.items[routes.item[k]], plant.route_names[k]): round(float(schedule.lots[k, t]), _DECIMALS)
        for k, t in np.argwhere(schedule.lots)
    }
    usual = {item: plant.route_names[k] for item, k in zip(plant.items, routes.first, strict=True)}
    chosen = {(period, item): route for period, item, route in lots}
    issued = max((row["issued"] for row in before.tables["plans"]), default=None)
    parts, released = set(plant.with_parts.items) - set(plant.items), dict[tuple[Period, str, str], float]()
    for row in before.tables["plans"]:
        period, item = row["period"], row["item"]
        if row["issued"] == issued and periods[0] <= period <= periods[-1] and item not in parts:
            # An order that named no route is taken to have been on the one that it has now.
            released[period, item, row["route"] or chosen.get((period, item), usual.get(item, ""))] = round(
                row["quantity"], _DECIMALS
            )
    orders = (
        Order(*cell[:2], lots.get(cell, 0.0), released.get(cell, 0.0), cell[2]) for cell in sorted({*lots, *released})
    )
    return [order for order in orders if order.quantity or order.released_quantity]


def order_rows(layout: OrderLayout, plant: Plant, orders: Sequence[Order]) -> list[list[Value]]:
    """Returns the cells below the layout's headings. Among changes, a cancelled order has the quantity 0."""
    facts = {(row["item"], row["name"]): row["value"] for row in plant.tables["attributes"]}
    items = {row["item"]: row for row in plant.tables["items"]}
    resources: dict[tuple[str, str], list[str]] = {}
    lead = dict(zip(plant.items, plant.factory.lead.tolist(), strict=True)) if plant.factory else {}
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
            case "resource":
                return " + ".join(resources.get((order.item, order.route), ()))
            case "start_date":
                return _day(order.period, layout.start_day, 0)
            case "due_date":
                return _day(order.period.shifted(lead.get(order.item, 0)), layout.due_day, -1)
            case "period":
                return str(order.period)
            case "line":
                return line
        return getattr(order, column.field)

    left_out = "keep" if layout.only_changes else "cancel"
    chosen = [order for order in orders if order.action != left_out]
    return [[cell(column, line, order) for column in layout.columns] for line, order in enumerate(chosen, 1)]


def order_file(layout: OrderLayout, rows: Sequence[Sequence[Value]]) -> bytes:
    header = [column.heading for column in layout.columns]
    if layout.file_type == "xlsx":
        return write_workbook([Worksheet("Orders", header, rows, 0, date_format=_spreadsheet_format(layout))])
    try:
        return write_csv(header, [[as_text(layout, v) for v in row] for row in rows], layout.separator, layout.encoding)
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
    text = f"{value:.{_DECIMALS}f}".rstrip("0").rstrip(".")
    return text.replace(".", ",") if layout.decimal == "comma" else text


def _day(period: Period, of_week: int, of_month: int) -> date | str:
    """Returns a day of the period. A numbered period has none, and gives its number."""
    if period.kind == "number":
        return str(period)
    return days_of(period)[of_week if period.kind == "week" else of_month]


def _spreadsheet_format(layout: OrderLayout) -> str:
    """Returns the date format with its marks escaped, which a spreadsheet would else take from the locale."""
    return "".join(c.lower() if c.isalpha() else f"\\{c}" for c in layout.date_format)
