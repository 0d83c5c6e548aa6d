"""The operations that supply items. A route makes its item on some resources, or buys it from a supplier."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from planning_core.plant.arrays import Flags, Floats, Indices, ReadOnly, shifted
from planning_core.plant.matrices import Matrices

_Numbers = TypeVar("_Numbers", Floats, Indices)
_BY_ROUTE = {"by_route": True}  # marks an array whose first axis is the route


@dataclass(frozen=True, eq=False)
class Changeovers(ReadOnly):
    """What it takes to turn a resource to a family, whichever ran before. Each array's first axis is the changeover."""

    resource: Indices
    time: Floats
    cost: Floats
    members: Flags  # (changeovers, routes): the family's routes on that resource

    @classmethod
    def none(cls, routes: int) -> Self:
        return cls(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0), np.zeros((0, routes), dtype=bool))

    def __len__(self) -> int:
        return len(self.resource)

    @property
    def sizes(self) -> Indices:
        """The routes that share each, and at least 1."""
        return np.maximum(self.members.sum(axis=1), 1)

    def only(self, routes: Indices) -> "Changeovers":
        """Returns the changeovers that these routes need."""
        members = self.members[:, routes]
        kept = members.any(axis=1)
        return Changeovers(self.resource[kept], self.time[kept], self.cost[kept], members[kept])


