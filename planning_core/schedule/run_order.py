"""An order of runs on each resource that needs exactly the setups and changeovers that a schedule counts."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.work_orders import WorkOrder
from planning_core.schedule.listed_order import ListedOrders, RunKey, Slot
from planning_core.schedule.schedule import Schedule
from planning_core.schedule.stock import stock_level
from planning_core.tolerances import ZERO

_WAITING = 0.5  # the urgency of a lot that waits for a part, where one level of the bill counts 1
OWN_PRODUCTION = "own production"  # of an item that has suppliers, a bill and no routing


class Run(NamedTuple):
    """A lot on one resource, with the time that each part of it takes there."""

    route: int
    item: int
    quantity: float
    changeover_time: float
    setup_time: float
    run_time: float
    carried: bool
    changes_family: bool  # a changeover is paid before it
    order: WorkOrder | None = None  # a firm or started one, which is no lot of the plan

    @property
    def is_started(self) -> bool:
        return self.order is not None and self.order.status == "started"

    @property
    def key(self) -> RunKey:
        return self.route, self.order.label if self.order else ""


class RunOrders:
    """Started orders come first, then the setup that was carried in, and the one that is carried on comes last.

    In between, families stay together. Whatever that leaves open follows the listed order, and then the parts.
    """

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self.plant, self.schedule, self.routes = plant, schedule, schedule.routes
        self.listed, self.item = ListedOrders.of(plant), schedule.routes.item.tolist()
        self.family = [plant.families[i] or f"\0{i}" for i in self.item]
        self._urgencies: dict[int, list[float]] = {}
        self._standing: dict[Slot, list[tuple[int, WorkOrder]]] = {}
        for k, order in plant.standing_orders:
            t = 0 if order.status == "started" else max(order.period, 0)
            for r in np.flatnonzero(self.routes.uses[k]).tolist() if order.takes_hours else ():
                self._standing.setdefault((r, t), []).append((k, order))

    def on(self, r: int, t: int) -> list[Run]:
        """Returns the runs on a resource in a period, with the firm and started orders."""
        runs = self._unsorted(r, t)
        return self._with_changeovers(self._sorted(runs, r, t, self._urgency_in(t)), r, t) if runs else []

    def _unsorted(self, r: int, t: int) -> list[Run]:
        routes, schedule = self.routes, self.schedule
        present = np.flatnonzero(routes.uses[:, r] & ((schedule.lots[:, t] > 0) | schedule.carried[:, t]))
        lots = schedule.lots[present, t]
        figures = (
            lots,
            routes.setup_time[present, r] * schedule.setups[present, t],
            lots * routes.run_time[present, r],
        )
        columns = (column.tolist() for column in (present, *figures, schedule.carried[present, t]))
        runs = [
            Run(k, self.item[k], lot, 0.0, setup, time, carried, False)
            for k, lot, setup, time, carried in zip(*columns, strict=True)
        ]
        runs += [
            Run(k, self.item[k], order.quantity, 0.0, 0.0, order.quantity * routes.run_time[k, r], False, False, order)
            for k, order in self._standing.get((r, t), ())
        ]
        return runs

    def lots_on(self, r: int, t: int) -> list[Run]:
        """Returns the runs that the plan's load is made of. Of a firm order, that is its changeover in a matrix."""
        runs = self.on(r, t)
        return [run._replace(run_time=0.0) if run.order else run for run in runs if run.changes_family or not run.order]

    def stay_together(self, r: int) -> bool:
        """Returns whether a family's runs on a resource follow each other."""
        return not self.plant.calendar.shifts or r in self.routes.usual_changeovers.resource

    def _sorted(self, runs: list[Run], r: int, t: int, urgency: list[float]) -> list[Run]:
        schedule, family, line = self.schedule, self.family, self.routes.matrices.line_of(r)
        first = next((run for run in runs if run.carried), None)
        goes_on = schedule.carried[:, t + 1 : t + 2].sum(axis=1)
        last = next((run for run in runs if goes_on[run.route] and not run.order), None)
        positions = self.listed.positions.get((r, t), {})
        wishes = {
            run: (positions.get(run.key, -1.0 if urgency[run.item] < 0 else np.inf), urgency[run.item]) for run in runs
        }
        of_families: dict[str, tuple[float, float]] = {}
        for run, wish in wishes.items():
            if run not in (first, last) and not run.is_started:
                of_families[family[run.route]] = min(wish, of_families.get(family[run.route], wish))
        together = self.stay_together(r)

        def place(run: Run) -> tuple[object, ...]:
            own = family[run.route]
            if run.order and run.is_started:
                return 0, run.order.arrival
            if run is first or run is last:
                return (1 if run is first else 5,)
            if line is not None and schedule.places is not None:
                return 3, schedule.places[line, self.routes.matrices.family_of[line, run.route], t], wishes[run]
            if not together:
                return 3, wishes[run]
            opening, closing = (other is not None and own == family[other.route] for other in (first, last))
            return (2 if opening else 4 if closing else 3), of_families[own], own, wishes[run]

        return sorted(runs, key=place)

    @cached_property
    def _awaited(self) -> Floats:
        """The units of each part that a period's lots need from its own runs. Shape (items, periods)."""
        plant, lots = self.plant, self.schedule.lots
        if not (plant.calendar.shifts and plant.plans_parts):
            return np.zeros(plant.demand.shape)
        made = self.routes.good_output(lots * (self.routes.uses.any(axis=1) & (self.routes.lead == 0))[:, None])
        awaited = np.minimum(made - stock_level(plant, lots) - plant.own_demand, made)
        return np.where(plant.bill.is_part[:, None] & (awaited > ZERO), awaited, 0.0)

    def _urgency_in(self, t: int) -> list[float]:
        """Returns each item's: below 0 for a part that lots wait for, and above for a lot that waits.

        The deepest parts are the most urgent, and among those the ones that some line runs out of first.
        """
        if t not in self._urgencies:
            bill, is_awaited = self.plant.bill, self._awaited[:, t] > 0
            urgency = np.zeros(len(is_awaited))
            if is_awaited.any():
                urgency[bill.parent[is_awaited[bill.part] & (bill.quantity[:, t] > 0)]] = _WAITING
                for depth, rows in enumerate(bill.levels):
                    urgency[rows] -= depth * is_awaited[rows]
                urgency += _WAITING * self._time_until_needed(t, urgency.tolist())
            self._urgencies[t] = urgency.tolist()
        return self._urgencies[t]

    def _time_until_needed(self, t: int, urgency: list[float]) -> Floats:
        """Returns when each awaited part's stock runs out if no line waits, as a share of the busiest line's time."""
        bill, starts, longest = self.plant.bill, [], ZERO
        for r in range(len(self.plant.resources)):
            time = 0.0
            for run in self._sorted(self._unsorted(r, t), r, t, urgency):
                if self.routes.uses[run.route].argmax() == r:  # a lot on several resources takes its parts once
                    starts.append((time, run))
                time += run.setup_time + run.run_time
            longest = max(longest, time)
        until, still_awaited = np.zeros(len(urgency)), self._awaited[:, t].copy()
        # The last lots to start are those that stock does not reach.
        for time, run in sorted(starts, key=lambda start: -start[0]):
            for line in bill.lines_of_parent[run.item]:
                if still_awaited[part := bill.part[line]] > ZERO:
                    until[part] = time / (longest + 1)
                    still_awaited[part] -= bill.quantity[line, t] * run.quantity
        return until

    def _with_changeovers(self, runs: list[Run], r: int, t: int) -> list[Run]:
        matrices, changeovers, way = self.routes.matrices, self.routes.changeovers, self.schedule.walk
        if way and (line := matrices.line_of(r)) is not None:
            current = way.opening[line, t]
            for position, run in enumerate(runs):
                family = matrices.family_of[line, run.route]
                if family != current and family in way.families[line][t] and not run.is_started:
                    time = float(matrices.time[line, current, family])
                    runs[position], current = run._replace(changeover_time=time, changes_family=True), family
        elif (own := changeovers.resource == r).any():
            times, is_listed = changeovers.time[own] @ changeovers.members[own], changeovers.members[own].any(axis=0)
            on = next((self.family[run.route] for run in runs if run.carried), None)
            for position, run in enumerate(runs):
                if not run.order:
                    if is_listed[run.route] and self.family[run.route] != on:
                        runs[position] = run._replace(changeover_time=float(times[run.route]), changes_family=True)
                    on = self.family[run.route]
        return runs


def last_routes(plant: Plant, schedule: Schedule, periods: int) -> dict[int, int]:
    """Returns, by resource, the route that is on it after so many periods. An unused resource is left out."""
    found, orders = {}, RunOrders(plant, schedule)
    for r in range(len(plant.resources)):
        is_in_order = plant.calendar.shifts or plant.routes.matrices.line_of(r) is not None
        runs_on = orders.on if is_in_order else orders.lots_on  # else nothing says when its firm orders run
        if runs := next(filter(None, (runs_on(r, t) for t in reversed(range(periods)))), None):
            found[r] = runs[-1].route
    return found


def route_label(plant: Plant, k: int) -> str:
    """Returns what the shop calls a route: its resources, unless another route of the item has the same."""
    routes = plant.routes
    uses, own = routes.uses, routes.of_item(routes.item[k])
    if len(own) == 1:
        return routes.names[k]
    if sum((uses[other] == uses[k]).all() for other in own) > 1 or not uses[k].any():
        return routes.names[k] or OWN_PRODUCTION
    return " + ".join(plant.resources[r] for r in np.flatnonzero(uses[k]))
