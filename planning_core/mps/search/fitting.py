"""Makes any schedule fit capacity, with no solver. It is the answer of last resort, so it never fails."""

import numpy as np

from planning_core.plant import Flags, Floats, Plant


def fitted(plant: Plant, quantity: Floats) -> Floats:
    """Overload moves to earlier periods; what the first cannot take moves later; what the last cannot is short."""
    quantity = quantity.copy()
    periods = quantity.shape[1]
    for t in range(periods - 1, 0, -1):
        quantity[:, t - 1] += _shed(plant, quantity, t, quantity[:, t - 1] > 0)
    for t in range(periods - 1):
        quantity[:, t + 1] += _shed(plant, quantity, t, plant.may_be_late[:, t] | _can_wait(plant, quantity, t))
    _shed(plant, quantity, periods - 1, plant.may_be_late[:, -1])
    return quantity


def _can_wait(plant: Plant, quantity: Floats, t: int) -> Flags:
    return plant.on_hand + quantity[:, :t].sum(axis=1) >= plant.demand[:, : t + 1].sum(axis=1)


def _shed(plant: Plant, quantity: Floats, t: int, first: Flags) -> Floats:
    """Cuts the period's lots until it fits, starting with the items in `first`, and returns what was cut."""
    before = quantity[:, t].copy()
    order = np.argsort(first, kind="stable")  # those that stay come first
    for r, available in enumerate((plant.regular + plant.overtime)[:, t]):
        lots, run_time = quantity[order, t], plant.run_time[order, r]
        load = run_time * lots + plant.setup_time[order, r] * (lots > 0)
        excess = np.where(load > 0, load.cumsum() - available, 0)
        cut = np.divide(excess, run_time, out=np.full(len(lots), np.inf), where=run_time > 0)
        kept = np.where(excess > 1e-9 * available, lots - cut, lots)
        quantity[order, t] = np.where(kept > 1e-7, kept, 0.0)
    return before - quantity[:, t]