@dataclass(frozen=True, eq=False)
class Routes(ReadOnly):
    """Every item has a route, and they are in the items' order. A lot's quantity is what is started."""

    item_count: int
    item: Indices
    names: tuple[str, ...]  # empty for a route that the tables do not name
    changeovers: Changeovers  # of the resources that have no matrix
    matrices: Matrices

    # shape (routes, resources). A lot takes time on all of its route's resources
    uses: Flags = field(metadata=_BY_ROUTE)
    run_time: Floats = field(metadata=_BY_ROUTE)  # per unit
    setup_time: Floats = field(metadata=_BY_ROUTE)
    stage: Floats = field(metadata=_BY_ROUTE)  # by the clock, a lot finishes one stage before it starts a higher one
    # shape (routes,)
    yields: Floats = field(metadata=_BY_ROUTE)  # the share of a lot that comes out good
    lead: Indices = field(metadata=_BY_ROUTE)  # the periods from a lot until it can be used
    usual_share: Floats = field(metadata=_BY_ROUTE)  # of the item's good units, for the levels that choose no routes
    keeps_setup: Flags = field(metadata=_BY_ROUTE)  # all of the route's resources do
    set_up_at_start: Flags = field(metadata=_BY_ROUTE)
    is_supplier: Flags = field(metadata=_BY_ROUTE)  # its lots take no time and no parts
    run_cost: Floats = field(metadata=_BY_ROUTE)  # on top of the item's. That of an only route is in the item's
    setup_cost: Floats = field(metadata=_BY_ROUTE)
    # A supplier's terms take the place of the item's unit cost, setup cost and lot rules. NaN leaves those.
    price: Floats = field(metadata=_BY_ROUTE)
    order_cost: Floats = field(metadata=_BY_ROUTE)
    min_lot: Floats = field(metadata=_BY_ROUTE)
    lot_multiple: Floats = field(metadata=_BY_ROUTE)

    @classmethod
    def one_each(cls, run_time: Floats, setup_time: Floats) -> Self:
        """Returns one route for each item, with nothing but these times. Shapes (items, resources)."""
        count = len(run_time)
        no, zero, blank = np.zeros(count, dtype=bool), np.zeros(count), np.full(count, np.nan)
        return cls(
            item_count=count,
            item=np.arange(count),
            names=("",) * count,
            changeovers=Changeovers.none(count),
            matrices=Matrices.none(count),
            uses=run_time + setup_time > 0,
            run_time=run_time.view(),  # so that the caller's own array stays writable
            setup_time=setup_time.view(),
            stage=np.zeros(run_time.shape),
            yields=np.ones(count),
            lead=np.zeros(count, dtype=np.intp),
            usual_share=np.ones(count),
            keeps_setup=no,
            set_up_at_start=no,
            is_supplier=no,
            run_cost=zero,
            setup_cost=zero,
            price=blank,
            order_cost=blank,
            min_lot=blank,
            lot_multiple=blank,
        )

    def __len__(self) -> int:
        return len(self.item)

    @cached_property
    def first(self) -> Indices:
        """Each item's first route. Shape (items,)."""
        return np.searchsorted(self.item, np.arange(self.item_count))

    @cached_property
    def has_choice(self) -> Flags:
        """The items with several routes. Shape (items,)."""
        return np.bincount(self.item, minlength=self.item_count) > 1

    @cached_property
    def are_alike(self) -> Flags:
        """The items whose routes all have the same yield, lead time, lot rules and parts. Shape (items,)."""
        differs = self.is_supplier | (self.yields != self.yields[self.first][self.item])
        return ~(self.has_choice & self.any_by_item(differs))

    @cached_property
    def shortest_lead(self) -> Indices:
        """Shape (items,)."""
        return np.minimum.reduceat(self.lead, self.first)

    @cached_property
    def usual_changeovers(self) -> Changeovers:
        """The `changeovers`, and then each family of each matrix with its mean time and cost."""
        own, matrices = self.changeovers, self.matrices
        return Changeovers(
            np.concatenate([own.resource, np.repeat(matrices.resource, matrices.nothing)]),
            np.concatenate([own.time, matrices.usual(matrices.time).ravel()]),
            np.concatenate([own.cost, matrices.usual(matrices.cost).ravel()]),
            np.vstack([own.members, *matrices.members]),
        )

    @property
    def has_changeovers(self) -> bool:
        return bool(len(self.changeovers) or len(self.matrices))

    def of_item(self, i: int) -> range:
        return range(self.first[i], self.first[i + 1] if i + 1 < self.item_count else len(self.item))

    def summed_by_item(self, values: Floats) -> Floats:
        """Returns values whose first axis is the route, summed over each item's routes."""
        return values if len(self.item) == self.item_count else np.add.reduceat(values, self.first)

    def any_by_item(self, flags: Flags) -> Flags:
        return flags if len(self.item) == self.item_count else np.logical_or.reduceat(flags, self.first)

    def most_by_item(self, values: _Numbers) -> _Numbers:
        return values if len(self.item) == self.item_count else np.maximum.reduceat(values, self.first)

    def usual(self, values: Floats) -> Floats:
        """Returns values whose first axis is the route, averaged for each item by its usual shares."""
        return self.summed_by_item((self.usual_share * values.T).T)

    def good_output(self, lots: Floats) -> Floats:
        """Returns what comes out good of these lots, in their own periods. Shape (items, periods)."""
        return self.summed_by_item(self.yields[:, None] * lots)

    def arrivals(self, lots: Floats) -> Floats:
        """Returns the good units by the period from which they can be used. Shape (items, periods)."""
        return self.good_output(shifted(lots, self.lead) if self.lead.any() else lots)

    def assembled(self, lots: Floats) -> Floats:
        """Returns the units that take parts: all that are started, but none that are bought. Shape (items, periods)."""
        return self.summed_by_item(lots * ~self.is_supplier[:, None])

    def positions(self, items: Indices) -> Indices:
        """Returns the routes of these items, in their order."""
        counts = np.bincount(self.item, minlength=self.item_count)[items]
        return np.repeat(self.first[items] - (counts.cumsum() - counts), counts) + np.arange(counts.sum())

    def only(self, items: Indices) -> "Routes":
        """Returns the routes of these items, which are numbered anew."""
        kept, counts = self.positions(items), np.bincount(self.item, minlength=self.item_count)[items]
        arrays: dict[str, Any] = {f.name: getattr(self, f.name)[kept] for f in fields(self) if f.metadata}
        return Routes(
            item_count=len(items),
            item=np.repeat(np.arange(len(items)), counts),
            names=tuple(self.names[k] for k in kept.tolist()),
            changeovers=self.changeovers.only(kept),
            matrices=self.matrices.only(kept),
            **arrays,
        )

    def on(self, resources: Indices) -> "Routes":
        """Returns the routes over these resources, which must be sorted and hold all that the routes use."""
        changeovers = replace(self.changeovers, resource=np.searchsorted(resources, self.changeovers.resource))
        arrays = {name: getattr(self, name)[:, resources] for name in ("uses", "run_time", "setup_time", "stage")}
        matrices = replace(self.matrices, resource=np.searchsorted(resources, self.matrices.resource))
        return replace(self, changeovers=changeovers, matrices=matrices, **arrays)
