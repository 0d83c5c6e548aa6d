"""Compiled loops that change a lot or a carried setup in a State, and return what that adds to its penalised cost.

They only steer the search. Every plan that comes of it is audited.
"""

from typing import Any

from planning_core.mps.factory_search.annealing_state import State
from planning_core.mps.jit import compiled, inlined

NOTHING = 1e-7  # units


@inlined
def _stock_cost(cell: Any, level: float) -> float:
    cost = cell.holding_cost * level if level > 0 else -cell.backlog_cost * level
    if level < cell.target:
        cost += cell.shortage_penalty * max(cell.on_time - level, 0.0) + cell.safety_penalty * max(
            cell.safe - level, 0.0
        )
        cost += cell.rule_penalty * max(cell.least - level, 0.0)
    return cost + cell.rule_penalty * max(level - cell.most, 0.0)


@inlined
def _add_stock(stock: Any, i: int, first: int, end: int, units: float) -> float:
    added = 0.0
    for t in range(first, min(end, stock.shape[1])):
        cell = stock[i, t]
        added += _stock_cost(cell, cell.level + units) - _stock_cost(cell, cell.level)
        cell.level += units
    return added


@inlined
def _add_expiring(stock: Any, i: int, first: int, end: int, units: float) -> float:
    added = 0.0
    for t in range(max(first, 0), min(end, stock.shape[1])):
        cell = stock[i, t]
        added += cell.rule_penalty * (max(cell.expiring + units, 0.0) - max(cell.expiring, 0.0))
        cell.expiring += units
    return added


@inlined
def _add_use(s: State, part: int, first: int, end: int, units: float) -> float:
    added, life = _add_stock(s.stock, part, first, end, -units), s.items[part].life
    if life < s.stock.shape[1]:
        added += _add_expiring(s.stock, part, first - life, end - life, -units)
    return added


@inlined
def shift_stock(s: State, i: int, source: int, target: int, units: float) -> float:
    """Moves an item's production between two periods. The period after the last stands for not making it."""
    item, periods = s.items[i], s.stock.shape[1]
    first, last, earlier = (target, source, units) if target < source else (source, target, -units)
    if first == last:
        return 0.0
    added = _add_stock(s.stock, i, first + item.lead, last + item.lead, earlier)
    if item.life < periods:
        added += _add_expiring(s.stock, i, first + item.lead, last + item.lead, earlier)
    for line in range(item.first_line, item.end_line):
        use = s.lines[line, first]
        added += _add_use(s, use.part, first, last, earlier * use.quantity)
        if last < periods and s.lines[line, last].quantity != use.quantity:
            added += _add_use(s, use.part, last, periods, earlier * (use.quantity - s.lines[line, last].quantity))
    return added


@inlined
def _carried_route(s: State, r: int, t: int) -> int:
    """Returns the route whose setup is carried into a period, or -1 if the wished one cannot be."""
    k = s.slots[r, t].carried
    if k < 0 or s.lots[k, t].quantity == 0:
        return -1
    if t == 0:
        return k if s.routes[k].set_up_at_start else -1
    before = s.slots[r, t - 1]
    return -1 if s.lots[k, t - 1].quantity == 0 or (before.carried == k and before.lots > 1) else k


@inlined
def reprice_slots(s: State, r: int, first: int, last: int) -> float:
    """Works out a resource's load again: its overtime and overload, less what the carried setup saves."""
    added, periods = 0.0, s.slots.shape[1]
    for t in range(max(first, 0), min(last + 1, periods)):
        slot, k = s.slots[r, t], _carried_route(s, r, t)
        load, cost = slot.time, 0.0
        if k >= 0:
            use = s.uses[s.routes[k].first_use]
            load, cost = load - use.setup_time, -s.lots[k, t].setup_cost
            if use.family >= 0:
                family, onward = s.families[use.family, t], _carried_route(s, r, t + 1) if t + 1 < periods else -1
                if onward < 0 or family.lots == slot.lots or s.uses[s.routes[onward].first_use].family != use.family:
                    load, cost = load - family.time, cost - family.cost
        cost += slot.overtime_cost * max(load - slot.regular, 0.0) + slot.penalty * max(load - slot.available, 0.0)
        added += cost - slot.cost
        slot.load, slot.cost = load, cost
    return added


@inlined
def _change_cost(earlier: Any, row: int, t: int, cell: Any, old: float, new: float) -> float:
    added = cell.order_cost * ((abs(new - cell.released) > NOTHING) - (abs(old - cell.released) > NOTHING))
    for plan in range(earlier.shape[2]):
        was = earlier[row, t, plan]
        added += was.price * (abs(new - was.quantity) - abs(old - was.quantity))
    return added


@inlined
def set_lot(s: State, k: int, t: int, new: float) -> float:
    """Gives a lot another size. Stock is left to `shift_stock`."""
    lot, route, periods = s.lots[k, t], s.routes[k], s.stock.shape[1]
    item, cell, old = s.items[route.item], s.stock[route.item, t], lot.quantity
    units, setups = new - old, (new > 0) - (old > 0)
    added = lot.unit_cost * units + lot.setup_cost * setups
    added += _change_cost(s.earlier, len(s.items) + k, t, lot, old, new)
    added += _change_cost(s.earlier, route.item, t, cell, cell.quantity, cell.quantity + units)
    for other in range(max(t - 1, 0), min(t + 2, periods) if item.swing_cost else 0):
        if other != t:
            step = cell.quantity - s.stock[route.item, other].quantity
            added += item.swing_cost * (abs(step + units) - abs(step))
    if item.type >= 0:
        volume = s.volumes[item.type, cell.month]
        added -= volume.penalty * max(volume.lower - volume.made, volume.made - volume.upper, 0.0)
        volume.made += units
        added += volume.penalty * max(volume.lower - volume.made, volume.made - volume.upper, 0.0)
    lot.quantity = new
    cell.quantity += units
    for position in range(route.first_use, route.end_use):
        use = s.uses[position]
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
        added += reprice_slots(s, use.resource, t - reach, t + reach)
    return added


@compiled
def set_carried(s: State, r: int, t: int, k: int) -> float:
    s.slots[r, t].carried = k
    return reprice_slots(s, r, t - 1, t + 1)
