"""When each resource works: its weekly shifts, less the days on which it is closed.

A moment is a number of hours, on a clock that is never put forward or back.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from planning_core.plant.periods import Period, days_of

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MINUTES_A_DAY = 24 * 60
EVERY_RESOURCE = ""
Span = tuple[float, float]  # from one moment to another
_USUAL_WORKING_DAYS = 5  # from Monday, for a resource with no shifts
_EPOCH = datetime(1970, 1, 1)
_LONGEST_CLOSURE = 400  # days, beyond which no working day is looked for


class Shift(NamedTuple):
    resource: str
    day: int  # counted from Monday
    start: int  # in minutes from that day's midnight
    end: int  # likewise, so above a day's minutes for a shift through the night


class Closure(NamedTuple):
    resource: str
    first: date
    last: date


@dataclass(frozen=True, eq=False)
class Calendar:
    resources: tuple[str, ...] = ()  # all that some route uses
    shifts: tuple[Shift, ...] = ()
    closures: tuple[Closure, ...] = ()
    zone: str = ""  # with none, every day has 24 hours
    units_per_hour: float = 1.0  # of the plant's unit of time

    @cached_property
    def _weeks(self) -> dict[str, list[list[Shift]]]:
        return {}

    def week_of(self, resource: str) -> list[list[Shift]]:
        """Returns a resource's shifts in order, by weekday."""
        if resource not in self._weeks:
            own = sorted((s for s in self.shifts if s.resource in (resource, EVERY_RESOURCE)), key=lambda s: s.start)
            self._weeks[resource] = [[shift for shift in own if shift.day == day] for day in range(len(DAY_NAMES))]
        return self._weeks[resource]

    def has_shifts(self, resource: str) -> bool:
        return any(self.week_of(resource))

    def is_closed(self, resource: str, day: date) -> bool:
        return any(first <= day <= last and name in (resource, EVERY_RESOURCE) for name, first, last in self.closures)

    def spans(self, resource: str, day: date) -> list[Span]:
        """Returns the shifts that start on a day, as if it were not closed."""
        shifts = self.week_of(resource)[day.weekday()]
        return [(self.moment(day, shift.start), self.moment(day, shift.end)) for shift in shifts]

    def shift_time(self, resource: str, period: Period) -> float:
        """Returns the time of a period's shifts, as if no day were closed."""
        return self.units_per_hour * sum(self._weights(resource, period)) if self.has_shifts(resource) else 0.0

    def open_share(self, resource: str, period: Period) -> float:
        """Returns the share of a period's shifts that closures leave; with no shifts, of its days up to Friday."""
        if not self.closures:
            return 1.0
        weights = self._weights(resource, period)
        closed = [own for day, own in zip(days_of(period), weights, strict=True) if self.is_closed(resource, day)]
        return 1 - sum(closed) / sum(weights)

    def _weights(self, resource: str, period: Period) -> list[float]:
        if self.has_shifts(resource):
            return [sum(end - start for start, end in self.spans(resource, day)) for day in days_of(period)]
        return [float(day.weekday() < _USUAL_WORKING_DAYS) for day in days_of(period)]

    def is_working_day(self, day: date) -> bool:
        """Returns whether some resource starts a shift on a day."""
        return any(self.week_of(name)[day.weekday()] and not self.is_closed(name, day) for name in self.resources)

    def working_day(self, day: date, step: int) -> date:
        """Returns the nearest working day after a day, or with a `step` of -1 before it."""
        days = (day + timedelta(step * distance) for distance in range(1, _LONGEST_CLOSURE))
        return next(filter(self.is_working_day, days), day + timedelta(step))

    def moment(self, day: date, minutes: int = 0) -> float:
        """Returns the moment at which the plant's clocks show so many minutes from a day's midnight."""
        return _moment(day, minutes, self.zone)

    def local(self, moment: float) -> datetime:
        """Returns what the plant's clocks show at a moment, to the nearest minute."""
        minutes = round(moment * 60)
        if not self.zone:
            return _EPOCH + timedelta(minutes=minutes)
        return datetime.fromtimestamp(minutes * 60, ZoneInfo(self.zone)).replace(tzinfo=None)

    def text(self, moment: float) -> str:
        return self.local(moment).isoformat(timespec="minutes")


@lru_cache(maxsize=16384)
def _moment(day: date, minutes: int, zone: str) -> float:
    shown = datetime(day.year, day.month, day.day) + timedelta(minutes=minutes)
    seconds = shown.replace(tzinfo=ZoneInfo(zone)).timestamp() if zone else (shown - _EPOCH).total_seconds()
    return seconds / 3600
