"""What the order of families comes to on a line with a changeover matrix. See `schedule/family_order.py`."""

import math
from typing import Any

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.records import Shop, State

_OUT_OF_ORDER = 1e9  # the cost of leaving an order that the planner keeps
_FAMILY_WORK = 7e-9


@inlined
def family_at(shop: Shop, s: State, line: int, node: int, t: int) -> Any:
    return s.families[shop.matrices[line].first_family + node, t]


@compiled
def follow_closings(shop: Shop, s: State, r: int, t: int) -> int:
    """Notes the family that a period closes in, and that later ones open in. Returns the last period that changed."""
    line, periods = s.slots[r, t].matrix, s.slots.shape[1]
    while True:
        slot = s.slots[r, t]
        slot.closing = slot.opening
        for place in range(shop.matrices[line].size - 1, -1, -1):
            if family_at(shop, s, line, s.sequence[line, t, place], t).lots:
                slot.closing = s.sequence[line, t, place]
                break
        if t + 1 == periods or not shop.matrices[line].keeps_family or s.slots[r, t + 1].opening == slot.closing:
            return t
        t += 1
        s.slots[r, t].opening = slot.closing


@compiled
def changeovers_in(shop: Shop, s: State, r: int, t: int, carries: bool) -> tuple[float, float]:
    """Returns the time and the cost of a period's changeovers. A setup that it `carries` in needs no visit."""
    slot = s.slots[r, t]
    line, current, time, cost, highest = slot.matrix, slot.opening, 0.0, 0.0, -1
    s.move[0].work += _FAMILY_WORK * shop.matrices[line].size
    for place in range(shop.matrices[line].size):
        node = s.sequence[line, t, place]
        family = family_at(shop, s, line, node, t)
        if family.lots > (carries and node == slot.opening):
            turn, current = shop.turns[line, current, node], node
            time, cost = time + turn.time, cost + turn.cost + _OUT_OF_ORDER * (0 <= family.kept < highest)
            highest = max(highest, family.kept)
    return time, cost


@inlined
def _first_after(shop: Shop, s: State, line: int, t: int) -> int:
    """Returns the family that the line runs next after a period, or -1 if that is of no account."""
    for later in range(t + 1, s.slots.shape[1] if shop.matrices[line].keeps_family else 0):
        for place in range(shop.matrices[line].size):
            if family_at(shop, s, line, s.sequence[line, later, place], later).lots:
                return s.sequence[line, later, place]
    return -1


@compiled
def _cheapest_insertion(shop: Shop, s: State, r: int, node: int, t: int) -> tuple[float, float]:
    slot = s.slots[r, t]
    line, size, before = slot.matrix, shop.matrices[slot.matrix].size, slot.opening
    hour, least, best = slot.credit + slot.overtime_cost, math.inf, (0.0, 0.0)
    s.move[0].work += 2 * _FAMILY_WORK * size
    for place in range(size + 1):
        after = s.sequence[line, t, place] if place < size else _first_after(shop, s, line, t)
        if place < size and not family_at(shop, s, line, after, t).lots:
            continue
        time, cost = shop.turns[line, before, node].time, shop.turns[line, before, node].cost
        if after >= 0:
            onward, direct = shop.turns[line, node, after], shop.turns[line, before, after]
            time, cost = time + (onward.time - direct.time) * (place < size), cost + onward.cost - direct.cost
        if cost + hour * time < least:
            least, best = cost + hour * time, (time, cost)
        before = after
    return best


@inlined
def further_changeover(shop: Shop, s: State, use: Any, t: int) -> tuple[float, float]:
    """Returns the time and the cost that a route's family adds to a period, unless it runs there already."""
    if use.family < 0 or s.families[use.family, t].lots:
        return 0.0, 0.0
    if use.node >= 0:
        return _cheapest_insertion(shop, s, use.resource, use.node, t)
    return s.families[use.family, t].time, s.families[use.family, t].cost


@inlined
def place_of(s: State, line: int, t: int, node: int) -> int:
    place = 0
    while s.sequence[line, t, place] != node:
        place += 1
    return place


@inlined
def shift(s: State, line: int, t: int, place: int, new_place: int) -> None:
    """Moves a family to another place. Those in between close up."""
    node, step = s.sequence[line, t, place], 1 if new_place > place else -1
    for between in range(place, new_place, step):
        s.sequence[line, t, between] = s.sequence[line, t, between + step]
    s.sequence[line, t, new_place] = node
