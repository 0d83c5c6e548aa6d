"""Changes a State's lots, carried setups and order of families, adds what that costs to the move, and can undo it.

These costs only steer the search. Every plan that comes of it is audited.
"""

import math
from typing import Any

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.records import MOST_REORDERINGS, Shop, State
from planning_core.mps.search.loops.sequences import changeovers_in, family_at, follow_closings, place_of, shift
from planning_core.mps.search.loops.stages import instability
from planning_core.tolerances import FLOAT_ERROR

NONE = -1
_REORDERED = -2  # in place of the route, in the journal
_HOPELESS = 20  # times the temperature
_CELL_WORK, _LOT_WORK = 8e-9, 1e-7  # of changing a period's stock, and a lot
_ON_TROUBLE = 0.5  # the chance that a move starts from a troubled item, if there is one


@inlined
def chance(s: State) -> float:
    """Returns a number from 0 to below 1, from Knuth's linear congruential generator."""
    move = s.move[0]
    move.seed = move.seed * 6364136223846793005 + 1442695040888963407
    return ((move.seed >> 24) & 0xFFFFFFFFFF) / 0x10000000000


@inlined
def draw(s: State, count: int) -> int:
    """Returns a whole number from 0 to below `count`."""
    return int(chance(s) * count)


@inlined
def troubled_item(s: State) -> int:
    """Returns an item that breaks a limit or could mend one, by chance; else NONE."""
    count = s.move[0].troubled
    return s.troubled[draw(s, count)] if count and chance(s) < _ON_TROUBLE else NONE


@inlined
def _stock_cost(cell: Any, level: float) -> float:
    cost = cell.holding_cost * level if level > 0 else -cell.backlog_cost * level
    if level < cell.target:
        cost += cell.shortage_penalty * max(cell.on_time - level, 0.0)
        cost += cell.safety_penalty * max(cell.safe - level, 0.0)
        cost += cell.rule_penalty * max(cell.least - level, 0.0)
    return cost + cell.rule_penalty * max(level - cell.most, 0.0) - cell.credit * level


@compiled
def _add_perishable_stock(shop: Shop, s: State, i: int, first: int, end: int, units: float, is_use: bool) -> float:
    """Adds to an item's stock, and works out again what expires from then on. See `schedule/expiry.py`."""
    item, periods = shop.items[i], s.stock.shape[1]
    if first >= periods:
        return 0.0
    delay, wasted = 0 if is_use else item.life, s.stock[i, first - 1].wasted if first else 0.0
    added = -item.value * s.stock[i, periods - 1].wasted
    s.move[0].work += 2 * _CELL_WORK * (periods - first)
    for t in range(first, periods):
        cell = s.stock[i, t]
        if first + delay <= t < end + delay:
            cell.expiring += units
        wasted = max(wasted, cell.expiring)
        level = cell.level + (units if t < end else 0.0) + cell.wasted - wasted
        added += _stock_cost(cell, level) - _stock_cost(cell, cell.level)
        cell.level, cell.wasted = level, wasted
    return added + item.value * wasted


@inlined
def _add_stock(shop: Shop, s: State, i: int, first: int, end: int, units: float, is_use: bool) -> float:
    """Adds to an item's stock over some periods."""
    if shop.items[i].may_waste:
        return _add_perishable_stock(shop, s, i, first, end, units, is_use)
    added, periods = 0.0, s.stock.shape[1]
    s.move[0].work += _CELL_WORK * max(min(end, periods) - first, 0)
    for t in range(first, min(end, periods)):
        cell = s.stock[i, t]
        added += _stock_cost(cell, cell.level + units) - _stock_cost(cell, cell.level)
        cell.level += units
    return added


@inlined
def _shift_stock(shop: Shop, s: State, i: int, t: int, units: float, u: int, other_units: float, is_use: bool) -> float:
    """Adds some units to an item's stock from one period on, and others from another."""
    if u < t:
        t, units, u, other_units = u, other_units, t, units
    added = _add_stock(shop, s, i, t, u, units, is_use) if units else 0.0
    if abs(units + other_units) > FLOAT_ERROR * abs(units):
        added += _add_stock(shop, s, i, u, s.stock.shape[1], units + other_units, is_use)
    return added


@inlined
def carried_route(shop: Shop, s: State, r: int, t: int) -> int:
    """Returns the route whose setup is carried into a period; NONE if the wished one cannot be."""
    k = s.slots[r, t].carried if t < s.slots.shape[1] else NONE
    if k < 0 or s.lots[k, t].quantity == 0 or not shop.lots[k, t].may_carry:
        return NONE
    slot = s.slots[r, t]
    if slot.matrix >= 0:
        use = shop.uses[shop.routes[k].first_use]
        must_run_last = slot.closing == use.node and s.families[use.family, t].lots == 1 and slot.lots > 1
        if slot.opening != use.node or must_run_last:
            return NONE
    if t == 0:
        return k
    before = s.slots[r, t - 1]
    is_interrupted = before.carried == k and before.lots > 1
    return NONE if s.lots[k, t - 1].quantity == 0 or is_interrupted else k


