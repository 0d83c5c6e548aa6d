"""Re-planning a few items exactly, in the capacity that the others leave."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from planning_core.mps.goal import Goal, Solution
from planning_core.mps.model.compiled import ModelArrays
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.mps.search.subproblem import Formulation
from planning_core.plant import Floats, Indices, Plant
from planning_core.schedule.audit import audit, load_of
from planning_core.schedule.instability import Measure, instability, is_worst_item
from planning_core.solvers import SolverName

# In cells, that is items x periods.
TINY = 64  # branching alone is quickest
SMALL = 400  # every neighbourhood may resize every lot
PROVABLE = 3000  # the whole model is quick to build, and branching on it can still tighten the bound


@dataclass(frozen=True)
class Part:
    """Some items as a plant of their own, with the goal's limits less what the others use."""

    model: Formulation
    goal: Goal
    merged: Callable[[Solution | None], Solution | None]  # back into a plan for the whole plant


@dataclass(frozen=True)
class Instance:
    """A plant under one measure and solver, with its compiled models."""

    plant: Plant
    measure: Measure
    solver: SolverName
    settles_ties: bool = True
    _models: dict[AllowedShortfall, Formulation] = field(default_factory=dict)
    _building: threading.Lock = field(default_factory=threading.Lock)

    @property
    def cells(self) -> int:
        return self.plant.demand.size

    def plan(self, quantity: Floats) -> Solution:
        return Solution.of(audit(self.plant, quantity), self.measure)

    def whole(self, goal: Goal) -> Formulation:
        leeway = goal.leeway
        with self._building:
            if leeway not in self._models:
                arrays = ModelArrays.build(self.plant, self.measure, leeway)
                self._models[leeway] = Formulation(self.plant, self.measure, self.solver, arrays)
        return self._models[leeway]

    def part(self, goal: Goal, plan: Solution, items: Indices) -> Part:
        """`plan` fixes the other items. It need not fit capacity itself."""
        quantity = plan.audit.quantity
        if len(items) == len(quantity):
            return Part(self.whole(goal), goal, lambda found: found)
        part = self.plant.only(items)
        others = plan.audit.load - load_of(part, quantity[items])
        regular = np.maximum(part.regular - others, 0)
        part = replace(part, regular=regular, overtime=np.maximum(part.regular + part.overtime - others - regular, 0))
        part = replace(part, bands=self.plant.bands and self.plant.bands.left_for(items, quantity))
        own = Solution.of(audit(part, quantity[items]), self.measure).score
        limits = {name: limit and max(limit - plan.score[name] + own[name], 0.0) for name, limit in goal.limits.items()}
        if self.cells <= PROVABLE and not part.bands:
            arrays = self.whole(goal).arrays.only(items, part)
        else:
            arrays = ModelArrays.build(part, self.measure, goal.leeway)
        if is_worst_item(self.measure):  # it is no sum, and nothing is gained below the worst of the others
            floor = float(np.delete(instability(self.plant, self.measure, quantity), items).max())
            limits |= {"instability": goal.limits["instability"]} if "instability" in limits else {}
            arrays = arrays.with_worst_at_least(min(floor, limits.get("instability", floor)))

        def merged(found: Solution | None) -> Solution | None:
            if found is None:
                return None
            whole = quantity.copy()
            whole[items] = found.audit.quantity
            return goal.best([self.plan(whole)])

        return Part(Formulation(part, self.measure, self.solver, arrays), goal.limited(limits), merged)
