"""What each item must make, and may make, whatever the capacity. Every array has the shape (items, periods)."""

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.lot_sizes import lot_at_least, lot_at_most, smallest_lot
from planning_core.tolerances import FLOAT_ERROR, NEGLIGIBLE


def cumulative_net_demand(plant: Plant) -> Floats:
    """Returns cumulative demand less opening stock and receipts. It falls again when a receipt arrives."""
    wanted = plant.demand.cumsum(axis=1)
    short = wanted - plant.receipts.cumsum(axis=1) - plant.on_hand[:, None]
    return np.where(np.abs(short) <= FLOAT_ERROR * wanted, 0.0, short)


def running_maximum(cumulative: Floats) -> Floats:
    """Returns the largest value so far, and at least 0: cumulative production can never fall."""
    return np.maximum.accumulate(np.maximum(cumulative, 0), axis=1)


def cumulative_fixed_lots(plant: Plant) -> Floats:
    return plant.fixed_lots.cumsum(axis=1)


def cumulative_requirement(plant: Plant, *, with_safety_stock: bool = True) -> Floats:
    """Returns the cumulative production that is needed on top of the fixed lots."""
    safety_stock = plant.safety_stock[:, None] if with_safety_stock else 0.0
    return running_maximum(cumulative_net_demand(plant) + safety_stock - cumulative_fixed_lots(plant))


def max_cumulative_production(plant: Plant) -> Floats:
    """Returns the most cumulative production that max_stock and closing_stock allow.

    The limit is raised where fixed lots, receipts or lot sizes force more stock.
    """
    if plant.closing_stock_allowed and np.isinf(plant.max_stock).all():
        return np.full(plant.demand.shape, np.inf)
    forced = cumulative_requirement(plant) + cumulative_fixed_lots(plant)
    most = np.maximum(cumulative_net_demand(plant) + plant.max_stock[:, None], forced)
    if not plant.closing_stock_allowed:
        most[:, -1] = np.minimum(most[:, -1], forced[:, -1] + smallest_lot(plant) * (1 - NEGLIGIBLE))
    return most


def max_cumulative_free_lots(plant: Plant) -> Floats:
    """Returns the most cumulative production besides the fixed lots that breaks no stock limit, then or later."""
    room = max_cumulative_production(plant) - cumulative_fixed_lots(plant)
    return np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]


def lot_for_lot(plant: Plant, *, with_safety_stock: bool = True) -> Floats:
    """Returns the schedule in which each free period makes what is needed until the next free one.

    It ignores capacity, and no schedule serves an item better.
    """
    due, room = cumulative_requirement(plant, with_safety_stock=with_safety_stock), max_cumulative_free_lots(plant)
    quantity, made = plant.fixed_lots.copy(), np.zeros(len(due))
    for t in reversed(range(due.shape[1] - 1)):
        due[:, t] = np.where(plant.is_fixed[:, t + 1], due[:, t + 1], due[:, t])
    for t in range(due.shape[1]):
        wanted = np.where(due[:, t] - made > FLOAT_ERROR * due[:, t], due[:, t] - made, 0.0)
        lot = np.minimum(lot_at_least(plant, wanted), lot_at_most(plant, room[:, t] - made))
        lot[plant.is_fixed[:, t]] = 0
        quantity[:, t] += lot
        made += lot
    return quantity
