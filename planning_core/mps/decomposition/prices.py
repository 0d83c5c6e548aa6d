"""The master problem's dual prices, and the costs that they give each item's pricing problem."""

from dataclasses import dataclass

import numpy as np

from planning_core.mps.goal import Score
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.plant import Floats, Plant
from planning_core.tolerances import FLOAT_ERROR, MIN_DIVISOR


@dataclass(frozen=True, eq=False)
class Duals:
    capacity: Floats  # (resources, periods): the price of an hour
    weights: Score  # the goal's own, plus the price of each limit
    volume: Floats | None = (
        None  # (types, months): of a unit, where the aggregate plan holds; below 0 at its lower limit
    )

    def volume_by_item(self, plant: Plant) -> Floats:
        """Returns the price of a unit's volume. Shape (items, periods)."""
        if self.volume is None or not (bands := plant.bands):
            return np.zeros(plant.demand.shape)
        return bands.by_cell(self.volume)


@dataclass(frozen=True, eq=False)
class Prices:
    # shape (items, periods)
    unit: Floats
    setup: Floats
    holding: Floats
    backlog: Floats  # infinite where none is allowed
    below_safety: Floats  # of being below safety stock; likewise
    change: Floats  # (items,): the price of a unit of instability


def item_prices(plant: Plant, duals: Duals, allowed_shortfall: AllowedShortfall) -> Prices:
    """Returns each item's costs at these duals.

    They never charge a schedule more than the weights and capacity prices do, so they can serve in a lower bound.
    """
    cost, inventory = duals.weights.get("cost", 0.0), duals.weights.get("inventory", 0.0)
    capacity_per_unit = plant.run_time @ duals.capacity
    excused, overdue = plant.may_be_late | plant.before_first_free_period, np.inf
    below_safety = duals.weights.get("below_safety", 0.0) if allowed_shortfall.safety_stock else np.inf
    if allowed_shortfall.shortage:
        # Shortage is a peak, which is at least any average. The peak tends to fall just before capacity cheapens.
        relief = np.where(excused, 0.0, np.maximum(-np.diff(capacity_per_unit, append=0), 0) + FLOAT_ERROR)
        share = relief / np.maximum(relief.sum(axis=1, keepdims=True), MIN_DIVISOR)
        overdue = duals.weights.get("overdue", 0.0) + duals.weights.get("shortage", 0.0) * share
    return Prices(
        unit=cost * plant.unit_cost + capacity_per_unit + duals.volume_by_item(plant),
        setup=cost * plant.setup_cost + plant.setup_time @ duals.capacity,
        holding=cost * plant.holding_cost + inventory,
        backlog=cost * plant.backlog_cost + inventory + np.where(excused, 0.0, overdue),
        below_safety=np.where((plant.safety_stock > 0) & ~plant.before_first_free_period, below_safety, 0.0),
        change=np.full(len(plant.items), duals.weights.get("instability", 0.0)),
    )
