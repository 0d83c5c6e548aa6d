"""Makes any schedule keep capacity, lot sizes, fixed lots and stock limits, with no solver. It never fails."""

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.lot_sizes import lot_at_least, lot_at_most
from planning_core.schedule.requirements import max_cumulative_free_lots
from planning_core.schedule.schedule import Schedule, time_taken
from planning_core.tolerances import ROUNDOFF


def repair(plant: Plant, quantity: Floats) -> Floats:
    """Returns the repaired quantities. Shape (items, periods).

    Overload moves to earlier periods. What the first period cannot take moves later, and what the last cannot take is
    short.
    """
    fixed, free = plant.fixed_lots, ~plant.is_fixed
    available = np.maximum(plant.regular + plant.overtime - Schedule.of(plant, fixed).load, 0)
    lots = quantity - fixed
    for t in range(lots.shape[1] - 1, 0, -1):
        movable = free[:, :t].any(axis=1)
        wanted = np.maximum(lots[:, t], 0)
        kept = _cut_to_fit(plant, wanted * free[:, t], available[:, t], movable * (1 + (lots[:, t - 1] > 0)))
        moved = (wanted - kept) * movable
        lots[:, t], lots[:, t - 1] = lots[:, t] - moved, lots[:, t - 1] + moved

    room, level = max_cumulative_free_lots(plant), plant.on_hand.copy()
    made, carried = np.zeros((2, len(lots)))
    for t in range(lots.shape[1]):
        wanted = lots[:, t] + carried
        lot = np.minimum(lot_at_least(plant, wanted), lot_at_most(plant, room[:, t] - made)) * free[:, t]
        level += fixed[:, t] + plant.receipts[:, t] - plant.demand[:, t]
        lots[:, t] = _cut_to_fit(
            plant, lot, available[:, t], plant.may_be_late[:, t] | (level >= plant.safety_stock[:, t])
        )
        carried, made, level = wanted - lots[:, t], made + lots[:, t], level + lots[:, t]
    return lots + fixed


def _cut_to_fit(plant: Plant, lots: Floats, available: Floats, cut_priority: Floats | Flags) -> Floats:
    """Returns one period's lots, cut until they fit. Items with the highest `cut_priority` are cut first."""
    order = np.argsort(cut_priority, kind="stable")
    for run_time, setup_time, time in zip(plant.run_time.T, plant.setup_time.T, available, strict=True):
        load, excess = time_taken(run_time, setup_time, lots, lots > 0), np.empty(len(lots))
        excess[order] = load[order].cumsum() - time
        cut = np.divide(excess, run_time, out=np.full(len(lots), np.inf), where=run_time > 0)
        lots = np.where((load > 0) & (excess > ROUNDOFF * time), lot_at_most(plant, lots - cut), lots)
    return lots