@inlined
def _reprice_slots(shop: Shop, s: State, r: int, first: int, last: int) -> float:
    """Works out a resource's load again: its overtime and overload, less what the carried setup saves."""
    added = 0.0
    for t in range(max(first, 0), min(last + 1, s.slots.shape[1])):
        slot, k = s.slots[r, t], carried_route(shop, s, r, t)
        load, saving = slot.time, 0.0
        if k >= 0:
            use = shop.uses[shop.routes[k].first_use]
            load, saving = load - use.setup_time, shop.lots[k, t].setup_cost - slot.carry_credit
            if use.family >= 0:
                family, onward = s.families[use.family, t], carried_route(shop, s, r, t + 1)
                comes_back = onward >= 0 and shop.uses[shop.routes[onward].first_use].family == use.family
                if not comes_back or family.lots == slot.lots:
                    load, saving = load - family.time, saving + family.cost
        slot.saving = saving + slot.credit * (slot.time - load)
        if slot.matrix >= 0:
            time, money = changeovers_in(shop, s, r, t, k >= 0)
            load, saving = load + time, saving - money
        cost = slot.credit * load - saving
        cost += slot.overtime_cost * max(load - slot.regular, 0.0) + slot.penalty * max(load - slot.available, 0.0)
        added += cost - slot.cost
        slot.load, slot.cost = load, cost
    return added


@compiled
def reprice_all(shop: Shop, s: State) -> None:
    for r in range(len(s.slots)):
        for t in range(s.slots.shape[1] if s.slots[r, 0].matrix >= 0 else 0):
            follow_closings(shop, s, r, t)
        _reprice_slots(shop, s, r, 0, s.slots.shape[1])


@inlined
def _add_instability(shop: Shop, s: State, k: int, t: int, old: float, new: float) -> float:
    i = shop.routes[k].item
    row, total = len(shop.routes) + i, s.stock[i, t].quantity
    more = instability(shop, k, t, new) - instability(shop, k, t, old)
    more += instability(shop, row, t, total + new - old) - instability(shop, row, t, total)
    if shop.items[i].swing_weight:
        for neighbour in range(max(t - 1, 0), min(t + 2, s.stock.shape[1])):
            if neighbour != t:
                swing = total - s.stock[i, neighbour].quantity
                more += shop.items[i].swing_weight * (abs(swing + new - old) - abs(swing))
    change = s.changes[i]
    above_cap = max(change.total + more - change.cap, 0.0) - max(change.total - change.cap, 0.0)
    change.total += more
    return change.price * more + change.penalty * above_cap


@inlined
def _set_lot(shop: Shop, s: State, k: int, t: int, new: float) -> float:
    """Gives a lot another size, with all that follows but stock."""
    lot, route = s.lots[k, t], shop.routes[k]
    units, setups = new - lot.quantity, (new > 0) - (lot.quantity > 0)
    added = shop.lots[k, t].unit_cost * units + shop.lots[k, t].setup_cost * setups
    added += _add_instability(shop, s, k, t, lot.quantity, new)
    lot.quantity = new
    s.move[0].work += _LOT_WORK
    s.stock[route.item, t].quantity += units
    for position in range(lot.first_term, lot.end_term):
        term = s.terms[position]
        limit, more = s.limits[term.limit], term.per_unit * units + term.per_lot * setups
        excess = max(limit.value + more - limit.most, 0.0) - max(limit.value - limit.most, 0.0)
        added += limit.credit * more + limit.penalty * excess
        limit.value += more
    for position in range(route.first_use, route.end_use):
        use = shop.uses[position]
        slot = s.slots[use.resource, t]
        slot.time += use.run_time * units + use.setup_time * setups
        slot.lots += setups
        if setups and use.family >= 0:
            family = s.families[use.family, t]
            changeovers = (family.lots + setups > 0) - (family.lots > 0)
            family.lots += setups
            slot.time += family.time * changeovers
            added += family.cost * changeovers
        reach = 1 if setups and slot.keeps_setup else 0
        last = follow_closings(shop, s, use.resource, t) if setups and use.node >= 0 else t
        added += _reprice_slots(shop, s, use.resource, t - reach, max(t + reach, last))
    return added


@compiled
def _set_lots(shop: Shop, s: State, k: int, t: int, size: float, j: int, u: int, other_size: float) -> float:
    route, other, periods = shop.routes[k], shop.routes[j], s.lots.shape[1]
    more = size - s.lots[k, t].quantity if t < periods else 0.0
    other_more = other_size - s.lots[j, u].quantity if u < periods else 0.0
    item, good, other_good = shop.items[route.item], more * route.yields, other_more * other.yields
    added = _shift_stock(shop, s, route.item, t + route.lead, good, u + other.lead, other_good, False)
    for line in range(item.first_line, item.end_line):
        taken = more * route.takes_parts * shop.lines[line, min(t, periods - 1)].quantity
        other_taken = other_more * other.takes_parts * shop.lines[line, min(u, periods - 1)].quantity
        added += _shift_stock(shop, s, shop.lines[line, 0].part, t, -taken, u, -other_taken, True)
    if t < periods:
        added += _set_lot(shop, s, k, t, size)
    if u < periods:
        added += _set_lot(shop, s, j, u, other_size)
    return added


