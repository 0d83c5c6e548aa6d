"""The move that takes a few items out of a schedule, and puts each back with its best lots, given all the others.

The recursion only proposes those lots, so its costs may be rough. What they really cost decides on the move.
"""

import math

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.moves import (
    NONE,
    carried_route,
    carrying_resource,
    chance,
    change_carried,
    change_lots,
    draw,
    has_room,
    troubled_item,
)
from planning_core.mps.search.loops.records import MOST_TRACKED, Shop, State, Table
from planning_core.mps.search.loops.recursion import best_path, stock_cost_at
from planning_core.mps.search.loops.sequences import further_changeover
from planning_core.mps.search.loops.stages import (
    NOTHING,
    add_excess,
    add_instability,
    add_shortfall,
    start_cost,
    start_stage,
    steps_down,
    steps_up,
)

_ONE_MORE_ITEM, _MOST_ITEMS = 0.5, 4  # the chance of taking a further rival out; and the most items at once
_RIVAL_DRAWS, _IN_FAMILY = 6, 0.6  # the second is the chance of one that shares a changeover
_PARTS_FOLLOW = 0.6  # the chance that an item is planned as if its parts would come, and those are planned after it
_REPLACE_WASTE = 0.8  # the chance that an item gets further lots for what expires
_SETUP_NOISE = 1.0  # in temperatures
_MOST_PERIODS_LATE = 2  # by choice
_FURTHER_BEHIND = 2.0  # usual lots
_PRICE_SPREAD = 1e3  # of the price of change that is tried for an item with a cap
_STRIDE = 1_000_003  # a prime, so that steps of this length visit every item in turn


@compiled
def _take_out(shop: Shop, s: State, i: int) -> None:
    item, periods = shop.items[i], s.lots.shape[1]
    for t in range(periods):
        s.stock[i, t].level_before = s.stock[i, t].level
    for k in range(item.first_route, item.end_route):
        r = carrying_resource(shop, k)
        for t in range(periods):
            if shop.lots[k, t].is_free and not shop.lots[k, t].total_is_fixed:
                if s.lots[k, t].quantity:
                    change_lots(shop, s, k, t, 0.0, k, periods, 0.0)
                if r >= 0 and s.slots[r, t].carried == k:
                    change_carried(shop, s, r, t, NONE)


@inlined
def _needed_by(s: State, i: int, last: int) -> float:
    """Returns what an item that has been taken out must be brought by the end of a period."""
    needed = 0.0
    for t in range(min(last + 1, s.stock.shape[1])):
        needed = max(needed, s.stock[i, t].target - s.stock[i, t].level)
    return needed


@inlined
def _released_by(shop: Shop, i: int, t: int) -> float:
    item, released = shop.items[i], shop.orders[len(shop.routes) + i, t].released
    for k in range(item.first_route, item.end_route):
        released += shop.orders[k, t].released
    return released


@inlined
def _price_parts(shop: Shop, s: State, f: int, table: Table, i: int, t: int, follow: bool, share: float) -> None:
    """Adds what an item's lots up to a period do to its parts' stock. Parts that `follow` will come if they can."""
    item = shop.items[i]
    for line in range(item.first_line, item.end_line):
        part = shop.lines[line, t].part
        cell, taken = s.stock[part, t], shop.lines[line, t].quantity / shop.routes[item.first_route].yields
        if not taken:
            continue
        will_come = follow and t >= shop.routes[shop.items[part].first_route].lead
        table.costs[f].slope -= taken * (cell.holding_cost * (share if will_come else 1.0) - cell.credit)
        if not will_come:
            add_excess(table, f, (cell.level - cell.safe) / taken, taken * cell.safety_penalty)
            add_excess(table, f, (cell.level - max(cell.on_time, cell.least)) / taken, taken * cell.rule_penalty)


