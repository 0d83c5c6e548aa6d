"""Firm orders that come too late, too early or for nothing. No plan moves them, so the planner has to."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planning_core.attention.concern import PUTS_AT_RISK, WASTES_MONEY, Concern, Kind, Reason
from planning_core.attention.service import reason_of
from planning_core.fulfilment.remedies import remedies
from planning_core.parts.bom import BillOfMaterials
from planning_core.parts.mrp import Explosion
from planning_core.plant import Floats, Indices, Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.work_orders import WorkOrder
from planning_core.schedule.audit import Audit
from planning_core.text import amount, period_name
from planning_core.tolerances import REPORTABLE

# Some of an order is left at the horizon's end as a matter of course, the more so the later it comes.
_MOSTLY = 0.5
_NEEDED_EARLIER = Reason(
    "Firm orders come after stock has fallen too low, and no new order can come sooner.",
    "Ask for an earlier delivery.",
    PUTS_AT_RISK,
)
_ORDERED_AGAIN = Reason(
    "The plan orders anew what firm orders bring later.",
    "Pull them in, change their dates in the ERP, and import again: the new orders then go.",
    WASTES_MONEY,
)
_UNNEEDED = Reason(
    "Firm orders bring what nothing in the horizon needs.", "Cancel or cut them, or move them beyond it."
)
_EARLY = Reason("Firm orders come before they are needed.", "Push them out, if the supplier or the line agrees.")
_OVERDUE = Reason(
    "Firm orders are overdue, and the plan counts on them now.", "Confirm their dates in the ERP, and import again."
)


class Position(NamedTuple):
    """One item's figures by period."""

    spare: Floats  # stock above the safety level, from what is on hand and firm, without any lot of the plan
    planned: Floats  # what the plan's lots have brought
    lead: int
    unit_value: float


def firm_order_concerns(
    plant: Plant, audit: Audit, by_mrp: tuple[BillOfMaterials, Explosion] | None
) -> Iterator[Concern]:
    by_item: dict[str, list[WorkOrder]] = {}
    for order in sorted((order for order in plant.work_orders if order.stands), key=lambda order: order.arrival):
        by_item.setdefault(order.item, []).append(order)
    if not by_item:
        return
    positions = _positions(*by_mrp) if by_mrp else {}
    positions |= _scheduled_positions(plant, audit)
    lacking = {each.name: each for each in remedies(plant, audit).bottlenecks if not each.is_resource}
    room = _Room(plant, audit)
    for item, orders in by_item.items():
        own = positions[item]
        lack = np.maximum(-own.spare - own.planned, 0) * (np.arange(len(plant.periods)) < own.lead)
        reason = _NEEDED_EARLIER
        if each := lacking.get(item):
            lack, reason = (
                np.cumsum([each.lacks.get(period, 0.0) for period in plant.periods]),
                reason_of(plant, audit, each),
            )
        yield from _of_item(plant, orders, own, np.maximum.accumulate(lack), reason, room)


def _scheduled_positions(plant: Plant, audit: Audit) -> dict[str, Position]:
    planned = plant.routes.arrivals(audit.schedule.lots).cumsum(axis=1)
    spare = audit.stock - audit.backlog - planned - plant.safety_stock
    return _by_item(plant, spare, planned, plant.routes.shortest_lead)


def _positions(bill: BillOfMaterials, explosion: Explosion) -> dict[str, Position]:
    planned = bill.arrivals(explosion.audit.orders).cumsum(axis=1)
    return _by_item(bill.plant, explosion.audit.level - planned - bill.plant.safety_stock, planned, bill.lead)


def _by_item(plant: Plant, spare: Floats, planned: Floats, lead: Indices) -> dict[str, Position]:
    figures = zip(spare, planned, lead.tolist(), plant.unit_value.tolist(), strict=True)
    return {item: Position(*own) for item, own in zip(plant.items, figures, strict=True)}


def _of_item(
    plant: Plant, orders: list[WorkOrder], own: Position, lack: Floats, why_lacking: Reason, room: "_Room"
) -> Iterator[Concern]:
    """Yields what to do with an item's orders, which are given by arrival. `lack` is what it has lacked so far."""
    first, spare, left = parse_period(plant.periods[0]), own.spare.copy(), []

    def concern(kind: Kind, order: WorkOrder, reason: Reason, action: str, t: int, quantity: float) -> Concern:
        due = period_name(first.shifted(order.arrival))
        fact = f"{order.label} brings {amount(order.good_quantity)} of {order.item} in {due}: {action}."
        return Concern(
            kind,
            fact,
            reason,
            order.item,
            order=order.order or order.reference,
            line=order.line,
            period=plant.periods[t],
            quantity=quantity,
            value=quantity * own.unit_value or None,
            delay=abs(order.arrival - t),
        )

    for order in orders:
        if order.arrival < 0:
            yield concern("overdue", order, _OVERDUE, "it is overdue", 0, order.good_quantity)
        elif (wanted := lack[: order.arrival].max(initial=0)) > REPORTABLE:
            t, quantity = int((lack > REPORTABLE).argmax()), min(float(wanted), order.good_quantity)
            action = f"pull {amount(quantity)} in to {period_name(plant.periods[t])}"
            yield concern("pull-in", order, why_lacking, action, t, quantity)
            lack = lack - order.good_quantity
        elif order.status == "firm" and order.arrival < len(spare):
            left.append(order)
    for order in reversed(left):  # the latest is the first to be spared
        quantity, t = order.good_quantity, order.arrival
        is_needed = spare[t:] < quantity - REPORTABLE
        needed = t + int(is_needed.argmax()) if is_needed.any() else len(spare)
        is_surplus = (spare + own.planned)[t:].min() >= quantity - REPORTABLE
        if is_surplus and spare[:t].min(initial=0) < -REPORTABLE:
            earlier = int((spare < -REPORTABLE).argmax())
            action = f"pull it in to {period_name(plant.periods[earlier])}"
            yield concern("pull-in", order, _ORDERED_AGAIN, action, earlier, quantity)
            spare[earlier:t] += quantity
        elif needed == len(spare):
            yield concern("cancel", order, _UNNEEDED, "cancel it", t, quantity)
            spare[t:] -= quantity
        elif (surplus := float(spare[t:].min())) > _MOSTLY * quantity and t < _MOSTLY * len(spare):
            yield concern("cancel", order, _UNNEEDED, f"cut it to {amount(quantity - surplus)}", t, surplus)
            spare[t:] -= surplus
        elif needed > t and room.take(order, needed - t):
            yield concern(
                "push-out", order, _EARLY, f"push it out to {period_name(plant.periods[needed])}", needed, quantity
            )
            spare[t:needed] -= quantity


class _Room:
    """The hours that the plan leaves. An order may have been placed early for want of them."""

    def __init__(self, plant: Plant, audit: Audit) -> None:
        self.routes, self.hours = plant.routes, plant.regular - audit.load
        self.route_of = {order.row: k for k, order in plant.standing_orders}

    def take(self, order: WorkOrder, later: int) -> bool:
        """Returns whether the order fits so many periods later, and then books it there."""
        if not order.takes_hours or (k := self.route_of.get(order.row)) is None:
            return True
        needs, t = self.routes.run_time[k] * order.quantity + self.routes.setup_time[k], max(order.period + later, 0)
        if fits := bool((needs <= np.maximum(self.hours[:, t], 0) + REPORTABLE).all()):
            self.hours[:, t] -= needs
        return fits
