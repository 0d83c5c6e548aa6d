"""How a file of orders is laid out, so that an ERP can take it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from planning_core.plant import ProblemLog
from planning_core.plant.numbers import Decimal
from planning_core.plant.work_orders import KINDS

FIELDS = {
    "item": "Item",
    "description": "Description",
    "family": "Family",
    "resource": "Resource",
    "route": "Route",
    "supplier": "Supplier",
    "quantity": "Quantity",
    "start_date": "Start date",
    "due_date": "Due date",
    "start_time": "Start time",
    "end_time": "End time",
    "position": "Place in the run order",
    "period": "Period",
    "action": "Action",
    "released_quantity": "Quantity before",
    "line": "Line number",
    "order": "Order number",
    "order_line": "Line of the order",
    "reference": "Reference",
    "created_as": "Reference of its creation",
    "kind": "Make or buy",
    "constant": "Constant",
    "attribute": "Imported column",
}
DATE_PARTS = re.compile("YYYY|YY|MM|DD|M|D")


@dataclass(frozen=True)
class OrderColumn:
    heading: str
    field: str  # one of FIELDS
    value: str = ""  # a constant's text, or the name of an attribute


@dataclass(frozen=True)
class OrderLayout:
    name: str
    columns: tuple[OrderColumn, ...]
    date_format: str = "YYYY-MM-DD"
    only_changes: bool = False
    file_type: Literal["csv", "xlsx"] = "csv"
    separator: str = ","
    decimal: Decimal = "point"
    encoding: str = "utf-8-sig"
    start_day: int = 0  # of a week, counted from Monday
    due_day: int = 4
    by_order: bool = False  # it has the order changes, and not the plan's lots
    kind: str = ""  # make or buy, for those orders alone

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "OrderLayout":
        return cls(**{**data, "columns": tuple(OrderColumn(**column) for column in data["columns"])})

    def check(self) -> None:
        """Raises an InputError for a layout that would give a useless file."""
        log, fields = ProblemLog(), {column.field for column in self.columns}
        if "quantity" not in fields or fields.isdisjoint(("item", "attribute")):
            log.error(self.name, "an order needs a column for its item and one for its quantity")
        if fields.isdisjoint(("start_date", "due_date", "period")):
            log.error(self.name, "an order needs a column with a date or its period")
        if self.by_order and not {"action", "order"} <= fields:
            log.error(self.name, "changes by order number need a column for the action and one for the order number")
        parts = sorted(part[0] for part in DATE_PARTS.findall(self.date_format))
        if parts != ["D", "M", "Y"] or not re.fullmatch(r"[-./ ]*", DATE_PARTS.sub("", self.date_format)):
            log.error(self.name, f"'{self.date_format}' is no date format; write it as in DD.MM.YYYY or M/D/YY")
        if self.due_day < self.start_day:
            log.error(self.name, "orders would be due before they start")
        log.raise_errors()


_POSTED = {"action": "action", "order": "order", "line": "order_line", "reference": "reference"}
_POSTED |= {name: name for name in ("created_as", "kind", "item", "route", "quantity", "period")}
_POSTED |= {"start": "start_date", "due": "due_date"} | {name: name for name in ("start_time", "end_time", "position")}
# Every release has these two, under the names of the JSON's keys.
STANDARD_LISTS = tuple(
    OrderLayout(kind, tuple(OrderColumn(*column) for column in _POSTED.items()), by_order=True, kind=kind)
    for kind in KINDS
)
