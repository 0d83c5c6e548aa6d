"""What each item must make, and may make, whatever the capacity. Arrays have the shape (items, periods).

Production is counted in good units, by the period in which they arrive. That of a part is net of what its parents take.
"""

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.arrays import shifted
from planning_core.schedule.expiry import lives, may_waste, sure_write_offs, written_off
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.tolerances import FLOAT_ERROR, NEGLIGIBLE


def cumulative_net_demand(plant: Plant) -> Floats:
    """Returns cumulative demand and sure write-offs, less opening stock and receipts. A receipt makes it fall."""
    wanted = plant.demand.cumsum(axis=1) + sure_write_offs(plant)
    short = wanted - plant.receipts.cumsum(axis=1) - plant.on_hand[:, None]
    return np.where(np.abs(short) <= FLOAT_ERROR * wanted, 0.0, short)


def is_unnetted(plant: Plant) -> Flags:
    """Returns the items whose stock a plan can draw on: parts, and those that it may let expire. Shape (items,)."""
    return plant.bill.is_part | may_waste(plant)


def running_maximum(cumulative: Floats) -> Floats:
    """Returns the largest value so far, and at least 0: cumulative production can never fall."""
    return np.maximum.accumulate(np.maximum(cumulative, 0), axis=-1)


def cumulative_fixed_lots(plant: Plant) -> Floats:
    """Returns the good units that pinned and frozen lots have brought by each period."""
    return plant.routes.arrivals(plant.committed_lots).cumsum(axis=1)


def cumulative_requirement(plant: Plant, *, with_safety_stock: bool = True) -> Floats:
    """Returns the cumulative production that is needed on top of the fixed lots."""
    safety_stock = plant.safety_stock if with_safety_stock else 0.0
    return running_maximum(cumulative_net_demand(plant) + safety_stock - cumulative_fixed_lots(plant))


def max_cumulative_production(plant: Plant) -> Floats:
    """Returns the most cumulative production that max_stock, shelf_life and closing_stock allow.

    The limit is raised where fixed lots, receipts or lot sizes force more stock. For an item that `may_waste`, it is on
    production less write-offs.
    """
    if plant.closing_stock_allowed and np.isinf(plant.max_stock).all() and np.isinf(plant.shelf_life).all():
        return np.full(plant.demand.shape, np.inf)
    forced = cumulative_requirement(plant) + cumulative_fixed_lots(plant)
    most = np.maximum(cumulative_net_demand(plant) + plant.max_stock[:, None], forced)
    if not plant.closing_stock_allowed:
        smallest = plant.routes.most_by_item(smallest_lot(plant.by_route) * plant.routes.yields)
        most[:, -1] = np.minimum(most[:, -1], forced[:, -1] + smallest * (1 - NEGLIGIBLE))
    # What has been made must be wanted by the end of its shelf life.
    wanted = shifted(plant.demand.cumsum(axis=1) + sure_write_offs(plant), -lives(plant), np.inf)
    fresh = np.maximum(wanted - plant.on_hand[:, None] - plant.receipts.cumsum(axis=1), cumulative_fixed_lots(plant))
    return np.where(may_waste(plant)[:, None], most, np.minimum(most, fresh))


def most_owed_by_parts(plant: Plant) -> Floats:
    """Returns the most backlog that each part can have; infinite for any other item.

    A free lot never takes a part that is not there. A part's own demand can only be reported short. Fixed lots and firm
    orders come before free lots, so they lack no more than stock, receipts and fixed lots leave them without.
    """
    if not plant.plans_parts:
        return np.full(plant.demand.shape, np.inf)
    committed = (plant.firm_usage + plant.bill.usage(plant.routes.assembled(plant.committed_lots))).cumsum(axis=1)
    at_hand = np.maximum(plant.on_hand, 0)[:, None] + plant.receipts.cumsum(axis=1) + cumulative_fixed_lots(plant)
    at_hand -= written_off(plant, plant.committed_lots)
    owed = plant.own_demand.cumsum(axis=1) + np.maximum(-plant.on_hand, 0)[:, None] + np.maximum(committed - at_hand, 0)
    return np.where(plant.bill.is_part[:, None], owed, np.inf)


def max_cumulative_free_lots(plant: Plant) -> Floats:
    """Returns the most cumulative production besides the fixed lots that breaks no stock limit, then or later.

    It is infinite where the plan decides what leaves stock.
    """
    room = np.where(is_unnetted(plant)[:, None], np.inf, max_cumulative_production(plant)) - cumulative_fixed_lots(
        plant
    )
    return np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]


def lacks_hours(plant: Plant) -> bool:
    """Returns whether run time alone shows that no plan can meet all demand in time."""
    routes, bill = plant.routes, plant.bill
    due = running_maximum(np.where(plant.may_be_late | plant.before_first_free_period, 0, cumulative_net_demand(plant)))
    is_made = ~routes.any_by_item(routes.is_supplier)[:, None]
    for rows in bill.levels[1:]:
        taken = bill.usage(np.diff(due * is_made, axis=1, prepend=0)).cumsum(axis=1)
        due[rows] = running_maximum(cumulative_net_demand(plant) + taken)[rows]
    # Each resource alone, and then all of them together.
    times = np.column_stack([routes.run_time, routes.run_time.sum(axis=1)]) / routes.yields[:, None]
    hours = (plant.regular + plant.overtime).cumsum(axis=1)
    needed = -routes.most_by_item(-times).T @ due
    return bool((needed > np.vstack([hours, hours.sum(axis=0)]) * (1 + NEGLIGIBLE) + NEGLIGIBLE).any())
