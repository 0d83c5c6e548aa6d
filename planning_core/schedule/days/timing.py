"""Times a schedule. Each line takes its runs in order, and the run that can start first is always timed next."""

import math
from collections import deque
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache

import numpy as np

from planning_core.plant import Plant
from planning_core.plant.periods import days_of, parse_period
from planning_core.plant.work_orders import WorkOrder
from planning_core.schedule.days.line import Line
from planning_core.schedule.days.part_supply import Needs, PartSupply
from planning_core.schedule.days.timetable import Cell, TimedRun, Timetable
from planning_core.schedule.days.working_time import INSTANT, WorkingTime
from planning_core.schedule.expiry import written_off
from planning_core.schedule.line_load import LineLoad
from planning_core.schedule.run_order import Run, RunOrders
from planning_core.schedule.schedule import Schedule

_REMEMBERED = 8  # timetables. A page asks for the same one for its chart, its order changes and its warnings
_HOUR_DECIMALS = 4


@lru_cache(maxsize=_REMEMBERED)
def timetable(plant: Plant, schedule: Schedule) -> Timetable | None:
    """Returns the schedule by the clock; None for a plant with no shifts."""
    if not any(map(plant.calendar.has_shifts, plant.resources)):
        return None
    timing = _Timing(plant, schedule)
    for t in range(len(plant.periods)):
        timing.time_period(t)
    return Timetable(
        plant, timing.runs, {r: line.time for r, line in timing.lines.items()}, timing.first_uses, timing.out_of_turn
    )


@dataclass(eq=False, slots=True)
class _Lot:
    """A lot of the plan, or a firm or started order, while its runs are timed."""

    item: int
    good_units: float
    period: int
    arrival: int
    needs: Needs  # until it has taken them
    open_stages: list[float] = field(default_factory=list)  # of its runs that are not timed yet
    ends: list[tuple[float, float]] = field(default_factory=list)  # of the others, each with its stage
    parts_ready: float = -math.inf
    awaited: int | None = None  # the part that came last
    lacks: int | None = None


_Queued = tuple[Run, _Lot, float]  # with the run's stage


