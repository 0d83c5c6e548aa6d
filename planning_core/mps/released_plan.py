"""The released plan as a plan for today's tables."""

import numpy as np

from planning_core.mps.released_order import in_released_order
from planning_core.mps.result import Result
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import audit
from planning_core.schedule.instability import changed_cells, differs
from planning_core.schedule.lot_sizes import lot_at_least
from planning_core.schedule.schedule import Schedule


def kept_as_released(reference: Result) -> Result | None:
    """Returns the released lots, audited in the reference plan's plant; None if there are none."""
    plant = reference.plant
    if (schedule := carried_on(plant, reference.audit.schedule)) is None:
        return None
    return Result.unsearched(plant, reference.measure, in_released_order(plant, audit(plant, schedule)))


def carried_on(plant: Plant, own: Schedule) -> Schedule | None:
    """Returns the released lots, if any. Where they do not reach, lots catch up with what `own` has made by then."""
    if (released := plant.released) is None:
        return None
    quantity, wanted = released.quantity * released.covers, own.quantity.cumsum(axis=1)
    for t in np.flatnonzero(~released.covers.all(axis=0)):
        lacking = lot_at_least(plant, wanted[:, t] - quantity[:, :t].sum(axis=1))
        quantity[:, t] = np.where(released.covers[:, t], quantity[:, t], lacking)
    lots, by_route = plant.on_routes(quantity), own.routes.item
    lots = np.where(differs(quantity, own.quantity)[by_route], lots, own.lots)
    if released.lots is not None:
        lots = np.where(released.covers[by_route] & ~np.isnan(released.lots), released.lots, lots)
    return Schedule.of_lots(plant, lots)


def adherence(plant: Plant, quantity: Floats) -> float | None:
    """Returns the share of the released plan's open orders that a schedule leaves as they are; None without any."""
    if plant.released is None or not (orders := (plant.released.covers & (plant.released.quantity > 0)).sum()):
        return None
    changed = changed_cells(plant, quantity)
    return float(1 - (changed["cancelled"] | changed["resized"]).sum() / orders)
