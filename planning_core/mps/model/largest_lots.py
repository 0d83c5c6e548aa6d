"""The largest lots worth considering. Tight bounds keep the model quick."""

from dataclasses import dataclass

import numpy as np

from planning_core.mps.model.netting import Netting
from planning_core.plant import Floats, Plant
from planning_core.plant.arrays import shifted
from planning_core.schedule.expiry import may_waste
from planning_core.schedule.instability import Measure, compared_quantities, summed_measure
from planning_core.schedule.lot_sizes import lot_at_least, lot_at_most, lot_rules_apply, smallest_lot
from planning_core.schedule.requirements import cumulative_fixed_lots, is_unnetted, max_cumulative_free_lots
from planning_core.tolerances import MIN_DIVISOR

_FIRST_PIECE_SHARE, _SMALLEST_PIECE_POWER = 0.01, -3  # of a period's need; and as a power of ten


@dataclass(frozen=True, eq=False)
class LargestLots:
    """Cutting a plan down to these loses nothing in cost, service or instability.

    A rule that forces production beyond demand must raise `_wanted`, as the aggregate plan does.
    """

    lots: Floats  # (routes, periods)
    quantity: Floats  # (items, periods): on all routes together
    cumulative: Floats  # (items, periods): the good units that have arrived


def largest_lots(plant: Plant, measure: Measure, net: Netting) -> LargestLots:
    routes, by_route, yields = plant.routes, plant.by_route, plant.routes.yields[:, None]
    wanted, smallest = _wanted(plant, measure), smallest_lot(by_route)[:, None]
    # Keeping a lot on each route can take more than the item needs, and so can several smallest lots.
    unneeded = np.maximum(lot_at_least(by_route, wanted[routes.item]), smallest)
    in_all = _needed_in_all(plant, measure, net, routes.summed_by_item(unneeded.sum(axis=1)))

    is_open = is_unnetted(plant)[:, None]
    least_before = np.pad((net.need.cumsum(axis=1) - net.most_behind)[:, :-1], ((0, 0), (1, 0)))
    needed = in_all[:, None] - np.where(is_open | (summed_measure(measure) == "smooth"), 0.0, least_before)
    useful = lot_at_least(by_route, np.maximum(_by_start(plant, needed) / yields, wanted[routes.item]))

    free_before = least_before - np.pad(cumulative_fixed_lots(plant)[:, :-1], ((0, 0), (1, 0)))
    room = max_cumulative_free_lots(plant) - np.maximum(free_before, 0)
    room = shifted(room[routes.item], -routes.lead, np.inf) / yields
    lots = np.where(plant.is_fixed[routes.item], plant.fixed[routes.item], np.minimum(useful, room))
    lots = np.minimum(lots, _capacity_lots(plant))
    sized, limited = lot_rules_apply(plant)
    lots = np.where(limited, np.minimum(lots, by_route.max_lot[:, None]), lots)
    lots = np.where(sized, lot_at_most(by_route, lots), lots)
    lots = np.where(np.isnan(plant.fixed_by_route), np.maximum(lots, 0), plant.fixed_by_route)

    together = routes.most_by_item(useful) + routes.summed_by_item(plant.committed_lots + smallest)
    quantity = np.where(plant.is_fixed, plant.fixed, np.minimum(routes.summed_by_item(lots), together))
    cumulative = routes.arrivals(lots).cumsum(axis=1)
    if summed_measure(measure) != "smooth":
        cumulative = np.minimum(cumulative, in_all[:, None] + routes.arrivals(unneeded).cumsum(axis=1))
    return LargestLots(lots, quantity, cumulative)


def first_pieces(plant: Plant, net: Netting) -> Floats:
    """Returns the least that a setup makes before it is carried on: a unit, or less where units are large. By route."""
    usual = np.maximum(net.echelon_due[:, -1] / len(plant.periods), plant.demand.mean(axis=1))[plant.routes.item]
    power = np.floor(np.log10(np.where(usual > 0, _FIRST_PIECE_SHARE * usual, 1)))
    has_matrix = (plant.routes.matrices.family_of >= 0).any(axis=0)
    needs_one = (plant.routes.keeps_setup | has_matrix) & (smallest_lot(plant.by_route) == 0)
    return np.where(needs_one, 10 ** np.clip(power, _SMALLEST_PIECE_POWER, 0), 0.0)


