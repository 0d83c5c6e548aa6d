"""The variables of the lot-sizing model, and the data that its constraints share.

The model works on net demand: `ahead` and `behind` say how far production is from just meeting it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from planning_core.mps.model.factory_netting import echelon_demand, largest_lots_by_route, netting_by_arrival
from planning_core.mps.model.netting import AllowedShortfall, largest_lots, netting
from planning_core.mps.model.route_variables import RouteVariables
from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.factory import Factory
from planning_core.schedule.instability import Measure, item_weights, order_charges
from planning_core.schedule.lot_sizes import lot_rules_apply, smallest_lot
from planning_core.schedule.schedule import routes_of
from planning_core.solvers.builder import Builder, Terms

Cell = tuple[int, int]  # an item or a route, and a period


def cells(where: Flags) -> list[Cell]:
    """Returns the marked positions of a two-dimensional array."""
    return [(i, t) for i, t in np.argwhere(where).tolist()]


class Compared:
    """Lots that are compared with earlier plans: those of items, or those of routes. `plant` has a row for each."""

    def __init__(self, m: "LotSizingModel", plant: Plant, prefix: str, make: Any, setup: Any, largest: Floats) -> None:
        self.plant, self.make, self.setup, self.largest = plant, make, setup, largest
        self.released, self.order_charge = order_charges(plant, m.measure)
        self.weight = item_weights(plant, m.measure)  # kept out of the rows, where a tiny one defeats tolerances
        self.may_be_kept = (self.order_charge > 0) & (self.released > 0)
        self.deviation = m.variable(f"{prefix}deviation", largest.shape)
        self.kept = m.variable(f"{prefix}kept", largest.shape, 1, integer=True, where=self.may_be_kept)

    def instability_of(self, row: int) -> tuple[Terms, float]:
        """Returns a row's weighted instability, as terms and a constant."""
        charge, released = self.order_charge[row], self.released[row]
        terms = [(self.weight[row], deviation) for deviation in self.deviation[row]]
        for t in np.flatnonzero(charge).tolist():
            terms.append((-charge[t], self.kept[row, t]) if released[t] > 0 else (charge[t], self.setup[row, t]))
        return terms, float(charge @ (released > 0))


@dataclass(frozen=True, eq=False)
class Cover:
    """The demand that an item's setups must cover, by the period of the lot, and how far production is from it.

    For a part, and an item with a lead time, these are echelon figures with variables of their own.
    """

    need: Floats
    ahead: Any
    behind: Any
    may_fall_behind: Flags
    is_echelon: Flags  # (items,)


