"""Each run's start and end within the shifts."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from planning_core.plant import Plant
from planning_core.schedule.days.working_time import WorkingTime
from planning_core.schedule.run_order import Run
from planning_core.text import amount, count, listing

Cell = tuple[int, int]  # a route or an item, and a period
_MOST_NAMED = 4


class TimedRun(NamedTuple):
    """A run on one resource. Its times are moments of the calendar, and its lengths are in hours of work."""

    run: Run
    resource: int
    period: int
    position: int  # among the period's runs on the resource, from 1
    begins: float  # with its changeover
    sets_up: float
    is_set_up: float
    start: float
    end: float
    changeover_hours: float
    setup_hours: float
    late_hours: float  # after the end of the period in which it is due
    waits_for: int | None  # the item, if a part or its own earlier stage held it up
    lacks: int | None  # a part that does not come in its period. It is timed as if that were there


@dataclass(frozen=True, eq=False)
class Timetable:
    plant: Plant
    runs: list[TimedRun]  # by period, and within that in the order of their starts on each resource
    working_times: dict[int, WorkingTime]  # of the resources that have shifts
    first_uses: dict[Cell, date]  # of each part in each period
    out_of_turn: list[tuple[int, int, int]]  # items, resources and periods: a run before it in the order waits for it

    @cached_property
    def of_lots(self) -> dict[Cell, list[TimedRun]]:
        """The runs of the plan's own lots, by route and period. The first to start comes first."""
        lots: dict[Cell, list[TimedRun]] = {}
        for timed in sorted((timed for timed in self.runs if not timed.run.order), key=lambda timed: timed.start):
            lots.setdefault((timed.run.route, timed.period), []).append(timed)
        return lots

    @cached_property
    def late_runs(self) -> list[TimedRun]:
        """Of each lot that ends late, the run that ends latest. The earliest period comes first."""
        late = sorted((timed for timed in self.runs if timed.late_hours), key=lambda timed: timed.end)
        return sorted({(timed.run.key, timed.period): timed for timed in late}.values(), key=lambda timed: timed.period)

    def lateness(self) -> str:
        """Returns a sentence on the lots that end after their period; an empty text if none does."""
        plant, named = self.plant, []
        for timed in self.late_runs:
            lot = f"{plant.items[timed.run.item]} of {plant.periods[timed.period]} on {plant.resources[timed.resource]}"
            end = plant.calendar.local(timed.end)
            named.append(f"{lot} by {amount(timed.late_hours)} working hours ({end:%a} {end.day} {end:%b %H:%M})")
        if not named:
            return ""
        ends = "ends" if len(named) == 1 else "end"
        sentence = f"By the clock, {count(len(named), 'lot')} {ends} late: {listing(named, _MOST_NAMED)}."
        lines = {(timed.resource, timed.period) for timed in self.runs if timed.late_hours}
        waiting = [timed for timed in self.runs if (timed.resource, timed.period) in lines]
        awaited = [timed.waits_for for timed in waiting if timed.waits_for not in (None, timed.run.item)]
        if parts := list(dict.fromkeys(plant.items[part] for part in awaited if part is not None)):
            sentence += f" Those lines wait for {listing(parts, _MOST_NAMED)}; with a lead time, parts come earlier."
        return sentence

    def reordering(self) -> str:
        """Returns a sentence on the runs whose going first may take changeovers or setups that the plan leaves out."""
        plant, routes = self.plant, self.plant.routes
        costs_time = {
            *routes.usual_changeovers.resource.tolist(),
            *routes.uses[routes.keeps_setup].nonzero()[1].tolist(),
        }
        named = [
            f"{plant.items[i]} on {plant.resources[r]} in {plant.periods[t]}"
            for i, r, t in self.out_of_turn
            if r in costs_time
        ]
        if not named:
            return ""
        return (
            f"These run before their turn, as other runs need them: {listing(named, _MOST_NAMED)}. "
            "Any further changeover is in the times of day, and not in the plan's cost."
        )

    def warnings(self) -> list[str]:
        return list(filter(None, [self.lateness(), self.reordering()]))

    def rows(self) -> list[dict[str, Any]]:
        """Returns the JSON's `sequence`, by resource and start."""
        plant, text = self.plant, self.plant.calendar.text
        return [
            {
                "resource": plant.resources[timed.resource],
                "item": plant.items[timed.run.item],
                "route": plant.routes.names[timed.run.route],
                "quantity": timed.run.quantity,
                "start": text(timed.start),
                "end": text(timed.end),
                "period": plant.periods[timed.period],
                "position": timed.position,
                "order": timed.run.key[1] or None,
                "changeover_hours": timed.changeover_hours,
                "setup_hours": timed.setup_hours,
                "late_hours": timed.late_hours,
                "lacks": None if timed.lacks is None else plant.items[timed.lacks],
            }
            for timed in sorted(self.runs, key=lambda timed: timed.resource)
        ]
