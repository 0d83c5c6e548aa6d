"""Frozen lots give way where their line no longer has the hours for them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.instability import differs
from planning_core.schedule.lot_sizes import lot_at_least, lot_at_most
from planning_core.schedule.schedule import Schedule, lots_of_plan, matrix_time
from planning_core.schedule.service_levels import level_for_orders
from planning_core.schedule.stock import stock_level
from planning_core.text import amount, listing, period_name
from planning_core.tolerances import SAME, ZERO


def with_fence_giving_way(plant: Plant) -> Plant:
    """Returns the plant with frozen lots that fit.

    Only the hours that are lacking are cut, from what is needed least. Demand that this leaves open within the fence
    is made on another line, or in another frozen period, that has room.
    """
    is_frozen = (plant.is_fixed & ~plant.pinned)[plant.routes.item]
    if not is_frozen.any() or not len(overloads := np.argwhere(_cannot_fit(plant, plant.committed_lots).T)):
        return plant
    fence = _Fence(plant, is_frozen)
    for t, r in overloads.tolist():
        fence.cut(r, t)
    for i in np.unique(plant.routes.item[(fence.lots < plant.committed_lots).any(axis=1)]).tolist():
        fence.make_up(i)
    quantity, routes = plant.routes.summed_by_item(fence.lots), plant.routes
    has_moved = routes.any_by_item(fence.lots != plant.committed_lots)
    on_routes = np.where(has_moved[routes.item], fence.lots, plant.fixed_by_route)
    return replace(plant, fixed=np.where(has_moved, quantity, plant.fixed), fixed_routes=on_routes)


def where_the_fence_gave_way(plant: Plant) -> str:
    """Returns a sentence that names each frozen lot that differs from the released one; an empty text if none does."""
    if not (plant.frozen_periods and (released := plant.released)):
        return ""
    routes, is_frozen, before = plant.routes, plant.is_fixed & ~plant.pinned, lots_of_plan(plant, released)
    is_named = np.zeros(before.shape, dtype=bool) if released.lots is None else ~np.isnan(released.lots)
    has_moved = routes.any_by_item(is_named & differs(plant.committed_lots, before))
    lots = []
    for t, i in np.argwhere((is_frozen & (has_moved | differs(plant.fixed_lots, released.quantity))).T).tolist():
        old, new = amount(released.quantity[i, t]), amount(plant.fixed[i, t])
        how = f"from {old} to {new}" if old != new else "to another route"
        lots.append(f"{plant.items[i]} in {period_name(plant.periods[t])} {how}")
    if not lots:
        return ""
    too_full = _cannot_fit(plant, np.where(is_frozen[routes.item], before, plant.committed_lots))
    places = [f"{plant.resources[r]} in {period_name(plant.periods[t])}" for r, t in np.argwhere(too_full)]
    return f"The frozen lots do not fit on {listing(places)}, so these give way: {'; '.join(lots)}."


def _cannot_fit(plant: Plant, lots: Floats) -> Flags:
    """Returns where these lots are too much, whichever setup is carried in. Shape (resources, periods)."""
    routes, changeovers, available = plant.routes, plant.routes.changeovers, plant.regular + plant.overtime
    has_run = np.column_stack([routes.set_up_at_start, lots[:, :-1] > 0]).cumsum(axis=1) > 0
    may_be_carried = (lots > 0) & has_run & routes.keeps_setup[:, None]
    saving = routes.setup_time.T.copy()
    np.add.at(saving, changeovers.resource, changeovers.time[:, None] * changeovers.members)
    most_saved = np.array([(own[:, None] * may_be_carried).max(axis=0) for own in saving]).reshape(available.shape)
    least = Schedule(routes, lots).load - most_saved + matrix_time(plant, lots)
    return least > available + SAME * np.maximum(available, 1)


class _Fence:
    def __init__(self, plant: Plant, is_frozen: Flags) -> None:
        self.plant, self.routes, self.is_frozen = plant, plant.routes, is_frozen
        self.lots = plant.committed_lots.copy()
        self.level_before = stock_level(plant, self.lots)

    def cut(self, r: int, t: int) -> None:
        """Cuts a resource's frozen lots in a period until they fit. The slowest go first, to cut fewest units."""
        routes, by_route, lots = self.routes, self.plant.by_route, self.lots
        on_it = np.flatnonzero(routes.uses[:, r] & self.is_frozen[:, t] & (lots[:, t] > 0))
        slowest_first = on_it[np.argsort(-routes.run_time[on_it, r], kind="stable")].tolist()
        excess = -self._room()[r, t]
        for floor in self._floors(r, t, excess):
            spare = stock_level(self.plant, lots) - floor
            for k in slowest_first:
                if excess <= ZERO:
                    return
                periods = self._until_free(routes.item[k], t + routes.lead[k])
                most = spare[routes.item[k], periods].min(initial=np.inf) / routes.yields[k]
                enough = excess / routes.run_time[k, r] if routes.run_time[k, r] else np.inf
                fitting = lot_at_most(by_route, np.maximum(lots[:, t] - enough, 0))[k]
                smaller = max(fitting, lot_at_least(by_route, np.maximum(lots[:, t] - most, 0))[k])
                if smaller < lots[k, t]:
                    spare[routes.item[k], periods] -= (lots[k, t] - smaller) * routes.yields[k]
                    lots[k, t] = smaller
                    excess = -self._room()[r, t]

    def _floors(self, r: int, t: int, excess: float) -> Iterator[Floats]:
        """Yields ever lower levels that stock may be cut to.

        Spare stock goes first, then safety stock, what is wanted later, the forecast, and orders by their priority.
        """
        plant, nothing = self.plant, np.zeros(self.plant.demand.shape)
        is_later = np.arange(len(plant.periods)) > t + self.routes.shortest_lead[:, None]
        yield from (plant.safety_stock, nothing, np.where(is_later, level_for_orders(plant), 0.0))
        if self._room()[r, t + 1 : t + 2].sum() >= excess:  # so it can be made up in time
            yield np.where(is_later, -np.inf, 0.0)
        yield from (level_for_orders(plant, priority) for priority in reversed(plant.order_book.priorities))
        yield nothing - np.inf

    def make_up(self, i: int) -> None:
        """Adds to an item's frozen lots what it now lacks before a free lot can arrive, as far as there is room."""
        plant, routes = self.plant, self.routes
        cut_in = np.flatnonzero((self.lots < plant.committed_lots)[routes.of_item(i)].any(axis=0)).tolist()
        for t in cut_in:  # a quantity that is frozen on no route in particular only changes its route
            for k in (k for k in routes.of_item(i) if np.isnan(plant.fixed_by_route[k, t])):
                self._add(k, t, (plant.fixed[i, t] - self.lots[routes.of_item(i), t].sum()) * routes.yields[k])
        # Making it earlier would need its parts earlier, and room for it.
        can_be_early = not plant.bill.lines_of_parent[i] and np.isinf([plant.max_stock[i], plant.shelf_life[i]]).all()
        for due in self._until_free(i, cut_in[0]):
            for k in routes.of_item(i):
                for t in reversed(range(0 if can_be_early else cut_in[0], due - routes.lead[k] + 1)):
                    lacking = min(self.level_before[i, due], 0) - stock_level(plant, self.lots)[i, due]
                    if lacking > ZERO and self.is_frozen[k, t]:
                        self._add(k, t, lacking)

    def _add(self, k: int, t: int, good_units: float) -> None:
        routes, by_route, before = self.routes, self.plant.by_route, self.lots[k, t]
        if good_units <= ZERO:
            return
        wanted = lot_at_least(by_route, self.lots[:, t] + good_units / routes.yields[k])[k]
        self.lots[k, t] = wanted
        excess = np.maximum(self.plant.firm_load - self._room(), 0)[:, t] * routes.uses[k]
        too_many = np.divide(
            excess, routes.run_time[k], out=np.where(excess > 0, np.inf, 0.0), where=routes.run_time[k] > 0
        )
        fitting = min(wanted - too_many.max(initial=0), by_route.max_lot[k])
        self.lots[k, t] = max(lot_at_most(by_route, np.full(len(routes), max(fitting, 0)))[k], before)

    def _room(self) -> Floats:
        return self.plant.regular + self.plant.overtime - Schedule.of_lots(self.plant, self.lots).load

    def _until_free(self, i: int, first: int) -> range:
        """Returns the periods from one on, until a free lot of the item can arrive."""
        may_arrive = self.plant.may_arrive[i]
        return range(first, next((t for t in range(first + 1, len(may_arrive)) if may_arrive[t]), len(may_arrive)))
