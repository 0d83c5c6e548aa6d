"""The part of a plan's cost that depends on the plan."""

import numpy as np

from planning_core.plant import Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.requirements import cumulative_net_demand


def controllable_cost(plant: Plant, audit: Audit) -> float:
    """Returns the cost, less the least unit costs of what any plan that serves as well has to make or buy."""
    routes, bill = plant.routes, plant.bill
    closing = np.minimum(audit.stock - audit.backlog, plant.safety_stock)[:, -1]
    needed = cumulative_net_demand(plant)[:, -1] + closing
    started = -routes.most_by_item(np.where(routes.is_supplier, 0.0, -1 / routes.yields))  # none, if it can be bought
    for rows in bill.levels[1:]:
        taken = bill.quantity.min(axis=1) * (started * np.maximum(needed, 0))[bill.parent]
        needed[rows] += np.bincount(bill.part, taken, len(needed))[rows]
    least = -routes.most_by_item(-plant.by_route.unit_cost.min(axis=1) / routes.yields)
    return audit.cost - min(float(least @ np.maximum(needed, 0)), audit.costs["production"])


def cost_for_epsilon(plant: Plant, cheapest: Audit) -> float:
    """Returns the cost that ε is a share of."""
    is_controllable = plant.settings["epsilon_of"].lower() == "controllable"
    return controllable_cost(plant, cheapest) if is_controllable else cheapest.cost