@inlined
def has_room(s: State, entries: int) -> bool:
    """Returns whether the journal can take so many more changes."""
    return s.move[0].entries + entries <= len(s.journal) - MOST_REORDERINGS


@inlined
def change_lots(shop: Shop, s: State, k: int, t: int, size: float, j: int, u: int, other_size: float) -> None:
    """Gives two of an item's lots other sizes. The period after the last stands for no lot."""
    move, periods = s.move[0], s.lots.shape[1]
    entry = s.journal[move.entries]
    entry.route, entry.period, entry.size = k, t, s.lots[k, t].quantity if t < periods else 0.0
    entry.other_route, entry.other_period, entry.other_size = j, u, s.lots[j, u].quantity if u < periods else 0.0
    move.entries += 1
    move.added += _set_lots(shop, s, k, t, size, j, u, other_size)
    if len(shop.matrices):
        if entry.size == 0 and t < periods:
            _place_new_families(shop, s, k, t)
        if entry.other_size == 0 and u < periods:
            _place_new_families(shop, s, j, u)


@compiled
def _set_place(shop: Shop, s: State, r: int, t: int, place: int, new_place: int) -> float:
    shift(s, s.slots[r, t].matrix, t, place, new_place)
    return _reprice_slots(shop, s, r, t, follow_closings(shop, s, r, t))


@compiled
def change_place(shop: Shop, s: State, r: int, t: int, node: int, new_place: int) -> None:
    """Gives a family another place in a period's order; with NONE, the best."""
    move, line = s.move[0], s.slots[r, t].matrix
    if move.reorderings == MOST_REORDERINGS:
        return
    entry, place = s.journal[move.entries], place_of(s, line, t, node)
    entry.route, entry.resource, entry.period, entry.place = _REORDERED, r, t, place
    move.entries, move.reorderings = move.entries + 1, move.reorderings + 1
    if new_place == NONE:
        least = math.inf
        for tried in range(shop.matrices[line].size):
            # Passing a family that does not run changes nothing.
            if tried == 0 or family_at(shop, s, line, s.sequence[line, t, tried], t).lots:
                move.added += _set_place(shop, s, r, t, place, tried)
                place = tried
                if move.added < least:
                    least, new_place = move.added, tried
    move.added += _set_place(shop, s, r, t, place, new_place)
    entry.new_place = new_place


@compiled
def _place_new_families(shop: Shop, s: State, k: int, t: int) -> None:
    for position in range(shop.routes[k].first_use, shop.routes[k].end_use if s.lots[k, t].quantity else 0):
        use = shop.uses[position]
        if use.node >= 0 and s.families[use.family, t].lots == 1 and s.slots[use.resource, t].lots > 1:
            change_place(shop, s, use.resource, t, use.node, NONE)


@compiled
def _set_carried(shop: Shop, s: State, r: int, t: int, k: int) -> float:
    s.slots[r, t].carried = k
    return _reprice_slots(shop, s, r, t - 1, t + 1)


@inlined
def change_carried(shop: Shop, s: State, r: int, t: int, k: int) -> None:
    """Wishes a route's setup carried into a period. It counts while the route has a lot in both periods."""
    move = s.move[0]
    entry = s.journal[move.entries]
    entry.route, entry.resource, entry.period, entry.carried = NONE, r, t, s.slots[r, t].carried
    move.entries += 1
    move.added += _set_carried(shop, s, r, t, k)


@inlined
def carrying_resource(shop: Shop, k: int) -> int:
    """Returns the resource on which annealing can carry a route's setup, or NONE. It leaves those on several alone."""
    route = shop.routes[k]
    return shop.uses[route.first_use].resource if route.keeps_setup and route.end_use == route.first_use + 1 else NONE


@inlined
def begin(s: State) -> None:
    s.move[0].added, s.move[0].entries, s.move[0].reorderings = 0.0, 0, 0


@compiled
def keep_or_undo(shop: Shop, s: State, is_complete: bool) -> None:
    """Keeps a move that adds to the penalised cost with the chance exp(-added / temperature): Metropolis's rule."""
    move = s.move[0]
    has_a_chance = is_complete and move.added < _HOPELESS * move.temperature
    if has_a_chance and (move.added <= 0 or chance(s) < math.exp(-move.added / move.temperature)):
        return
    for position in range(move.entries - 1, -1, -1):
        entry = s.journal[position]
        if entry.route == NONE:
            _set_carried(shop, s, entry.resource, entry.period, entry.carried)
        elif entry.route == _REORDERED:
            _set_place(shop, s, entry.resource, entry.period, entry.new_place, entry.place)
        else:
            _set_lots(
                shop, s, entry.route, entry.period, entry.size, entry.other_route, entry.other_period, entry.other_size
            )
