"""The bill of materials."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from planning_core.plant.arrays import Flags, Floats, Indices, ReadOnly


@dataclass(frozen=True, eq=False)
class Bill(ReadOnly):
    """The lines of the bill of materials."""

    item_count: int
    parent: Indices  # (lines,)
    part: Indices  # (lines,)
    quantity: Floats  # (lines, periods): for one of the parent, with scrap; 0 where the line is not valid

    @classmethod
    def empty(cls, items: int, periods: int) -> Self:
        none = np.zeros(0, dtype=np.intp)
        return cls(items, none, none, np.zeros((0, periods)))

    @cached_property
    def is_part(self) -> Flags:
        return np.bincount(self.part, minlength=self.item_count) > 0

    @cached_property
    def levels(self) -> tuple[Indices, ...]:
        """The products, and then the parts by the deepest place in which they are used."""
        depth = np.zeros(self.item_count, dtype=np.intp)
        while (depth[self.part] <= depth[self.parent]).any():
            np.maximum.at(depth, self.part, depth[self.parent] + 1)
        return tuple(np.flatnonzero(depth == level) for level in range(depth.max() + 1))

    @cached_property
    def lines_of_part(self) -> list[list[int]]:
        return self._lines_by(self.part)

    @cached_property
    def lines_of_parent(self) -> list[list[int]]:
        return self._lines_by(self.parent)

    def usage(self, quantity: Floats) -> Floats:
        """Returns what these lots take of each part, in their own periods. Shapes (items, periods)."""
        used = np.zeros(quantity.shape)
        np.add.at(used, self.part, self.quantity * quantity[self.parent])
        return used

    def of_parts(self, per_unit: Floats) -> Floats:
        """Returns the sum of a figure, such as a cost, over the parts of one of each item. Shapes (items, periods)."""
        total = np.zeros(per_unit.shape)
        np.add.at(total, self.parent, self.quantity * per_unit[self.part])
        return total

    def _lines_by(self, items: Indices) -> list[list[int]]:
        lines: list[list[int]] = [[] for _ in range(self.item_count)]
        for line, item in enumerate(items.tolist()):
            lines[item].append(line)
        return lines
