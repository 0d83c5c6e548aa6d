"""A first plan with no solver: economic lots, loaded backwards level by level, then cut to the parts at hand."""

import math

import numpy as np

from planning_core.mps.decomposition.uncapacitated import solve_uncapacitated
from planning_core.plant import Floats, Indices, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.factory import Factory
from planning_core.schedule.lot_sizes import lot_at_least, smallest_lot
from planning_core.schedule.requirements import (
    cumulative_net_demand,
    max_cumulative_production,
    most_owed_by_parts,
    running_maximum,
)
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import ROUNDOFF, SAME, ZERO


def constructed(plant: Plant, factory: Factory, setup_weight: float, *, overtime_first: bool) -> Schedule:
    """Returns a schedule that keeps capacity and lot sizes and uses no missing part, though it may be short.

    Lots are sized as if setups cost `setup_weight` times as much. Unless `overtime_first`, a lot moves to an earlier
    period before it takes overtime.
    """
    loading = _Loading(plant, factory)
    for rows in factory.bill.levels:
        wanted = _economic_lots(plant, factory, loading.quantity, rows, setup_weight)
        loading.backwards(rows, wanted, overtime_first)
    loading.forwards()
    return Schedule.of_lots(plant, loading.lots, loading.fixed.carried)


def _economic_lots(plant: Plant, factory: Factory, quantity: Floats, rows: Indices, setup_weight: float) -> Floats:
    """Returns the further lots that some items need, whatever the capacity. Shape (rows, periods)."""
    short = cumulative_net_demand(plant) + plant.safety_stock - factory.net_supply(quantity).cumsum(axis=1)
    due = running_maximum(shifted(running_maximum(short), -factory.lead))[rows]
    for t in reversed(range(due.shape[1] - 1)):
        due[:, t] = np.where(plant.is_fixed[rows, t + 1], due[:, t + 1], due[:, t])
    some, changeovers = plant.only(rows), factory.changeovers
    extra = (factory.setup_cost + changeovers.cost @ changeovers.members)[factory.routes.first[rows], None]
    is_limited = np.isfinite(some.max_stock) | np.isfinite(some.shelf_life)
    setup = np.where(is_limited[:, None], 0.0, setup_weight * (some.setup_cost + extra))
    holding = some.holding_cost + SAME
    never = np.full(due.shape, 1e9 * holding.max())
    lots = solve_uncapacitated(np.diff(due, axis=1, prepend=0), 0 * due, setup + never * some.is_fixed, holding, never)[
        1
    ]
    surplus = np.zeros(len(rows))
    for t in range(lots.shape[1]):
        sized = lot_at_least(some, lots[:, t] - surplus)
        surplus, lots[:, t] = surplus + sized - lots[:, t], sized
    return lots


