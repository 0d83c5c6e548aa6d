"""Fix-and-optimise: frees the setups of some items in a window of periods, and branches on those alone."""

from dataclasses import dataclass

import numpy as np

from planning_core.mps.goal import Goal, Solution, tolerance_of
from planning_core.mps.options import Deadline
from planning_core.mps.search.instance import SMALL, Instance
from planning_core.plant import Flags, Floats, Indices
from planning_core.solvers import SolveLimits
from planning_core.tolerances import NEGLIGIBLE

_NODES = 100


@dataclass
class FixAndOptimise:
    instance: Instance
    goal: Goal
    free_setups: float = 60.0  # shrinks while the solver cannot finish, and grows while it finds nothing better

    def improve(self, best: Solution, chances: Floats, random: np.random.Generator, deadline: Deadline) -> Solution:
        """Returns the best plan in one neighbourhood of `best`. Items are drawn in proportion to their `chances`."""
        goal = self.goal
        items, free = self._neighbourhood(chances, random)
        subproblem = self.instance.subproblem(goal, best, items)
        result = subproblem.minimise(goal, SolveLimits(deadline.left, NEGLIGIBLE, _NODES), best.audit.quantity, free)
        plan = goal.best([best, result.plan]) or best
        if not result.finished:
            self.free_setups *= 0.8
        elif goal.value(plan) >= goal.value(best) - tolerance_of(goal.value(best)):
            self.free_setups = min(self.free_setups * 1.1, SMALL)
        return plan

    def _neighbourhood(self, chances: Floats, random: np.random.Generator) -> tuple[Indices, Flags]:
        """Returns the items whose lots may be resized, and the cells whose setups are free."""
        count, periods = self.instance.plant.demand.shape
        length = int(np.clip(random.integers(5, 15), self.free_setups / count, None).clip(1, periods))
        size = int(np.clip(self.free_setups / length, 1, count))
        chosen = random.choice(count, size, replace=False, p=chances / chances.sum())
        first = int(np.clip(random.integers(-length // 2, periods - length // 2), 0, periods - length))
        free = np.zeros((count, periods), dtype=bool)
        free[chosen, first : first + length] = True
        if self.instance.cells <= SMALL:
            return np.arange(count), free
        return np.union1d(chosen, random.choice(count, size, replace=False)), free
