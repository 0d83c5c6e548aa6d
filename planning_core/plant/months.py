"""The months of the upper levels. A week belongs to the month of its Thursday, as it does to the year."""

from datetime import date
from functools import lru_cache

from planning_core.plant.periods import Period, bucket_of


def month_of(period: Period) -> Period:
    """Returns a week's month. Months and numbered periods are returned as they are."""
    return bucket_of(date.fromordinal(period.ordinal * 7 + 4), "month") if period.kind == "week" else period


@lru_cache(maxsize=1024)
def periods_in(month: Period, kind: str) -> tuple[Period, ...]:
    if kind != "week":
        return (month,)
    first = bucket_of(date(month.ordinal // 12, month.ordinal % 12 + 1, 1), "week")
    return tuple(week for step in range(6) if month_of(week := first.shifted(step)) == month)
