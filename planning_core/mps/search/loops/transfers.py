"""The move that transfers some units from one of an item's lots to another, with what then suggests itself.

The period after the last holds a lot of any size that is never made, so a transfer to or from it changes how much is
made in all. A lot is named by its route and its period. Units are good ones.
"""

import math

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.moves import (
    NONE,
    carrying_resource,
    chance,
    change_carried,
    change_lots,
    change_place,
    draw,
    has_room,
    troubled_item,
)
from planning_core.mps.search.loops.records import Shop, State
from planning_core.mps.search.loops.sequences import further_changeover
from planning_core.mps.search.loops.stages import NOTHING, steps_down, steps_up

# Each choice draws one number from 0 to 1, and takes the first option whose mark lies above it.
_MAKE_MORE, _CARRY, _TO_NEXT_LOT, _TO_OTHER_ROUTE = 0.06, 0.12, 0.45, 0.6  # or else to a period nearby
_WHOLE_LOT, _SPARE_STOCK, _SPARE_TIME, _OVERLOAD, _TO_EARLIER_PLAN = 0.35, 0.57, 0.68, 0.78, 0.98  # or else any part
# The chances of what may follow a transfer.
_RESIZE_NEIGHBOURS, _TAKE_FAMILY_ALONG, _CARRY_NEW_LOT, _ADJUST_PARTS, _MAKE_ROOM = 0.5, 0.5, 0.8, 0.7, 0.3
_ADJUST_A_PART_IN_STOCK, _OPEN_A_PART_LOT = 0.8, 0.6
# And of some details.
_NEW_LOT_ON_ANY_ROUTE, _UP_TO_THE_OTHER_LOT, _WITH_OVERTIME, _SWAP_PERIODS, _ONLY_THE_OVERLOAD = (
    0.35,
    0.7,
    0.3,
    0.6,
    0.6,
)
_WHAT_EXPIRES = 0.5
_REORDER, _BRIDGE, _FURTHER_REORDERING = 0.12, 0.3, 0.5  # on a line with a matrix: the first is of all moves
_FURTHEST_NEARBY = 3.5  # periods; nearer ones are much likelier
_RIVAL_DRAWS = 8
_LEAST_TRANSFER = 100 * NOTHING


@inlined
def _direction(s: State) -> int:
    return 1 if chance(s) < 0.5 else -1


@inlined
def _size(shop: Shop, s: State, k: int, t: int) -> float:
    return s.lots[k, t].quantity * shop.routes[k].yields if t < s.lots.shape[1] else math.inf


@inlined
def _any_route(shop: Shop, s: State, i: int) -> int:
    item = shop.items[i]
    return item.first_route + draw(s, item.end_route - item.first_route)


@compiled
def _transfer(shop: Shop, s: State, source: int, t: int, target: int, u: int, units: float) -> bool:
    """Returns whether it has moved about so many units from lot (source, t) to lot (target, u), within their rules."""
    periods, source_yield, target_yield = s.lots.shape[1], shop.routes[source].yields, shop.routes[target].yields
    if (t == u and (source == target or t == periods)) or not has_room(s, 1):
        return False
    giving, taking = shop.lots[source, min(t, periods - 1)], shop.lots[target, min(u, periods - 1)]
    if t < periods and not (giving.is_free and (t == u or not giving.total_is_fixed)):
        return False
    if u < periods and not (taking.is_free and (t == u or not taking.total_is_fixed)):
        return False

    # Rounding must leave no stock short.
    units = (
        steps_down(units, giving.multiple * source_yield) if u > t else steps_up(units, taking.multiple * target_yield)
    )
    had, has = _size(shop, s, source, t), _size(shop, s, target, u) if u < periods else 0.0
    if u < periods and units > NOTHING:
        units = min(max(units, taking.smallest * target_yield - has), taking.largest * target_yield - has)
    smallest = giving.smallest * source_yield
    if had - units < max(smallest - NOTHING, _LEAST_TRANSFER):
        units = had - smallest if had - units >= smallest / 2 > 0 else had
    if not _LEAST_TRANSFER < units < math.inf:
        return False

    left = steps_up((had - units) / source_yield, giving.multiple)
    received = steps_up((has + units) / target_yield, taking.multiple)
    if u < periods and not taking.smallest - NOTHING <= received <= taking.largest + NOTHING:
        return False
    if t == u and giving.total_is_fixed and abs(left + received - had / source_yield - has / target_yield) > NOTHING:
        return False
    change_lots(shop, s, source, t, left, target, u, received)
    return True


