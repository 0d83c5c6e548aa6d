"""Fills a Table with piecewise linear costs. Their argument is in good units."""

import math

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.records import Shop, Table

NOTHING = 1e-7  # units
_WHOLE = 1e-6  # a count this near a whole number is whole


@inlined
def steps_down(value: float, step: float) -> float:
    return step * math.floor(value / step + _WHOLE) if step and abs(value) < math.inf else value


@inlined
def steps_up(value: float, step: float) -> float:
    return -steps_down(-value, step)


@inlined
def start_cost(table: Table, f: int, low: float, high: float, step: float) -> None:
    """Makes a cost 0 between two limits. With a `step`, it need only be right at the multiples of that."""
    cost = table.costs[f]
    cost.low, cost.high, cost.step, cost.base, cost.slope, cost.bends = low, high, step, 0.0, 0.0, 0


@inlined
def _add_bend(table: Table, f: int, at: float, rise: float) -> None:
    cost, bends = table.costs[f], table.bends[f]
    if at <= cost.low:
        cost.base, cost.slope = cost.base - rise * at, cost.slope + rise
    elif at < cost.high:
        place = 0
        while place < cost.bends and bends[place].at < at:
            place += 1
        if place < cost.bends and bends[place].at == at:
            bends[place].rise += rise
        elif cost.bends < len(bends):
            for b in range(cost.bends, place, -1):
                bends[b] = bends[b - 1]
            bends[place].at, bends[place].rise = at, rise
            cost.bends += 1


@compiled
def add_excess(table: Table, f: int, limit: float, price: float) -> None:
    """Adds a price for each unit above a limit. Two multiples share a bend between them, so paths keep to them."""
    if price == 0 or limit >= table.costs[f].high:
        return
    step = table.costs[f].step
    below, above = steps_down(limit, step), steps_up(limit, step)
    if above > below:
        _add_bend(table, f, below, price * (above - limit) / step)
        _add_bend(table, f, above, price * (limit - below) / step)
    else:
        _add_bend(table, f, below, price)


@inlined
def add_shortfall(table: Table, f: int, limit: float, price: float) -> None:
    """Adds a price for each unit below a limit."""
    cost = table.costs[f]
    if price and limit > cost.low:
        cost.base, cost.slope = cost.base + price * limit, cost.slope - price
        add_excess(table, f, limit, price)


@inlined
def start_stage(table: Table, s: int, k: int, t: int, arrival: int, bit: int, is_exclusive: bool) -> None:
    """Makes a stage that can have no lot, and no carried setup."""
    stage = table.stages[s]
    stage.route, stage.period, stage.arrival, stage.bit, stage.is_exclusive = k, t, arrival, bit, is_exclusive
    stage.kept, stage.kept_saving = 0.0, 0.0
    start_cost(table, s, 0.0, 0.0, 0.0)
    for mode in range(8):
        table.modes[s, mode >> 2, mode >> 1 & 1, mode & 1] = math.inf
    table.modes[s, 0, 0, 0] = 0.0
    if t < 0:  # a setup from the start waits for the route's first period
        table.modes[s, 1, 1, 0] = 0.0


@inlined
def instability(shop: Shop, row: int, t: int, quantity: float) -> float:
    """Returns what a quantity in a cell counts for."""
    order = shop.orders[row, t]
    if not order.is_compared:
        return 0.0
    total = order.charge * (abs(quantity - order.released) > NOTHING * (1 + order.released))
    for plan in range(shop.earlier.shape[2]):
        earlier = shop.earlier[row, t, plan]
        total += earlier.weight * abs(quantity - earlier.quantity)
    return total


@compiled
def add_instability(shop: Shop, table: Table, s: int, row: int, price: float) -> None:
    """Adds to a stage's lot what its instability costs more than that of having no lot."""
    stage, cost = table.stages[s], table.costs[s]
    order, yields = shop.orders[row, stage.period], shop.routes[stage.route].yields
    if not (price and order.is_compared):
        return
    for plan in range(shop.earlier.shape[2]):
        earlier = shop.earlier[row, stage.period, plan]
        cost.slope -= price * earlier.weight / yields
        add_excess(table, s, earlier.quantity * yields, 2 * price * earlier.weight / yields)
    kept = order.released * yields
    if kept == 0:
        cost.base += price * order.charge
        return
    keeps_rules = cost.low - NOTHING <= kept <= cost.high + NOTHING
    if order.charge and keeps_rules and steps_down(kept, cost.step) == steps_up(kept, cost.step):
        stage.kept, stage.kept_saving = min(max(kept, cost.low), cost.high), price * order.charge
