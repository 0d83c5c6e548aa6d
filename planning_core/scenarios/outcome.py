"""What a scenario means for the plan, beside today's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from planning_core.mps.curve import Curve
from planning_core.mps.released_plan import kept_as_released
from planning_core.mps.result import Result
from planning_core.mps.service import on_time, why_not_alike
from planning_core.scenarios.changes import Change, described
from planning_core.text import amount, cost_difference, count


@dataclass(frozen=True, eq=False)
class Outcome:
    name: str
    changes: Sequence[Change]
    curve: Curve
    plan: Result

    @cached_property
    def kept(self) -> Result | None:
        """The released plan, left as it is although the scenario has come."""
        return kept_as_released(self.plan)

    def finding(self, today: Result) -> str:
        """Returns the outcome in words. Service comes first, and costs are compared only where it is alike."""
        plan, opening = self.plan, f"With {described(self.changes)}, the best plan"
        touched = f"touches {count(sum(plan.audit.orders.values()), 'order')}" if plan.plant.released else ""
        shares = [f"{on_time(result):.1%}" for result in (plan, today)]
        lateness = f"meets {shares[0]} of demand on time, against {shares[1]}" if shares[0] != shares[1] else ""
        if reason := why_not_alike(plan, today):
            reason = f"{lateness}, and {reason}" if lateness and not plan.shortage else reason
            return f"{opening} {reason}. Its cost cannot be compared with today's."
        cost = cost_difference(plan.cost - today.cost, plan.plant.currency)
        if amount(units := float(plan.plant.demand.sum() - today.plant.demand.sum())) != "0":
            cost += f" for {amount(abs(units))} {'more' if units > 0 else 'fewer'} units of demand"
        cost = f"{cost}, and {touched}" if touched else cost
        return f"{opening} {lateness}. It {cost}." if lateness else f"{opening} {cost}."
