"""Takes a solver's round-off out of its lots."""

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import differs
from planning_core.schedule.lot_sizes import round_to_multiple
from planning_core.tolerances import ROUNDOFF, SAME, SOLVER_NOISE, ZERO

_DECIMALS = 4


def cleaned_lots(plant: Plant, lots: Floats) -> Floats:
    """Returns lots in which 40 is exactly 40, and a millionth of a unit is no lot. Shape (routes, periods)."""
    by_route, item = plant.by_route, plant.routes.item
    earlier = [plan.quantity[item] for plan in plant.earlier_plans]
    earlier += [plan.lots for plan in plant.earlier_plans if plan.lots is not None]
    # Each move is so small that several together cannot add up to a shortage.
    for near in (np.round(lots, _DECIMALS), *earlier):
        lots = np.where(np.abs(lots - near) <= ZERO + ROUNDOFF / 20 * near, near, lots)
    whole = round_to_multiple(by_route, lots)
    lots = np.where(np.abs(whole - lots) <= SOLVER_NOISE * by_route.lot_multiple[:, None], whole, lots)
    lots = np.where(differs(lots, by_route.min_lot[:, None], ZERO / 10), lots, by_route.min_lot[:, None])
    return np.where(np.isnan(plant.fixed_by_route), np.where(lots > SAME, lots, 0.0), plant.fixed_by_route)
