"""Stock, backlog and service. Arrays have the shape (items, periods) and hold figures at a period's end."""

from typing import Literal

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.expiry import written_off
from planning_core.tolerances import ROUNDOFF, SOLVER_NOISE

# In the order in which they are minimised.
Service = Literal["shortage", "overdue", "extra_overtime", "below_safety", "off_aggregate"]


def projected_stock(plant: Plant, supply: Floats) -> Floats:
    """Returns opening stock, receipts and `supply`, less demand. It is negative where there is backlog."""
    return plant.on_hand[:, None] + (supply + plant.receipts).cumsum(axis=1) - plant.demand.cumsum(axis=1)


def net_supply(plant: Plant, lots: Floats) -> Floats:
    """Returns what lots, by route, add to each item's stock: what arrives of it, less what its parents take."""
    arrivals = plant.routes.arrivals(lots)
    return arrivals - plant.bill.usage(plant.routes.assembled(lots)) if plant.plans_parts else arrivals


def stock_level(plant: Plant, lots: Floats) -> Floats:
    """Returns stock less backlog when these lots are run, after what expires."""
    return projected_stock(plant, net_supply(plant, lots)) - written_off(plant, lots)


def round_off(plant: Plant, lots: Floats) -> Floats:
    """Returns the stock that is no more than the error of a solver, or of adding up."""
    used = plant.bill.usage(plant.routes.assembled(lots)) if plant.plans_parts else 0.0
    return SOLVER_NOISE + ROUNDOFF * (plant.demand + used).cumsum(axis=1)


def stock_and_backlog(plant: Plant, lots: Floats) -> tuple[Floats, Floats]:
    """Returns stock and backlog when these lots are run, without round-off."""
    net = stock_level(plant, lots)
    net[np.abs(net) <= round_off(plant, lots)] = 0
    return np.maximum(net, 0), np.maximum(-net, 0) + 0.0


def service_gaps(plant: Plant, stock: Floats, backlog: Floats) -> tuple[Floats, Floats]:
    """Returns the backlog where none is allowed, and what stock lacks of its safety level."""
    safety = plant.safety_stock
    lack = np.where(safety > 0, safety - stock + backlog, 0.0)
    noise = 10 * SOLVER_NOISE + ROUNDOFF * (safety + plant.demand.cumsum(axis=1))
    return np.where(plant.may_be_late, 0.0, backlog), np.where(lack > noise, lack, 0.0)


def below_level(plant: Plant, stock: Floats, backlog: Floats, level: Floats) -> Floats:
    """Returns what stock less backlog lacks of a level, where a plan could alter that."""
    lack = level - stock + backlog
    noise = 10 * SOLVER_NOISE + ROUNDOFF * plant.demand.cumsum(axis=1)
    return np.where((lack > noise) & ~plant.before_first_free_period, lack, 0.0)


def avoidable_gaps(plant: Plant, stock: Floats, backlog: Floats) -> dict[Service, Floats]:
    """Returns each item's lack of service, by kind. Shapes (items,).

    What happens before an item's first free period is the same in every plan, and is left out.
    """
    overdue, below_safety = (
        np.where(plant.before_first_free_period, 0.0, gap) for gap in service_gaps(plant, stock, backlog)
    )
    return {"shortage": overdue.max(axis=1), "overdue": overdue.sum(axis=1), "below_safety": below_safety.sum(axis=1)}
