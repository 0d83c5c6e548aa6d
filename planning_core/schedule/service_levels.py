"""The least stock less backlog at which each rank of demand is served. Shapes (items, periods).

A level is minus infinity where that rank asks for nothing.
"""

import numpy as np

from planning_core.plant import Floats, Plant


def level_for_orders(plant: Plant, priority: float = np.inf) -> Floats:
    """Returns the level for the booked orders up to a priority. Opening backlog ranks with those that have none."""
    ordered = plant.order_book.cumulative(plant.order_book.priority <= priority, plant.demand.shape)
    others = plant.own_demand.cumsum(axis=1) - ordered + np.maximum(-plant.on_hand, 0)[:, None] * (priority < np.inf)
    return np.where(ordered > 0, -np.maximum(others, 0), -np.inf)


def level_for_safety(plant: Plant) -> Floats:
    return np.where(plant.safety_stock > 0, plant.safety_stock, -np.inf)


def level_for_full_service(plant: Plant) -> Floats:
    return np.maximum(level_for_safety(plant), np.where(plant.may_be_late, -np.inf, 0.0))
