"""Demand net of opening stock, and the largest lot worth considering. Tight bounds keep the model honest and quick."""

import numpy as np

from planning_core.mps.measures import Measure, comparisons
from planning_core.plant import Flags, Floats, Plant


def net_demand(plant: Plant) -> tuple[Floats, Floats]:
    """What must be made for each period, and the opening stock still left at its end."""
    wanted = plant.demand.cumsum(axis=1)
    uncovered = wanted - plant.on_hand[:, None]
    uncovered[np.abs(uncovered) <= 1e-12 * wanted] = 0
    return np.diff(np.maximum(uncovered, 0), axis=1, prepend=0), np.maximum(-uncovered, 0)


def largest_lots(plant: Plant, measure: Measure, may_owe: Flags) -> Floats:
    """Cutting any larger lot down to this loses nothing in cost, shortage or instability."""
    need, _ = net_demand(plant)
    total = need.sum(axis=1, keepdims=True)
    largest = need[:, ::-1].cumsum(axis=1)[:, ::-1]
    owed = np.zeros(len(need))
    for t in range(1, need.shape[1]):
        owed = (owed + need[:, t - 1]) * may_owe[:, t - 1]
        largest[:, t] += owed
    if plant.closing_stock_allowed:
        # Making more than is needed can be the price of keeping an earlier lot, or a level rate.
        earlier, weights = comparisons(plant, measure)
        largest = np.maximum(
            largest, total if measure == "smooth" else (earlier * (weights > 0)).max(axis=0, initial=0)
        )
    return np.minimum(largest, capacity_lots(plant))


def capacity_lots(plant: Plant) -> Floats:
    """The most that an item could make in a period if it had its resources to itself."""
    largest = np.full(plant.demand.shape, np.inf)
    for r, available in enumerate(plant.regular + plant.overtime):
        left = available - plant.setup_time[:, r, None]
        run_time = plant.run_time[:, r, None]
        fits = np.divide(left, run_time, out=np.full(left.shape, np.inf), where=run_time > 0)
        largest = np.minimum(largest, np.where(left < 0, 0, fits))
    return largest
