"""What each line with a changeover matrix does best at given prices of its changeovers."""

import numpy as np

from planning_core.mps.search.bounds.activities import Activities
from planning_core.mps.search.loops.records import MOST_SEQUENCED
from planning_core.plant import Floats, Plant

_STEP_WORK = 2e-9  # of a step of the recursion


class LinePricing:
    def __init__(self, plant: Plant, activities: Activities) -> None:
        self.matrices, self.activities = plant.routes.matrices, activities
        sizes = [min(len(names), MOST_SEQUENCED) for names in self.matrices.names]
        self.work = _STEP_WORK * len(plant.periods) * sum(2**size * size**2 for size in sizes)

    def add_best_at(self, prices: Floats, chosen: Floats) -> float:
        """Returns the lines' least cost together, and writes their activities into `chosen`."""
        from planning_core.mps.search.loops.entries import price_line  # loads Numba
        from planning_core.mps.search.loops.line_pricing import new_ways

        a, matrices, value = self.activities, self.matrices, 0.0
        arcs, nodes = (*matrices.time.shape, a.periods), (*matrices.exists.shape, a.periods)
        turn_prices, turns = (a.of(vector, "turn").reshape(arcs) for vector in (prices, chosen))
        open_prices, opens = (a.of(vector, "opens").reshape(nodes) for vector in (prices, chosen))
        for line, names in enumerate(matrices.names):
            if len(names) <= MOST_SEQUENCED:
                ways = new_ways(len(names), matrices.nothing, a.periods)
                start = int(matrices.opening[line]), bool(matrices.keeps_family[line])
                value += price_line(ways, turn_prices[line], open_prices[line], *start, turns[line], opens[line])
            else:
                possible = np.where(matrices.is_changeover[line, :, :, None], turn_prices[line], np.inf)
                value += _take_cheapest(possible, turns[line]) + _take_cheapest(open_prices[line], opens[line])
        return value


def _take_cheapest(prices: Floats, chosen: Floats) -> float:
    """Marks the cheapest along the first axis wherever it pays, and returns their sum.

    So each family may be entered from any other, and a period may open in any.
    """
    least = prices.min(axis=0, keepdims=True)
    np.put_along_axis(chosen, prices.argmin(axis=0, keepdims=True), least < 0, axis=0)
    return float(np.minimum(least, 0).sum())