@compiled
def _carry(shop: Shop, s: State, k: int, t: int) -> None:
    """Carries a route's setup into a period, if it runs in that one and the one before."""
    r = carrying_resource(shop, k)
    if r >= 0 and t < s.lots.shape[1] and s.lots[k, t].quantity and has_room(s, 1):
        node = shop.uses[shop.routes[k].first_use].node
        was_on = (t == 0 or s.lots[k, t - 1].quantity > 0) and (node < 0 or s.slots[r, t].opening == node)
        if was_on and shop.lots[k, t].may_carry:
            change_carried(shop, s, r, t, k)


@compiled
def _reorder(shop: Shop, s: State, k: int, t: int) -> bool:
    """Returns whether it has moved a lot's family on a line with a matrix. Others around it may then follow."""
    route = shop.routes[k]
    if route.end_use == route.first_use:
        return False
    use = shop.uses[route.first_use + draw(s, route.end_use - route.first_use)]
    if use.node < 0:
        return False
    r, size, periods = use.resource, shop.matrices[s.slots[use.resource, t].matrix].size, s.lots.shape[1]
    if chance(s) < _BRIDGE and t + 1 < periods:  # it closes this period, and opens the next
        change_place(shop, s, r, t, use.node, size - 1)
        change_place(shop, s, r, t + 1, use.node, 0)
        _carry(shop, s, k, t + 1)
    else:
        change_place(shop, s, r, t, use.node, draw(s, size))
    while chance(s) < _FURTHER_REORDERING:
        change_place(shop, s, r, min(max(t + draw(s, 3) - 1, 0), periods - 1), draw(s, size), NONE)
    return True


@inlined
def _lot_in(shop: Shop, s: State, i: int, t: int) -> int:
    """Returns one of the routes on which an item has a free lot in a period, or NONE."""
    item = shop.items[i]
    if 0 <= t < s.lots.shape[1] and s.stock[i, t].quantity > NOTHING:
        routes = item.end_route - item.first_route
        first = draw(s, routes) if routes > 1 else 0
        for rank in range(first, first + routes):
            k = item.first_route + (rank if rank < routes else rank - routes)
            if s.lots[k, t].quantity and shop.lots[k, t].is_free:
                return k
    return NONE


@inlined
def _next_lot(s: State, i: int, t: int, step: int) -> int:
    """Returns the nearest other period in a direction in which an item is made; else the first outside the horizon."""
    t += step
    while 0 <= t < s.lots.shape[1] and s.stock[i, t].quantity <= NOTHING:
        t += step
    return t


@inlined
def _spare_stock(s: State, i: int, first: int, end: int) -> float:
    """Returns the least stock above its target from one period until before another; below 0, what is lacking."""
    spare = math.inf
    for t in range(max(first, 0), min(end, s.lots.shape[1])):
        spare = min(spare, s.stock[i, t].level - s.stock[i, t].target)
    return spare


@inlined
def _spare_time(shop: Shop, s: State, k: int, t: int) -> float:
    """Returns how many more units a route has time for in a period; below 0, how many it has too many."""
    route, spare, with_overtime = shop.routes[k], math.inf, chance(s) < _WITH_OVERTIME
    if t == s.lots.shape[1]:
        return spare
    for position in range(route.first_use, route.end_use):
        use = shop.uses[position]
        slot = s.slots[use.resource, t]
        left = (slot.available if with_overtime else slot.regular) - slot.load
        if s.lots[k, t].quantity == 0:
            left -= use.setup_time + further_changeover(shop, s, use, t)[0]
        if use.run_time:
            spare = min(spare, left / use.run_time * route.yields)
    return spare


