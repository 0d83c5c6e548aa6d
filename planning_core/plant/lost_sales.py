"""The price of a unit that is not sold."""

import numpy as np

from planning_core.plant.arrays import Floats
from planning_core.plant.plant import Plant
from planning_core.tolerances import REPORTABLE

_TIMES_ITS_COST = 2


def lost_sale_prices(plant: Plant, usual: Floats) -> Floats:
    """Returns each item's lost_sale_cost, or else the usual price. Shapes (items,)."""
    given = plant.item_columns["lost_sale_cost"]
    return np.where(np.isnan(given), usual, given)


def well_above_cost(plant: Plant, making: Floats) -> Floats:
    """Returns a price clearly above that of any way of making and keeping a unit.

    `making` is the most that a unit costs with its share of a setup. Shapes (items,).
    """
    overtime = (plant.run_time @ plant.overtime_cost).max(axis=1, initial=0)
    usual = np.maximum(_TIMES_ITS_COST * (making + overtime) + plant.holding_cost.sum(axis=1), REPORTABLE)
    return usual + plant.backlog_cost.max(axis=1)
