"""The work_orders table as it will be once a release's changes have been posted to the ERP."""

from collections.abc import Sequence

from planning_core.plant import Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Record
from planning_core.schedule.order_changes import OrderChange


def as_posted(plant: Plant, changes: Sequence[OrderChange]) -> list[Record]:
    """Returns the table with the changes, each marked as awaiting the ERP's next list.

    A cancelled order stays with the quantity 0, so that undoing the release can tell it from one that the ERP dropped.
    """
    rows, items = list(plant.tables["work_orders"]), set(plant.items)
    exports = {(order.item, order.kind): rows[order.row]["export"] for _, _, order in plant.planned_orders}
    for change in changes:
        start, due = change.dates()
        wanted = {
            "quantity": change.quantity,
            "route": change.route,
            "start": start or parse_period(change.period),
            "due": due or parse_period(change.arrival),
            "awaiting": change.action,
        }
        if change.row is not None:
            rows[change.row] = {**rows[change.row], **wanted}
        elif change.kind in plant.listed_kinds and change.item in items:
            identity = {"item": change.item, "kind": change.kind, "reference": change.reference}
            rows.append({**identity, **wanted, "status": "planned", "export": exports.get((change.item, change.kind))})
    return rows
