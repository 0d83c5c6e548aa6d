"""Compiled loops that try random moves on a State, and keep them by Metropolis's rule.

Every move is made of transfers, each of some units from one of an item's lots to another. The period after the last
holds a lot of any size that is never made, so a transfer to or from it changes how much is made in all.
"""

import math
from typing import Any, cast

import numpy as np

from planning_core.mps.factory_search.annealing_costs import (
    NOTHING,
    reprice_slots,
    set_carried,
    set_lot,
    shift_stock,
)
from planning_core.mps.factory_search.annealing_state import State, state_of
from planning_core.mps.goal import Goal, Solution
from planning_core.mps.jit import cached, compiled, inlined
from planning_core.schedule.audit import audit_quantities
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from

# Numba would compile a function anew for each plain number that it is called with.
_NONE, _ONE, _TWO = (cast(int, np.int64(number)) for number in (-1, 1, 2))


@inlined
def _chance(move: Any) -> float:
    """Returns a number from 0 to below 1, from Knuth's linear congruential generator."""
    move.seed = move.seed * 6364136223846793005 + 1442695040888963407
    return ((move.seed >> 24) & 0xFFFFFFFFFF) / 0x10000000000


@inlined
def _draw(move: Any, count: int) -> int:
    return int(_chance(move) * count)


@inlined
def _size(s: State, k: int, t: int) -> float:
    return s.lots[k, t].quantity if t < s.lots.shape[1] else math.inf


@compiled
def _apply(s: State, source: int, t: int, target: int, u: int, left: float, received: float, units: float) -> float:
    added, periods = shift_stock(s, s.routes[source].item, t, u, units), s.lots.shape[1]
    if t < periods:
        added += set_lot(s, source, t, left)
    if u < periods:
        added += set_lot(s, target, u, received)
    return added


@compiled
def _transfer(s: State, move: Any, source: int, t: int, target: int, u: int, units: float) -> bool:
    """Returns whether it has moved about so many units from lot (source, t) to lot (target, u), within their rules."""
    route, periods = s.routes[source], s.lots.shape[1]
    had, has = _size(s, source, t), _size(s, target, u) if u < periods else 0.0
    if route.multiple:  # so that no stock falls short
        units = route.multiple * (
            np.floor(units / route.multiple + 1e-6) if u > t else np.ceil(units / route.multiple - 1e-6)
        )
    if u < periods:
        units = max(units, route.smallest - has) if units > NOTHING else 0.0
        if has + units > route.largest:
            units = route.largest - has
            units = route.multiple * np.floor(units / route.multiple + 1e-6) if route.multiple else units
    if had - units < max(route.smallest - NOTHING, 100 * NOTHING):
        units = had if had - units < route.smallest / 2 or not route.smallest else had - route.smallest
    if (
        not 100 * NOTHING < units < math.inf
        or move.transfers == len(s.journal)
        or (t == u and (source == target or t == periods))
    ):
        return False
    if (t < periods and not s.lots[source, t].is_free) or (
        u < periods
        and not (s.lots[target, u].is_free and route.smallest - NOTHING <= has + units <= route.largest + NOTHING)
    ):
        return False
    entry = s.journal[move.transfers]
    entry.source, entry.t, entry.target, entry.u, entry.had, entry.has, entry.units = (
        source,
        t,
        target,
        u,
        had,
        has,
        units,
    )
    move.transfers += 1
    move.added += _apply(s, source, t, target, u, had - units, has + units, units)
    return True


@compiled
def _carry(s: State, move: Any, k: int, t: int) -> None:
    """Wishes a route's setup carried into a period. A move does so only once."""
    if move.resource >= 0 or not (s.routes[k].may_be_carried and 0 <= t < s.lots.shape[1] and s.lots[k, t].quantity):
        return
    if s.lots[k, t - 1].quantity if t else s.routes[k].set_up_at_start:
        r = s.uses[s.routes[k].first_use].resource
        move.resource, move.period, move.was_carried = r, t, s.slots[r, t].carried
        move.added += set_carried(s, r, t, k)


