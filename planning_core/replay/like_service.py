"""Runs with more safety stock, worked out without planning again.

A buffer that the planning never counts on leaves every decision as it was, and only raises each closing stock. So a
run's cost and fill rate with any buffer follow exactly from the run without one.
"""

from collections.abc import Sequence

import numpy as np

from planning_core.plant import Floats
from planning_core.replay.result import Exposure
from planning_core.tolerances import NEGLIGIBLE

_HALVINGS = 30


class Buffered:
    """Runs of one policy. An item's buffer is a common factor times the deviation of its forecast errors."""

    def __init__(self, exposures: Sequence[Exposure], cycles: slice = slice(None)) -> None:
        self.level, self.demand, errors, self.holding_cost, self.lateness_cost = (
            np.array([getattr(exposure, name)[:, cycles] for exposure in exposures])
            for name in Exposure.__struct_fields__
        )  # each by run, item and cycle
        # With exact forecasts a run can still be short, for lack of capacity.
        self.unit = (np.sqrt((errors**2).mean(axis=(0, 2))) + NEGLIGIBLE * self.demand.mean(axis=(0, 2)))[:, None]

    def fill_rate(self, factor: float = 0.0) -> float:
        served = np.clip(self.level + self.demand + factor * self.unit, 0, self.demand)
        return float(served.sum() / self.demand.sum()) if self.demand.any() else 1.0

    def factor_for(self, fill_rate: float) -> float:
        """Returns the least factor that reaches the fill rate."""
        if self.fill_rate() >= fill_rate:
            return 0.0
        low, high = (
            0.0,
            float(np.divide(-self.level, self.unit, out=np.zeros(self.level.shape), where=self.unit > 0).max()),
        )
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if self.fill_rate(middle) >= fill_rate else (middle, high)
        return high

    def added_cost(self, factor: float) -> Floats:
        """Returns what holding the buffer costs, less the lateness that it saves. Shape (runs, cycles)."""
        return self._stock_cost(self.level + factor * self.unit) - self._stock_cost(self.level)

    def _stock_cost(self, level: Floats) -> Floats:
        return np.where(level > 0, self.holding_cost * level, -self.lateness_cost * level).sum(axis=1)
