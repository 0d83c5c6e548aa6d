"""The columns of the master problem. Each is one item's schedule, with its score and its load."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planning_core.mps.decomposition.prices import Duals
from planning_core.mps.goal import Criterion, Goal, Score, item_scores
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.schedule.instability import Measure
from planning_core.schedule.rules import item_rule_breaks
from planning_core.schedule.schedule import time_taken


@dataclass(frozen=True, eq=False)
class Columns:
    item: Indices  # (columns,)
    quantity: Floats  # (columns, periods)
    scores: dict[Criterion, Floats]  # each (columns,)

    @classmethod
    def of(cls, plant: Plant, measure: Measure, quantity: Floats) -> "Columns":
        """Returns one column for each item, from quantities of shape (items, periods)."""
        return cls(np.arange(len(quantity)), quantity, item_scores(plant, measure, quantity))

    def __len__(self) -> int:
        return len(self.item)

    def __getitem__(self, which: Indices | Flags) -> "Columns":
        return Columns(self.item[which], self.quantity[which], {name: s[which] for name, s in self.scores.items()})

    def __add__(self, other: "Columns") -> "Columns":
        scores = {name: np.concatenate([mine, other.scores[name]]) for name, mine in self.scores.items()}
        return Columns(np.concatenate([self.item, other.item]), np.vstack([self.quantity, other.quantity]), scores)

    def distinct(self) -> "Columns":
        """Returns the columns without repeats. Two are the same if they agree in a sum with irrational weights."""
        signature = np.round(self.quantity @ np.sqrt(np.arange(self.quantity.shape[1]) + np.pi), 6)
        return self[np.sort(np.unique(self.item + 1j * signature, return_index=True)[1])]

    def allowed(self, plant: Plant, goal: Goal) -> Flags:
        """Returns which columns keep their item's rules and the goal's service limits of 0."""
        broken = np.logical_or.reduce(list(item_rule_breaks(plant.only(self.item), self.quantity).values())).any(axis=1)
        for name in set(goal.limits) - set(goal.soft_limits):
            broken |= self.scores[name] > 0
        return ~broken

    def covers(self, plant: Plant) -> bool:
        return len(np.unique(self.item)) == len(plant.items)

    def weighted(self, weights: Score) -> Floats:
        return np.sum([weight * self.scores[name] for name, weight in weights.items()], axis=0)

    def priced(self, plant: Plant, duals: Duals) -> Floats:
        """Returns each column's weighted score plus its load and volume at their prices. Shape (columns,)."""
        run, setup = ((time @ duals.capacity)[self.item] for time in (plant.run_time, plant.setup_time))
        run = run if duals.volume is None else run + duals.volume_by_item(plant)[self.item]
        return self.weighted(duals.weights) + time_taken(run, setup, self.quantity, self.quantity > 0).sum(axis=1)

    def least(self, values: Floats) -> Indices:
        """Returns, for each item that has a column, the position of its column with the least value."""
        order = np.lexsort((values, self.item))
        return order[np.diff(self.item[order], prepend=-1) > 0]

    def loads(self, plant: Plant) -> sparse.csr_array:
        """Returns each column's load. Shape (resources x periods, columns)."""
        periods = self.quantity.shape[1]
        column, resource = np.nonzero((plant.run_time + plant.setup_time)[self.item])
        item, quantity = self.item[column], self.quantity[column]
        run_time, setup_time = plant.run_time[item, resource, None], plant.setup_time[item, resource, None]
        load = time_taken(run_time, setup_time, quantity, quantity > 0)
        use, t = np.nonzero(load)
        return sparse.csr_array(
            (load[use, t], (resource[use] * periods + t, column[use])), (plant.regular.size, len(self))
        )


def volume_rows(plant: Plant, goal: Goal, columns: Columns) -> tuple[sparse.csr_array, Floats]:
    """Returns each column's volumes and their upper limits, and then both negated for the lower limits.

    There are two rows for each type and month that was released; none unless the goal keeps to the aggregate plan.
    """
    if not (bands := plant.bands) or goal.limits.get("off_aggregate") != 0:
        return sparse.csr_array((0, len(columns))), np.zeros(0)
    kind, month = np.nonzero(np.isfinite(bands.upper))
    volumes = bands.of_type[kind][:, columns.item] * (columns.quantity @ bands.in_month[:, month]).T
    limits = np.concatenate([bands.upper[kind, month], -bands.lower[kind, month]])
    return sparse.csr_array(np.vstack([volumes, -volumes])), limits
