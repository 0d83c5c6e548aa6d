"""The open lines of customer orders that are due within the horizon."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from planning_core.plant.arrays import Flags, Floats, Indices, ReadOnly


@dataclass(frozen=True, eq=False)
class OrderBook(ReadOnly):
    """Its lines are in the order in which they are served: by priority, then date, then row. Shapes (lines,)."""

    row: Indices  # in the orders table
    item: Indices
    period: Indices  # an overdue line is due in the first
    is_overdue: Flags
    quantity: Floats  # still to be shipped
    priority: Floats  # infinite for none

    @classmethod
    def empty(cls) -> "OrderBook":
        none = np.zeros(0, dtype=np.intp)
        return cls(none, none, none, np.zeros(0, dtype=bool), np.zeros(0), np.zeros(0))

    def __len__(self) -> int:
        return len(self.row)

    @cached_property
    def priorities(self) -> list[float]:
        return sorted(set(self.priority.tolist()))

    def cumulative(self, lines: Flags, shape: tuple[int, ...]) -> Floats:
        """Returns what these lines call for up to each period. Shape (items, periods)."""
        due = np.zeros(shape)
        np.add.at(due, (self.item[lines], self.period[lines]), self.quantity[lines])
        return due.cumsum(axis=1)

    def with_priorities(self, priority: Floats) -> "OrderBook":
        order = np.lexsort((self.row, ~self.is_overdue, self.period, priority))
        lines = {member.name: getattr(self, member.name)[order] for member in fields(self)}
        return OrderBook(**{**lines, "priority": priority[order]})

    def of_items(self, rows: Indices, count: int) -> "OrderBook":
        """Returns the lines of some of the `count` items, which are numbered anew."""
        position = np.full(count, -1)
        position[rows] = np.arange(len(rows))
        kept = position[self.item] >= 0
        lines = {member.name: getattr(self, member.name)[kept] for member in fields(self)}
        return OrderBook(**{**lines, "item": position[self.item[kept]]})
