"""Which of an item's open orders becomes which of its lots. Actions and order changes both read this."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.work_orders import WorkOrder
from planning_core.schedule.order_quantities import are_same_order
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import SAME


class Lot(NamedTuple):
    """An open order, or a lot of the plan."""

    t: int
    route: int | None  # among all routes; None where any of the item's will do
    quantity: float
    order: WorkOrder | None = None  # None for a lot that the ERP has not listed


class Step(NamedTuple):
    """One order and what becomes of it. It is new if it `was` nothing, and cancelled if it is nothing `now`."""

    was: Lot | None
    now: Lot | None


MayMove = Callable[[Lot, Lot], bool]


def lots_of(quantity: Floats, routes: Sequence[int | None]) -> list[Lot]:
    """Returns the cells that are above 0. `quantity` has a row for each of the routes."""
    return [Lot(t, routes[k], float(quantity[k, t])) for k, t in np.argwhere(quantity > 0).tolist()]


def planned_lots(schedule: Schedule, i: int) -> list[Lot]:
    own = schedule.routes.of_item(i)
    return lots_of(schedule.lots[own.start : own.stop], own)


def numbered_orders(plant: Plant, schedule: Schedule) -> dict[int, list[Lot]]:
    """Returns the ERP's planned orders, by item."""
    orders: dict[int, list[Lot]] = {}
    for i, t, order in plant.planned_orders:
        route = next((k for k in schedule.routes.of_item(i) if plant.routes.names[k] == order.route), None)
        orders.setdefault(i, []).append(Lot(t, route, order.quantity, order))
    return orders


def released_lots(plant: Plant, schedule: Schedule, i: int) -> list[Lot]:
    """Returns the item's lots in the plan that the shop works to, by route if that names them."""
    if not plant.earlier_plans:
        return []
    released, own = plant.earlier_plans[-1], schedule.routes.of_item(i)
    if released.lots is None or np.isnan(released.lots[own[0], 0]):
        return lots_of(released.quantity[[i]], [None])
    return lots_of(released.lots[own.start : own.stop], own)


def steps(orders: Sequence[Lot], lots: Sequence[Lot], may_move: MayMove) -> list[Step]:
    """Returns the fewest steps that turn one item's orders into its lots. No step splits a lot into two orders.

    An order stays in its period where the plan has a lot there. The others move to the nearest lots that lack one.
    """
    periods: dict[int, tuple[list[Lot], list[Lot]]] = {}
    for side, listed in enumerate((orders, lots)):
        for lot in listed:
            periods.setdefault(lot.t, ([], []))[side].append(lot)
    found = [step for t in sorted(periods) for step in _within_period(*periods[t])]
    gone = [was for was, now in found if was and not now]
    added = [now for was, now in found if now and not was]
    pairs = sorted(
        (abs(was.t - now.t), was.route != now.route, abs(was.quantity - now.quantity), a, b)
        for a, was in enumerate(gone)
        for b, now in enumerate(added)
        if may_move(was, now)
    )
    moves: dict[int, int] = {}
    for *_, a, b in pairs:
        if a not in moves and b not in moves.values():
            moves[a] = b
    return [
        *(step for step in found if step.was and step.now),
        *(Step(gone[a], added[b]) for a, b in moves.items()),
        *(Step(was, None) for a, was in enumerate(gone) if a not in moves),
        *(Step(None, now) for b, now in enumerate(added) if b not in moves.values()),
    ]


def is_same(a: float, b: float) -> bool:
    if a == b or abs(a - b) > max(1, SAME * max(a, b)):  # as nearly all are, which spares the arrays
        return a == b
    return bool(are_same_order(np.array(a), np.array(b)))


def _total(lots: Sequence[Lot]) -> float:
    return sum(lot.quantity for lot in lots)


def _is_overdue(lot: Lot) -> bool:
    return lot.order is not None and lot.order.period < 0


def _within_period(orders: list[Lot], lots: list[Lot]) -> Iterator[Step]:
    names_no_route = all(order.route is None for order in orders)
    if names_no_route and orders and lots and is_same(_total(orders), _total(lots)):
        yield from (Step(order, order._replace(order=None)) for order in orders if _is_overdue(order))
        return
    by_route: dict[int | None, list[Lot]] = {}
    for order in sorted(orders, key=lambda order: order.route is None):
        route = order.route
        if route is None and lots:
            lacking = {lot.route: lot.quantity - _total(by_route.get(lot.route, [])) for lot in lots}
            route = min(lacking, key=lambda k: (lacking[k] <= 0, abs(lacking[k] - order.quantity)))
        by_route.setdefault(route, []).append(order)
    for lot in lots:
        yield from _within_cell(by_route.pop(lot.route, []), lot)
    yield from (Step(order, None) for left in by_route.values() for order in left)


def _within_cell(orders: list[Lot], lot: Lot) -> Iterator[Step]:
    """The ERP may hold one lot as several orders. As few as possible are touched, the largest first."""
    if not orders:
        yield Step(None, lot)
        return
    orders = sorted(orders, key=lambda order: (not _is_overdue(order), -order.quantity))
    resized: dict[int, float] = {}
    while not is_same(_total(orders), lot.quantity):
        surplus = _total(orders) - lot.quantity
        exact = [order for order in orders if is_same(order.quantity, surplus) and len(orders) > 1]
        larger = [k for k, order in enumerate(orders) if order.quantity > surplus]
        if larger and not exact:
            resized[larger[0]] = orders[larger[0]].quantity - surplus
            break
        spare = exact[0] if exact else max(orders, key=lambda order: order.quantity)
        orders.remove(spare)
        yield Step(spare, None)
    for k, order in enumerate(orders):
        if k in resized or _is_overdue(order):
            yield Step(order, lot._replace(quantity=resized.get(k, order.quantity)))