@compiled
def _price_stock(shop: Shop, s: State, table: Table, i: int, follow: bool) -> None:
    """Prices the stock of each period, between limits that hold the old lots and any that are likely to be better."""
    item, periods, share = shop.items[i], s.lots.shape[1], chance(s)
    lead, kept = shop.routes[item.first_route].lead, 0.0
    for t in range(periods):
        cell, f = s.stock[i, t], stock_cost_at(table, t)
        kept += _released_by(shop, i, t)
        before = max(cell.level_before - cell.level, 0.0)
        low = min(_needed_by(s, i, t - _MOST_PERIODS_LATE), before - item.slack)
        if before < _needed_by(s, i, t - 1) or (
            cell.level_before < -NOTHING and t == periods - 1
        ):  # it is short already, and may fall further behind
            low = min(low, before - _FURTHER_BEHIND * item.usual_lot)
        low = steps_down(max(low, 0.0), item.step)
        high = steps_up(max(_needed_by(s, i, t + item.reach), kept, before) + item.usual_lot, item.step)
        start_cost(table, f, low, high + item.slack, item.step)
        table.costs[f].slope = cell.holding_cost - cell.credit
        add_shortfall(table, f, -cell.level, cell.holding_cost + cell.backlog_cost)
        add_shortfall(table, f, cell.on_time - cell.level, cell.shortage_penalty)
        add_shortfall(table, f, cell.safe - cell.level, cell.safety_penalty)
        add_shortfall(table, f, cell.least - cell.level, cell.rule_penalty)
        add_excess(table, f, cell.most - cell.level, cell.rule_penalty)
        if item.may_waste and t + item.life < periods:
            last = s.stock[i, t + item.life]
            add_excess(table, f, last.wasted - last.expiring, cell.rule_penalty)
        if item.are_alike and t >= lead:
            _price_parts(shop, s, f, table, i, t - lead, follow, share)
    for t in range(periods, periods + item.longest_lead):
        start_cost(table, stock_cost_at(table, t), 0.0, math.inf, 0.0)


@inlined
def _price_hours(shop: Shop, s: State, table: Table, stage: int, k: int, t: int) -> None:
    route, cost = shop.routes[k], table.costs[stage]
    for position in range(route.first_use, route.end_use):
        use = shop.uses[position]
        changeover_time, changeover_cost = further_changeover(shop, s, use, t)
        slot, setup_time, run_time = (
            s.slots[use.resource, t],
            use.setup_time + changeover_time,
            use.run_time / route.yields,
        )
        cost.base += changeover_cost * s.move[0].changeover_share
        cost.base += slot.credit * setup_time
        cost.slope += slot.credit * run_time
        _price_limit(table, stage, slot.regular - slot.load, slot.overtime_cost, run_time, setup_time)
        _price_limit(table, stage, slot.available - slot.load, slot.penalty, run_time, setup_time)
    for position in range(s.lots[k, t].first_term, s.lots[k, t].end_term):
        term = s.terms[position]
        limit, per_unit = s.limits[term.limit], term.per_unit / route.yields
        cost.base += limit.credit * term.per_lot
        cost.slope += limit.credit * per_unit
        _price_limit(table, stage, limit.most - limit.value, limit.penalty, per_unit, term.per_lot)


@compiled
def _price_limit(table: Table, stage: int, room: float, price: float, per_unit: float, per_lot: float) -> None:
    """Adds the price of what a lot takes beyond the `room` that the others leave."""
    table.costs[stage].base -= price * max(-room, 0.0)
    if per_unit > 0:
        add_excess(table, stage, (room - per_lot) / per_unit, price * per_unit)
    elif per_unit < 0:
        add_shortfall(table, stage, (room - per_lot) / per_unit, -price * per_unit)
    else:
        table.costs[stage].base += price * max(per_lot - room, 0.0)


@inlined
def _gain_of_carrying(shop: Shop, s: State, k: int, t: int) -> float:
    """Returns what a route's lot saves if its setup is carried in, in place of any other."""
    if t >= s.lots.shape[1] or not shop.lots[k, t].may_carry:
        return 0.0
    use = shop.uses[shop.routes[k].first_use]
    slot, time, gain = s.slots[use.resource, t], use.setup_time, shop.lots[k, t].setup_cost
    if use.node >= 0 and use.node != slot.opening and (t == 0 or s.families[use.family, t - 1].lots):
        return 0.0  # the period before closes in another family
    if use.family >= 0:
        time, gain = time + s.families[use.family, t].time, gain + s.families[use.family, t].cost
    hour = slot.credit + (slot.overtime_cost if slot.load + time > slot.regular else 0.0)
    return gain + hour * time - slot.carry_credit - slot.saving