@inlined
def _undo(s: State, move: Any) -> None:
    if move.resource >= 0:
        set_carried(s, move.resource, move.period, move.was_carried)
    for position in range(move.transfers - 1, -1, -1):
        entry = s.journal[position]
        _apply(s, entry.target, entry.u, entry.source, entry.t, entry.has, entry.had, entry.units)


@inlined
def _lot_in(s: State, move: Any, i: int, t: int) -> int:
    """Returns one of the routes on which an item has a free lot in a period, or -1."""
    item = s.items[i]
    if s.stock[i, t].quantity > NOTHING:
        routes = item.end_route - item.first_route
        k = item.first_route + (_draw(move, routes) if routes > 1 else 0)
        for _ in range(routes):
            if s.lots[k, t].quantity and s.lots[k, t].is_free:
                return k
            k = k + 1 if k + 1 < item.end_route else item.first_route
    return _NONE


@inlined
def _next_lot(s: State, i: int, t: int, step: int) -> int:
    """Returns the nearest other period in a direction in which an item is made; else the first outside the horizon."""
    t += step
    while 0 <= t < s.lots.shape[1] and s.stock[i, t].quantity <= NOTHING:
        t += step
    return t


@inlined
def _slack(s: State, i: int, first: int, end: int) -> float:
    """Returns the least stock above its target, while what is made from `first` and before `end` arrives."""
    slack, lead = math.inf, s.items[i].lead
    for t in range(first + lead, min(end + lead, s.lots.shape[1])):
        slack = min(slack, s.stock[i, t].level - s.stock[i, t].target)
    return slack


@compiled
def _just_in_time(s: State, move: Any, i: int, first: int, last: int, new_lot: int) -> None:
    """Sizes an item's lots around some periods so that each lasts until the next. `new_lot` may open one more."""
    periods = s.lots.shape[1]
    t = _next_lot(s, i, min(max(first, 0), periods), _NONE)
    k = _lot_in(s, move, i, t) if t >= 0 else _NONE
    while t <= last and t < periods:
        u = _next_lot(s, i, t, _ONE)
        u = new_lot if t < new_lot < u else u
        j = _lot_in(s, move, i, u) if u < periods else k
        if j < 0 and u == new_lot:
            j = k if k >= 0 else s.items[i].first_route
        if k >= 0 and j >= 0:
            slack = _slack(s, i, t, u)
            source, period, target, other = (k, t, j, u) if slack > 0 else (j, u, k, t)
            _transfer(s, move, source, period, target, other, min(abs(slack), _size(s, source, period)))
            if u < periods and s.lots[j, u].quantity == 0 and s.lots[k, t].quantity:  # this lot now lasts longer
                if u == new_lot:
                    new_lot = _NONE
                continue
        k, t = j, u


@compiled
def _adjust_parts(s: State, move: Any, i: int) -> None:
    """Has the parts of an item follow its transfers, level by level."""
    waiting, done = 1, 0
    s.queue[0] = i
    while done < waiting:
        parent, end = s.queue[done], move.transfers
        done += 1
        first, last, new_lot = s.lots.shape[1], _NONE, _NONE
        for position in range(end):
            entry = s.journal[position]
            if s.routes[entry.source].item == parent:
                first, last = min(first, entry.t, entry.u), max(last, entry.t, entry.u)
                new_lot = entry.u if entry.has == 0 and entry.u < s.lots.shape[1] else new_lot
        for line in range(s.items[parent].first_line, s.items[parent].end_line if last >= 0 else 0):
            part = s.lines[line, 0].part
            lead = s.items[part].lead
            if _slack(s, part, first - lead if first >= lead else -lead, last) < -NOTHING or _chance(move) < 0.8:
                opens = new_lot - lead if new_lot >= lead and _chance(move) < 0.6 else _NONE
                _just_in_time(s, move, part, first - lead, last - lead, opens)
                if waiting < len(s.queue):
                    s.queue[waiting] = part
                    waiting += 1


