"""What ties lots together besides capacity: alternative routes, kept setups, changeovers and parts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from planning_core.plant.arrays import Flags, Floats, Indices, ReadOnly, shifted


@dataclass(frozen=True, eq=False)
class Routes:
    """The ways of making items. A lot on a route takes time on all of that route's resources."""

    item_count: int
    item: Indices  # (routes,): the item that each route makes. Every item has a route, and they are in its order
    run_time: Floats  # (routes, resources): per unit
    setup_time: Floats  # (routes, resources): per setup

    @classmethod
    def one_each(cls, run_time: Floats, setup_time: Floats) -> Self:
        """Returns one route for each item. The times have the shape (items, resources)."""
        return cls(len(run_time), np.arange(len(run_time)), run_time, setup_time)

    @cached_property
    def first(self) -> Indices:
        """Each item's first route. Shape (items,)."""
        return np.searchsorted(self.item, np.arange(self.item_count))

    @cached_property
    def has_choice(self) -> Flags:
        """The items with several routes. Shape (items,)."""
        return np.bincount(self.item, minlength=self.item_count) > 1

    def of_item(self, i: int) -> range:
        return range(self.first[i], self.first[i + 1] if i + 1 < self.item_count else len(self.item))

    def summed_by_item(self, values: Floats) -> Floats:
        """Returns values whose first axis is the route, summed over each item's routes."""
        return values if len(self.item) == self.item_count else np.add.reduceat(values, self.first)


@dataclass(frozen=True, eq=False)
class Changeovers(ReadOnly):
    """What it takes to turn a resource to a family. Each array's first axis is the changeover."""

    resource: Indices
    time: Floats
    cost: Floats
    members: Flags  # (changeovers, routes): the family's routes on that resource


@dataclass(frozen=True, eq=False)
class Bill(ReadOnly):
    """The lines of the bill of materials."""

    item_count: int
    parent: Indices  # (lines,)
    part: Indices  # (lines,)
    quantity: Floats  # (lines, periods): for one of the parent, with scrap; 0 where the line is not valid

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

    def _lines_by(self, items: Indices) -> list[list[int]]:
        lines: list[list[int]] = [[] for _ in range(self.item_count)]
        for line, item in enumerate(items.tolist()):
            lines[item].append(line)
        return lines


@dataclass(frozen=True, eq=False)
class Factory(ReadOnly):
    """A plant has one only if it needs it. Without, each item has one route and items share nothing but capacity."""

    routes: Routes
    # shape (routes,)
    route_names: tuple[str, ...]
    run_cost: Floats  # on top of the item's own
    setup_cost: Floats
    keeps_setup: Flags  # all of the route's resources do
    set_up_at_start: Flags
    family: Indices  # a number for its item's family; an item with none is a family of its own

    uses: Flags  # (routes, resources)
    fixed: Floats  # (routes, periods): by a pin or the frozen fence; NaN where free
    changeovers: Changeovers
    bill: Bill  # with no lines unless parts are planned together with products
    lead: Indices  # (items,): the periods from a lot until it can be used; likewise 0

    def arrivals(self, quantity: Floats) -> Floats:
        """Returns lots by the period from which they can be used. Shapes (items, periods)."""
        return shifted(quantity, self.lead) if self.lead.any() else quantity

    def net_supply(self, quantity: Floats) -> Floats:
        """Returns what arrives of each item, less what its parents take. Shapes (items, periods)."""
        return self.arrivals(quantity) - self.bill.usage(quantity)

    def during(self, window: slice) -> "Factory":
        bill = replace(self.bill, quantity=self.bill.quantity[:, window])
        return replace(self, fixed=self.fixed[:, window], bill=bill)
