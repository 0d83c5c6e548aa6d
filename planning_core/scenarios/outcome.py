"""What a scenario means for the plan, beside today's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from planning_core.mps.curve import Curve
from planning_core.mps.goal import SERVICE
from planning_core.mps.released_plan import kept_as_released
from planning_core.mps.result import Result
from planning_core.mps.service import on_time, why_not_alike
from planning_core.scenarios.changes import Change, described
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from planning_core.text import amount, cost_difference, count
from planning_core.tolerances import REPORTABLE


@dataclass(frozen=True, eq=False)
class Outcome:
    name: str
    changes: Sequence[Change]
    curve: Curve
    plan: Result

    @classmethod
    def at_price(cls, name: str, changes: Sequence[Change], curve: Curve, price: float, today: Result) -> Self:
        """Returns the outcome with the curve's best plan at a λ; or with today's lots, if they still do as well."""
        best, plant = curve.at_price(price), curve.plans[0].plant
        if (plant.items, plant.routes.names, plant.periods) != (
            today.plant.items,
            today.plant.routes.names,
            today.plant.periods,
        ):
            return cls(name, changes, curve, best)
        same = replace(
            today, plant=plant, audit=audit(plant, Schedule.of_lots(plant, today.lots, today.audit.schedule))
        )
        serves_as_well = all(same.audit.avoidable[name] <= best.audit.avoidable[name] + REPORTABLE for name in SERVICE)
        is_as_good = same.cost + price * same.total <= best.cost + price * best.total
        return cls(name, changes, curve, same if serves_as_well and is_as_good and not same.audit.violations else best)

    @cached_property
    def kept(self) -> Result | None:
        """The released plan, left as it is although the scenario has come."""
        return kept_as_released(self.plan)

    def finding(self, today: Result) -> str:
        """Returns the outcome in words. Service comes first, and costs are compared only where it is alike."""
        plan, opening = self.plan, f"With {described(self.changes)}, the best plan"
        orders, of_today = (sum(result.audit.orders.values()) for result in (plan, today))
        instead = f" instead of {of_today:,}" * (orders != of_today)
        touched = f"touches {count(orders, 'order')}{instead}" if plan.plant.released else ""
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
