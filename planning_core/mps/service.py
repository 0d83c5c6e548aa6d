"""How well a plan serves, and whether its cost may be set beside another's."""

import numpy as np

from planning_core.mps.goal import SERVICE_MARGIN
from planning_core.mps.result import Result
from planning_core.schedule.line_load import LineLoad
from planning_core.schedule.shortage import explain_shortage, shortage_sentences
from planning_core.text import amount
from planning_core.tolerances import REPORTABLE


def on_time(result: Result) -> float:
    demand = result.plant.own_demand
    return 1 - float(np.minimum(result.audit.backlog, demand).sum() / demand.sum()) if demand.any() else 1.0


def overload(result: Result) -> float:
    """Returns the hours that the plan's lots need beyond what is left for them, with all overtime."""
    plant = result.plant
    return float(LineLoad(result.audit.load, plant.regular, plant.regular + plant.overtime).overload.sum())


def why_not_alike(result: Result, other: Result) -> str:
    """Returns why the plan's cost says nothing beside the other's, in words that follow its name; or no text."""
    if hours := overload(result):
        return f"needs {amount(hours)} hours that the lines do not have"
    if _unequal(result.shortage, other.shortage):
        more = result.shortage - other.shortage
        return f"leaves {amount(abs(more))} {'fewer ' if more < 0 else 'more ' if other.shortage else ''}units short"
    lack, other_lack = (float(plan.audit.below_safety.sum()) for plan in (result, other))
    if _unequal(lack, other_lack):
        return f"keeps {'less' if lack > other_lack else 'more'} of the safety stock"
    return ""


def _unequal(a: float, b: float) -> bool:
    """Plans of one curve may differ by the margin on service, so that much counts as alike."""
    return abs(a - b) > 2 * SERVICE_MARGIN * max(a, b) + REPORTABLE


def shortage_of(result: Result) -> str:
    """Returns what the plan lacks. Only for a plan of the search can the cause be read from what is full."""
    plant, audit = result.plant, result.audit
    return explain_shortage(plant, audit) if result.is_searched else " ".join(shortage_sentences(plant, audit))