class _Timing:
    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self.plant, self.schedule, self.orders = plant, schedule, RunOrders(plant, schedule)
        self.calendar, self.first = plant.calendar, parse_period(plant.periods[0])
        whole = LineLoad.of(plant, schedule.load)
        needed = np.minimum(whole.load, whole.available) / self.calendar.units_per_hour
        self.lines = {
            r: Line(plant, r, WorkingTime(self.calendar, name, self.first, needed[r].tolist()))
            for r, name in enumerate(plant.resources)
            if self.calendar.has_shifts(name)
        }
        self.is_timed = (plant.routes.uses[:, list(self.lines)].sum(axis=1) > 0).tolist()
        self.supply, self.is_part = PartSupply(np.maximum(plant.on_hand, 0).tolist()), plant.bill.is_part.tolist()
        self.leaving = plant.own_demand + np.diff(written_off(plant, schedule.lots), axis=1, prepend=0)
        self.undated = plant.receipts.copy()
        self.standing: dict[int, list[tuple[int, WorkOrder]]] = {}  # by the period in which each is dealt with
        for k, order in plant.standing_orders:
            if order.arrival < len(plant.periods):
                self.undated[plant.routes.item[k], max(order.arrival, 0)] -= order.good_quantity
            t = order.arrival if not order.takes_hours else 0 if order.status == "started" else order.period
            self.standing.setdefault(max(t, 0), []).append((k, order))
        self.on_their_way: dict[int, list[tuple[int, float, float]]] = {}  # by period: parts, moments and units
        self.runs: list[TimedRun] = []
        self.out_of_turn: list[tuple[int, int, int]] = []
        self.first_uses: dict[Cell, date] = {}

    def time_period(self, t: int) -> None:
        self.t, self.begin = t, self.calendar.moment(days_of(self.first.shifted(t))[0])
        lots = self._lots()
        self._receive()
        self.untimed = [lot for (k, _), lot in lots.items() if not self.is_timed[k]]
        self.queues: dict[int, deque[_Queued]] = {}
        self.positions = dict.fromkeys(self.lines, 0)
        for r, line in self.lines.items():
            line.begin_period(t)
            stages = self.plant.routes.stage[:, r].tolist()
            runs = [run for run in self.orders.on(r, t) if run.quantity]
            self.queues[r] = deque((run, lots[run.route, run.order], stages[run.route]) for run in runs)
            for _, lot, stage in self.queues[r]:
                lot.open_stages.append(stage)
        self._dispatch()
        for part in np.flatnonzero(self.plant.bill.is_part & (self.leaving[:, t] > 0)).tolist():
            self.supply.take_up_to(part, self.leaving[part, t])

    def _lots(self) -> dict[tuple[int, WorkOrder | None], _Lot]:
        """Returns the period's lots and standing orders, by their route and order."""
        routes, t, lots = self.plant.routes, self.t, dict[tuple[int, WorkOrder | None], _Lot]()
        bill, made = self.plant.bill, np.flatnonzero(self.schedule.lots[:, t])
        parts, per_unit = bill.part.tolist(), bill.quantity[:, t].tolist()

        def needs(i: int, units: float) -> Needs:
            of_parts: dict[int, float] = {}
            for line in bill.lines_of_parent[i] if units else ():
                of_parts[parts[line]] = of_parts.get(parts[line], 0.0) + per_unit[line] * units
            return [need for need in of_parts.items() if need[1]]

        columns = (routes.item, self.schedule.lots[:, t], routes.yields, routes.lead, routes.is_supplier)
        for k, i, units, share, lead, is_bought in zip(
            made.tolist(), *(c[made].tolist() for c in columns), strict=True
        ):
            lots[k, None] = _Lot(i, units * share, t, t + lead, needs(i, 0.0 if is_bought else units))
        for k, order in self.standing.get(t, ()):
            i, arrival = int(routes.item[k]), max(order.arrival, t)
            if order.takes_hours:
                taken = needs(i, order.quantity if order.status == "firm" else 0.0)
                lots[k, order] = _Lot(i, order.good_quantity, t, arrival, taken)
            elif self.is_part[i]:
                usable = self.begin
                if order.kind == "buy" and isinstance(order.due, date):
                    usable = self.calendar.moment(self.calendar.working_day(order.due, 1))
                self.supply.add(i, usable, order.good_quantity)
        return lots

    def _receive(self) -> None:
        for part in np.flatnonzero(self.plant.bill.is_part & (self.undated[:, self.t] > 0)).tolist():
            self.supply.add(part, self.begin, self.undated[part, self.t])
        for part, moment, units in self.on_their_way.pop(self.t, ()):
            self.supply.add(part, moment, units)
        self.supply.begin_period(self.begin)

    def _dispatch(self) -> None:
        starts: dict[int, float] = {}  # the earliest that each line's next run was last seen to have
        is_stale = True
        while True:
            if is_stale:
                self._finish_untimed()
                starts = {r: self._earliest(r, queue[0]) for r, queue in self.queues.items() if queue}
            if not starts:
                break
            r = min(starts, key=starts.__getitem__)
            if starts[r] == math.inf:
                self._break_deadlock()
                is_stale = True
            elif (start := self._earliest(r, self.queues[r][0])) > starts[r]:  # another line has taken its parts
                starts[r], is_stale = start, False
            else:
                lot = self._put(r, self.queues[r].popleft())
                is_stale = (self.is_part[lot.item] or bool(lot.open_stages)) and (
                    math.inf in starts.values() or bool(self.untimed)
                )
                if self.queues[r]:
                    starts[r] = self._earliest(r, self.queues[r][0])
                else:
                    del starts[r]
        self._finish_untimed()
        while self.untimed:
            self._go_without_parts(self._deepest(self.untimed))
            self._finish_untimed()

    def _ready_at(self, lot: _Lot, stage: float) -> float:
        """Returns when a lot's parts are there, and its earlier stages are done."""
        ready = lot.parts_ready
        for part, units in lot.needs:
            ready = max(ready, self.supply.ready_at(part, units))
        if len(lot.open_stages) + len(lot.ends) > 1:
            if min(lot.open_stages) < stage:
                return math.inf
            ready = max([ready, *(end for own, end in lot.ends if own < stage)])
        return ready

    def _earliest(self, r: int, queued: _Queued) -> float:
        line, (run, lot, stage) = self.lines[r], queued
        return max(self._ready_at(lot, stage), line.time.start_at(line.free + sum(line.preparation(run))))

    def _take_parts(self, lot: _Lot) -> list[int]:
        """Returns the parts that it has taken for a lot. Its further runs take none."""
        taken, lot.needs = lot.needs, []
        for part, units in taken:
            if (moment := self.supply.ready_at(part, units)) > lot.parts_ready:
                lot.parts_ready, lot.awaited = moment, part
            self.supply.take(part, units)
        return [part for part, _ in taken]

    def _note_use(self, parts: list[int], day: date) -> None:
        for part in parts:
            self.first_uses[part, self.t] = min(day, self.first_uses.get((part, self.t), day))

    def _put(self, r: int, queued: _Queued) -> _Lot:
        line, (run, lot, stage) = self.lines[r], queued
        time, ready, parts = line.time, self._ready_at(lot, stage), self._take_parts(lot)
        changeover, setup = line.preparation(run)
        prepared = line.free + changeover + setup
        start = max(prepared, time.worked_by(ready))
        end, start_moment = start + run.run_time / self.calendar.units_per_hour, time.start_at(start)
        end_moment = max(time.end_at(end), start_moment)
        due = lot.arrival if run.order else lot.period
        late = end - time.period_starts[min(due + 1, len(time.period_starts) - 1)]
        self.positions[r] += 1
        self.runs.append(
            TimedRun(
                *(run, r, self.t, self.positions[r], time.start_at(line.free), time.start_at(line.free + changeover)),
                *(time.start_at(prepared), start_moment, end_moment, changeover, setup),
                late_hours=round(late, _HOUR_DECIMALS) if late > 10 * INSTANT else 0.0,
                waits_for=None
                if start <= prepared + INSTANT
                else lot.awaited
                if ready == lot.parts_ready
                else lot.item,
                lacks=lot.lacks,
            )
        )
        line.put(run, end)
        if parts:
            self._note_use(parts, time.day_at(start_moment))
        lot.open_stages.remove(stage)
        lot.ends.append((stage, end_moment))
        if not lot.open_stages:
            self._deliver(lot, max(moment for _, moment in lot.ends))
        return lot

    def _deliver(self, lot: _Lot, moment: float) -> None:
        if not self.is_part[lot.item]:
            return
        if lot.arrival == self.t:
            self.supply.add(lot.item, moment, lot.good_units)
        else:
            self.on_their_way.setdefault(lot.arrival, []).append((lot.item, moment, lot.good_units))

    def _finish_untimed(self) -> None:
        """What is bought, or made with no shifts, takes no time once its parts are there."""
        while ready := [lot for lot in self.untimed if self._ready_at(lot, 0.0) < math.inf]:
            done = set()
            for lot in ready:
                if (moment := self._ready_at(lot, 0.0)) < math.inf:
                    if parts := self._take_parts(lot):
                        self._note_use(parts, days_of(self.first.shifted(self.t))[0])
                    self._deliver(lot, moment)
                    done.add(lot)
            self.untimed = [lot for lot in self.untimed if lot not in done]

    def _break_deadlock(self) -> None:
        """No line's next run can start. If one further back can, and others wait for it, it goes first.

        Otherwise some part does not come in this period, and a lot is timed without it.
        """
        awaited = self._awaited_lots()
        could_start = [
            (self._earliest(r, queued), r, position)
            for r, queue in self.queues.items()
            for position, queued in enumerate(queue)
            if queued[1] in awaited
        ]
        start, r, position = min(could_start, default=(math.inf, 0, 0))
        if start < math.inf:
            queued = self.queues[r][position]
            del self.queues[r][position]
            self.queues[r].appendleft(queued)
            self.out_of_turn.append((queued[1].item, r, self.t))
        else:
            self._go_without_parts(self._deepest([lot for lot in awaited if lot.needs]))

    def _awaited_lots(self) -> dict[_Lot, None]:
        """Returns the lots that are next on their lines, and all that those wait for."""
        still_open: dict[int, list[_Lot]] = {}
        for lot in (*self.untimed, *(lot for queue in self.queues.values() for _, lot, _ in queue)):
            if lot.arrival == self.t:
                still_open.setdefault(lot.item, []).append(lot)
        waiting = [queue[0][1] for queue in self.queues.values() if queue]
        for lot in waiting:  # which grows meanwhile
            for part in self._lacking(lot):
                waiting += still_open.pop(part, [])
        return dict.fromkeys(waiting)

    def _lacking(self, lot: _Lot) -> list[int]:
        return [part for part, units in lot.needs if self.supply.ready_at(part, units) == math.inf]

    def _deepest(self, lots: list[_Lot]) -> _Lot:
        """Returns the lot that lacks a part furthest down the bill, for which no other lot can bring that."""
        levels = self.plant.bill.levels
        return max(
            filter(self._lacking, lots), key=lambda lot: next(d for d, own in enumerate(levels) if lot.item in own)
        )

    def _go_without_parts(self, lot: _Lot) -> None:
        lacking = self._lacking(lot)
        lot.lacks, lot.needs = lacking[0], [need for need in lot.needs if need[0] not in lacking]