@inlined
def _price_carries(shop: Shop, s: State, table: Table, stage: int, k: int, t: int) -> None:
    r, modes = carrying_resource(shop, k), table.modes[stage]
    passing = carried_route(shop, s, r, t)
    if passing >= 0 and passing == carried_route(shop, s, r, t + 1):  # a setup here would interrupt it
        modes[0, 0, 1] += s.slots[r, t + 1].saving
    if not table.stages[stage].bit:
        return
    gain = _gain_of_carrying(shop, s, k, t)
    if gain > 0:
        modes[1, 0, 1] = -gain
    if _gain_of_carrying(shop, s, k, t + 1) > 0:
        modes[0, 1, 1] = modes[0, 0, 1]
        if s.slots[r, t].lots == 0:
            modes[1, 1, 1] = modes[1, 0, 1]


@compiled
def _price_lot(shop: Shop, s: State, table: Table, stage: int, price: float) -> None:
    k, t, cost = table.stages[stage].route, table.stages[stage].period, table.costs[stage]
    route, lot = shop.routes[k], shop.lots[k, t]
    item = shop.items[route.item]
    smallest = max(lot.smallest, route.first_piece)
    if lot.total_is_fixed or not lot.is_free or lot.largest < max(smallest, NOTHING):
        return
    start_cost(table, stage, smallest * route.yields, lot.largest * route.yields, item.step)
    cost.base = lot.setup_cost + _SETUP_NOISE * s.move[0].temperature * (chance(s) - 0.5)
    cost.slope = (lot.unit_cost + (0.0 if item.are_alike else route.parts_cost)) / route.yields
    table.modes[stage, 0, 0, 1] = 0.0
    _price_hours(shop, s, table, stage, k, t)
    add_instability(shop, table, stage, k, price)
    add_instability(shop, table, stage, len(shop.routes) + route.item, price)
    if carrying_resource(shop, k) >= 0:
        _price_carries(shop, s, table, stage, k, t)


@inlined
def _replace_waste(shop: Shop, s: State, i: int) -> None:
    """Adds what the item lacks, just in time. The recursion takes units that have expired to be still there."""
    item, periods = shop.items[i], s.lots.shape[1]
    k = item.first_route + draw(s, item.end_route - item.first_route)
    route = shop.routes[k]
    for t in range(periods - route.lead):
        cell, lot = s.stock[i, t + route.lead], shop.lots[k, t]
        if cell.target - cell.level > NOTHING and lot.is_free and not lot.total_is_fixed and has_room(s, 1):
            size = s.lots[k, t].quantity + (cell.target - cell.level) / route.yields
            size = steps_up(max(size, lot.smallest), lot.multiple)
            if size <= lot.largest + NOTHING:
                change_lots(shop, s, k, t, size, k, periods, 0.0)


@compiled
def _put_back(shop: Shop, s: State, table: Table, i: int, follow: bool) -> bool:
    """Returns whether it has found lots for an item that was taken out."""
    item, change, periods = shop.items[i], s.changes[i], s.lots.shape[1]
    price = change.price
    if change.penalty:
        price += change.penalty / _PRICE_SPREAD ** chance(s)
    _price_stock(shop, s, table, i, follow)
    routes, stages, ready = item.end_route - item.first_route, 0, 0
    first_tracked = draw(s, routes) if routes > MOST_TRACKED else 0
    for arrival in range(periods + item.longest_lead):
        t = arrival - shop.routes[item.first_route].lead
        is_exclusive = price > 0 and 0 <= t < periods and shop.orders[len(shop.routes) + i, t].is_compared > 0
        for rank in range(routes):
            k = item.first_route + (first_tracked + rank) % routes
            bit = 1 << rank if rank < MOST_TRACKED and carrying_resource(shop, k) >= 0 else 0
            ready |= bit * shop.routes[k].set_up_at_start
            t = arrival - shop.routes[k].lead
            start_stage(table, stages, k, t, arrival, bit, is_exclusive)
            if 0 <= t < periods:
                _price_lot(shop, s, table, stages, price)
            stages += 1
    if best_path(table, stages, ready, item.slack) == math.inf:
        return False
    for position in range(stages):
        stage = table.stages[position]
        if stage.lot > 0:
            k, t = stage.route, stage.period
            lot = steps_up(stage.lot / shop.routes[k].yields, shop.lots[k, t].multiple)
            change_lots(shop, s, k, t, lot, k, periods, 0.0)
            if stage.carried_in:
                change_carried(shop, s, carrying_resource(shop, k), t, k)
    if item.may_waste and chance(s) < _REPLACE_WASTE:
        _replace_waste(shop, s, i)
    return True