@compiled
def _just_in_time(shop: Shop, s: State, i: int, first: int, last: int, new_lot: int) -> None:
    """Sizes an item's lots around some periods so that each lasts until the next. `new_lot` may open one more."""
    periods = s.lots.shape[1]
    t = _next_lot(s, i, min(max(first, 0), periods), -1)
    route = _lot_in(shop, s, i, t)
    while t <= last and t < periods:
        following = _next_lot(s, i, t, 1)
        if t < new_lot < following:
            following = new_lot
        next_route = _lot_in(shop, s, i, following)
        if next_route == NONE and following in (new_lot, periods):
            next_route = route if route >= 0 else shop.items[i].first_route
        if route >= 0 and next_route >= 0:
            spare = _spare_stock(s, i, t + shop.routes[route].lead, following + shop.routes[next_route].lead)
            if spare > 0:
                _transfer(shop, s, route, t, next_route, following, min(spare, _size(shop, s, route, t)))
            else:
                _transfer(shop, s, next_route, following, route, t, min(-spare, _size(shop, s, next_route, following)))
            if following < periods and s.lots[next_route, following].quantity == 0 and s.lots[route, t].quantity:
                if following == new_lot:
                    new_lot = NONE
                continue  # this lot now lasts longer
        route, t = next_route, following


@inlined
def _periods_changed(shop: Shop, s: State, i: int) -> tuple[int, int, int]:
    """Returns the first and the last period in which the move has changed an item, and one in which it opened a lot."""
    periods = s.lots.shape[1]
    first, last, new_lot = periods, NONE, NONE
    for position in range(s.move[0].entries):
        entry = s.journal[position]
        if entry.route >= 0 and shop.routes[entry.route].item == i:
            first, last = min(first, entry.period, entry.other_period), max(last, entry.period, entry.other_period)
            if entry.other_size == 0 and entry.other_period < periods:
                new_lot = entry.other_period
    return first, last, new_lot


@compiled
def _adjust_parts(shop: Shop, s: State, i: int) -> None:
    """Has the parts of an item follow its transfers, level by level."""
    s.queue[0], done, waiting = i, 0, 1
    while done < waiting:
        parent = shop.items[s.queue[done]]
        first, last, new_lot = _periods_changed(shop, s, s.queue[done])
        done += 1
        if last == NONE:
            continue
        for line in range(parent.first_line, parent.end_line):
            part = shop.lines[line, 0].part
            lead = shop.routes[shop.items[part].first_route].lead
            if _spare_stock(s, part, first, last + lead) < -NOTHING or chance(s) < _ADJUST_A_PART_IN_STOCK:
                opens = new_lot >= lead and chance(s) < _OPEN_A_PART_LOT
                _just_in_time(shop, s, part, first - lead, last - lead, new_lot - lead if opens else NONE)
                if waiting < len(s.queue):
                    s.queue[waiting] = part
                    waiting += 1


@inlined
def _above_earlier_plan(shop: Shop, s: State, k: int, t: int) -> float:
    """Returns by how much a lot exceeds an earlier plan's; or under a smooth measure, a neighbouring period's."""
    i, periods = shop.routes[k].item, s.lots.shape[1]
    if t == periods:
        return 0.0
    made, above = s.stock[i, t].quantity, 0.0
    if shop.items[i].swing_weight:
        neighbour = min(max(t + _direction(s), 0), periods - 1)
        above = (made - s.stock[i, neighbour].quantity) / (1 + draw(s, 2))  # all the way, or to meet it halfway
    elif shop.orders[k, t].is_compared:
        above = s.lots[k, t].quantity - shop.earlier[k, t, draw(s, shop.earlier.shape[2])].quantity
    elif shop.orders[len(shop.routes) + i, t].is_compared:
        above = made - shop.earlier[len(shop.routes) + i, t, draw(s, shop.earlier.shape[2])].quantity
    return above * shop.routes[k].yields


