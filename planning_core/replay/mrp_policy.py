"""The plan that most planners have today: MRP with a lot rule, and overloads moved by hand."""

import numpy as np

from planning_core.mps.factory_search.construction import constructed
from planning_core.parts.mrp import planned_arrivals
from planning_core.plant import Plant
from planning_core.schedule.audit import Audit, audit, audit_quantities
from planning_core.schedule.repair import repair
from planning_core.schedule.requirements import cumulative_fixed_lots, cumulative_net_demand


def mrp_plan(plant: Plant) -> Audit:
    """Returns each item's Silver-Meal lots, within its lot rules, with overloads moved earlier.

    It ignores the last plan.
    """
    if plant.factory:  # level by level and onto routes, with each item's cheapest lots
        return audit(plant, constructed(plant, plant.factory, 1.0, overtime_first=True))
    short = cumulative_net_demand(plant) - cumulative_fixed_lots(plant)
    lots = planned_arrivals(plant, np.zeros(len(short), dtype=np.intp), short, ~plant.is_fixed, "silver-meal")
    return audit_quantities(plant, repair(plant, lots + plant.fixed_lots))
