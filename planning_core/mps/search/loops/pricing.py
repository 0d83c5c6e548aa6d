"""One item's best schedule at the prices of a lower bound. Whatever is simplified here only lowers its cost."""

import math
from typing import Any

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.records import MOST_TRACKED, Records, Shop, Table
from planning_core.mps.search.loops.recursion import best_path, stock_cost_at
from planning_core.mps.search.loops.stages import (
    add_instability,
    add_shortfall,
    instability,
    start_cost,
    start_stage,
    steps_down,
    steps_up,
)


@inlined
def _may_be_carried_in(shop: Shop, k: int, t: int) -> bool:
    route = shop.routes[k]
    return route.keeps_setup and t < shop.lots.shape[1] and (t > 0 or route.set_up_at_start)


@inlined
def _price_stock(table: Table, arrival: int, cell: Any, item: Any) -> None:
    f, least = stock_cost_at(table, arrival), steps_up(cell.least, item.step)
    start_cost(table, f, least, max(steps_down(cell.most, item.step), least) + item.slack, item.step)
    table.costs[f].slope = cell.arrived
    add_shortfall(table, f, cell.zero, cell.owed)
    add_shortfall(table, f, cell.safe, cell.lack)
    add_shortfall(table, f, cell.due, cell.behind)


@inlined
def _price_modes(shop: Shop, table: Table, s: int, prices: Records, needs_lot: bool) -> None:
    """Prices a stage's setup. A route that is not tracked may have it carried in, whatever came before."""
    stage, modes = table.stages[s], table.modes[s]
    k, t = stage.route, stage.period
    price = prices[k, t]
    carried = price.carried if _may_be_carried_in(shop, k, t) else math.inf
    if not stage.bit:
        modes[0, 0, 0], modes[0, 0, 1] = min(carried, 0.0), min(carried, price.paid) + price.runs
    else:
        modes[0, 0, 1], modes[1, 0, 0], modes[1, 0, 1] = price.paid + price.runs, carried, carried + price.runs
        if _may_be_carried_in(shop, k, t + 1):
            modes[0, 1, 1] = modes[0, 0, 1]
            modes[1, 1, 0], modes[1, 1, 1] = modes[1, 0, 0] + price.through, modes[1, 0, 1] + price.through
    for mode in range(4):
        if stage.is_exclusive:  # the one lot stands for all routes' lots, so the others may be set up without any
            modes[mode >> 1, mode & 1, 0] = min(modes[mode >> 1, mode & 1, 0], modes[mode >> 1, mode & 1, 1])
        elif needs_lot:
            modes[mode >> 1, mode & 1, 0] = math.inf


@inlined
def _price_lot(shop: Shop, table: Table, s: int, prices: Records, change: float) -> float:
    """Prices a stage's lot, and returns what the cell costs whatever is chosen."""
    stage, cost = table.stages[s], table.costs[s]
    k, t = stage.route, stage.period
    route, lot = shop.routes[k], shop.lots[k, t]
    item, largest = shop.items[route.item], lot.largest
    _price_modes(shop, table, s, prices, lot.fixed > 0)
    if stage.is_exclusive:
        largest = 0.0
        for other in range(item.first_route, item.end_route):
            largest += shop.lots[other, t].largest
    if lot.is_free and largest > 0:
        start_cost(table, s, min(lot.smallest, largest) * route.yields, largest * route.yields, item.step)
        cost.slope = prices[k, t].lot / route.yields
        add_instability(shop, table, s, k, change)
        if stage.is_exclusive:
            add_instability(shop, table, s, len(shop.routes) + route.item, change)
    elif not lot.fixed:
        for mode in range(4):
            table.modes[s, mode >> 1, mode & 1, 1] = math.inf
    return prices[k, t].lot * lot.fixed + change * instability(shop, k, t, lot.fixed)


@inlined
def _note_choices(shop: Shop, table: Table, stages: int, prices: Records, chosen: Records) -> None:
    for s in range(stages):
        stage = table.stages[s]
        k, t = stage.route, stage.period
        if not 0 <= t < shop.lots.shape[1]:
            continue
        is_carried = bool(stage.carried_in)
        if not stage.bit and _may_be_carried_in(shop, k, t):
            is_carried = prices[k, t].carried < (prices[k, t].paid if stage.has_lot else 0.0)
        choice = chosen[k, t]
        choice.lot = shop.lots[k, t].fixed + stage.lot / shop.routes[k].yields
        choice.runs, choice.carried = stage.has_lot, is_carried
        choice.paid = bool(stage.has_lot or stage.carried_out) and not is_carried
        choice.through = stage.carried_in and stage.carried_out


@compiled
def price_item(
    shop: Shop, table: Table, i: int, prices: Records, stock: Records, change: float, chosen: Records
) -> float:
    """Returns the item's least cost, which is infinite if there is no path. It writes that into `chosen`."""
    item, periods = shop.items[i], shop.lots.shape[1]
    row, stages, ready, constant = len(shop.routes) + i, 0, 0, 0.0
    for arrival in range(periods + item.longest_lead):
        if arrival < periods:
            _price_stock(table, arrival, stock[i, arrival], item)
            constant += change * instability(shop, row, arrival, 0.0)
        else:
            start_cost(table, stock_cost_at(table, arrival), 0.0, math.inf, 0.0)
        tracked = 0
        for k in range(item.first_route, item.end_route):
            route, bit = shop.routes[k], 0
            if route.keeps_setup and tracked < MOST_TRACKED:
                bit, tracked = 1 << tracked, tracked + 1
            ready |= bit * route.set_up_at_start
            t = arrival - route.lead
            is_inside = 0 <= t < periods
            start_stage(
                table, stages, k, t, arrival, bit, is_inside and change > 0 and shop.orders[row, t].is_compared > 0
            )
            if is_inside:
                constant += _price_lot(shop, table, stages, prices, change)
            stages += 1
    value = best_path(table, stages, ready, item.slack)
    if value < math.inf:
        _note_choices(shop, table, stages, prices, chosen)
    return value + constant