def _by_start(plant: Plant, by_arrival: Floats) -> Floats:
    """Returns an item's values for the lots that arrive then; for any later, those of the last period."""
    routes, periods = plant.routes, len(plant.periods)
    arrival = np.minimum(np.arange(periods) + routes.lead[:, None], periods - 1)
    return np.take_along_axis(by_arrival[routes.item], arrival, axis=1)


def _wanted(plant: Plant, measure: Measure) -> Floats:
    """Returns what it can pay to start whatever the demand: for an earlier plan, a pin or the aggregate plan."""
    routes = plant.routes
    earlier = compared_quantities(plant, measure).max(axis=0, initial=0)
    wanted = np.maximum(earlier, routes.summed_by_item(plant.committed_lots))
    if bands := plant.bands:
        wanted = np.maximum(wanted, bands.by_cell(bands.lower) * routes.most_by_item(1 / routes.yields)[:, None])
    if summed_measure(measure) == "smooth":  # and for a level rate
        return np.broadcast_to(wanted.max(axis=1, keepdims=True), wanted.shape)
    return wanted


def _needed_in_all(plant: Plant, measure: Measure, net: Netting, unneeded: Floats) -> Floats:
    """Returns the good units of each item that demand or its parents can call for. Shape (items,)."""
    bill, starts = plant.bill, plant.routes.most_by_item(1 / plant.routes.yields)
    needed = net.need.cumsum(axis=1).max(axis=1) + _to_use_up_parts(plant, unneeded)
    needed += _to_replace_waste(plant, unneeded)
    repeats = len(plant.periods) if summed_measure(measure) == "smooth" else 1
    started = np.zeros(len(needed))
    for rows in bill.levels:
        of_parents = np.bincount(bill.part, bill.quantity.max(axis=1, initial=0) * started[bill.parent], len(needed))
        needed[rows] = np.maximum(needed + of_parents, 0)[rows]
        started[rows] = (repeats * needed * starts + unneeded)[rows]
    return needed


def _to_replace_waste(plant: Plant, unneeded: Floats) -> Floats:
    """Returns the most that can expire of each item and then be made again. Shape (items,)."""
    supply = np.maximum(plant.on_hand, 0) + plant.receipts.sum(axis=1) + unneeded + plant.safety_stock.sum(axis=1)
    return supply * may_waste(plant)


def _to_use_up_parts(plant: Plant, unneeded: Floats) -> Floats:
    """Returns how much of each item it can pay to make only because its parts are dearer to keep, or cannot be kept."""
    bill, routes, extra = plant.bill, plant.routes, np.zeros(len(unneeded))
    surplus = np.maximum(plant.on_hand, 0) + plant.receipts.sum(axis=1) + unneeded
    holding_of_parts = bill.of_parts(plant.holding_cost)
    holding = plant.holding_cost / routes.most_by_item(1 / routes.yields)[:, None]
    is_cheaper = (holding < holding_of_parts).any(axis=1) | routes.any_by_item(routes.lead > 0)
    is_limited = np.isfinite(plant.max_stock) | may_waste(plant) | (not plant.closing_stock_allowed)
    least = np.where(bill.quantity > 0, bill.quantity, np.inf).min(axis=1, initial=np.inf)
    for rows in reversed(bill.levels):
        pays = np.isin(bill.parent, rows) & (is_cheaper[bill.parent] | (is_limited | (extra > 0))[bill.part])
        np.maximum.at(extra, bill.parent[pays], ((surplus + extra)[bill.part] / np.maximum(least, MIN_DIVISOR))[pays])
    return extra


def _capacity_lots(plant: Plant) -> Floats:
    """Returns the most that each route could make in a period if it had its resources to itself."""
    routes, changeovers = plant.routes, plant.routes.changeovers
    setup_time = routes.setup_time.copy()
    np.add.at(setup_time.T, changeovers.resource, changeovers.time[:, None] * changeovers.members)
    largest = np.full(plant.is_free.shape, np.inf)
    for r, available in enumerate(plant.regular + plant.overtime):
        left = available - np.where(routes.keeps_setup, 0.0, setup_time[:, r])[:, None]
        run_time = routes.run_time[:, r, None]
        fits = np.divide(left, run_time, out=np.full(left.shape, np.inf), where=run_time > 0)
        largest = np.minimum(largest, np.where(left < 0, 0, fits))
    return largest
