"""Demand net of stock and receipts, and the largest lot worth considering. Tight bounds keep the model quick."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import Measure, compared_quantities, summed_measure
from planning_core.schedule.lot_sizes import breaks_lot_rules, lot_at_least, lot_at_most
from planning_core.schedule.requirements import cumulative_net_demand, max_cumulative_free_lots, running_maximum
from planning_core.tolerances import ROUNDOFF


class AllowedShortfall(NamedTuple):
    """What a plan may fall short of. The model that allows neither is much tighter, so it is tried first."""

    shortage: bool = False
    safety_stock: bool = False


@dataclass(frozen=True, eq=False)
class Netting:
    """Making exactly `need` in each period leaves `stock`. A plan is ahead of that or behind it.

    Every array has the shape (items, periods).
    """

    need: Floats
    stock: Floats  # safety stock, and what opening stock, receipts and lot sizes leave over
    most_behind: Floats


def netting(plant: Plant, allowed_shortfall: AllowedShortfall) -> Netting:
    """Returns net demand, and how far production may fall behind it."""
    net_demand, safety = cumulative_net_demand(plant), plant.safety_stock
    due = running_maximum(net_demand + safety)
    least = np.where(plant.may_be_late | allowed_shortfall.shortage, 0.0, net_demand)
    least = np.where((safety > 0) & (not allowed_shortfall.safety_stock), net_demand + safety, least)
    least = running_maximum(np.where(plant.before_first_free_period, 0.0, least))
    keeps_lot_rules = ~breaks_lot_rules(plant, plant.fixed_lots).any(axis=1, keepdims=True)
    least = np.where(keeps_lot_rules, lot_at_least(plant, least), least)
    due = np.where((least >= due - ROUNDOFF).all(axis=1, keepdims=True), least, due)
    return Netting(np.diff(due, axis=1, prepend=0), np.maximum(due - net_demand, 0), np.maximum(due - least, 0))


def largest_lots(plant: Plant, measure: Measure, net: Netting) -> Floats:
    """Returns an upper bound on each lot. Shape (items, periods).

    Cutting a larger lot down to it loses nothing in cost, service or instability. A rule that forces production beyond
    demand must raise it, as the aggregate plan does.
    """
    fixed = plant.fixed_lots
    largest = net.need[:, ::-1].cumsum(axis=1)[:, ::-1] + np.pad(net.most_behind[:, :-1], ((0, 0), (1, 0)))
    # Making more than is needed can be the price of keeping an earlier lot, or a level rate.
    if summed_measure(measure) == "smooth":
        largest = np.maximum(largest, np.maximum(net.need.sum(axis=1), fixed.max(axis=1))[:, None])
    if bands := plant.bands:  # or of following the aggregate plan
        largest = np.maximum(largest, bands.by_cell(bands.lower))
    largest = lot_at_least(plant, np.maximum(largest, compared_quantities(plant, measure).max(axis=0, initial=0)))
    least_before = np.pad((net.need.cumsum(axis=1) - net.most_behind - fixed.cumsum(axis=1))[:, :-1], ((0, 0), (1, 0)))
    room = np.minimum(capacity_lots(plant), max_cumulative_free_lots(plant) - np.maximum(least_before, 0))
    return np.where(plant.is_fixed, fixed, np.minimum(largest, lot_at_most(plant, room)))


def capacity_lots(plant: Plant) -> Floats:
    """Returns the most that each item could make in a period if it had its resources to itself."""
    largest = np.full(plant.demand.shape, np.inf)
    for r, available in enumerate(plant.regular + plant.overtime):
        left = available - plant.setup_time[:, r, None]
        run_time = plant.run_time[:, r, None]
        fits = np.divide(left, run_time, out=np.full(left.shape, np.inf), where=run_time > 0)
        largest = np.minimum(largest, np.where(left < 0, 0, fits))
    return largest
