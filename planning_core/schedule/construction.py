"""Schedules that need no solver. They keep capacity, lot sizes, fixed lots and parts, though they may be short.

Lots are loaded backwards, so that an overload moves to another route or an earlier period. A pass forwards then cuts
them to the hours, parts and room at hand, and makes up for what is lacking as soon as it can.
"""

from collections.abc import Sequence

import numpy as np

from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.usual_mix import usual_mix
from planning_core.schedule.expiry import may_waste, written_off
from planning_core.schedule.lot_rules import Rule, planned_arrivals
from planning_core.schedule.lot_sizes import lot_at_least, lot_at_most
from planning_core.schedule.requirements import (
    cumulative_net_demand,
    max_cumulative_free_lots,
    max_cumulative_production,
    most_owed_by_parts,
)
from planning_core.schedule.schedule import Schedule, time_taken
from planning_core.schedule.stock import net_supply
from planning_core.tolerances import ROUNDOFF, ZERO


def constructed(plant: Plant, rule: Rule, *, with_safety_stock: bool = True) -> Schedule:
    """Returns the schedule whose lots a rule sizes, level by level."""
    loading = _Loading(plant)
    loading.by_rule(plant.bill.levels, rule, with_safety_stock=with_safety_stock)
    return loading.forwards()


def repaired(plant: Plant, lots: Floats, parts_by: Rule | None = None) -> Schedule:
    """Returns a schedule near these lots, which may break any rule. They have the shape (routes, periods).

    With `parts_by`, that rule adds the lots of the parts that they need.
    """
    loading, routes = _Loading(plant), plant.routes
    free = shifted(lots - plant.committed_lots, routes.lead) * routes.yields[:, None]
    surplus = np.zeros(len(routes))  # what fixed lots bring beyond these is taken off the next ones
    for t in range(free.shape[1]):
        free[:, t], surplus = np.maximum(free[:, t] - surplus, 0), np.maximum(surplus - free[:, t], 0)
    loading.backwards(free)
    if parts_by:
        loading.by_rule(plant.bill.levels[1:], parts_by)
    return loading.forwards()


