"""Net demand and the largest lots, where lots take parts, arrive later or have several routes."""

from dataclasses import replace

import numpy as np

from planning_core.mps.model.netting import AllowedShortfall, Netting, netting
from planning_core.plant import Floats, Plant
from planning_core.plant.factory import Factory
from planning_core.schedule.instability import Measure, compared_quantities, summed_measure
from planning_core.schedule.lot_sizes import lot_at_least, lot_at_most, lot_rules_apply, smallest_lot
from planning_core.schedule.requirements import cumulative_net_demand, most_owed_by_parts, running_maximum
from planning_core.tolerances import MIN_DIVISOR


def netting_by_arrival(plant: Plant, factory: Factory, shortfall: AllowedShortfall) -> Netting:
    """Returns net demand by the period of arrival. Parents can use a part's stock, so that is not netted away."""
    net, part = netting(plant.by_arrival, shortfall), factory.bill.is_part[:, None]
    safety = plant.safety_stock
    need = np.diff(cumulative_net_demand(plant) + safety, axis=1, prepend=0)
    behind = safety * shortfall.safety_stock + np.where(part, most_owed_by_parts(plant), 0) * shortfall.shortage
    return replace(
        net,
        need=np.where(part, need, net.need),
        stock=np.where(part, safety, net.stock),
        most_behind=np.where(part, behind, net.most_behind),
    )


def echelon_demand(factory: Factory, net: Netting) -> Floats:
    """Returns what each item must start in each period, for itself and for all that it goes into, after stock.

    A line that is valid only for a time counts as not there, which keeps this a lower limit.
    """
    bill, periods = factory.bill, net.need.shape[1]
    due, started = net.need.cumsum(axis=1), np.zeros(net.need.shape)
    arrival = np.minimum(np.arange(periods) + factory.lead[:, None], periods - 1)
    for rows in bill.levels:
        of_parents = np.zeros(due.shape)
        np.add.at(of_parents, bill.part, bill.quantity.min(axis=1, keepdims=True) * started[bill.parent])
        started[rows] = running_maximum(np.take_along_axis(due + of_parents, arrival, axis=1))[rows]
    return np.diff(started, axis=1, prepend=0)


def largest_lots_by_route(plant: Plant, factory: Factory, measure: Measure, net: Netting) -> tuple[Floats, Floats]:
    """Returns an upper bound on each item's quantity, and on each route's lot, by period."""
    routes, by_route = factory.routes, plant.by_route
    useful = np.where(plant.is_fixed, plant.fixed, _useful_quantities(plant, factory, measure, net))
    lots = np.minimum(useful[routes.item], _capacity_lots(plant, factory))
    sized, limited = lot_rules_apply(plant)
    lots = np.where(limited, np.minimum(lots, by_route.max_lot[:, None]), lots)
    lots = np.where(np.isnan(factory.fixed), np.where(sized, lot_at_most(by_route, lots), lots), factory.fixed)
    on_all = routes.summed_by_item(lots)
    # Keeping a lot on each route can take more than the item needs, and so can several smallest lots.
    extra = routes.summed_by_item(np.nan_to_num(factory.fixed) + smallest_lot(by_route)[:, None])
    return np.where(plant.is_fixed, plant.fixed, np.minimum(on_all, useful + extra)), lots


def _useful_quantities(plant: Plant, factory: Factory, measure: Measure, net: Netting) -> Floats:
    """Returns the most that it can pay to make of each item in a period. Shape (items, periods)."""
    bill, periods = factory.bill, len(plant.periods)
    wanted = np.maximum(compared_quantities(plant, measure).max(axis=0, initial=0), plant.fixed_lots)
    wanted = np.maximum(wanted, factory.routes.summed_by_item(np.nan_to_num(factory.fixed)))
    if bands := plant.bands:
        wanted = np.maximum(wanted, bands.by_cell(bands.lower))
    unneeded = wanted.sum(axis=1) + smallest_lot(plant)
    needed = net.need.cumsum(axis=1).max(axis=1) + _to_use_up_parts(plant, factory, unneeded)
    total = np.zeros(len(needed))
    for rows in bill.levels:
        of_parents = np.bincount(bill.part, bill.quantity.max(axis=1, initial=0) * total[bill.parent], len(total))
        needed[rows] = np.maximum(needed + of_parents, 0)[rows]
        total[rows] = (needed + unneeded)[rows] * (periods if summed_measure(measure) == "smooth" else 1)
    level = wanted.max(axis=1, keepdims=True) if summed_measure(measure) == "smooth" else wanted
    return lot_at_least(plant, np.maximum(np.broadcast_to(needed[:, None], wanted.shape), level))


def _to_use_up_parts(plant: Plant, factory: Factory, unneeded: Floats) -> Floats:
    """Returns how much of each item it can pay to make only because its parts are dearer to keep, or cannot be kept."""
    bill, extra = factory.bill, np.zeros(len(unneeded))
    surplus = np.maximum(plant.on_hand, 0) + plant.receipts.sum(axis=1) + unneeded
    holding_of_parts = np.zeros(plant.demand.shape)
    np.add.at(holding_of_parts, bill.parent, bill.quantity * plant.holding_cost[bill.part])
    is_limited = np.isfinite(plant.max_stock) | np.isfinite(plant.shelf_life) | (not plant.closing_stock_allowed)
    is_cheaper = (plant.holding_cost < holding_of_parts).any(axis=1) | (factory.lead > 0)
    least = np.where(bill.quantity > 0, bill.quantity, np.inf).min(axis=1, initial=np.inf)
    for rows in reversed(bill.levels):
        pays = np.isin(bill.parent, rows) & (is_cheaper[bill.parent] | (is_limited | (extra > 0))[bill.part])
        np.maximum.at(extra, bill.parent[pays], ((surplus + extra)[bill.part] / np.maximum(least, MIN_DIVISOR))[pays])
    return extra


def _capacity_lots(plant: Plant, factory: Factory) -> Floats:
    """Returns the most that each route could make in a period if it had its resources to itself."""
    routes, changeovers = factory.routes, factory.changeovers
    setup_time = routes.setup_time.copy()
    np.add.at(setup_time.T, changeovers.resource, changeovers.time[:, None] * changeovers.members)
    largest = np.full(factory.fixed.shape, np.inf)
    for r, available in enumerate(plant.regular + plant.overtime):
        left = available - np.where(factory.keeps_setup, 0.0, setup_time[:, r])[:, None]
        run_time = routes.run_time[:, r, None]
        fits = np.divide(left, run_time, out=np.full(left.shape, np.inf), where=run_time > 0)
        largest = np.minimum(largest, np.where(left < 0, 0, fits))
    return largest