@compiled
def _expiring_of(shop: Shop, s: State, i: int, arrival: int) -> float:
    """Returns what is written off when the date of a period's arrivals comes."""
    last = arrival + shop.items[i].life
    if not shop.items[i].may_waste or last >= s.stock.shape[1]:
        return 0.0
    return s.stock[i, last].wasted - (s.stock[i, last - 1].wasted if last else 0.0)


@inlined
def _units(shop: Shop, s: State, source: int, t: int, target: int, u: int) -> float:
    """Returns a quantity to transfer at which some cost bends: the whole lot, or what stock, time or a plan suggest."""
    i, choice = shop.routes[source].item, chance(s)
    leaves, comes = t + shop.routes[source].lead, u + shop.routes[target].lead
    if choice < _WHOLE_LOT and t < s.lots.shape[1]:
        return _size(shop, s, source, t)
    expired = _expiring_of(shop, s, i, leaves)
    if expired > NOTHING and chance(s) < _WHAT_EXPIRES:
        return expired
    if choice < _SPARE_STOCK and leaves != comes:
        first, end = min(leaves, comes), max(leaves, comes)
        if chance(s) >= _UP_TO_THE_OTHER_LOT:  # so perhaps with backlog in between
            end = first + 1 + draw(s, end - first)
        spare = _spare_stock(s, i, first, end)
        return spare if comes > leaves else -spare
    if choice < _SPARE_TIME:
        return _spare_time(shop, s, target, u)
    if choice < _OVERLOAD:
        return -_spare_time(shop, s, source, t)
    if choice < _TO_EARLIER_PLAN:
        from_source = chance(s) < 0.5
        above = _above_earlier_plan(shop, s, source if from_source else target, t if from_source else u)
        if above:
            return above if from_source else -above
        if comes > leaves:
            return _spare_stock(s, i, leaves, comes)
    return min(_size(shop, s, source, t), _size(shop, s, target, u)) * chance(s) ** 2


@inlined
def _make_room(shop: Shop, s: State, k: int, t: int, vacated: int) -> int:
    """Returns the item that it has moved out of the period in which a route is overloaded, or NONE."""
    route = shop.routes[k]
    r = shop.uses[route.first_use + draw(s, route.end_use - route.first_use)].resource
    if s.slots[r, t].load <= s.slots[r, t].regular + NOTHING:
        return NONE
    for _ in range(_RIVAL_DRAWS):
        rival = shop.rivals[r, draw(s, shop.rivals.shape[1])]
        if rival == k or s.lots[rival, t].quantity == 0:
            continue
        i = shop.routes[rival].item
        u = vacated if chance(s) < _SWAP_PERIODS else _next_lot(s, i, t, _direction(s))
        if not 0 <= u < s.lots.shape[1]:
            break
        target, units = _lot_in(shop, s, i, u), _size(shop, s, rival, t)
        if target == NONE or (target == rival and u == t):
            target = _any_route(shop, s, i)
        if chance(s) < _ONLY_THE_OVERLOAD:
            units = min(units, -_spare_time(shop, s, rival, t))
        return i if _transfer(shop, s, rival, t, target, u, units) else NONE
    return NONE


@inlined
def _take_family_along(shop: Shop, s: State, source: int, t: int, target: int, u: int) -> None:
    """Moves the other lots that shared a lot's changeover to where it went."""
    use = shop.uses[shop.routes[source].first_use]
    new_resource = shop.uses[shop.routes[target].first_use].resource
    for position in range(shop.rivals.shape[1]):
        if use.family < 0 or s.families[use.family, t].lots == 0:
            break
        sibling = shop.rivals[use.resource, position]
        if s.lots[sibling, t].quantity and shop.uses[shop.routes[sibling].first_use].family == use.family:
            i, new_route = shop.routes[sibling].item, sibling
            for k in range(shop.items[i].first_route, shop.items[i].end_route):
                if _takes_time(shop, k) and shop.uses[shop.routes[k].first_use].resource == new_resource:
                    new_route = k
            if _transfer(shop, s, sibling, t, new_route, u, _size(shop, s, sibling, t)):
                _just_in_time(shop, s, i, min(t, u), max(t, u), NONE)


