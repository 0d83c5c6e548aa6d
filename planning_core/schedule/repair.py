"""Makes any schedule keep every rule, with no solver. It is the answer of last resort, so it never fails."""

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.audit import load_of
from planning_core.schedule.requirements import lot_at_least, lot_at_most, max_cumulative_free_lots


def repair(plant: Plant, quantity: Floats) -> Floats:
    """Overload moves to earlier periods; what the first cannot take moves later; what the last cannot is short."""
    fixed, free = plant.fixed_lots, ~plant.is_fixed
    available = np.maximum(plant.regular + plant.overtime - load_of(plant, fixed), 0)
    lots = quantity - fixed
    for t in range(lots.shape[1] - 1, 0, -1):
        movable = free[:, :t].any(axis=1)
        wanted = np.maximum(lots[:, t], 0)
        kept = _shed(plant, wanted * free[:, t], available[:, t], movable * (1 + (lots[:, t - 1] > 0)))
        moved = (wanted - kept) * movable
        lots[:, t], lots[:, t - 1] = lots[:, t] - moved, lots[:, t - 1] + moved

    room, level = max_cumulative_free_lots(plant), plant.on_hand.copy()
    made, carried = np.zeros((2, len(lots)))
    for t in range(lots.shape[1]):
        wanted = lots[:, t] + carried
        lot = np.minimum(lot_at_least(plant, wanted), lot_at_most(plant, room[:, t] - made)) * free[:, t]
        level += fixed[:, t] + plant.receipts[:, t] - plant.demand[:, t]
        lots[:, t] = _shed(plant, lot, available[:, t], plant.may_be_late[:, t] | (level >= plant.safety_stock))
        carried, made, level = wanted - lots[:, t], made + lots[:, t], level + lots[:, t]
    return lots + fixed


def _shed(plant: Plant, lots: Floats, available: Floats, readiness: Floats | Flags) -> Floats:
    """Cuts one period's lots until they fit, starting with the items that are readiest to give way."""
    order = np.argsort(readiness, kind="stable")
    for run_time, setup_time, time in zip(plant.run_time.T, plant.setup_time.T, available, strict=True):
        load, excess = run_time * lots + setup_time * (lots > 0), np.empty(len(lots))
        excess[order] = load[order].cumsum() - time
        cut = np.divide(excess, run_time, out=np.full(len(lots), np.inf), where=run_time > 0)
        lots = np.where((load > 0) & (excess > 1e-9 * time), lot_at_most(plant, lots - cut), lots)
    return lots
