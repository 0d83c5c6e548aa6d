"""Reads and checks shifts and closures, and works out the hours that they give."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import combinations
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from planning_core.plant import Floats, ProblemLog
from planning_core.plant.calendar import DAY_NAMES, EVERY_RESOURCE, MINUTES_A_DAY, Calendar, Closure, Shift
from planning_core.plant.periods import Period, days_of
from planning_core.plant.plant import Record, Tables
from planning_core.plant.work_orders import When
from planning_core.tables.parse import ParsedTable, plain_name
from planning_core.text import amount, listing

Parsed = Mapping[str, ParsedTable]
_WEEKDAYS = (
    "1 mon monday mo montag lun lundi lunes lunedì",
    "2 tue tues tuesday tu di dienstag mar mardi martes martedì",
    "3 wed wednesday we mi mittwoch mer mercredi mié miércoles mercoledì",
    "4 thu thur thurs thursday th do donnerstag jeu jeudi jue jueves giovedì",
    "5 fri friday fr freitag ven vendredi vie viernes venerdì",
    "6 sat saturday sa samstag sam samedi sáb sábado sabato",
    "7 sun sunday su so sonntag dim dimanche dom domingo domenica",
)
_DAY_NUMBERS = {name: day for day, names in enumerate(_WEEKDAYS) for name in names.split()}
# 0.25 is a time that has lost its format, and no quarter past midnight.
_TIME = re.compile(r"(?!0\.)(\d\d?)(?:[:.h]([0-5]\d)(?::00)?)?\s*(am|pm|h|uhr)?")
_UNITS_PER_HOUR = {"minutes": 60.0, "seconds": 3600.0}
_LONGEST_NIGHT = 12 * 60  # minutes; a longer one may have its start and end swapped
_WEEK = len(DAY_NAMES) * MINUTES_A_DAY


def read_weekdays(text: str) -> list[int]:
    """Returns the days of a text such as Mon, Mon-Fri or Sat, Sun. Raises ValueError with the cause."""
    days = []
    for part in re.split(r"[,;+&/]", text.lower()):
        ends = [name.strip(" .") for name in re.split(r"[-–]|\bto\b|\bbis\b", part)]
        if len(ends) > 2 or not all(name in _DAY_NUMBERS for name in ends):
            raise ValueError(f"'{text}' is not a weekday; write Mon, or a range such as Mon-Fri")
        first, last = _DAY_NUMBERS[ends[0]], _DAY_NUMBERS[ends[-1]]
        days += [(first + step) % len(DAY_NAMES) for step in range((last - first) % len(DAY_NAMES) + 1)]
    return list(dict.fromkeys(days))


def read_time(text: str) -> int:
    """Returns the minutes from midnight of a time of day. Raises ValueError with the cause."""
    if match := _TIME.fullmatch(text.strip().lower()):
        hour, is_of_twelve = int(match[1]), match[3] in ("am", "pm")
        minutes = 60 * (hour % 12 + 12 * (match[3] == "pm") if is_of_twelve else hour) + int(match[2] or 0)
        if minutes <= MINUTES_A_DAY and (hour <= 12 or not is_of_twelve):
            return minutes
    raise ValueError(f"'{text}' is not a time of day; write it as in 06:00" if text else "the time is missing")


def time_text(minutes: int) -> str:
    hour, minute = divmod(minutes if minutes == MINUTES_A_DAY else minutes % MINUTES_A_DAY, 60)
    return f"{hour:02d}:{minute:02d}"


def shifts_of(row: Record) -> list[Shift]:
    """Returns a row's shifts. One that does not end after its start ends on the next day."""
    start, end = read_time(row["start"]), read_time(row["end"])
    end += MINUTES_A_DAY * (end <= start)
    return [Shift(row["resource"] or EVERY_RESOURCE, day, start, end) for day in read_weekdays(row["day"])]


def _days(when: When) -> list[date]:
    return [when] if isinstance(when, date) else days_of(when)


def closure_of(row: Record) -> Closure:
    return Closure(row["resource"] or EVERY_RESOURCE, _days(row["from"])[0], _days(row["to"] or row["from"])[-1])


def reason_of_closure(tables: Tables, resource: str, day: date) -> str:
    reasons = (
        row["reason"] for row in tables["closures"] if Calendar(closures=(closure_of(row),)).is_closed(resource, day)
    )
    return next(filter(None, reasons), "")


def _setting(rows: Sequence[Record], name: str) -> str:
    return next((str(row["value"]) for row in rows if plain_name(row.get("name", "")) == name), "")


def calendar_of(tables: Tables) -> Calendar:
    return Calendar(
        resources=tuple(dict.fromkeys(row["resource"] for row in tables["routings"])),
        shifts=tuple(shift for row in tables["shifts"] for shift in shifts_of(row)),
        closures=tuple(map(closure_of, tables["closures"])),
        zone=_setting(tables["settings"], "time_zone"),
        units_per_hour=_UNITS_PER_HOUR.get(_setting(tables["settings"], "time_unit").lower(), 1.0),
    )


def resources_with_time(tables: Tables) -> list[str]:
    """Returns the resources that have capacity or shifts."""
    names = [row.get("resource") for row in (*tables["capacity"], *tables["shifts"])]
    if any(not row.get("resource") for row in tables["shifts"]):
        names += [row.get("resource") for row in tables["routings"]]
    return [name for name in dict.fromkeys(names) if name]


