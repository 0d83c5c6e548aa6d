"""What expires, with the oldest stock used first. Arrays have the shape (items, periods).

With E the supply whose date has come by a period's end, and U all that was wanted by then, the units written off so far
are the running maximum of E - U, and at least 0.
"""

from functools import lru_cache

import numpy as np

from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.plant.arrays import shifted
from planning_core.schedule.lot_sizes import lot_at_least
from planning_core.tolerances import ROUNDOFF, SOLVER_NOISE

_PLANTS_KEPT = 8


def lives(plant: Plant) -> Indices:
    """Returns each item's shelf life; the horizon's length for any that is longer. Shape (items,)."""
    return np.minimum(plant.shelf_life, len(plant.periods)).astype(np.intp)


def perishes(plant: Plant) -> Flags:
    """Returns the items of which something can expire within the horizon. Shape (items,)."""
    return (plant.shelf_life < len(plant.periods)) | plant.dated_stock.any(axis=1)


def opening_stock_due(plant: Plant) -> Floats:
    """Returns the opening stock whose date has come by each period's end. With no date, it arrived in the first."""
    stock = np.maximum(plant.on_hand, 0)[:, None]
    is_over = np.arange(len(plant.periods)) >= lives(plant)[:, None]
    return np.where(is_over, stock, np.minimum(plant.dated_stock.cumsum(axis=1), stock))


def overdue_supply(plant: Plant, supply: Floats, used: Floats | float) -> Floats:
    """Returns E - U, given the supply that arrives besides opening stock, and what parents take."""
    wanted = (plant.demand + used).cumsum(axis=1) + np.maximum(-plant.on_hand, 0)[:, None]
    excess = opening_stock_due(plant) + shifted(supply.cumsum(axis=1), lives(plant)) - wanted
    return np.where(np.abs(excess) > SOLVER_NOISE + ROUNDOFF * wanted, excess, 0.0)


def written_off(plant: Plant, lots: Floats) -> Floats:
    """Returns the units that have expired by each period's end, when these lots are run."""
    if not perishes(plant).any():
        return np.zeros(plant.demand.shape)
    used = plant.bill.usage(plant.routes.assembled(lots))
    return _so_far(overdue_supply(plant, plant.receipts + plant.routes.arrivals(lots), used))


@lru_cache(maxsize=_PLANTS_KEPT)
def may_waste(plant: Plant) -> Flags:
    """Returns the items whose write-offs depend on the plan. No other has a lot that expires. Shape (items,).

    They are the parts that perish, and the products of which receipts, fixed lots or the smallest lots outlast demand.
    """
    if not (can := perishes(plant)).any():
        return can
    sure = _of_opening_stock(plant)[:, -1]
    return can & (plant.bill.is_part | (written_off(plant, _smallest_lots(plant))[:, -1] > sure + SOLVER_NOISE))


def sure_write_offs(plant: Plant) -> Floats:
    """Returns the opening stock that has expired by each period's end, of the items for which no plan alters that."""
    if not perishes(plant).any():
        return np.zeros(plant.demand.shape)
    return _of_opening_stock(plant) * ~may_waste(plant)[:, None]


def cost_of_sure_write_offs(plant: Plant) -> float:
    """Returns the value of those, and of the stock that has expired already."""
    return float(plant.unit_value @ (sure_write_offs(plant)[:, -1] + plant.expired_stock))


def _of_opening_stock(plant: Plant) -> Floats:
    return _so_far(overdue_supply(plant, np.zeros(plant.demand.shape), 0.0))


def _so_far(excess: Floats) -> Floats:
    return np.maximum.accumulate(np.maximum(excess, 0), axis=1)


def _smallest_lots(plant: Plant) -> Floats:
    """Returns the fixed lots, and the smallest on each item's first route that meet its demand just in time."""
    routes, lots, periods = plant.routes, plant.committed_lots.copy(), len(plant.periods)
    level = plant.on_hand[:, None] + (plant.receipts + routes.arrivals(lots) - plant.demand).cumsum(axis=1)
    level -= _of_opening_stock(plant)
    is_first, made = np.isin(np.arange(len(routes)), routes.first), np.zeros(len(routes))
    for t in range(periods):
        lacking = -level[routes.item, np.minimum(t + routes.lead, periods - 1)] - made
        is_made = is_first & plant.is_free[:, t] & (t + routes.lead < periods)
        lot = lot_at_least(plant.by_route, lacking / routes.yields) * is_made
        lots[:, t] += lot
        made += lot * routes.yields
    return lots
