"""The rows that link items, each of the form row @ activities <= limit. Every plan that a goal admits keeps them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planning_core.mps.goal import Goal
from planning_core.mps.model.netting import Netting, least_taken
from planning_core.mps.model.shop_rules import LinearRules, volume_rules
from planning_core.mps.search.bounds.activities import Activities
from planning_core.plant import Floats, Indices, Plant
from planning_core.plant.arrays import shifted
from planning_core.schedule.expiry import lives, may_waste, overdue_supply
from planning_core.schedule.instability import Measure, is_worst_item, item_weights, summed_measure
from planning_core.schedule.requirements import (
    cumulative_net_demand,
    is_unnetted,
    max_cumulative_production,
)
from planning_core.schedule.schedule import committed_load
from planning_core.tolerances import MIN_DIVISOR, ROUNDOFF

_MATRIX_SHARE = 0.5  # of the mean cost of turning to a family, that its lots are first charged
_BACKLOG_SHARE = 0.5  # of its parents' cost of being behind, that a part is first charged
_COVERED_PERIODS, _MOST_COVERED_CELLS = (2, 3, 4, 5), 3000


class Stakes(NamedTuple):
    """What is typically at stake, in the goal's units. The prices of the rows are of about this size."""

    lot: Floats  # (items,)
    unit: Floats  # (items,)
    hour: Floats  # (resources,)
    hour_price: Floats  # (resources, periods): to start from
    change: float  # the price of instability
    money: float  # the weight of cost


class Links(NamedTuple):
    """A family of rows. The arrays broadcast to the shape of `limit`, and a row whose limit is infinite is left out."""

    name: str
    matrix: sparse.csr_array
    limit: Floats
    scale: ArrayLike  # a typical price
    first: ArrayLike = 0.0  # the price to start from
    sets_peaks: bool = True  # a peak in one of these rows is at least the rest of that row


def _picking(columns: Indices, count: int, factors: ArrayLike = 1.0) -> sparse.csr_array:
    """Returns a matrix with one entry in each row."""
    entries = np.broadcast_to(np.asarray(factors, dtype=float), len(columns))
    return sparse.csr_array((entries, (np.arange(len(columns)), columns)), (len(columns), count))


def _entering(plant: Plant, a: Activities, across: Floats, periods: Floats | None = None) -> sparse.csr_array:
    """Returns rows that sum the changeovers to families. `across` has a column for each of the `usual_changeovers`."""
    matrices, own = plant.routes.matrices, len(plant.routes.changeovers)
    line, _, family = np.indices(matrices.time.shape).reshape(3, -1)
    into = _picking(line * matrices.nothing + family, matrices.exists.size, matrices.is_changeover.ravel())
    return a.rows("changeover", across[:, :own], periods) + a.rows("turn", across[:, own:] @ into.T, periods)


def _opening(plant: Plant, a: Activities, across: Floats) -> sparse.csr_array:
    """Likewise, of the periods that open in the families."""
    own = len(plant.routes.changeovers)
    return a.rows("carried", across[:, :own] @ plant.routes.changeovers.members > 0) + a.rows("opens", across[:, own:])


def capacity_links(plant: Plant, a: Activities, stakes: Stakes) -> Iterator[Links]:
    routes, changeovers, resources = plant.routes, plant.routes.changeovers, len(plant.resources)
    load = a.rows("lot", routes.run_time.T) + a.rows("paid", routes.setup_time.T)
    load += a.rows("changeover", _picking(changeovers.resource, resources, changeovers.time).T)
    of_turns = np.repeat(routes.matrices.resource, (routes.matrices.nothing + 1) * routes.matrices.nothing)
    load += a.rows("turn", _picking(of_turns, resources, routes.matrices.time.ravel()).T)
    regular = np.maximum(plant.regular, committed_load(plant) - plant.overtime)
    yield Links(
        "capacity", load - a.rows("overtime", np.eye(resources)), regular, stakes.hour[:, None], stakes.hour_price
    )


