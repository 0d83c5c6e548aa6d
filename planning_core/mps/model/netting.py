"""Demand net of stock and receipts, in good units by their period of arrival. Shapes (items, periods)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planning_core.plant import Floats, Indices, Plant
from planning_core.schedule.lot_sizes import breaks_lot_rules, lot_at_least
from planning_core.schedule.requirements import cumulative_net_demand, is_unnetted, most_owed_by_parts, running_maximum
from planning_core.tolerances import ROUNDOFF


class AllowedShortfall(NamedTuple):
    """What a plan may fall short of. The model that allows neither is much tighter, so it is tried first."""

    shortage: bool = False
    safety_stock: bool = False


@dataclass(frozen=True, eq=False)
class Netting:
    """Making exactly `need` in each period leaves `stock`. A plan is ahead of that or behind it.

    A part's need is its own, on top of what its parents take. Its echelon figures include what their need calls for.
    """

    need: Floats
    stock: Floats  # safety stock, and what opening stock, receipts and lot sizes leave over
    most_behind: Floats
    echelon_due: Floats  # cumulative, like the next
    echelon_least: Floats


def netting(plant: Plant, allowed: AllowedShortfall) -> Netting:
    """Returns net demand, and how far production may fall behind it."""
    net_demand, safety, is_part = cumulative_net_demand(plant), plant.safety_stock, plant.bill.is_part[:, None]
    keeps_safety = (safety > 0) & (not allowed.safety_stock)
    # The least stock less backlog. No product can owe more than was ever wanted of it.
    all_wanted = plant.demand.cumsum(axis=1) + np.maximum(-plant.on_hand, 0)[:, None]
    may_owe = np.where(is_part, most_owed_by_parts(plant), all_wanted) * (plant.may_be_late | allowed.shortage)
    floor = np.maximum(np.where(keeps_safety, safety, -may_owe), plant.held_level)
    floor = np.where(plant.before_first_free_period, -all_wanted, floor)

    due = running_maximum(net_demand + safety)
    least = _in_whole_lots(plant, running_maximum(np.where(floor > -all_wanted, net_demand + floor, 0.0)))
    due = np.where((least >= due - ROUNDOFF).all(axis=1, keepdims=True), least, due)

    # Parents and expiry can take stock, so that is not netted away.
    is_open = is_unnetted(plant)[:, None]
    due, least = np.where(is_open, net_demand + safety, due), np.where(is_open, net_demand + floor, least)
    own_least = np.where(is_open & ~is_part, running_maximum(least), least)
    return Netting(
        need=np.diff(due, axis=1, prepend=0),
        stock=np.maximum(due - net_demand, 0),
        most_behind=np.maximum(due - least, 0),
        echelon_due=_with_parents(plant, np.where(is_open, own_least, due)),
        echelon_least=_with_parents(plant, own_least),
    )


def least_taken(plant: Plant) -> Floats:
    """Returns the least that a good unit of each line's parent takes of its part. Shape (lines,).

    That is nothing if the parent can be bought, or the line is valid only for a time.
    """
    routes, bill = plant.routes, plant.bill
    least_started = -routes.most_by_item(np.where(routes.is_supplier, 0.0, -1 / routes.yields))
    return bill.quantity.min(axis=1) * least_started[bill.parent]


def period_served(plant: Plant) -> Indices:
    """Returns when each item can arrive if it takes its parts in a period; at the latest, the last period."""
    periods = len(plant.periods)
    return np.minimum(np.arange(periods) + plant.routes.shortest_lead[:, None], periods - 1)


def _with_parents(plant: Plant, cumulative: Floats) -> Floats:
    """Returns what must have arrived of each item, for itself and for all that it goes into."""
    bill, total, taken = plant.bill, cumulative.copy(), least_taken(plant)[:, None]
    for rows in bill.levels[1:]:
        of_parents = np.zeros(total.shape)
        np.add.at(of_parents, bill.part, taken * np.take_along_axis(total, period_served(plant), axis=1)[bill.parent])
        total[rows] = running_maximum(cumulative + of_parents)[rows]
    return total


def _in_whole_lots(plant: Plant, cumulative: Floats) -> Floats:
    """Returns the cumulative quantities raised to what an item's lots can add up to, where that is plain to see."""
    routes, by_route = plant.routes, plant.by_route
    keeps_rules = ~routes.any_by_item(breaks_lot_rules(by_route, plant.committed_lots)).any(axis=1)
    yields = routes.yields[:, None]
    whole = (lot_at_least(by_route, cumulative[routes.item] / yields) * yields)[routes.first]
    return np.where((keeps_rules & routes.are_alike)[:, None], whole, cumulative)
