"""Finds prices by subgradient steps. They are cheap however many rows there are, but come only near the best."""

import numpy as np

from planning_core.mps.options import Deadline
from planning_core.mps.search.bounds.relaxation import Priced, Relaxation
from planning_core.plant import Floats
from planning_core.tolerances import MIN_DIVISOR

# Steps, as shares of a row's typical price and its own.
FIRST_COLD_STEP, FIRST_WARM_STEP, _LAST_STEP = 0.45, 0.12, 0.008
_FEWEST_USEFUL_STEPS = 8  # fewer would only unsettle good prices
_OWN_PRICE_SHARE = 0.8
_TYPICAL_PRICE_SHARE = 0.15
_MEMORY_OF_DIRECTION, _MEMORY_OF_SIZE = 0.75, 0.9


def by_subgradient(
    relaxation: Relaxation, duals: Floats, first_step: float, steps: range, most_work: float, deadline: Deadline
) -> Priced:
    """Returns the best prices that it comes across, within a range of steps. Beyond the fewest, it keeps to its work.

    The rows count hours, units and setups, so each takes its recent excess over the recent size of that (as in Adam).
    """
    before = relaxation.work
    best = latest = relaxation.at(duals)
    if max(most_work / (relaxation.work - before), steps.start) < _FEWEST_USEFUL_STEPS:
        return best
    direction, size = np.zeros((2, len(duals)))
    for number in range(1, steps.stop):
        progress = min(max(number / steps.stop, relaxation.work / most_work), number / steps.start)
        if progress >= 1 or not deadline.left or latest.bound == -np.inf:
            break
        excess = relaxation.matrix @ latest.activities - relaxation.limit
        direction += (1 - _MEMORY_OF_DIRECTION) * (excess - direction)
        size += (1 - _MEMORY_OF_SIZE) * (excess**2 - size)
        heading = direction / (1 - _MEMORY_OF_DIRECTION**number)
        heading /= np.sqrt(size / (1 - _MEMORY_OF_SIZE**number) + MIN_DIVISOR)
        step = first_step * (_LAST_STEP / first_step) ** progress
        reach = _TYPICAL_PRICE_SHARE * relaxation.scale + _OWN_PRICE_SHARE * latest.duals
        latest = relaxation.at(np.maximum(latest.duals + step * reach * heading, 0))
        best = max(best, latest, key=lambda priced: priced.bound)
    return best
