"""Why a curve has only one point, and what would give it more."""

from planning_core.mps.curve import Curve
from planning_core.mps.goal import tolerance_of
from planning_core.schedule.instability import is_measurable


def why_one_plan(curve: Curve) -> str:
    """Returns the cause and the remedy; an empty text if the curve has several plans."""
    if len(curve) > 1:
        return ""
    plan = curve.plans[0]
    plant = plan.plant
    if not (plant.holding_cost.any() or plant.setup_cost.any() or plan.audit.costs["overtime"]):
        return (
            "There is one plan because the plant has no holding or setup costs, so no plan is cheaper than another. "
            "Have them estimated, or import them."
        )
    if not is_measurable(plant, plan.measure):
        return (
            "There is one plan because no earlier plan reaches these periods, so nothing counts as change. Release "
            "it and the next is measured against it, or import the plan that the shop works to."
        )
    if plant.is_fixed.all():
        return "There is one plan because every lot is pinned or frozen. Remove pins, or freeze fewer periods."
    if not (plant.holding_cost.any() and plant.setup_cost.any()):
        lacking = "setup" if plant.holding_cost.any() else "holding"
        return (
            f"There is one plan, and the plant has no {lacking} costs, so the size of a lot has little to be weighed "
            "against. Have them estimated, or import them."
        )
    if plan.total <= tolerance_of(0):
        return (
            "There is one plan because the cheapest has no instability at all. There is nothing to trade: release it."
        )
    if plan.shortage:
        return (
            "There is one plan because demand cannot be met, and none was found that is cheaper or steadier. "
            "Add capacity or overtime to have a choice."
        )
    if plan.status != "optimal":
        return "No steadier plan has been found so far. If the search has ended, give it more time."
    return (
        "There is one plan because the cheapest is also the steadiest: demand, stock and the lot rules force the "
        "change that is left. Release it."
    )
