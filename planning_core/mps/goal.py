"""What a search minimises: a weighted sum of criteria, with limits on others."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from planning_core.mps.model.netting import AllowedShortfall
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import Measure
from planning_core.schedule.stock import Service
from planning_core.tolerances import ROUNDOFF, SAME

# Each is also the name of an objective in the Pyomo model.
Criterion = Literal[
    "cost", "instability", "late", "shortage", "overdue", "extra_overtime", "below_safety", "off_aggregate", "inventory"
]
Score = Mapping[Criterion, float]
SERVICE: tuple[Service, ...] = get_args(Service)
FULL_SERVICE: Score = {"shortage": 0.0, "extra_overtime": 0.0, "below_safety": 0.0, "off_aggregate": 0.0}
SERVICE_MARGIN = 0.01
TRADED_SERVICE: tuple[Service, ...] = ("shortage", "overdue", "below_safety")  # of which a curve may give up a little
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
            "late": audit.late,
            **{name: audit.avoidable[name] for name in SERVICE},
            "inventory": float(audit.stock.sum() + audit.backlog.sum()),
        }
        return cls(audit, score)


def tolerance_of(value: float) -> float:
    """Returns how far two figures of this size may differ and still be the same."""
    return ROUNDOFF * abs(value) + SAME


@dataclass(frozen=True, eq=False)
class Goal:
    weights: Score
    limits: Score = field(default_factory=dict)
    tie_break: Criterion | None = None

    @property
    def allowed_shortfall(self) -> AllowedShortfall:
        return AllowedShortfall(self.limits.get("shortage") != 0, self.limits.get("below_safety") != 0)

    @property
    def soft_limits(self) -> Score:
        """The limits that become rows. A service limit of 0 is built into the bounds of the model instead."""
        return {name: limit for name, limit in self.limits.items() if name in TRADED or limit}

    @property
    def service(self) -> Score:
        """The limits that are not on the curve's axes."""
        return {name: limit for name, limit in self.limits.items() if name not in TRADED}

    def most_overtime(self, plant: Plant) -> Floats:
        """Returns the overtime that a plan for this goal may use. Shape (resources, periods)."""
        keeps_grant = self.limits.get("extra_overtime") == 0
        return np.minimum(plant.overtime, plant.granted_overtime) if keeps_grant else plant.overtime

    def __str__(self) -> str:
        terms = " + ".join(name if weight == 1 else f"{weight:.4g} x {name}" for name, weight in self.weights.items())
        return ", ".join([terms, *(f"{name} <= {limit:,.2f}" for name, limit in self.soft_limits.items())])

    def limited(self, limits: Score) -> "Goal":
        return replace(self, limits={**self.limits, **limits})

    def value(self, plan: Solution) -> float:
        return sum(weight * plan.score[criterion] for criterion, weight in self.weights.items())

    def admits(self, plan: Solution) -> bool:
        """Returns whether the plan keeps every limit and every rule."""
        within = all(plan.score[criterion] <= limit + tolerance_of(limit) for criterion, limit in self.limits.items())
        return within and not plan.audit.violations

    def best(self, plans: Iterable[Solution | None]) -> Solution | None:
        """Returns the best plan within the limits. Ties go by the tie-break, then least inventory, then position."""
        tied = [plan for plan in plans if plan and self.admits(plan)]
        for goal in (self, Goal({self.tie_break or "cost": 1.0}), Goal({"inventory": 1.0})):
            least = min(map(goal.value, tied), default=0.0)
            tied = [plan for plan in tied if goal.value(plan) <= least + tolerance_of(least)]
        return tied[0] if tied else None


CHEAPEST = Goal({"cost": 1.0}, tie_break="instability")
