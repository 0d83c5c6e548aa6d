"""Changeovers that depend on the family which ran before."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from planning_core.plant.arrays import Flags, Floats, Indices, ReadOnly

NO_PLACE = -1


@dataclass(frozen=True, eq=False)
class Matrices(ReadOnly):
    """Each array's first axis is the line: a resource that has a matrix.

    A line numbers its own families from 0, and the axes of families are as long as the longest list. As a family to
    come from, the number after that stands for a line that is set up for nothing.
    """

    resource: Indices
    names: tuple[tuple[str, ...], ...]  # of each line's families
    family_of: Indices  # (lines, routes); -1 for a route that does not use the line
    time: Floats  # (lines, from, to)
    cost: Floats
    keeps_family: Flags  # from one period to the next
    opening: Indices  # the family that each is in at the start
    firm: Flags  # (lines, families, periods): firm orders run in it
    kept: Indices  # (lines, families, periods): its place in a run order that the planner keeps, or NO_PLACE

    @classmethod
    def none(cls, routes: int) -> Self:
        empty, arcs = np.zeros(0, dtype=np.intp), np.zeros((0, 1, 0))
        cells = np.zeros((0, 0, 1), dtype=np.intp)
        return cls(empty, (), np.zeros((0, routes), dtype=np.intp), arcs, arcs, empty > 0, empty, cells > 0, cells)

    def __len__(self) -> int:
        return len(self.resource)

    @property
    def nothing(self) -> int:
        """The number that stands for no family, which is also the length of the axes of families."""
        return int(self.time.shape[2])

    @cached_property
    def exists(self) -> Flags:
        """Shape (lines, families)."""
        return np.arange(self.nothing) < np.array([len(names) for names in self.names])[:, None]

    @cached_property
    def is_changeover(self) -> Flags:
        """The pairs of two different families, or of nothing and a family. Shape (lines, from, to)."""
        origins = np.pad(self.exists, ((0, 0), (0, 1)), constant_values=True)
        return origins[:, :, None] & self.exists[:, None] & ~np.eye(self.nothing + 1, self.nothing, dtype=bool)

    @cached_property
    def members(self) -> Flags:
        """Shape (lines, families, routes)."""
        return self.family_of[:, None] == np.arange(self.nothing)[:, None]

    def usual(self, figures: Floats) -> Floats:
        """Returns the mean time or cost of turning to each family from another. Shape (lines, families)."""
        pairs = self.is_changeover[:, :-1]
        return np.asarray((figures[:, :-1] * pairs).sum(axis=1) / np.maximum(pairs.sum(axis=1), 1))

    def visits(self, runs: Flags) -> Flags:
        """Returns the families of these runs, of shape (routes, periods), and of the firm orders."""
        return (self.members.astype(np.float32) @ runs > 0) | self.firm

    def line_of(self, resource: int) -> int | None:
        return next((line for line, r in enumerate(self.resource.tolist()) if r == resource), None)

    def only(self, routes: Indices) -> "Matrices":
        """Returns the matrices of the lines that these routes use."""
        used = np.flatnonzero((self.family_of[:, routes] >= 0).any(axis=1))
        arrays: dict[str, Any] = {f.name: getattr(self, f.name)[used] for f in fields(self) if f.name != "names"}
        arrays["family_of"] = arrays["family_of"][:, routes]
        return Matrices(names=tuple(self.names[line] for line in used.tolist()), **arrays)

    def during(self, window: slice) -> "Matrices":
        return replace(self, firm=self.firm[:, :, window], kept=self.kept[:, :, window]) if len(self) else self
