"""The headline for a plan that is not simply a point of the curve: a released one, or one edited by hand."""

from planning_core.mps.curve import Curve
from planning_core.mps.goal import tolerance_of
from planning_core.mps.result import Result
from planning_core.mps.service import overload, why_not_alike
from planning_core.schedule.instability import MEASURES, ORDER_MEASURES
from planning_core.text import cost_difference, count, money, percent


def against(result: Result, other: Result) -> str:
    """Returns what a plan costs and touches beside another, in words that follow its name. Service comes first."""
    if reason := why_not_alike(result, other):
        return reason
    cost = cost_difference(result.cost - other.cost, result.plant.currency)
    if more := sum(result.audit.orders.values()) - sum(other.audit.orders.values()):
        return f"{cost} and touches {count(abs(more), 'more order' if more > 0 else 'fewer order')}"
    return cost


def edited_sentence(result: Result, unedited: Result, edits: int) -> str:
    return f"With your {count(edits, 'edit')}, the plan {against(result, unedited)}."


def released_sentence(curve: Curve, result: Result, *, tables_changed: bool) -> str:
    cheapest = curve.plans[0]
    opening = "On today's tables, the released plan" if tables_changed else "The released plan"
    if reason := why_not_alike(result, cheapest):
        return f"{opening} {reason}{' than the cheapest plan' * bool(cheapest.shortage and not overload(result))}."
    costs = (
        f"{opening} costs "
        f"{'an estimated ' * bool(result.plant.cost_estimate)}{money(result.cost, result.plant.currency)}"
    )
    if result.cost <= cheapest.cost + tolerance_of(cheapest.cost):
        return f"{costs}, and no cheaper one has been found."
    extra = (
        f"{opening} costs "
        f"{curve.surcharge(result, result.plant.currency, estimated=bool(result.plant.cost_estimate))} "
        f"than the cheapest"
    )
    if result.measure in ORDER_MEASURES and result.plant.released:
        own, others = (sum(plan.audit.orders.values()) for plan in (result, cheapest))
        return f"{extra}, and touches {count(own, 'order')} instead of {others:,}."
    if result.total < cheapest.total:
        return f"{extra}, and spares the shop {percent(curve.gain(result))} of the {MEASURES[result.measure].noun}."
    return f"{extra}."
