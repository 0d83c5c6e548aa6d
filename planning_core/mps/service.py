"""How well a plan serves, and whether its cost may be set beside another's."""

import numpy as np

from planning_core.fulfilment.waiting import level_for_customers
from planning_core.mps.goal import SERVICE_MARGIN
from planning_core.mps.result import Result
from planning_core.schedule.line_load import LineLoad
from planning_core.text import amount
from planning_core.tolerances import REPORTABLE


def on_time(result: Result) -> float:
    """Returns the share of demand that is met in its period. What waits for a part is not."""
    demand, owed = result.plant.own_demand, np.maximum(-level_for_customers(result.plant, result.audit), 0)
    return 1 - float(np.minimum(owed, demand).sum() / demand.sum()) if demand.any() else 1.0


def overload(result: Result) -> float:
    """Returns the hours that the plan's lots need beyond what is left for them, with all overtime."""
    plant = result.plant
    return float(LineLoad(result.audit.load, plant.regular, plant.regular + plant.overtime).overload.sum())


def why_not_alike(result: Result, other: Result) -> str:
    """Returns why the plan's cost says nothing beside the other's, in words that follow its name; or no text."""
    if hours := overload(result):
        return f"needs {amount(hours)} hours that the lines do not have"
    if _may_be_traded(result, other):
        return ""
    if _unequal(result.shortage, other.shortage):
        more = result.shortage - other.shortage
        return f"leaves {amount(abs(more))} {'fewer ' if more < 0 else 'more ' if other.shortage else ''}units short"
    lack, other_lack = (float(plan.audit.below_safety.sum()) for plan in (result, other))
    if _unequal(lack, other_lack):
        return f"keeps {'less' if lack > other_lack else 'more'} of the safety stock"
    return ""


def _may_be_traded(result: Result, other: Result) -> bool:
    """Returns whether the two may differ in service: by the planner's prices, or within one plant's margin."""
    if result.plant.prices_shortage and other.plant.prices_shortage:
        return True
    is_one_search = result.plant is other.plant and None not in (result.least_shortage, other.least_shortage)
    return is_one_search and result.is_searched and other.is_searched


def _unequal(a: float, b: float) -> bool:
    """Plans of one curve may differ by the margin on service, so that much counts as alike."""
    return abs(a - b) > 2 * SERVICE_MARGIN * max(a, b) + REPORTABLE
