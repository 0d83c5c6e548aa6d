"""The classic master schedule record, with available to promise."""

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import Audit


def available_to_promise(plant: Plant, quantity: Floats) -> Floats:
    """Returns what each supply leaves after the customer orders up to the next one. A deficit draws on earlier supply.

    Opening stock is a supply in the first period, and only there can the figure be negative.
    """
    supply = quantity + plant.receipts
    promise, owed = np.zeros(supply.shape), np.zeros(len(supply))
    for t in reversed(range(1, supply.shape[1])):
        owed = owed + plant.orders[:, t]
        promise[:, t], owed = np.maximum(supply[:, t] - owed, 0), np.maximum(owed - supply[:, t], 0)
    promise[:, 0] = plant.on_hand + supply[:, 0] - plant.orders[:, 0] - owed
    return np.round(promise, 9)


def record(plant: Plant, audit: Audit) -> dict[str, Floats]:
    """Returns the record's lines, each by item and period."""
    return {
        "Forecast": plant.forecast,
        "Customer orders": plant.orders,
        "Receipts": plant.receipts,
        "Schedule": audit.quantity,
        "Projected stock": audit.stock - audit.backlog,
        "Available to promise": available_to_promise(plant, audit.quantity),
    }