@inlined
def _rival(shop: Shop, s: State, i: int) -> int:
    """Returns an item of the same family; or one with a lot on its resource, in the fuller of two periods."""
    item = shop.items[i]
    route = shop.routes[item.first_route + draw(s, item.end_route - item.first_route)]
    if route.end_use == route.first_use:
        return NONE
    use = shop.uses[route.first_use + draw(s, route.end_use - route.first_use)]
    r = use.resource
    if use.family >= 0 and chance(s) < _IN_FAMILY:
        first = draw(s, shop.rivals.shape[1])
        for position in range(shop.rivals.shape[1]):
            sibling = shop.routes[shop.rivals[r, (first + position) % shop.rivals.shape[1]]]
            if sibling.item != i and shop.uses[sibling.first_use].family == use.family:
                return sibling.item
    t, other = draw(s, s.lots.shape[1]), draw(s, s.lots.shape[1])
    if s.slots[r, other].load - s.slots[r, other].regular > s.slots[r, t].load - s.slots[r, t].regular:
        t = other
    k = NONE
    for _ in range(_RIVAL_DRAWS):
        k = shop.rivals[r, draw(s, shop.rivals.shape[1])]
        if s.lots[k, t].quantity:
            break
    return shop.routes[k].item


@inlined
def _enqueue(shop: Shop, s: State, first: int, waiting: int, i: int) -> int:
    """Returns the length of the queue with the item, unless it is there from `first` on already."""
    for position in range(first, waiting):
        if s.queue[position] == i:
            return waiting
    if waiting == len(s.queue):
        return waiting
    s.queue[waiting] = i
    return waiting + 1


@inlined
def _fits_journal(shop: Shop, s: State, i: int, items: int) -> bool:
    cells = (shop.items[i].end_route - shop.items[i].first_route) * s.lots.shape[1]
    return has_room(s, 4 * cells * items)  # each lot and each carried setup is taken out and put back


@compiled
def propose_replanning(shop: Shop, s: State, table: Table) -> bool:
    """Returns whether every item that it took out is back. The first is a troubled one, or each in turn."""
    move, first = s.move[0], troubled_item(s)
    if first == NONE:
        first = move.turn = (move.turn + _STRIDE) % len(shop.items)
    s.queue[0], taken = first, 1
    for _ in range(_MOST_ITEMS - 1):
        rival = _rival(shop, s, first) if chance(s) < _ONE_MORE_ITEM else NONE
        if rival < 0:
            break
        taken = _enqueue(shop, s, 0, taken, rival)
    for position in range(taken):
        if not _fits_journal(shop, s, s.queue[position], taken):
            return False
        _take_out(shop, s, s.queue[position])

    follow, position, waiting = chance(s) < _PARTS_FOLLOW, 0, taken
    while position < waiting:
        i = s.queue[position]
        if not _fits_journal(shop, s, i, 1):
            return False
        if position >= taken:
            _take_out(shop, s, i)
        # Those still to be put back may share its changeovers.
        move.changeover_share = 1 / (1 + draw(s, max(taken - position, 1)))
        if not _put_back(shop, s, table, i, follow):
            return False
        position += 1
        if follow:
            for line in range(shop.items[i].first_line, shop.items[i].end_line):
                waiting = _enqueue(shop, s, position, waiting, shop.lines[line, 0].part)
    return True
