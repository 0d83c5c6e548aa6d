"""What an item pays when it is planned alone."""

from dataclasses import dataclass

import numpy as np

from planning_core.mps.goal import Score
from planning_core.mps.model.netting import AllowedShortfall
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
    unsafe: Floats  # of being below safety stock; likewise
    change: Floats  # by item


def item_prices(plant: Plant, duals: Duals, leeway: AllowedShortfall) -> Prices:
    """Never charges a schedule more than the weights and capacity prices do, so it can serve in a bound."""
    cost, held = duals.weights.get("cost", 0.0), duals.weights.get("held", 0.0)
    time = plant.run_time @ duals.capacity
    excused, overdue = plant.may_be_late | plant.before_first_free_period, np.inf
    unsafe = duals.weights.get("unsafe", 0.0) if leeway.safety_stock else np.inf
    if leeway.shortage:
        # Shortage is a peak, which is at least any average. The peak tends to fall just before capacity cheapens.
        relief = (np.maximum(-np.diff(time, append=0), 0) + 1e-12) * ~excused
        share = relief / np.maximum(relief.sum(axis=1, keepdims=True), 1e-300)
        overdue = duals.weights.get("overdue", 0.0) + duals.weights.get("shortage", 0.0) * share
    return Prices(
        unit=cost * plant.unit_cost + time,
        setup=cost * plant.setup_cost + plant.setup_time @ duals.capacity,
        holding=cost * plant.holding_cost + held,
        backlog=cost * plant.backlog_cost + held + np.where(excused, 0.0, overdue),
        unsafe=np.where((plant.safety_stock > 0)[:, None] & ~plant.before_first_free_period, unsafe, 0.0),
        change=np.full(len(plant.items), duals.weights.get("instability", 0.0)),
    )