def setup_links(plant: Plant, a: Activities, stakes: Stakes) -> Iterator[Links]:
    """A resource carries one setup, and none through a period with another. A family needs its changeover."""
    routes, changeovers, periods = plant.routes, plant.routes.usual_changeovers, len(plant.periods)
    keeping = (routes.uses & routes.keeps_setup[:, None]).T
    if keeping.any():
        setup = (keeping @ stakes.lot[routes.item] / np.maximum(keeping.sum(axis=1), 1))[:, None]
        one = np.where(keeping.any(axis=1, keepdims=True), np.ones(periods), np.inf)
        yield Links("carry", a.rows("carried", keeping), one, setup, setup)
        yield Links(
            "through", a.rows("through", keeping) + a.rows("disturbed", np.eye(len(one))), one, setup, setup / 2
        )
        k, r = np.nonzero(routes.uses & keeping.any(axis=1))
        matrix = a.rows("paid", _picking(k, len(routes))) - a.rows("disturbed", _picking(r, len(one)))
        share = setup[r] / keeping.sum(axis=1)[r, None]
        yield Links("disturbed", matrix, np.zeros((len(k), periods)), share, share / 2)
    if len(changeovers):
        c, k = np.nonzero(changeovers.members)
        own = np.eye(len(changeovers))[c]
        matrix = a.rows("runs", _picking(k, len(routes))) - _opening(plant, a, own) - _entering(plant, a, own)
        share = (stakes.money * changeovers.cost / changeovers.sizes)[c, None]
        hours = (changeovers.time * stakes.hour[changeovers.resource] / changeovers.sizes)[c, None]
        first = np.where(c[:, None] < len(routes.changeovers), share, _MATRIX_SHARE * share)
        yield Links("changeover", matrix, np.zeros((len(k), periods)), share + hours, first)
    if len(routes.matrices):
        members = np.vstack([*routes.matrices.members]) & routes.keeps_setup
        matrix = a.rows("carried", members) - a.rows("opens", np.eye(len(members)))
        setup = (members @ stakes.lot[routes.item] / np.maximum(members.sum(axis=1), 1))[:, None]
        yield Links("opens", matrix, np.where(members.any(axis=1, keepdims=True), np.zeros(periods), np.inf), setup)


def family_cover_links(plant: Plant, a: Activities, stakes: Stakes, net: Netting) -> Iterator[Links]:
    """Demand in a run of periods comes from stock, or is late, unless the run opens in the family or turns to it.

    Without these rows, a line could stay a little in each family all the time, and never pay a changeover.
    """
    routes, changeovers, periods = plant.routes, plant.routes.usual_changeovers, len(plant.periods)
    needs_family = changeovers.members.any(axis=0) & routes.keeps_setup & (routes.lead == 0)
    only_rises = (np.diff(net.echelon_due, axis=1, prepend=0) >= 0).all(axis=1)
    items = np.flatnonzero(~routes.any_by_item(~needs_family) & only_rises)
    if not 0 < len(items) * periods <= _MOST_COVERED_CELLS:
        return
    own = _picking(items, len(plant.items))
    families = routes.any_by_item(changeovers.members.T)[items].astype(float)
    due = np.pad(net.echelon_due[items], ((0, 0), (1, 0)))
    worth = stakes.money * changeovers.cost + changeovers.time * stakes.hour[changeovers.resource]
    share = families @ (worth / changeovers.sizes) / families.sum(axis=1)
    before = np.eye(periods, k=-1)
    for length in _COVERED_PERIODS:
        first = np.arange(periods)
        end = np.minimum(first + length, periods)
        demand = due[:, end] - due[:, first]
        within = np.tri(periods, k=length - 1) - np.tri(periods, k=-1)
        cover = a.rows("arrived", own, before) + a.rows("behind", own, before + within)
        cover += sparse.diags_array(demand.ravel()) @ _opening(plant, a, families)
        for step in range(length):
            rest = due[:, end] - due[:, np.minimum(first + step, end)]
            cover += sparse.diags_array(rest.ravel()) @ _entering(plant, a, families, np.eye(periods, k=step))
        applies = (demand > ROUNDOFF) & (first + length <= periods)
        price = share[:, None] / length / np.maximum(demand, ROUNDOFF)
        yield Links("cover", -cover, np.where(applies, -due[:, end], np.inf), price, sets_peaks=False)


