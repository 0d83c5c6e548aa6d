"""Periods: whole numbers, ISO weeks or months, each kind counted on a line of its own."""

import re
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

MAX_PERIODS = 520

_NUMBER = re.compile(r"(-?\d{1,9})(?:\.0*)?")
_WEEK = re.compile(r"(\d{4})-?W(\d{1,2})", re.IGNORECASE)
_MONTH = re.compile(r"(\d{4})-(\d{1,2})")


class Period(NamedTuple):
    kind: Literal["number", "week", "month"]
    ordinal: int

    def __str__(self) -> str:
        if self.kind == "week":
            year, week, _ = date.fromordinal(self.ordinal * 7 + 1).isocalendar()
            return f"{year}-W{week:02d}"
        if self.kind == "month":
            return f"{self.ordinal // 12}-{self.ordinal % 12 + 1:02d}"
        return str(self.ordinal)

    def shifted(self, periods: int) -> "Period":
        return Period(self.kind, self.ordinal + periods)


@lru_cache(maxsize=4096)
def parse_period(text: str) -> Period:
    """Raises ValueError with a cause that a planner can act on."""
    if match := _NUMBER.fullmatch(text):
        return Period("number", int(match[1]))
    if match := _WEEK.fullmatch(text):
        try:
            monday = date.fromisocalendar(int(match[1]), int(match[2]), 1)
        except ValueError:
            raise ValueError(f"'{text}' is not a period: {match[1]} has no week {int(match[2])}") from None
        return Period("week", monday.toordinal() // 7)
    if (match := _MONTH.fullmatch(text)) and 1 <= int(match[2]) <= 12:
        return Period("month", int(match[1]) * 12 + int(match[2]) - 1)
    raise ValueError(f"'{text}' is not a period; write a whole number (7), an ISO week (2027-W01) or a month (2027-01)")


def span(first: Period, last: Period) -> list[Period]:
    return [first.shifted(step) for step in range(last.ordinal - first.ordinal + 1)]
