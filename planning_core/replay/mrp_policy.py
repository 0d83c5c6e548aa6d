"""The plan that most planners have today: MRP with a lot rule, and overloads moved by hand."""

from planning_core.plant import Plant
from planning_core.schedule.audit import Audit, audit
from planning_core.schedule.construction import constructed
from planning_core.schedule.lot_rules import silver_meal


def mrp_plan(plant: Plant) -> Audit:
    """Returns each item's Silver-Meal lots, level by level, with overloads moved to other routes or earlier.

    It ignores the last plan.
    """
    return audit(plant, constructed(plant, silver_meal))
