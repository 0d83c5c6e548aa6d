"""What an item pays when it is planned alone."""

from dataclasses import dataclass

import numpy as np

from planning_core.mps.goal import Score
from planning_core.plant import Floats, Plant


@dataclass(frozen=True, eq=False)
class Duals:
    capacity: Floats  # by resource and period
    weights: Score  # the goal's own, plus the price of each limit


@dataclass(frozen=True, eq=False)
class Prices:
    # by item and period
    unit: Floats
    setup: Floats
    holding: Floats
    backlog: Floats  # infinite where none is allowed
    change: float


def item_prices(plant: Plant, duals: Duals, allow_shortage: bool) -> Prices:
    """Never charges a schedule more than the weights and capacity prices do, so it can serve in a bound."""
    cost, held = duals.weights.get("cost", 0.0), duals.weights.get("held", 0.0)
    time = plant.run_time @ duals.capacity
    overdue = np.inf
    if allow_shortage:
        # Shortage is a peak, which is at least any average. The peak tends to fall just before capacity cheapens.
        relief = (np.maximum(-np.diff(time, append=0), 0) + 1e-12) * ~plant.may_be_late
        share = relief / relief.sum(axis=1, keepdims=True)
        overdue = duals.weights.get("overdue", 0.0) + duals.weights.get("shortage", 0.0) * share
    return Prices(
        unit=cost * plant.unit_cost + time,
        setup=cost * plant.setup_cost + plant.setup_time @ duals.capacity,
        holding=cost * plant.holding_cost + held,
        backlog=cost * plant.backlog_cost + held + np.where(plant.may_be_late, 0.0, overdue),
        change=duals.weights.get("instability", 0.0),
    )