@inlined
def _spare_units(s: State, k: int, t: int, with_overtime: bool) -> float:
    """Returns how many more units a route has time for in a period; below 0, how many it has too many."""
    spare = math.inf
    for position in range(s.routes[k].first_use, s.routes[k].end_use if t < s.lots.shape[1] else 0):
        use = s.uses[position]
        slot = s.slots[use.resource, t]
        left = (slot.available if with_overtime else slot.regular) - slot.load
        if s.lots[k, t].quantity == 0:
            left -= use.setup_time
            if use.family >= 0 and s.families[use.family, t].lots == 0:
                left -= s.families[use.family, t].time
        if use.run_time:
            spare = min(spare, left / use.run_time)
    return spare


@inlined
def _units(s: State, move: Any, k: int, t: int, j: int, u: int) -> float:
    """Returns a quantity to transfer at which some cost bends: the whole lot, or what stock, time or a plan suggest."""
    i, periods, kind = s.routes[k].item, s.lots.shape[1], _chance(move)
    if kind < 0.35 and t < periods:
        return _size(s, k, t)
    if kind < 0.55 and t != u:
        if u > t:  # up to the target of some period in between, so perhaps with backlog after it
            return _slack(s, i, t, u if _chance(move) < 0.7 else t + 1 + _draw(move, u - t))
        return -_slack(s, i, u, t if _chance(move) < 0.7 else u + 1 + _draw(move, t - u))
    if kind < 0.66:
        return _spare_units(s, j, u, _chance(move) < 0.3)
    if kind < 0.76:
        return -_spare_units(s, k, t, _chance(move) < 0.3)
    if kind < 0.96 and (s.earlier.shape[2] or s.items[i].swing_cost):
        route, period, sign = (k, t, 1.0) if _chance(move) < 0.5 else (j, u, -1.0)
        if period == periods:
            return 0.0
        made = s.stock[i, period].quantity
        if s.items[i].swing_cost:
            return (
                sign
                * (made - s.stock[i, min(max(period + 2 * _draw(move, _TWO) - 1, 0), periods - 1)].quantity)
                / (1 + _draw(move, _TWO))
            )
        plan = _draw(move, s.earlier.shape[2])
        if s.earlier[len(s.items) + route, period, plan].price or s.lots[route, period].order_cost:
            return sign * (s.lots[route, period].quantity - s.earlier[len(s.items) + route, period, plan].quantity)
        return sign * (made - s.earlier[i, period, plan].quantity)
    if kind < 0.98 and u > t:
        return _slack(s, i, t, u)
    return min(_size(s, k, t), _size(s, j, u)) * _chance(move) ** 2


@inlined
def _make_room(s: State, move: Any, j: int, u: int, t: int) -> int:
    """Returns the item that it has moved out of the period in which a route is overloaded, or -1."""
    route = s.routes[j]
    r = s.uses[route.first_use + _draw(move, route.end_use - route.first_use)].resource
    if s.slots[r, u].load <= s.slots[r, u].regular + NOTHING:
        return _NONE
    for _ in range(8):
        k = s.rivals[r, _draw(move, s.rivals.shape[1])]
        if k != j and s.lots[k, u].quantity:
            i = s.routes[k].item
            to = t if _chance(move) < 0.6 else _next_lot(s, i, u, 2 * _draw(move, _TWO) - 1)
            if not 0 <= to < s.lots.shape[1]:
                break
            target = _lot_in(s, move, i, to)
            if target < 0 or (target == k and to == u):
                item = s.items[i]
                target = item.first_route + _draw(move, item.end_route - item.first_route)
            units = -_spare_units(s, k, u, _chance(move) < 0.3) if _chance(move) < 0.6 else s.lots[k, u].quantity
            return i if _transfer(s, move, k, u, target, to, min(units, s.lots[k, u].quantity)) else _NONE
    return _NONE