class LotSizingModel(Builder):
    """Each variable has the shape (items, periods) unless stated, and holds None where a cell does not need it."""

    def __init__(self, plant: Plant, measure: Measure, shortfall: AllowedShortfall, *, setups_count: bool) -> None:
        """Unless `setups_count` for some shop rule, a setup that costs nothing and takes no time is always made."""
        super().__init__()
        self.plant, self.measure, self.routes, shape = plant, measure, routes_of(plant), plant.demand.shape
        self.cells = list(np.ndindex(shape))
        if factory := plant.factory:
            self.net = netting_by_arrival(plant, factory, shortfall)
            self.largest_lot, self.largest_on_route = largest_lots_by_route(plant, factory, measure, self.net)
        else:
            self.net = netting(plant, shortfall)
            self.largest_lot = self.largest_on_route = largest_lots(plant, measure, self.net)

        self.may_fall_behind = self.net.most_behind > 0
        avoidable = self.may_fall_behind & ~plant.before_first_free_period
        self.has_base_stock = self.may_fall_behind & (self.net.stock > 0)  # which is used up before anything is owed
        self.may_be_overdue = avoidable & ~plant.may_be_late
        self.may_lack_safety = avoidable & (plant.safety_stock > 0)

        may_run, must_run = self.largest_lot > 0, plant.is_fixed
        if not (setups_count or factory):
            matters = (plant.setup_time.any(axis=1) | (smallest_lot(plant) > 0))[:, None]
            must_run = must_run | ((plant.setup_cost == 0) & (order_charges(plant, measure)[1] == 0) & ~matters)

        self.make = self.variable("make", shape, self.largest_lot, lower=plant.fixed_lots)
        self.setup = self.variable("setup", shape, may_run, lower=may_run & must_run, integer=True)
        self.ahead = self.variable("ahead", shape)
        self.behind = self.variable("behind", shape, self.net.most_behind)
        self.late = self.variable("late", shape)  # the part of a period's own demand that is late
        self.short = self.variable("short", (len(plant.items),))
        self.overtime = self.variable("overtime", plant.overtime.shape, plant.overtime)  # (resources, periods)
        withheld = plant.granted_overtime < plant.overtime
        self.extra_overtime = self.variable("extra_overtime", withheld.shape, where=withheld)  # likewise
        self.worst = self.variable("worst", (1,))
        self.outside = self.variable("outside", plant.bands.planned.shape if plant.bands else (0,))  # (types, months)
        self.backlog = self.variable("backlog", shape, where=self.has_base_stock)
        self.below_safety = self.variable("below_safety", shape, where=self.may_lack_safety)

        # Shapes (routes, periods). An item's only route has the item's own variables.
        self.lot, self.lot_setup, self.paid = self.make, self.setup, self.setup
        self.cover = Cover(self.net.need, self.ahead, self.behind, self.may_fall_behind, np.zeros(shape[0], dtype=bool))
        if factory:
            self.on_routes = RouteVariables(self, plant, factory, measure, self.largest_on_route, self.make, self.setup)
            self.lot, self.lot_setup, self.paid = self.on_routes.lot, self.on_routes.lot_setup, self.on_routes.paid
            self.cover = self._echelon_cover(factory)
        multiple = plant.by_route.lot_multiple[:, None]
        self.is_sized = lot_rules_apply(plant)[0]
        self.in_batches = (multiple > 0) & self.is_sized
        most_batches = np.rint(self.largest_on_route / np.where(self.in_batches, multiple, 1))
        self.batches = self.variable(
            "batches", self.in_batches.shape, most_batches, integer=True, where=self.in_batches
        )

        of_items, of_routes = plant.compared
        self.compared = [Compared(self, of_items, "", self.make, self.setup, self.largest_lot)]
        if of_routes:
            self.compared.append(Compared(self, of_routes, "route_", self.lot, self.lot_setup, self.largest_on_route))

    @property
    def factory(self) -> Factory:
        assert self.plant.factory is not None
        return self.plant.factory

    def owed(self, cell: Cell) -> Any:
        """Returns the variable that holds an item's backlog at the end of a period."""
        return self.backlog[cell] if self.has_base_stock[cell] else self.behind[cell]

    def stock(self, cell: Cell) -> Any:
        """Returns the expression for an item's stock at the end of a period."""
        terms = [(1, self.ahead[cell])]
        if self.has_base_stock[cell]:
            terms += [(-1, self.behind[cell]), (1, self.backlog[cell])]
        return self.linear(terms, self.net.stock[cell])

    def net_supply(self, i: int, t: int) -> Terms:
        """Returns the terms for what arrives of an item in a period, less what its parents take."""
        if not (factory := self.plant.factory):
            return [(1, self.make[i, t])]
        bill, started = factory.bill, t - factory.lead[i]
        taken = [(-bill.quantity[line, t], self.make[bill.parent[line], t]) for line in bill.lines_of_part[i]]
        return [(1, self.make[i, started]), *taken] if started >= 0 else taken

    def instability_of(self, i: int) -> tuple[Terms, float]:
        """Returns an item's weighted instability, as terms and a constant."""
        parts = [self.compared[0].instability_of(i)]
        parts += [of_routes.instability_of(k) for of_routes in self.compared[1:] for k in self.routes.of_item(i)]
        return [term for terms, _ in parts for term in terms], sum(constant for _, constant in parts)

    def _echelon_cover(self, factory: Factory) -> Cover:
        is_echelon = factory.bill.is_part | (factory.lead > 0)
        where, need = is_echelon[:, None], echelon_demand(factory, self.net)
        ahead = self.variable("echelon_ahead", need.shape, where=where)
        behind = self.variable("echelon_behind", need.shape, need.cumsum(axis=1), where=where)
        return Cover(
            np.where(where, need, self.net.need),
            np.where(where, ahead, self.ahead),
            np.where(where, behind, self.behind),
            np.where(where, need.cumsum(axis=1) > 0, self.may_fall_behind),
            is_echelon,
        )
