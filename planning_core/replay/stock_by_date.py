"""The age of stock, from one cycle to the next."""

from dataclasses import replace

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.expiry import lives, opening_stock_due


class StockByDate:
    def __init__(self, stage: Plant) -> None:
        self.lives, self.periods = lives(stage), len(stage.periods)
        due = np.column_stack([opening_stock_due(stage), np.maximum(stage.on_hand, 0)])
        # By item and the last period in which it can be used. The last column outlasts the replay.
        self.units = np.diff(due, axis=1, prepend=0)

    def laid_over(self, plant: Plant, cycle: int) -> Plant:
        """Returns a cycle's plant with the dates of its opening stock."""
        dated = self.units[:, cycle : cycle + len(plant.periods)].copy()
        return replace(plant, dated_stock=dated, expired_stock=0 * plant.expired_stock)

    def carry_on(self, cycle: int, arrived: Floats, closing_stock: Floats) -> None:
        """Adds what a cycle has brought, and keeps the freshest of all that."""
        self.units[np.arange(len(arrived)), np.minimum(cycle + self.lives, self.periods)] += arrived
        kept = np.minimum(self.units[:, ::-1].cumsum(axis=1), closing_stock[:, None])
        self.units = np.diff(kept, axis=1, prepend=0)[:, ::-1]
