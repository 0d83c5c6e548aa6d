"""Re-planning a few items exactly, in the capacity that the others leave."""

from dataclasses import dataclass, field, replace

import numpy as np

from planning_core.mps.audit import audit, load_of
from planning_core.mps.formulation import Attempt, Formulation
from planning_core.mps.goal import Goal, Plan
from planning_core.mps.measures import Measure
from planning_core.mps.options import Deadline
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.solvers import Effort, SolverName


@dataclass(frozen=True)
class Workbench:
    """A plant under one measure and solver, with its compiled models."""

    plant: Plant
    measure: Measure
    solver: SolverName
    _models: dict[bool, Formulation] = field(default_factory=dict)

    @property
    def cells(self) -> int:
        return self.plant.demand.size

    def plan(self, quantity: Floats) -> Plan:
        return Plan.of(audit(self.plant, quantity), self.measure)

    def whole(self, goal: Goal) -> Formulation:
        short = goal.allows_shortage
        if short not in self._models:
            self._models[short] = Formulation(self.plant, self.measure, self.solver, allow_shortage=short)
        return self._models[short]

    def replan(self, goal: Goal, plan: Plan, items: Indices, free: Flags, effort: Effort) -> Attempt:
        """Resizes the lots of `items`, and moves their setups where `free`. `plan` need not fit capacity."""
        quantity = plan.audit.quantity
        if len(items) == len(quantity):
            return self.whole(goal).minimise(goal, effort, quantity > 0, free)
        deadline = Deadline.after(effort.seconds)
        part = self.plant.only(items)
        others = plan.audit.load - load_of(part, quantity[items])
        regular = np.maximum(part.regular - others, 0)
        part = replace(
            part, regular=regular, overtime=np.clip(part.regular + part.overtime - others - regular, 0, None)
        )
        own = Plan.of(audit(part, quantity[items]), self.measure).score
        limits = {name: limit and max(limit - plan.score[name] + own[name], 0.0) for name, limit in goal.limits.items()}
        model = Formulation(part, self.measure, self.solver, allow_shortage=goal.allows_shortage)
        effort = replace(effort, seconds=deadline.left)
        attempt = model.minimise(goal.limited(limits), effort, quantity[items] > 0, free[items])
        if attempt.plan is None:
            return Attempt(None, -np.inf, attempt.finished)
        merged = quantity.copy()
        merged[items] = attempt.plan.audit.quantity
        return Attempt(goal.best([self.plan(merged)]), -np.inf, attempt.finished)
