"""PlanWithInputs schedules for single items, with what each one scores and loads."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planning_core.mps.decomposition.prices import Duals
from planning_core.mps.goal import Criterion, Goal, Score, item_scores
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.schedule.instability import Measure
from planning_core.schedule.requirements import rule_breaks


@dataclass(frozen=True, eq=False)
class Columns:
    item: Indices
    quantity: Floats  # by column and period
    scores: dict[Criterion, Floats]

    @classmethod
    def of(cls, plant: Plant, measure: Measure, quantity: Floats) -> "Columns":
        return cls(np.arange(len(quantity)), quantity, item_scores(plant, measure, quantity))

    def __len__(self) -> int:
        return len(self.item)

    def __getitem__(self, which: Indices | Flags) -> "Columns":
        return Columns(self.item[which], self.quantity[which], {name: s[which] for name, s in self.scores.items()})

    def __add__(self, other: "Columns") -> "Columns":
        scores = {name: np.concatenate([mine, other.scores[name]]) for name, mine in self.scores.items()}
        return Columns(np.concatenate([self.item, other.item]), np.vstack([self.quantity, other.quantity]), scores)

    def distinct(self) -> "Columns":
        """Two schedules of an item that agree in a weighted sum with irrational weights are taken to be the same."""
        signature = np.round(self.quantity @ np.sqrt(np.arange(self.quantity.shape[1]) + np.pi), 6)
        return self[np.sort(np.unique(self.item + 1j * signature, return_index=True)[1])]

    def allowed(self, plant: Plant, goal: Goal) -> Flags:
        """Those that keep their item's rules and the goal's outright bans."""
        broken = np.logical_or.reduce(list(rule_breaks(plant.only(self.item), self.quantity).values())).any(axis=1)
        for name in set(goal.limits) - set(goal.soft_limits):
            broken |= self.scores[name] > 0
        return ~broken

    def covers(self, plant: Plant) -> bool:
        return len(np.unique(self.item)) == len(plant.items)

    def weighted(self, weights: Score) -> Floats:
        return np.sum([weight * self.scores[name] for name, weight in weights.items()], axis=0)

    def priced(self, plant: Plant, duals: Duals) -> Floats:
        run, setup = ((time @ duals.capacity)[self.item] for time in (plant.run_time, plant.setup_time))
        return self.weighted(duals.weights) + (run * self.quantity + setup * (self.quantity > 0)).sum(axis=1)

    def least(self, values: Floats) -> Indices:
        """For each item that has a column, the one with the least value."""
        order = np.lexsort((values, self.item))
        return order[np.diff(self.item[order], prepend=-1) > 0]

    def loads(self, plant: Plant) -> sparse.csr_array:
        """By resource and period, then by column."""
        periods = self.quantity.shape[1]
        column, resource = np.nonzero((plant.run_time + plant.setup_time)[self.item])
        item, quantity = self.item[column], self.quantity[column]
        load = plant.run_time[item, resource, None] * quantity + plant.setup_time[item, resource, None] * (quantity > 0)
        use, t = np.nonzero(load)
        return sparse.csr_array(
            (load[use, t], (resource[use] * periods + t, column[use])), (plant.regular.size, len(self))
        )
