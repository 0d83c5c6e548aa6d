"""A resource's time as one stretch of working hours, in which a run is a plain interval."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date
from itertools import accumulate

from planning_core.plant.calendar import Calendar, Span
from planning_core.plant.periods import Period, days_of

_PERIODS_BEYOND = 12  # the horizon, into which late runs may reach. After those, every hour is worked
INSTANT = 1e-5  # hours


class WorkingTime:
    def __init__(self, calendar: Calendar, resource: str, first: Period, needed: Sequence[float]) -> None:
        """`needed` has the hours that each period must hold. What its shifts lack of that is overtime."""
        self._resource = resource
        self.spans: list[Span] = []
        self.days: list[date] = []  # that each span belongs to
        self.overtime: list[Span] = []
        firsts = []
        by_period = [
            [(day, span) for day in days_of(first.shifted(t)) for span in _open_spans(calendar, resource, day)]
            for t in range(len(needed) + _PERIODS_BEYOND)
        ]
        for t, shifts in enumerate(by_period):
            firsts.append(len(self.spans))
            if t < len(needed) and (lacking := needed[t] - sum(end - start for _, (start, end) in shifts)) > INSTANT:
                shifts = self._with_overtime(calendar, first.shifted(t), shifts, by_period[t + 1], lacking)
            for day, (start, end) in shifts:
                start = max(start, self.spans[-1][1]) if self.spans else start  # the clocks may have gone forward
                if end > start:
                    self.spans.append((start, end))
                    self.days.append(day)
        self.days.append(days_of(first.shifted(len(by_period) + 1))[0])
        self.spans.append((calendar.moment(self.days[-1]), math.inf))
        self._starts = [start for start, _ in self.spans]
        self._worked = [0.0, *accumulate(end - start for start, end in self.spans[:-1])]  # before each span
        self.period_starts = [self._worked[position] for position in firsts]

    def _with_overtime(
        self,
        calendar: Calendar,
        period: Period,
        shifts: list[tuple[date, Span]],
        following: list[tuple[date, Span]],
        hours: float,
    ) -> list[tuple[date, Span]]:
        """Returns the shifts with these hours, shared as evenly as there is room after each day's last shift."""
        if not shifts:  # extra time in a period that is closed
            day = days_of(period)[0]
            start = calendar.moment(day, min(own[0].start for own in calendar.week_of(self._resource) if own))
            shifts = [(day, (start, start))]
        limit = following[0][1][0] if following else calendar.moment(days_of(period.shifted(1))[0])
        next_starts = [*(start for _, (start, _) in shifts[1:]), limit]
        ends_of_days = {day: position for position, (day, _) in enumerate(shifts)}.values()
        gaps = sorted((max(next_starts[position] - shifts[position][1][1], 0), position) for position in ends_of_days)
        longer = list(shifts)
        for done, (gap, position) in enumerate(gaps):
            day, (start, end) = shifts[position]
            if added := min(gap, math.ceil(60 * max(hours - INSTANT, 0) / (len(gaps) - done)) / 60):
                longer[position], hours = (day, (start, end + added)), hours - added
                self.overtime.append((end, end + added))
        return longer

    def worked_by(self, moment: float) -> float:
        """Returns the working hours up to a moment."""
        if (position := bisect_right(self._starts, moment) - 1) < 0:
            return 0.0
        start, end = self.spans[position]
        return self._worked[position] + min(moment, end) - start

    def start_at(self, worked: float) -> float:
        """Returns when work goes on after so many hours: at the end of a shift, that is the start of the next."""
        position = bisect_right(self._worked, worked + INSTANT) - 1
        return self._starts[position] + max(worked - self._worked[position], 0.0)

    def end_at(self, worked: float) -> float:
        """Returns when so many hours have been worked."""
        position = max(bisect_left(self._worked, worked - INSTANT) - 1, 0)
        return min(self._starts[position] + worked - self._worked[position], self.spans[position][1])

    def day_at(self, moment: float) -> date:
        """Returns the day whose shift is on at a moment."""
        return self.days[max(bisect_right(self._starts, moment + INSTANT) - 1, 0)]

    def within(self, first: float, last: float) -> list[Span]:
        """Returns the working time from one moment to another."""
        spans = self.spans[max(bisect_right(self._starts, first) - 1, 0) : bisect_left(self._starts, last)]
        pieces: list[Span] = []
        for start, end in ((max(start, first), min(end, last)) for start, end in spans):
            if pieces and start - pieces[-1][1] < INSTANT:
                pieces[-1] = pieces[-1][0], end
            elif end - start > INSTANT:
                pieces.append((start, end))
        return pieces


def _open_spans(calendar: Calendar, resource: str, day: date) -> list[Span]:
    spans = calendar.spans(resource, day)
    return [] if spans and calendar.is_closed(resource, day) else spans
