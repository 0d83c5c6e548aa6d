"""Shifts and closures in the form in which a planner edits them, and public holidays."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from planning_core.plant import InputError, Plant
from planning_core.plant.calendar import DAY_NAMES
from planning_core.plant.months import periods_in
from planning_core.plant.periods import days_of, parse_period
from planning_core.plant.plant import Record
from planning_core.tables.calendar import closure_of, shifts_of, time_text

_YEARS_AHEAD = 1  # of holidays beyond the last month that is planned, since the horizon rolls on


class WeeklyShift(NamedTuple):
    resource: str  # empty for every one
    start: str
    end: str
    days: tuple[bool, ...]  # from Monday


def weekly_pattern(rows: Sequence[Record]) -> list[WeeklyShift]:
    """Returns the shifts table with one row for all the days on which a resource has the same times."""
    days: dict[tuple[str, str, str], set[int]] = {}
    for shift in (shift for row in rows for shift in shifts_of(row)):
        days.setdefault((shift.resource, time_text(shift.start), time_text(shift.end)), set()).add(shift.day)
    return [WeeklyShift(*key, tuple(day in own for day in range(len(DAY_NAMES)))) for key, own in days.items()]


def shift_rows(pattern: Sequence[WeeklyShift]) -> list[Record]:
    """Returns the shifts table. Its rows are numbered as the pattern's are."""
    rows: list[Record] = []
    for number, (resource, start, end, days) in enumerate(pattern, 1):
        if not (names := [name for name, is_worked in zip(DAY_NAMES, days, strict=True) if is_worked]):
            raise InputError.at(f"shifts, row {number}", "tick the days of this shift, or delete the row")
        is_range = len(names) > 2 and DAY_NAMES.index(names[-1]) - DAY_NAMES.index(names[0]) == len(names) - 1
        day = f"{names[0]}-{names[-1]}" if is_range else ", ".join(names)
        rows.append({"resource": resource, "day": day, "start": start, "end": end})
    return rows


def countries() -> dict[str, tuple[str, list[str]]]:
    """Returns each country's code and regions, by its name."""
    import holidays  # slow to load
    from holidays.registry import COUNTRIES

    regions = holidays.list_supported_countries()
    return {name.replace("_", " ").title(): (code, regions[code]) for name, (_, code, *_) in sorted(COUNTRIES.items())}


def public_holidays(plant: Plant, country: str, region: str | None) -> list[Record]:
    """Returns closures for the holidays from the horizon's start on that are not closed for every resource yet."""
    import holidays

    first, last = parse_period(plant.periods[0]), parse_period(plant.periods[-1])
    months = [period for row in plant.tables["outlook"] for period in periods_in(row["period"], first.kind)]
    start, end = days_of(first)[0], days_of(max([last, *months]))[-1]
    years = range(start.year, end.year + _YEARS_AHEAD + 1)
    listed: dict[date, str] = holidays.country_holidays(country, subdiv=region, years=years, language="en_US")
    closed = [closure_of(row) for row in plant.tables["closures"] if not row["resource"]]
    return [
        {"resource": None, "from": day, "to": None, "reason": name}
        for day, name in sorted(listed.items())
        if day >= start and not any(closure.first <= day <= closure.last for closure in closed)
    ]


def with_own_hours(plant: Plant) -> list[str]:
    """Returns the resources whose shifts give them no hours, since capacity has a figure for all periods."""
    rows = plant.tables["capacity"]
    names = [row["resource"] for row in rows if row["regular"] is not None and row["period"] is None]
    return [name for name in names if name in plant.calendar.resources and plant.calendar.has_shifts(name)]


def capacity_from_shifts(plant: Plant) -> list[Record]:
    """Returns the capacity table without those figures. A period's own figure stays."""
    names = with_own_hours(plant)
    return [
        {**row, "regular": None} if row["resource"] in names and row["period"] is None else row
        for row in plant.tables["capacity"]
    ]
