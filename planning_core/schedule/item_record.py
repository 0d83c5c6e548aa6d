"""The classic master schedule record, with available to promise."""

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.stock import net_supply


def available_to_promise(plant: Plant, quantity: Floats) -> Floats:
    """Returns what each supply leaves after the customer orders up to the next one. A deficit draws on earlier supply.

    Opening stock is a supply in the first period, and only there can the figure be negative.
    """
    supply = net_supply(plant, quantity) + plant.receipts  # what parents take of a part cannot be promised
    promise, owed = np.zeros(supply.shape), np.zeros(len(supply))
    for t in reversed(range(1, supply.shape[1])):
        owed = owed + plant.orders[:, t]
        promise[:, t], owed = np.maximum(supply[:, t] - owed, 0), np.maximum(owed - supply[:, t], 0)
    promise[:, 0] = plant.on_hand + supply[:, 0] - plant.orders[:, 0] - owed
    return np.round(promise, 9)


def record(plant: Plant, audit: Audit) -> dict[str, Floats]:
    """Returns the record's lines, each by item and period."""
    factory = plant.factory
    return {
        "Forecast": plant.forecast,
        "Customer orders": plant.orders,
        "Receipts": plant.receipts,
        **({"Used by parents": factory.bill.usage(audit.quantity)} if factory and len(factory.bill.part) else {}),
        "Schedule": audit.quantity,
        **({"Arrives": factory.arrivals(audit.quantity)} if factory and factory.lead.any() else {}),
        "Projected stock": audit.stock - audit.backlog,
        "Available to promise": available_to_promise(plant, audit.quantity),
    }
