"""The lower bounds that have been proved, and what follows from them for any other goal."""

from dataclasses import dataclass, field

import numpy as np

from planning_core.mps.goal import TRADED, Goal, tolerance_of
from planning_core.tolerances import ZERO


@dataclass
class Bounds:
    proved: list[tuple[Goal, float]] = field(default_factory=list)  # no plan that the goal admits scores less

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