@inlined
def _takes_time(shop: Shop, k: int) -> bool:
    return shop.routes[k].end_use > shop.routes[k].first_use


@inlined
def _has_parts(shop: Shop, i: int) -> bool:
    return shop.items[i].end_line > shop.items[i].first_line


@inlined
def _destination(shop: Shop, s: State, source: int, t: int, choice: float) -> tuple[int, int]:
    """Returns the route and the period of the lot that a lot's units go to. The period may be -1."""
    i, periods = shop.routes[source].item, s.lots.shape[1]
    any_route = _any_route(shop, s, i)
    if _TO_NEXT_LOT <= choice < _TO_OTHER_ROUTE and any_route != source:  # arriving when it did
        return any_route, min(t + shop.routes[source].lead - shop.routes[any_route].lead, periods)
    if choice < _TO_NEXT_LOT:
        u = _next_lot(s, i, t, _direction(s))
    else:
        u = min(t + _direction(s) * (1 + int(_FURTHEST_NEARBY * chance(s) ** 3)), periods)
    target = _lot_in(shop, s, i, u)
    if target == NONE:
        target = any_route if chance(s) < _NEW_LOT_ON_ANY_ROUTE else source
    return target, u


@inlined
def _follow_up(shop: Shop, s: State, source: int, t: int, target: int, u: int, is_new: bool) -> None:
    """Adds, each by chance, what a transfer makes sensible."""
    i, is_gone = shop.routes[source].item, _size(shop, s, source, t) == 0
    takes_time = u < s.lots.shape[1] and _takes_time(shop, target)
    if (is_new or is_gone) and t != u and chance(s) < _RESIZE_NEIGHBOURS:
        _just_in_time(shop, s, i, min(t, u), max(t, u), NONE)
    if is_gone and takes_time and len(s.families) and _takes_time(shop, source) and chance(s) < _TAKE_FAMILY_ALONG:
        _take_family_along(shop, s, source, t, target, u)
    if is_new and chance(s) < _CARRY_NEW_LOT:
        _carry(shop, s, target, u + draw(s, 2))
    if _has_parts(shop, i) and chance(s) < _ADJUST_PARTS:
        _adjust_parts(shop, s, i)
    if takes_time and chance(s) < _MAKE_ROOM:
        other = _make_room(shop, s, target, u, t)
        if other != NONE and _has_parts(shop, other) and chance(s) < _ADJUST_PARTS:
            _adjust_parts(shop, s, other)


@compiled
def propose_transfers(shop: Shop, s: State) -> bool:
    """Returns whether it has made a random move."""
    periods, choice = s.lots.shape[1], chance(s)
    i, t = troubled_item(s), draw(s, periods)
    if i == NONE:
        i = draw(s, len(shop.items))
    if choice < _MAKE_MORE:
        target, u, t = _lot_in(shop, s, i, t), t, periods
        source = target = target if target != NONE else _any_route(shop, s, i)
    else:
        if s.stock[i, t].quantity <= NOTHING:
            t = _next_lot(s, i, t, _direction(s))
        source = _lot_in(shop, s, i, t)
        if source == NONE:
            return False
        if len(shop.matrices) and chance(s) < _REORDER:
            return _reorder(shop, s, source, t)
        if choice < _CARRY and carrying_resource(shop, source) != NONE:
            _carry(shop, s, source, t + draw(s, 2))
            return True
        target, u = _destination(shop, s, source, t, choice)
        if u < 0:
            return False
    is_new = _size(shop, s, target, u) == 0
    units = min(_units(shop, s, source, t, target, u), _size(shop, s, source, t))
    if not _transfer(shop, s, source, t, target, u, units):
        return False
    _follow_up(shop, s, source, t, target, u, is_new)
    return True