@inlined
def _take_family_along(s: State, move: Any, k: int, t: int, j: int, u: int) -> None:
    """Moves the other lots that share a lot's changeover to where it went."""
    family, r = s.uses[s.routes[k].first_use].family, s.uses[s.routes[k].first_use].resource
    for position in range(s.rivals.shape[1] if family >= 0 else 0):
        other = s.rivals[r, position]
        if s.families[family, t].lots == 0:
            break
        if s.lots[other, t].quantity and s.uses[s.routes[other].first_use].family == family:
            i, target = s.routes[other].item, other
            for route in range(s.items[i].first_route, s.items[i].end_route):
                if s.uses[s.routes[route].first_use].resource == s.uses[s.routes[j].first_use].resource:
                    target = route
            if _transfer(s, move, other, t, target, u, s.lots[other, t].quantity):
                _just_in_time(s, move, i, min(t, u), max(t, u), _NONE)


@inlined
def _propose(s: State, move: Any) -> None:
    periods = s.lots.shape[1]
    i, t = _draw(move, len(s.items)), _draw(move, periods)
    item, kind = s.items[i], _chance(move)
    any_route = item.first_route + _draw(move, item.end_route - item.first_route)
    if kind < 0.06:  # make more
        j = _lot_in(s, move, i, t)
        k, j, t, u = any_route, j if j >= 0 else any_route, periods, t
    else:
        if s.stock[i, t].quantity <= NOTHING:
            t = _next_lot(s, i, t, 2 * _draw(move, _TWO) - 1)
        k = _lot_in(s, move, i, t) if 0 <= t < periods else _NONE
        if k < 0:
            return
        if kind < 0.12 and s.routes[k].may_be_carried:
            _carry(s, move, k, t + _draw(move, _TWO))
            return
        step = 2 * _draw(move, _TWO) - 1
        if kind < 0.45:
            u = _next_lot(s, i, t, step)
        elif kind < 0.6 and any_route != k:
            u = t
        else:
            u = min(t + step * (1 + int(3.5 * _chance(move) ** 3)), periods)
        if u < 0:
            return
        j = _lot_in(s, move, i, u) if t != u and u < periods else _NONE
        if j < 0:
            j = any_route if u == t or _chance(move) < 0.35 else k
    is_new = _size(s, j, u) == 0
    if not _transfer(s, move, k, t, j, u, min(_units(s, move, k, t, j, u), _size(s, k, t))):
        return
    is_gone, uses_time = _size(s, k, t) == 0, u < periods and s.routes[j].end_use > s.routes[j].first_use
    if (is_new or is_gone) and t != u and _chance(move) < 0.5:
        _just_in_time(s, move, i, min(t, u), max(t, u), _NONE)
    if (
        is_gone
        and uses_time
        and len(s.families)
        and s.routes[k].end_use > s.routes[k].first_use
        and _chance(move) < 0.5
    ):
        _take_family_along(s, move, k, t, j, u)
    if is_new and _chance(move) < 0.8:
        _carry(s, move, j, u + _draw(move, _TWO))
        _carry(s, move, j, u + _draw(move, _TWO))
    if item.end_line > item.first_line and _chance(move) < 0.7:
        _adjust_parts(s, move, i)
    if uses_time and _chance(move) < 0.3:
        other = _make_room(s, move, j, u, t)
        if other >= 0 and s.items[other].end_line > s.items[other].first_line and _chance(move) < 0.7:
            _adjust_parts(s, move, other)


@cached
def try_moves(s: State, moves: int, temperature: float) -> None:
    """Tries so many moves. One that adds to the penalised cost is kept with the chance exp(-added / temperature)."""
    move = s.move[0]
    for r in range(len(s.slots)):
        reprice_slots(s, r, _NONE, s.lots.shape[1])
    for _ in range(moves):
        move.added, move.transfers, move.resource = 0.0, 0, -1
        _propose(s, move)
        if move.added > 0 and (move.added > 20 * temperature or _chance(move) >= math.exp(-move.added / temperature)):
            _undo(s, move)


def warm_up() -> None:
    plant = build_plant(sheets_from(items=[("item", "max_lot"), ("A", 1)], demand=[("item", 1), ("A", 1)]))
    assert plant.factory is not None
    start = Solution.of(audit_quantities(plant, plant.demand), "change")
    try_moves(state_of(plant, plant.factory, "change", Goal({"cost": 1.0}), 0.0, start, 0), 0, 1.0)