def stock_links(plant: Plant, a: Activities, stakes: Stakes, net: Netting, goal: Goal) -> Iterator[Links]:
    """The stock of a part, or of what may expire, stays between its limits. What outlasts its date is written off."""
    is_open, wastes = is_unnetted(plant)[:, None], may_waste(plant)[:, None]
    if not is_open.any():
        return
    bill, (items, periods) = plant.bill, plant.demand.shape
    each, is_part, net_demand = sparse.eye_array(items), bill.is_part[:, None], cumulative_net_demand(plant)
    arrived, used, scale = a.rows("arrived", each), a.rows("used", _picking(bill.part, items).T), stakes.unit[:, None]
    supply = arrived - used - a.rows("wasted", each) if wastes.any() else arrived - used
    least = net.need.cumsum(axis=1) - net.most_behind
    yield Links(
        "parts", -supply, np.where(is_open, -least, np.inf), scale, stakes.money * _first_prices_of_parts(plant)
    )
    yield Links("room", supply, np.where(is_open, max_cumulative_production(plant), np.inf), scale)
    if goal.allowed_shortfall.safety_stock and plant.plans_parts:
        safe = np.where(is_part & (plant.safety_stock > 0), -net_demand - plant.safety_stock, np.inf)
        yield Links("safety", -supply - a.rows("part_lack", each), safe, scale)
    if not wastes.any():
        return
    holding = stakes.money * plant.holding_cost
    owed = a.rows("owed", each) + a.rows("also_owed", each)
    yield Links("owed", -supply - owed, np.where(wastes & ~is_part, -net_demand, np.inf), scale, holding)
    rise = a.rows("wasted", each, np.eye(periods) - np.eye(periods, k=-1))
    yield Links("wasted", -rise, np.where(wastes, np.zeros(periods), np.inf), scale)
    without_lots = overdue_supply(plant, plant.receipts, 0.0)
    for life in np.unique(lives(plant)[wastes[:, 0]]):
        matrix = a.rows("arrived", each, np.eye(periods, k=-life)) - used - a.rows("wasted", each)
        yield Links("fresh", matrix, np.where(wastes & (lives(plant) == life)[:, None], -without_lots, np.inf), scale)


def echelon_links(plant: Plant, a: Activities, stakes: Stakes, net: Netting) -> Iterator[Links]:
    """A part is behind its echelon demand by no more than its parents are."""
    if not plant.plans_parts:
        return
    bill, (items, periods) = plant.bill, plant.demand.shape
    each, of_part, is_part = sparse.eye_array(items), _picking(bill.part, items).T, bill.is_part[:, None]
    scale = stakes.unit[:, None]
    taken, lead = least_taken(plant), plant.routes.shortest_lead[bill.parent]
    matrix = a.rows("behind", each)
    for steps in np.unique(lead):
        served = np.eye(periods)[np.minimum(np.arange(periods) + steps, periods - 1)]
        matrix -= a.rows("behind", of_part @ _picking(bill.parent, items, taken * (lead == steps)), served)
    rises = np.diff(net.echelon_due, axis=1, prepend=0) > 0
    applies = is_part & rises & (net.echelon_due > net.echelon_least)
    first = _first_prices_of_being_behind(plant, stakes)[:, None]
    yield Links("echelon", matrix, np.where(applies, 0.0, np.inf), first / 2 + scale / 10, first)


def _first_prices_of_parts(plant: Plant) -> Floats:
    """Returns the least prices at which no parent gains by using up parts that are dearer to keep than itself."""
    bill, routes = plant.bill, plant.routes
    of_parts = bill.of_parts(plant.holding_cost) * routes.most_by_item(1 / routes.yields)[:, None]
    kept_share = np.ones(plant.demand.shape)  # of each item's holding cost, that the prices leave
    for _ in bill.levels[1:]:
        on_arrival = shifted(kept_share * plant.holding_cost, -routes.most_by_item(routes.lead))
        np.minimum.at(kept_share, bill.part, (on_arrival / np.maximum(of_parts, ROUNDOFF))[bill.parent])
    return (1 - kept_share) * plant.holding_cost