def regular_time(tables: Tables, calendar: Calendar, resources: Sequence[str], horizon: Sequence[Period]) -> Floats:
    """Returns what capacity gives, or else the shifts, as if no day were closed. Shape (resources, periods)."""
    listed = {(row["resource"], row["period"]): row["regular"] for row in tables["capacity"]}
    regular = np.zeros((len(resources), len(horizon)))
    for r, t in np.ndindex(regular.shape):
        given = listed.get((resources[r], horizon[t]), listed.get((resources[r], None)))
        regular[r, t] = calendar.shift_time(resources[r], horizon[t]) if given is None else given
    return regular


def open_shares(calendar: Calendar, resources: Sequence[str], periods: Sequence[Period]) -> Floats:
    """Returns the share of each resource's time that closures leave. Shape (resources, periods)."""
    shares = [[calendar.open_share(name, period) for period in periods] for name in resources]
    return np.array(shares, dtype=float).reshape(len(resources), len(periods))


def check_calendar(tables: Parsed, horizon: Sequence[Period], log: ProblemLog) -> None:
    shifts, closures = tables["shifts"], tables["closures"]
    for table in (shifts, closures):
        if table.records and horizon and horizon[0].kind == "number":
            log.error(
                table.source, "a calendar needs periods with dates; write the demand's as weeks (2027-W10) or months"
            )
        for row, record in table:
            if (name := record.get("resource")) and name not in tables["routings"].distinct("resource"):
                log.warn(table.source, f"no routing uses '{name}', so this row has no effect", row, "resource")
    _shifts_do_not_overlap(list(_readable_shifts(shifts, log)), shifts.source, log)
    _closures_are_dated(closures, log)
    _zone_is_known(tables["settings"], log)
    if horizon and not log.errors:
        _capacity_agrees_with_shifts(tables, horizon, log)


def _readable_shifts(table: ParsedTable, log: ProblemLog) -> Iterator[tuple[int, Shift]]:
    for row, record in table:
        errors = len(log.errors)
        for column, read in (("day", read_weekdays), ("start", read_time), ("end", read_time)):
            try:
                if column in record:  # else parsing has said what is wrong
                    read(record[column])
            except ValueError as error:
                log.error(table.source, str(error), row, table.title(column))
        if len(log.errors) > errors or not {"day", "start"} <= record.keys():
            continue
        own = shifts_of(record)
        if own[0].end > MINUTES_A_DAY and (length := own[0].end - own[0].start) > _LONGEST_NIGHT:
            cause = f"its end is not after its start, so it runs through the night for {amount(length / 60)} hours"
            log.warn(table.source, f"{cause}; if not, swap them", row, table.title("end"))
        yield from ((row, shift) for shift in own)


def _shifts_do_not_overlap(shifts: list[tuple[int, Shift]], source: str, log: ProblemLog) -> None:
    named = set()
    for (first_row, first), (row, other) in combinations(shifts, 2):
        if first.resource != other.resource and EVERY_RESOURCE not in (first.resource, other.resource):
            continue
        later_by = ((other.day - first.day) * MINUTES_A_DAY + other.start - first.start) % _WEEK
        if (later_by < first.end - first.start or _WEEK - later_by < other.end - other.start) and row not in named:
            named.add(row)
            earlier = f"{DAY_NAMES[first.day]} {time_text(first.start)} to {time_text(first.end)} in row {first_row}"
            hint = "; a row with no resource holds for every one" * (first.resource != other.resource)
            log.error(source, f"this shift overlaps that of {earlier}{hint}", row, "start")


def _closures_are_dated(table: ParsedTable, log: ProblemLog) -> None:
    for row, record in table:
        if not {"from", "to"} <= record.keys():
            continue
        if any(isinstance(when, Period) and when.kind == "number" for when in (record["from"], record["to"])):
            log.error(table.source, "a closure needs dates (2027-03-29), weeks or months", row, table.title("from"))
        elif (closure := closure_of(record)).last < closure.first:
            cause = f"it ends on {closure.last}, before its start on {closure.first}"
            log.error(table.source, cause, row, table.title("to"))


def _zone_is_known(settings: ParsedTable, log: ProblemLog) -> None:
    for row, record in settings:
        if plain_name(record.get("name", "")) == "time_zone" and record["value"]:
            try:
                ZoneInfo(record["value"])
            except (ZoneInfoNotFoundError, ValueError, OSError):
                cause = f"time_zone is '{record['value']}'; it must be a name such as Europe/Berlin"
                log.error(settings.source, cause, row, "value")


def _capacity_agrees_with_shifts(tables: Parsed, horizon: Sequence[Period], log: ProblemLog) -> None:
    records = {name: table.records for name, table in tables.items()}
    calendar, capacity = calendar_of(records), tables["capacity"]
    untimed = [name for name in calendar.resources if not calendar.has_shifts(name)]
    if blank := [
        name for name in untimed if all(r["regular"] is None for r in capacity.records if r["resource"] == name)
    ]:
        log.warn(capacity.source, f"{listing(blank)} has neither regular time nor shifts", column="regular")
    if not calendar.shifts:
        return
    if untimed:
        log.warn(tables["shifts"].source, f"there are none for {listing(untimed)}, so lots are not timed there")
    timed = [name for name in calendar.resources if name not in untimed]
    for name, regular in zip(timed, regular_time(records, calendar, timed, horizon), strict=True):
        of_shifts = np.array([calendar.shift_time(name, period) for period in horizon])
        if len(periods := np.flatnonzero(regular > of_shifts + calendar.units_per_hour)):
            t = periods[0]
            cause = f"'{name}' has {amount(regular[t])} in {horizon[t]}, and its shifts only {amount(of_shifts[t])}"
            log.warn(capacity.source, f"{cause}; the rest is timed after them. Leave regular empty to use the shifts")
