"""What a search is after: a weighted sum of criteria, with limits on others."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from planning_core.mps.model.netting import AllowedShortfall
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import Audit, Service, avoidable_gaps, item_costs, stock_and_backlog
from planning_core.schedule.instability import Measure, instability

# Each is also the name of an objective in the Pyomo model.
Criterion = Literal["cost", "instability", "shortage", "overdue", "unsafe", "off_aggregate", "held"]
Score = Mapping[Criterion, float]
SERVICE: tuple[Service, ...] = get_args(Service)
FULL_SERVICE: Score = {"shortage": 0.0, "unsafe": 0.0, "off_aggregate": 0.0}
SERVICE_MARGIN = 0.01
TRADED = frozenset({"cost", "instability"})  # the curve's axes; the other limits are about service


@dataclass(frozen=True, eq=False)
class Solution:
    """An audited schedule, scored under one measure."""

    audit: Audit
    score: Score

    @classmethod
    def of(cls, audit: Audit, measure: Measure) -> "Solution":
        score: Score = {
            "cost": audit.cost,
            "instability": audit.totals[measure],
            **{name: audit.avoidable[name] for name in SERVICE},
            "held": float(audit.stock.sum() + audit.backlog.sum()),
        }
        return cls(audit, score)


def item_scores(plant: Plant, measure: Measure, quantity: Floats) -> dict[Criterion, Floats]:
    """Each item's part of a plan's score. Overtime, and straying from the aggregate plan, belong to no item."""
    stock, backlog = stock_and_backlog(plant, quantity)
    gaps = avoidable_gaps(plant, stock, backlog)
    return {
        "cost": np.sum(list(item_costs(plant, quantity, stock, backlog).values()), axis=(0, 2)),
        "instability": instability(plant, measure, quantity),
        **{name: gaps.get(name, np.zeros(len(quantity))) for name in SERVICE},
        "held": (stock + backlog).sum(axis=1),
    }


def rounding(value: float) -> float:
    """How far two figures of this size may differ and still be the same."""
    return 1e-9 * abs(value) + 1e-6


@dataclass(frozen=True, eq=False)
class Goal:
    weights: Score
    limits: Score = field(default_factory=dict)
    then: Criterion | None = None  # settles ties

    @property
    def leeway(self) -> AllowedShortfall:
        return AllowedShortfall(self.limits.get("shortage") != 0, self.limits.get("unsafe") != 0)

    @property
    def soft_limits(self) -> Score:
        """All limits but the outright bans, which are built into the model."""
        return {name: limit for name, limit in self.limits.items() if name in TRADED or limit}

    @property
    def unbanded(self) -> "Goal":
        """What is left when the aggregate plan is ignored, as planning items alone must."""
        weights: Score = {name: weight for name, weight in self.weights.items() if name != "off_aggregate"}
        limits: Score = {name: limit for name, limit in self.limits.items() if name != "off_aggregate"}
        return Goal(weights, limits, self.then) if weights else Goal({"cost": 1.0}, limits)

    def limited(self, limits: Score) -> "Goal":
        return replace(self, limits={**self.limits, **limits})

    def value(self, plan: Solution) -> float:
        return sum(weight * plan.score[criterion] for criterion, weight in self.weights.items())

    def admits(self, plan: Solution) -> bool:
        within = all(plan.score[criterion] <= limit + rounding(limit) for criterion, limit in self.limits.items())
        return within and not plan.audit.violations

    def best(self, plans: Iterable[Solution | None]) -> Solution | None:
        """Of equals, the earliest."""
        tied = [plan for plan in plans if plan and self.admits(plan)]
        for goal in (self, Goal({self.then or "cost": 1.0}), Goal({"held": 1.0})):
            least = min(map(goal.value, tied), default=0.0)
            tied = [plan for plan in tied if goal.value(plan) <= least + rounding(least)]
        return tied[0] if tied else None
