"""The lower bounds that have been proved, and what follows from them for any other goal."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from planning_core.mps.goal import TRADED, Goal, Solution, tolerance_of
from planning_core.tolerances import SOLVER_NOISE, ZERO

_NOISE = SOLVER_NOISE  # by which an audited plan may undercut the model, as a share


class FalseBound(RuntimeWarning):
    """A fault in the model, the decomposition or the audit. A planner still gets the plan, with a wider gap."""


@dataclass
class Bounds:
    proved: list[tuple[Goal, float]] = field(default_factory=list)  # no plan that the goal admits scores less

    def add(self, bounds: Sequence[tuple[Goal, float]], plans: Sequence[Solution]) -> None:
        """Adds bounds, and checks all against the plans. One above a plan is an error, and is reported and dropped."""
        self.proved += [(goal, bound) for goal, bound in bounds if math.isfinite(bound)]
        for goal, bound in list(self.proved):
            least = min((goal.value(plan) for plan in plans if goal.admits(plan)), default=math.inf)
            if bound > least + _NOISE * (abs(least) + 1 + sum(goal.weights.values())):
                self.proved.remove((goal, bound))
                warnings.warn(
                    f"a bound of {bound!r} on {goal} lies above a plan of {least!r}", FalseBound, stacklevel=2
                )

    def on(self, goal: Goal) -> float:
        """Returns the best lower bound on the goal that the proved ones imply.

        Each proved bound rules out a half-plane of cost against instability, and so does any positive combination of
        two.
        """
        usable = [(proved, bound) for proved, bound in self.proved if _implies(goal, proved)]
        if not _trades_only(goal):
            return max([0.0, *(bound for proved, bound in usable if proved.weights == goal.weights)])
        planes = [(*_direction(proved), bound) for proved, bound in usable if _trades_only(proved)]
        planes += [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0)]
        planes += [(-1.0, 0.0, -goal.limits["cost"])] if "cost" in goal.limits else []
        planes += [(0.0, -1.0, -goal.limits["instability"])] if "instability" in goal.limits else []
        cost, change, floor = np.array(planes).T
        want_cost, want_change = _direction(goal)
        # The goal as a sum of plane i and plane j, by Cramer's rule; neither may count negatively.
        determinant = np.outer(cost, change) - np.outer(change, cost)
        solvable = np.abs(determinant) > ZERO * np.abs(np.outer(cost, change))
        of_i = (want_cost * change - want_change * cost)[None, :] / np.where(solvable, determinant, 1)
        of_j = of_i.T
        combinations = of_i * floor[:, None] + of_j * floor[None, :]
        return float(combinations[solvable & (of_i >= 0) & (of_j >= 0)].max(initial=0.0))


def _implies(goal: Goal, proved: Goal) -> bool:
    """Returns whether every plan within the limits of `goal` is also within those of `proved`."""
    return all(goal.limits.get(name, np.inf) <= limit + tolerance_of(limit) for name, limit in proved.limits.items())


def _trades_only(goal: Goal) -> bool:
    return set(goal.weights) <= TRADED


def _direction(goal: Goal) -> tuple[float, float]:
    return goal.weights.get("cost", 0.0), goal.weights.get("instability", 0.0)
