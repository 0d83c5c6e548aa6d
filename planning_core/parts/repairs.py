"""Haas's two repairs for part orders that exceed capacity. They move orders in place."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import SAME


@dataclass(frozen=True, eq=False)
class PartOrders:
    """One level's orders, by the period of their release."""

    parts: Plant
    orders: Floats  # (parts, periods)
    stock_room: Floats  # how much more may have been ordered by each period, within maximum stock
    hours: Floats  # (resources, periods): what the levels above have left


Repair = Callable[[PartOrders], None]


def parts_earlier(level: PartOrders) -> None:
    """Moves orders back by a period, and then as far as a shutdown needs."""
    for t in range(1, level.orders.shape[1]):
        _move(level, t, t - 1)
    _as_early_as_needed(level)


def products_later(level: PartOrders) -> None:
    """Products wait for the parts that move on by a period. What still does not fit goes back as far as it must."""
    for t in reversed(range(level.orders.shape[1] - 1 - int(level.parts.lead_time.max()))):
        _move(level, t, t + 1)
    _as_early_as_needed(level)


def _as_early_as_needed(level: PartOrders) -> None:
    for t in range(1, level.orders.shape[1]):
        for earlier in reversed(range(t)):
            if not _move(level, t, earlier):
                break


def _move(level: PartOrders, source: int, target: int) -> bool:
    """Returns whether `source` was overloaded. It moves that into free hours of `target`, the largest orders first."""
    parts, orders = level.parts, level.orders
    excess, room = (
        sign * (Schedule.of(parts, orders[:, [t]]).load[:, 0] - level.hours[:, t])
        for t, sign in ((source, 1), (target, -1))
    )
    movable = ~parts.is_fixed[:, [source, target]].any(axis=1)
    for r in (overloaded := np.flatnonzero(excess > SAME)):
        users = np.flatnonzero((orders[:, source] > 0) & (parts.run_time[:, r] > 0) & movable)
        for j in users[np.argsort(-orders[users, source] * parts.run_time[users, r], kind="stable")]:
            if min(excess[r], room[r]) <= SAME:
                break
            run, setup = parts.run_time[j], 0.0 if orders[j, target] else parts.setup_time[j]
            fits = ((room - setup)[run > 0] / run[run > 0]).min()
            storable = level.stock_room[j, target:source].min(initial=np.inf)
            if (moved := min(orders[j, source], excess[r] / run[r], fits, storable)) > SAME:
                orders[j, source] -= moved
                orders[j, target] += moved
                level.stock_room[j, target:source] -= moved
                level.stock_room[j, source:target] += moved
                saved_setup = 0.0 if orders[j, source] else parts.setup_time[j]
                excess, room = excess - run * moved - saved_setup, room - run * moved - setup
    return bool(len(overloaded))