def _first_prices_of_being_behind(plant: Plant, stakes: Stakes) -> Floats:
    """Returns for each part a share of the least that its parents pay for being behind. Shape (items,)."""
    bill, taken = plant.bill, np.maximum(least_taken(plant), ROUNDOFF)
    price = np.where(bill.is_part, np.inf, stakes.money * plant.backlog_cost.mean(axis=1))
    lines = np.bincount(bill.parent, minlength=len(price))[bill.parent]
    for _ in bill.levels[1:]:
        np.minimum.at(price, bill.part, _BACKLOG_SHARE * price[bill.parent] / (lines * taken))
    return np.minimum(price, stakes.lot)


def rule_links(plant: Plant, a: Activities, stakes: Stakes, rules: LinearRules, goal: Goal) -> Iterator[Links]:
    """The shop rules, the aggregate plan's volumes, and quantities that are fixed for all routes together."""
    routes, volumes = plant.routes, volume_rules(plant)
    unit, lot = (np.repeat(stake[routes.item], len(plant.periods)) for stake in (stakes.unit, stakes.lot))
    for name, own, more in (("rules", rules, 0.0), ("volumes", volumes, goal.limits.get("off_aggregate", np.inf))):
        matrix = a.placed("lot", own.per_unit) + a.placed("runs", own.per_lot)
        yield Links(name, matrix, own.limit + more, rule_stakes(own, unit, lot))
    is_open = routes.any_by_item(np.isnan(plant.fixed_by_route)) & (plant.fixed_lots > 0)
    if is_open.any():
        total = a.rows("lot", _picking(routes.item, len(plant.items)).T)
        for sign in (1, -1):
            yield Links("fixed", sign * total, np.where(is_open, sign * plant.fixed, np.inf), stakes.unit[:, None])


def rule_stakes(rules: LinearRules, unit: Floats, lot: Floats) -> Floats:
    """Returns what is typically at stake in a unit of each row, given that in a unit and a lot of each column."""
    per_unit, per_lot = abs(rules.per_unit), abs(rules.per_lot)
    money = per_unit.sign() @ lot + per_lot.sign() @ lot
    return money / np.maximum(per_unit @ (lot / unit) + per_lot.sum(axis=1), MIN_DIVISOR)


def measure_links(plant: Plant, a: Activities, stakes: Stakes, measure: Measure) -> Iterator[Links]:
    """A swing is at least the rise or fall into its period, and the worst is at least each item's instability."""
    (items, periods), weights = plant.demand.shape, item_weights(plant, measure)
    each, is_smooth = sparse.eye_array(items), summed_measure(measure) == "smooth"
    share = stakes.change / items if is_worst_item(measure) else stakes.change
    if is_smooth:
        rise = a.rows("lot", _picking(plant.routes.item, items).T, np.eye(periods) - np.eye(periods, k=-1))
        limit = np.tile(np.where(np.arange(periods) > 0, 0.0, np.inf), (items, 1))
        half = share * weights[:, None] / 2
        for sign in (1, -1):
            yield Links("swing", sign * rise - a.rows("swing", each), limit, half, half)
    if is_worst_item(measure):
        one = np.ones((1, 1))
        total = (
            a.rows("swing", sparse.diags_array(weights), np.ones((1, periods)))
            if is_smooth
            else a.rows("change", each, one)
        )
        yield Links("worst", total - a.rows("worst", np.ones((items, 1)), one), np.zeros(items), share, share)


def shortage_links(plant: Plant, a: Activities, stakes: Stakes, goal: Goal) -> Iterator[Links]:
    """An item is short by the most that it owes when it may not be late."""
    if "shortage" in {*goal.weights, *goal.soft_limits}:
        each = sparse.eye_array(len(plant.items))
        counts = ~(plant.may_be_late | plant.before_first_free_period | plant.bill.is_part[:, None])
        matrix = a.rows("owed", each) - a.rows("short", each, np.ones((len(plant.periods), 1)))
        share = goal.weights.get("shortage", 0.0) / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        yield Links("short", matrix, np.where(counts, 0.0, np.inf), stakes.unit[:, None], share)