class _Loading:
    """Lots by route, and the time that they leave. No free lot counts on a carried setup."""

    def __init__(self, plant: Plant, factory: Factory) -> None:
        self.plant, self.factory, routes = plant, factory, factory.routes
        self.fixed = Schedule.of(plant, plant.fixed_lots)
        self.lots, self.left = self.fixed.lots.copy(), plant.regular + plant.overtime - self.fixed.load
        self.is_free = np.isnan(factory.fixed) & ~plant.is_fixed[routes.item]
        self.unplaced = np.zeros(len(plant.items))
        self._smallest, self._resources = smallest_lot(plant), [np.flatnonzero(row).tolist() for row in factory.uses]
        self._changeovers = [np.flatnonzero(column).tolist() for column in factory.changeovers.members.T]
        self._in_family = self.fixed.changeovers.copy()

    @property
    def quantity(self) -> Floats:
        return self.factory.routes.summed_by_item(self.lots)

    def backwards(self, rows: Indices, wanted: Floats, overtime_first: bool) -> None:
        """Places lots from the last period to the first. What a period cannot take goes to the one before."""
        plant, routes, pending = self.plant, self.factory.routes, np.zeros(len(rows))
        # What is dearest to hold for its time stays, and items with a stock limit or no other route choose first.
        worth = plant.holding_cost.mean(axis=1) / np.maximum(plant.run_time.sum(axis=1), ROUNDOFF)
        order = np.lexsort(
            (-worth[rows], routes.has_choice[rows], np.isinf(np.minimum(plant.shelf_life, plant.max_stock))[rows])
        )
        for t in reversed(range(wanted.shape[1])):
            pending += wanted[:, t]
            for with_overtime in (False, True) if overtime_first or not t else (False,):
                for j in order[pending[order] > ZERO].tolist():
                    pending[j] = max(pending[j] - self._place(rows[j], t, pending[j], math.inf, with_overtime), 0.0)
        self.unplaced[rows] = pending

    def forwards(self) -> None:
        """Cuts lots to the parts at hand and to stock limits, and makes up for what is lacking as soon as it can."""
        plant, factory, bill, behind = self.plant, self.factory, self.factory.bill, self.unplaced
        planned, periods = self.quantity.copy(), len(plant.periods)
        # What each item has for further lots of its parents, and room for, by period, under the fixed lots alone.
        supply = factory.net_supply(self.fixed.quantity).cumsum(axis=1)
        spare, room = supply - cumulative_net_demand(plant), max_cumulative_production(plant.by_arrival) - supply
        may_owe, is_promised = most_owed_by_parts(plant), plant.firm_usage.sum(axis=1) > 0

        def spare_of(j: int, t: int) -> float:
            """Returns what a lot may take of a part, without that which later firm orders count on."""
            return min(spare[j, t], (spare[j, t:] + may_owe[j, t:]).min()) if is_promised[j] else spare[j, t]

        for t in range(periods):
            for i in (i for rows in reversed(bill.levels) for i in rows.tolist()):
                free = planned[i, t] - self.fixed.quantity[i, t]
                if free + behind[i] <= ZERO:
                    continue
                lines = [(int(bill.part[line]), q) for line in bill.lines_of_parent[i] if (q := bill.quantity[line, t])]
                most = min((max(spare_of(j, t), 0.0) / q for j, q in lines), default=math.inf)
                arrival = t + factory.lead[i]
                if not bill.is_part[i]:
                    most = min(most, room[i, arrival:].min(initial=math.inf))
                made = self._cut(i, t, most) if free > most * (1 + ROUNDOFF / 100) else free
                if (lacking := behind[i] + free - made) > ZERO and arrival < periods:
                    made += self._place(i, t, lacking, most - made, True)
                behind[i] = max(behind[i] + free - made, 0.0)
                spare[i, arrival:] += made
                room[i, arrival:] -= made
                for j, q in lines:
                    spare[j, t:] -= q * made

    def _place(self, i: int, t: int, wanted: float, most: float, with_overtime: bool) -> float:
        """Returns how much it placed: on the cheapest route that takes all, or else on those with most room."""
        factory, placed = self.factory, 0.0
        routes = [k for k in factory.routes.of_item(i) if self.is_free[k, t]]
        while routes and wanted - placed > ZERO:
            fits = {k: min(self._most(k, t, with_overtime), most - placed) for k in routes}
            if whole := [k for k in routes if fits[k] >= wanted - placed]:
                k = min(whole, key=lambda k: (self._cost(k, t, wanted - placed), -fits[k]))
            else:
                k = max(routes, key=fits.__getitem__)
            routes.remove(k)
            lot = self.lots[k, t]
            more = (
                min(self._sized(i, lot + wanted - placed, upwards=True), self._sized(i, lot + fits[k], upwards=False))
                - lot
            )
            if more > ZERO:
                self._set(k, t, lot + more)
                placed += more
        return placed

    def _cut(self, i: int, t: int, most: float) -> float:
        """Returns what is left of an item's free lots, once they are at most so much together."""
        kept = 0.0
        for k in (k for k in self.factory.routes.of_item(i) if self.is_free[k, t] and self.lots[k, t]):
            self._set(k, t, self._sized(i, min(self.lots[k, t], most - kept), upwards=False))
            kept += self.lots[k, t]
        return kept

    def _sized(self, i: int, lot: float, *, upwards: bool) -> float:
        """Returns the next allowed lot above, or below."""
        multiple = self.plant.lot_multiple[i]
        if multiple and math.isfinite(lot):
            lot = multiple * (math.ceil(lot / multiple - ZERO) if upwards else math.floor(lot / multiple + ROUNDOFF))
        return lot if lot >= self._smallest[i] else self._smallest[i] if upwards else 0.0

    def _time_to_start(self, k: int, t: int, r: int) -> float:
        if self.lots[k, t]:
            return 0.0
        changeovers = self.factory.changeovers
        unpaid = (c for c in self._changeovers[k] if changeovers.resource[c] == r and not self._in_family[c, t])
        return self.factory.routes.setup_time[k, r] + sum(changeovers.time[c] for c in unpaid)

    def _most(self, k: int, t: int, with_overtime: bool) -> float:
        """Returns how much more a route's lot can hold."""
        most = self.plant.max_lot[self.factory.routes.item[k]] - self.lots[k, t]
        for r in self._resources[k]:
            left = (
                self.left[r, t] - self._time_to_start(k, t, r) - (0.0 if with_overtime else self.plant.overtime[r, t])
            )
            run_time = self.factory.routes.run_time[k, r]
            most = 0.0 if left < 0 else min(most, left / run_time) if run_time else most
        return most

    def _cost(self, k: int, t: int, more: float) -> float:
        factory = self.factory
        changeovers = sum(factory.changeovers.cost[c] for c in self._changeovers[k] if not self._in_family[c, t])
        setup = self.plant.setup_cost[factory.routes.item[k], t] + factory.setup_cost[k] + changeovers
        return factory.run_cost[k] * more + (0.0 if self.lots[k, t] else setup)

    def _set(self, k: int, t: int, lot: float) -> None:
        routes = self.factory.routes
        for r in self._resources[k]:
            saved_setup = 0.0 if lot else routes.setup_time[k, r]
            self.left[r, t] -= (
                self._time_to_start(k, t, r) + routes.run_time[k, r] * (lot - self.lots[k, t]) - saved_setup
            )
        self._in_family[self._changeovers[k], t] = True
        self.lots[k, t] = lot
