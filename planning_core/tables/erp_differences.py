"""Where the ERP's orders are not what was last released."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planning_core.plant import Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.work_orders import WorkOrder
from planning_core.schedule.order_matching import Lot, is_same, lots_of, steps
from planning_core.tables.baseline import erp_has_the_say
from planning_core.tables.build import last_release
from planning_core.tables.lots_by_route import lots_unknown_to_erp
from planning_core.text import amount, count, listing, period_name
from planning_core.tolerances import SAME


class ErpDifference(NamedTuple):
    item: str
    orders: str  # the numbers of those that the ERP has; empty if it lacks the lot
    released: str  # a quantity and its period, in words; empty if nothing was released
    in_erp: str


def erp_differences(plant: Plant) -> list[ErpDifference]:
    """Returns the lots that the ERP lacks, has moved or resized, or has beyond those of the last release."""
    if not plant.is_in_erp.any() or (release := last_release(plant)) is None:
        return []
    compared = erp_has_the_say(plant, release) & release.covers
    listed = release.quantity - plant.routes.summed_by_item(lots_unknown_to_erp(plant, release.issued))
    listed[listed < SAME] = 0
    orders: dict[str, list[WorkOrder]] = {}
    for order in plant.work_orders:
        orders.setdefault(order.item, []).append(order)
    found = []
    for i in np.flatnonzero(compared.any(axis=1)).tolist():
        released = lots_of(listed[[i]] * compared[i], [None])
        own = [order for order in orders.get(plant.items[i], ()) if order.period >= 0]
        found += _of_item(plant, plant.items[i], released, own, compared[i].tolist())
    return found


def differences_sentence(differences: Sequence[ErpDifference]) -> str:
    """Returns how many there are, with advice where the list may be older than the posting; else an empty text."""
    if not differences:
        return ""
    names = listing([found.orders or f"{found.item} ({found.released})" for found in differences], 3)
    sentence = (
        f"the ERP differs from the last release in {count(len(differences), 'order')}, and is taken as right: {names}"
    )
    if any(not found.orders for found in differences):
        sentence += ". What it lacks may be ordered again, so export its lists only after posting"
    return sentence


def _of_item(
    plant: Plant, item: str, released: list[Lot], orders: list[WorkOrder], compared: list[bool]
) -> list[ErpDifference]:
    planned: dict[int, list[WorkOrder]] = {}
    for order in (order for order in orders if not order.stands):
        planned.setdefault(order.period, []).append(order)
    standing = [order for order in orders if order.stands]
    left = []
    for lot in released:
        # A firm order may be a released lot that has been placed since, or may have stood before the release.
        rest = lot.quantity - sum(order.quantity for order in planned.get(lot.t, ()))
        placed = [order for order in standing if lot.t in (order.period, _lot_period(plant, order))]
        sizes = [_ordered(plant, order) for order in placed]
        if any(is_same(rest, size) for size in (0.0, *sizes, sum(sizes))):
            planned.pop(lot.t, None)
            standing = [order for order in standing if order not in placed or is_same(rest, 0.0)]
        else:
            left.append(lot)
    in_erp = {t: own for t, own in planned.items() if t < len(compared) and (compared[t] or left)}
    for lot in left:
        alike = [order for order in standing if is_same(_ordered(plant, order), lot.quantity) or order.period == lot.t]
        if alike and lot.t not in in_erp:
            order = min(alike, key=lambda order: abs(order.period - lot.t))
            standing.remove(order)
            in_erp.setdefault(order.period, []).append(order)
    lots = [Lot(t, None, sum(_ordered(plant, order) for order in own)) for t, own in in_erp.items()]
    return [
        ErpDifference(
            item, listing([o.label for o in in_erp[now.t]], 3) if now else "", _text(plant, was), _text(plant, now)
        )
        for was, now in steps(left, lots, lambda was, now: True)
        if was or (now and now.t < len(compared) and compared[now.t])
    ]


def _lot_period(plant: Plant, order: WorkOrder) -> int:
    """Returns the period in which a lot would start that arrives with the order."""
    routes = plant.routes
    own = routes.of_item(plant.items.index(order.item))
    return order.arrival - int(routes.lead[next((k for k in own if routes.names[k] == order.route), own[0])])


def _ordered(plant: Plant, order: WorkOrder) -> float:
    return plant.tables["work_orders"][order.row]["quantity"]


def _text(plant: Plant, lot: Lot | None) -> str:
    if lot is None:
        return ""
    return f"{amount(lot.quantity)} in {period_name(parse_period(plant.periods[0]).shifted(lot.t))}"
