"""The variables of the lot-sizing model, and the data that its constraints share.

The model works on net demand: `ahead` and `behind` say how far production is from just meeting it.
"""

from typing import Any

import numpy as np

from planning_core.mps.model.largest_lots import largest_lots
from planning_core.mps.model.netting import AllowedShortfall, netting
from planning_core.mps.model.shop_rules import Lots, shop_rules_of, volume_rules
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.expiry import lives, may_waste, opening_stock_due
from planning_core.schedule.instability import Measure, counts_orders, item_weights, order_charges
from planning_core.schedule.lot_sizes import lot_rules_apply, smallest_lot
from planning_core.schedule.requirements import is_unnetted
from planning_core.solvers.builder import Terms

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


class LotSizingModel(Lots):
    """Each variable holds None where a cell does not need it. An item's only route has the item's own variables."""

    def __init__(self, plant: Plant, measure: Measure, shortfall: AllowedShortfall) -> None:
        super().__init__()
        self.plant, self.measure, self.routes = plant, measure, plant.routes
        self.cells = list(np.ndindex(plant.demand.shape))
        self.net = netting(plant, shortfall)
        self.largest = largest_lots(plant, measure, self.net)
        self._add_lots()
        self._add_carried_setups()
        self._add_family_orders()
        self._add_stock()

        # shape (resources, periods)
        self.overtime = self.variable("overtime", plant.overtime.shape, plant.overtime)
        withheld = plant.granted_overtime < plant.overtime
        self.extra_overtime = self.variable("extra_overtime", withheld.shape, where=withheld)

        self.volumes = volume_rules(plant)
        self.outside = self.variable("outside", self.volumes.limit.shape)
        self.worst = self.variable("worst", (1,))
        of_items, of_routes = plant.compared
        self.compared = [Compared(self, of_items, "", self.make, self.setup, self.largest.quantity)]
        if of_routes:
            self.compared.append(Compared(self, of_routes, "route_", self.lot, self.runs, self.largest.lots))

    def _add_lots(self) -> None:
        plant, routes, largest = self.plant, self.routes, self.largest
        # shape (items, periods)
        may_run = largest.quantity > 0
        must_run = may_run & (plant.is_fixed | ~self._setups_matter())
        self.make = self.variable("make", may_run.shape, largest.quantity, lower=plant.fixed_lots)
        self.setup = self.variable("setup", may_run.shape, may_run, lower=must_run, integer=True)

        # shape (routes, periods)
        shape, choice, fixed = (
            largest.lots.shape,
            routes.has_choice[routes.item, None],
            np.nan_to_num(plant.fixed_by_route),
        )
        lot = self.variable("lot", shape, largest.lots, lower=fixed, where=choice)
        runs = self.variable("runs", shape, largest.lots > 0, lower=fixed > 0, integer=True, where=choice)
        self.lot = np.where(choice, lot, self.make[routes.item])
        self.runs = np.where(choice, runs, self.setup[routes.item])
        multiple, self.is_sized = plant.by_route.lot_multiple[:, None], lot_rules_apply(plant)[0]
        self.in_batches = (multiple > 0) & self.is_sized
        most_batches = np.rint(largest.lots / np.where(self.in_batches, multiple, 1))
        self.batches = self.variable("batches", shape, most_batches, integer=True, where=self.in_batches)

    def _setups_matter(self) -> Flags:
        """Returns where a setup is worth choosing. Elsewhere it is always made, which saves the solver work."""
        plant, routes, by_route = self.plant, self.routes, self.plant.by_route
        has_rules = routes.setup_time.any(axis=1) | (smallest_lot(by_route) > 0) | routes.keeps_setup
        has_rules |= routes.usual_changeovers.members.any(axis=0) | bool(shop_rules_of(plant))
        matters = routes.any_by_item(has_rules[:, None] | (by_route.setup_cost > 0)) | routes.has_choice[:, None]
        return matters | (order_charges(plant, self.measure)[1] > 0)

    def _add_carried_setups(self) -> None:
        plant, routes, shape = self.plant, self.routes, self.lot.shape
        periods = np.arange(shape[1])
        self.may_be_carried = plant.may_carry
        self.may_pass_through = self.may_be_carried & (periods < periods[-1])
        # Where no rule asks whether there is a lot, a route that is set up simply counts as running.
        counts_lots = (
            (smallest_lot(plant.by_route) > 0) | counts_orders(plant, self.measure) | bool(shop_rules_of(plant))
        )
        self.runs_when_set_up = (self.largest.lots > 0) & ~counts_lots[:, None]

        # shape (routes, periods)
        self.carried = self.variable("carried", shape, 1, integer=True, where=self.may_be_carried)  # into the period
        paid = self.variable("paid", shape, 1, where=self.may_be_carried)
        self.paid = np.where(self.may_be_carried, paid, self.runs)  # the setup is made in the period
        self.through = self.variable("through", shape, 1, where=self.may_pass_through)  # carried in and out
        # shape (changeovers, periods)
        self.may_stay = routes.changeovers.members @ self.may_pass_through
        self.changeover = self.variable("changeover", self.may_stay.shape, 1)
        self.stays = self.variable("stays", self.may_stay.shape, 1, where=self.may_stay)  # in the family all period
        # shape (resources, periods)
        self.no_setup = self.variable("no_setup", plant.regular.shape, 1)
        self.no_changeover = self.variable("no_changeover", plant.regular.shape, 1)

    def _add_family_orders(self) -> None:
        matrices, periods = self.routes.matrices, len(self.plant.periods)
        # shape (lines, from, periods): the family that a period opens in, and whether it sets no family up
        is_origin = np.pad(matrices.exists, ((0, 0), (0, 1)), constant_values=True)[:, :, None]
        shape = (*is_origin.shape[:2], periods)
        self.opens = self.variable("opens", shape, 1, where=is_origin)
        self.idle = self.variable("idle", shape, 1, where=is_origin)
        # shape (lines, from, to, periods): to the first family that is set up, and from one of those to the next
        shape = (*matrices.time.shape, periods)
        may_be_first = is_origin[:, :, None] & matrices.exists[:, None, :, None]
        may_follow = matrices.is_changeover & (np.arange(matrices.nothing + 1) < matrices.nothing)[:, None]
        self.first = self.variable("first", shape, 1, integer=True, where=may_be_first)
        self.follows = self.variable("follows", shape, 1, integer=True, where=may_follow[..., None])
        # shape (lines, families, periods)
        shape, exists = (*matrices.exists.shape, periods), matrices.exists[:, :, None]
        self.visited = self.variable("visited", shape, 1, lower=matrices.firm, where=exists)
        self.last = self.variable("last", shape, 1, where=exists)
        self.place = self.variable("place", shape, max(matrices.nothing - 1, 0), where=exists)

    def _add_stock(self) -> None:
        plant, net, shape = self.plant, self.net, self.plant.demand.shape
        may_fall_behind, is_open = net.most_behind > 0, is_unnetted(plant)[:, None]
        avoidable = may_fall_behind & ~plant.before_first_free_period
        self.has_base_stock = may_fall_behind & (net.stock > 0)  # which is used up before anything is owed
        self.may_be_overdue = avoidable & ~plant.may_be_late
        self.may_lack_safety = avoidable & (plant.safety_stock > 0)

        # shape (items, periods)
        self.ahead = self.variable("ahead", shape)
        self.behind = self.variable("behind", shape, net.most_behind)
        self.late = self.variable("late", shape)  # the part of a period's own demand that is late
        self.backlog = self.variable("backlog", shape, where=self.has_base_stock)
        self.below_safety = self.variable("below_safety", shape, where=self.may_lack_safety)
        self.may_miss_orders = avoidable & np.isfinite(plant.wanted_level)
        self.late_orders = self.variable("late_orders", shape, where=self.may_miss_orders)
        has_dated_supply = (opening_stock_due(plant) > 0) | (np.arange(shape[1]) >= lives(plant)[:, None])
        self.may_expire = may_waste(plant)[:, None] & has_dated_supply
        self.write_off = self.variable("write_off", shape, where=self.may_expire)
        self.expires = self.variable("expires", shape, 1, integer=True, where=self.may_expire)
        self.short = self.variable("short", (len(plant.items),))

        # The same against echelon demand, which for an item that is netted is its own.
        self.echelon_need = np.diff(net.echelon_due, axis=1, prepend=0)
        most_behind = np.maximum(net.echelon_due - net.echelon_least, 0)
        self.may_fall_behind_echelon = most_behind > 0
        self.echelon_ahead = np.where(is_open, self.variable("echelon_ahead", shape, where=is_open), self.ahead)
        behind = self.variable("echelon_behind", shape, most_behind, where=is_open)
        self.echelon_behind = np.where(is_open, behind, self.behind)

    def owed(self, cell: Cell) -> Any:
        """Returns the variable that holds an item's backlog at the end of a period."""
        return self.backlog[cell] if self.has_base_stock[cell] else self.behind[cell]

    def arrivals(self, i: int, t: int) -> Terms:
        """Returns the terms for the good units of an item that arrive in a period."""
        routes = self.routes
        return [(routes.yields[k], self.lot[k, t - routes.lead[k]]) for k in routes.of_item(i) if t >= routes.lead[k]]

    def usage(self, j: int, t: int) -> Terms:
        """Returns the terms for what a part's parents take of it in a period, with a minus sign."""
        routes, bill = self.routes, self.plant.bill
        return [
            (-bill.quantity[line, t], self.lot[k, t])
            for line in bill.lines_of_part[j]
            for k in routes.of_item(bill.parent[line])
            if not routes.is_supplier[k]
        ]

    def instability_of(self, i: int) -> tuple[Terms, float]:
        """Returns an item's weighted instability, as terms and a constant."""
        parts = [self.compared[0].instability_of(i)]
        parts += [of_routes.instability_of(k) for of_routes in self.compared[1:] for k in self.routes.of_item(i)]
        return [term for terms, _ in parts for term in terms], sum(constant for _, constant in parts)
