"""The ERP's orders and what a plan does with them, as sentences and rows of text."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, get_args

from planning_core.plant import Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.work_orders import STATUSES, WorkOrder
from planning_core.schedule.actions import Action
from planning_core.schedule.order_changes import ChangeAction, OrderChange
from planning_core.tables.erp_differences import ErpDifference
from planning_core.text import amount, count, period_name

ORDER_HEADER = ("Order", "Kind", "Item", "Description", "Status", "Still open", "Due", "In this plan")
CHANGE_HEADER = ("Action", "Order", "Item", "Quantity", "Start", "Due", "Was", "Reference")


class OrderRow(NamedTuple):
    order: str
    kind: str
    item: str
    description: str
    status: str
    quantity: float
    due: str
    fate: str


def order_rows(plant: Plant, to_do: Sequence[Action]) -> list[OrderRow]:
    """Returns each open order, the earliest first, with what the plan whose actions these are does with it."""
    whole, first = plant.with_parts, parse_period(plant.periods[0])
    descriptions, scheduled = dict(zip(whole.items, whole.descriptions, strict=True)), set(plant.items)
    touched = {action.order.row: str(action) for action in to_do if action.order}

    def fate(order: WorkOrder) -> str:
        if order.stands:
            return "Stands, though overdue" if order.arrival < 0 else "Stands"
        if order.item not in scheduled:
            return "Planned under Parts"
        return touched.get(order.row, "Kept" if order.period < len(plant.periods) else "Beyond the horizon")

    return [
        OrderRow(
            *(order.label, order.kind.capitalize(), order.item, descriptions[order.item], status_of(plant, order)),
            *(order.quantity, str(order.due or first.shifted(order.arrival)), fate(order)),
        )
        for order in sorted(plant.work_orders, key=lambda order: (order.arrival, order.item))
    ]


def status_of(plant: Plant, order: WorkOrder) -> str:
    is_unconfirmed = order.status == "planned" and plant.tables["work_orders"][order.row]["awaiting"]
    return "Planned, not yet confirmed" if is_unconfirmed else order.status.capitalize()


def orders_sentence(plant: Plant) -> str:
    statuses = Counter(order.status for order in plant.work_orders)
    parts = ", ".join(f"{statuses[status]:,} {status}" for status in STATUSES if statuses[status])
    return f"The ERP has {count(len(plant.work_orders), 'open order')}: {parts}."


def changes_sentence(changes: Sequence[OrderChange]) -> str:
    """Returns how many orders are to be created, changed and cancelled."""
    if not changes:
        return "The ERP's orders need no change."
    actions = Counter(change.action for change in changes)
    parts = ", ".join(f"{actions[action]:,} to {action}" for action in get_args(ChangeAction) if actions[action])
    return f"{count(len(changes), 'order')} to post: {parts}."


def change_rows(changes: Sequence[OrderChange]) -> list[tuple[str, ...]]:
    """Returns the cells below CHANGE_HEADER."""
    rows: list[tuple[str, ...]] = []
    for change in changes:
        start, due = change.dates()
        order = f"{change.order}/{change.line}" if change.line else change.order or change.created_as
        item = f"{change.item} ({change.route})" if change.route else change.item
        was = f"{amount(change.quantity_before)} in {period_name(change.period_before)}" if change.period_before else ""
        figures = amount(change.quantity), str(start or change.period), str(due or change.arrival)
        rows.append(
            (
                change.action.capitalize(),
                order,
                item,
                *(figures if change.quantity else [""] * 3),
                was,
                change.reference,
            )
        )
    return rows


def difference_rows(differences: Sequence[ErpDifference]) -> list[tuple[str, ...]]:
    """Returns a header, and a row for each difference."""
    rows = [(d.item, d.orders, d.released or "Nothing", d.in_erp or "Nothing") for d in differences]
    return [("Item", "Order", "Released", "The ERP has"), *rows]
