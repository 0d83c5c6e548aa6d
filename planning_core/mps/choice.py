"""A planner's way of pointing at one plan, which stays meaningful while the curve improves."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from planning_core.mps.curve import MOST_EXTRA_COST, P, Tradeoff
from planning_core.mps.options import Options
from planning_core.tolerances import ROUNDOFF, SAME

_PER_DECADE = (1, 1.5, 2, 3, 4, 5, 7)


@dataclass(frozen=True)
class SuggestionLimits:
    """What the suggested plan must keep to."""

    most_extra_cost: float = MOST_EXTRA_COST
    least_gain: float = 0.0

    def suggest(self, curve: Tradeoff[P]) -> P:
        return curve.suggested(self.most_extra_cost, self.least_gain)


@dataclass(frozen=True)
class Choice:
    kind: Literal["suggested", "price", "epsilon", "point"] = "suggested"
    value: float = 0.0  # λ, ε, or the clicked plan's instability

    def pick(self, curve: Tradeoff[P], limits: SuggestionLimits) -> P:
        if self.kind == "point":
            return min(curve, key=lambda plan: abs(plan.total - self.value))
        if self.kind == "suggested":
            return limits.suggest(curve)
        return curve.at_price(self.value) if self.kind == "price" else curve.within(self.value)

    def price(self, curve: Tradeoff[P], plan: P) -> float:
        """Returns the λ that was set, or else a round one that leads to this plan or its neighbour."""
        if self.kind == "price":
            return self.value
        steps = curve.price_steps()
        k = next((k for k, (_, best) in enumerate(steps) if best.total <= plan.total), len(steps) - 1)
        low, high = steps[k][0], steps[k + 1][0] if k + 1 < len(steps) else math.inf
        middle = math.sqrt(low * (high if high < math.inf else 4 * low)) if steps[k][1] is plan else low
        if self.kind == "suggested" and steps[k][1] is plan and low < curve.knee_price() < high:
            middle = curve.knee_price()  # which means the same on the next period's curve
        return next((p for digits in (1, 2) if low < (p := _rounded(middle, digits)) < high), _rounded(middle, 3))

    def epsilon(self, curve: Tradeoff[P], plan: P) -> float:
        """Returns the ε that was set, or else this plan's extra cost, rounded up so that it still admits the plan."""
        if self.kind == "epsilon":
            return self.value
        extra = max(curve.extra_cost(plan), 0.0)
        unit = 10.0 ** (math.floor(math.log10(extra)) - 2) if extra > 0 else 1.0
        return _rounded(math.ceil(extra / unit - ROUNDOFF) * unit, 4)

    def applied_to(self, options: Options) -> Options:
        price, epsilon = (self.value if self.kind == kind else None for kind in ("price", "epsilon"))
        return replace(options, price=price, epsilon=epsilon)


def round_steps(low: float, high: float) -> list[float]:
    """Returns 0, then round numbers from a little below `low` to a little above `high`, over six decades at most."""
    low = max(low, SAME)
    first = math.floor(math.log10(low))
    last = min(math.ceil(math.log10(max(high, 10 * low))), first + 6)
    return [0.0, *(_rounded(m * 10.0**e, 3) for e in range(first, last) for m in _PER_DECADE), 10.0**last]


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
