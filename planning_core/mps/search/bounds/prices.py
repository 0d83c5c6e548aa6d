"""The prices at which a bound was proved. They also tell annealing what hours, parts and carried setups are worth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planning_core.mps.goal import Goal
from planning_core.plant import Floats


@dataclass(frozen=True, eq=False)
class Prices:
    goal: Goal
    duals: Floats  # of all rows
    by_family: Mapping[str, Floats]  # of those that annealing knows, each in its own shape
    worst: float  # the instability of the worst item that they price
    are_best: bool = False

    @property
    def price_of_change(self) -> float:
        return self.goal.weights.get("instability", 0.0)


def _has_the_same_rows(goal: Goal, other: Goal) -> bool:
    return goal.limits.keys() == other.limits.keys() and goal.soft_limits.keys() == other.soft_limits.keys()


def prices_near(known: Sequence[Prices], goal: Goal) -> Prices | None:
    """Returns the goal's own prices; or else a mix of the nearest on either side along the curve."""
    same_service = [p for p in known if _has_the_same_rows(p.goal, goal)]
    alike = [p for p in same_service if {*p.goal.weights} - {"instability"} == {*goal.weights} - {"instability"}]
    price = goal.weights.get("instability", 0.0)
    below = max((p for p in alike if p.price_of_change <= price), key=lambda p: p.price_of_change, default=None)
    above = min((p for p in alike if p.price_of_change >= price), key=lambda p: p.price_of_change, default=None)
    if below is None or above is None or below is above:
        return below or above
    low, high = below.price_of_change, above.price_of_change
    share = float(np.log(price / low) / np.log(high / low)) if low else price / high

    def mixed(first: Floats, second: Floats) -> Floats:
        return (1 - share) * first + share * second

    by_family = {name: mixed(duals, above.by_family[name]) for name, duals in below.by_family.items()}
    nearer = above if share > 0.5 else below
    return Prices(
        nearer.goal, mixed(below.duals, above.duals), by_family, (1 - share) * below.worst + share * above.worst
    )