class _Loading:
    """The lots that have been placed so far. No free lot counts on a carried setup."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.routes = plant, plant.routes
        self.lots = plant.committed_lots.copy()
        self.lacking = np.zeros(len(plant.items))  # good units that have found no place
        rank = np.arange(len(self.routes)) - self.routes.first[self.routes.item]
        self._turns = [rank == turn for turn in range(rank.max() + 1)]  # in each, an item tries one of its routes

    def by_rule(self, levels: Sequence[Indices], rule: Rule, *, with_safety_stock: bool = True) -> None:
        """Places the lots that a rule sizes for the items of each level in turn."""
        plant, routes, usual = self.plant, self.routes, usual_mix(self.plant)
        for rows in levels:
            short = cumulative_net_demand(plant) - net_supply(plant, self.lots).cumsum(axis=1)
            short -= 0.0 if with_safety_stock else plant.safety_stock
            lead = routes.shortest_lead[rows]
            wanted = np.zeros(self.lots.shape)
            arrivals = planned_arrivals(usual.only(rows), lead, short[rows], plant.may_arrive[rows], rule)
            wanted[routes.first[rows]] = arrivals
            self.backwards(wanted)

    def backwards(self, wanted: Floats) -> None:
        """Places good units, which are given by route and by their period of arrival."""
        routes, pending = self.routes, np.zeros(len(self.lacking))
        free_before = shifted(self.plant.may_arrive.cumsum(axis=1).astype(float), np.ones(len(pending), dtype=np.intp))
        for arrival in reversed(range(wanted.shape[1])):
            # What cannot move stays, and what can join an earlier lot goes first.
            cut_priority = (free_before[routes.item, arrival] > 0) * (1.0 + (wanted[:, arrival - 1] > 0))
            for turn in self._turns:
                pending += routes.summed_by_item(wanted[:, arrival] * turn)
                for lead in np.unique(routes.lead[turn & (routes.lead <= arrival)]):
                    more = np.maximum(pending[routes.item], 0) / routes.yields * (turn & (routes.lead == lead))
                    pending -= routes.summed_by_item(self._place(arrival - lead, more, cut_priority) * routes.yields)
        self.lacking += pending

    def forwards(self) -> Schedule:
        """Returns the schedule."""
        plant, routes, by_route = self.plant, self.routes, self.plant.by_route
        planned, self.lots = self.lots - plant.committed_lots, plant.committed_lots.copy()
        periods = len(plant.periods)
        level = net_supply(plant, self.lots).cumsum(axis=1) - cumulative_net_demand(plant)
        may_owe = most_owed_by_parts(plant)
        room, wastes, wasted = max_cumulative_free_lots(plant), may_waste(plant), np.zeros(len(self.lacking))
        most = max_cumulative_production(plant) - cumulative_net_demand(plant)
        each_level = [np.isin(routes.item, rows) for rows in reversed(plant.bill.levels)]
        for t in range(periods):
            arrival = np.minimum(t + routes.lead, periods - 1)
            if wastes.any():
                self.lacking = np.where(wastes, self._lack_after_expiry(t, planned, level, wasted), self.lacking)
                spare_room = np.minimum.accumulate((most - level)[:, ::-1], axis=1)[:, ::-1]
                # What does not keep at all is gone before it would take room.
                room = np.where((wastes & ~plant.bill.is_part & (plant.shelf_life > 0))[:, None], spare_room, room)
            for turn in (turn & of_level for of_level in each_level for turn in self._turns):
                self.lacking += routes.summed_by_item(planned[:, t] * routes.yields * turn)
                is_wanted = turn & (self.lacking[routes.item] > ZERO) & (t + routes.lead < periods)
                if not is_wanted.any():
                    continue
                more = lot_at_least(by_route, self.lacking[routes.item] / routes.yields * is_wanted)
                more = np.minimum(more, room[routes.item, arrival] / routes.yields)
                can_wait = plant.may_be_late[:, t] | (level[:, t] >= plant.safety_stock[:, t])
                if plant.plans_parts:
                    more = self._within_parts(t, more, (level + may_owe)[:, t:].min(axis=1), can_wait)
                added = np.zeros(self.lots.shape)
                added[:, t] = self._place(t, lot_at_most(by_route, more), can_wait[routes.item].astype(float))
                good = routes.summed_by_item(added[:, t] * routes.yields)
                self.lacking -= good
                room -= good[:, None]
                level += net_supply(plant, added).cumsum(axis=1)
            if wastes.any():
                expiring = written_off(plant, self.lots)[:, t] * wastes - wasted
                level[:, t:] -= expiring[:, None]
                wasted += expiring
        return Schedule.of_lots(plant, self.lots, Schedule.of_lots(plant, plant.committed_lots))

    def _lack_after_expiry(self, t: int, planned: Floats, level: Floats, wasted: Floats) -> Floats:
        """Returns the good units that a lot of this period must bring beyond the planned one. Shape (items,).

        `level` has the lots before this period, and is net of what was `wasted` by then.
        """
        plant, routes, (count, periods) = self.plant, self.routes, level.shape
        later, arrival = planned * (np.arange(periods) >= t), np.minimum(t + routes.shortest_lead, periods - 1)
        expiring = shifted(written_off(plant, self.lots + later), np.ones(count, dtype=np.intp)) - wasted[:, None]
        lack = plant.safety_stock - level + plant.bill.usage(routes.assembled(later)).cumsum(axis=1) + expiring
        return np.maximum(lack[np.arange(count), arrival] - routes.good_output(planned)[:, t], 0)

    def _within_parts(self, t: int, more: Floats, spare: Floats, can_wait: Flags) -> Floats:
        """Returns the further lots, cut to the parts that there are to spare."""
        routes, bill = self.routes, self.plant.bill
        order = np.lexsort((can_wait[bill.parent], bill.part))
        parent, part = bill.parent[order], bill.part[order]
        taken = bill.quantity[order, t] * routes.assembled(more[:, None])[parent, 0]
        taken_before = taken.cumsum() - taken
        taken_before -= taken_before[np.searchsorted(part, part)]
        is_scarce = (taken > 0) & (taken_before + taken > spare[part] + ZERO)
        share = np.ones(len(spare))
        np.minimum.at(share, parent[is_scarce], (spare[part] - taken_before)[is_scarce] / taken[is_scarce])
        return more * np.where(routes.is_supplier, 1.0, np.maximum(share, 0)[routes.item])

    def _place(self, t: int, more: Floats, cut_priority: Floats) -> Floats:
        """Returns what it adds to a period's lots. Those with the highest `cut_priority` are cut first to fit."""
        plant, routes, by_route = self.plant, self.routes, self.plant.by_route
        more = np.where(plant.is_free[:, t] & (more > ZERO), more, 0.0)
        if not more.any():
            return more
        more = np.where(more > by_route.max_lot, lot_at_most(by_route, by_route.max_lot), more)
        placed = Schedule(routes, self.lots[:, [t]])
        left = plant.regular[:, t] + plant.overtime[:, t] - placed.load[:, 0]
        left[routes.matrices.resource] -= self._matrix_times(t, more)
        left = np.maximum(left, 0)
        order = np.argsort(cut_priority, kind="stable")
        for r in np.flatnonzero(routes.uses[more > 0].any(axis=0)).tolist():
            run_time = routes.run_time[:, r]
            load = time_taken(run_time, routes.setup_time[:, r], more, more > 0)
            load += self._changeover_times(r, placed, more > 0, order)
            if load.sum() > left[r]:
                excess = np.empty(len(more))
                excess[order] = load[order].cumsum() - left[r]
                cut = np.divide(excess, run_time, out=np.full(len(more), np.inf), where=run_time > 0)
                more = np.where((load > 0) & (excess > ROUNDOFF * left[r]), lot_at_most(by_route, more - cut), more)
        self.lots[:, t] += more
        return more

    def _matrix_times(self, t: int, more: Floats) -> Floats:
        """Returns the time to set aside on each line with a matrix, before any order of families is known.

        That is the quickest way into each family, and once the slowest.
        """
        matrices = self.routes.matrices
        if not len(matrices):
            return np.zeros(0)
        runs = (matrices.members @ (self.lots[:, t] + more > 0)) | matrices.firm[:, :, t]
        pairs = matrices.is_changeover[:, :-1] & runs[:, :, None] & runs[:, None]
        quickest = np.where(pairs.any(axis=1), np.where(pairs, matrices.time[:, :-1], np.inf).min(axis=1), 0)
        return np.asarray(quickest.sum(axis=1) + (matrices.time * runs[:, None]).max(axis=(1, 2)))

    def _changeover_times(self, r: int, placed: Schedule, has_lot: Flags, order: Indices) -> Floats:
        """Returns the time of each further changeover on a resource, with the first route that needs it."""
        changeovers, times = self.routes.changeovers, np.zeros(len(order))
        unpaid = np.flatnonzero((changeovers.resource == r) & ~placed.changeovers[:, 0])
        needing = (changeovers.members[unpaid] & has_lot)[:, order]
        np.add.at(times, order[needing.argmax(axis=1)], changeovers.time[unpaid] * needing.any(axis=1))
        return times
