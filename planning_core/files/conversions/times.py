"""Run times, setup times and capacity, in one unit of time, per piece and per period."""

import re
from collections.abc import Sequence
from functools import partial
from typing import cast

from planning_core.files.conversions.columns import (
    base_quantity,
    convert,
    per_period,
    period_days,
    said_unit,
    unit_texts,
    working_days,
)
from planning_core.files.grid_reading import Reading, Row
from planning_core.files.known import Known
from planning_core.files.recognition.headings import is_one_of
from planning_core.files.recognition.units import CLOCK, DAYS, SECONDS, TimeUnit, parse_unit
from planning_core.files.recognition.vocabulary import RATES
from planning_core.files.steps.changeovers import GRID_OF_TIMES
from planning_core.files.steps.shapes import WRITTEN_COLUMN, WRITTEN_PERIOD
from planning_core.tables.parse import plain_name

_TIMES = {"routings": ("run_time", "setup_time"), "capacity": ("regular", "overtime"), "changeovers": ("setup_time",)}
_CHOICES = ("hours", "minutes", "seconds")


def convert_times(readings: Sequence[Reading], known: Known, setting: str) -> str:
    """Returns the plant's unit of time, or an empty text if no table names one. `setting` is the unit that it has."""
    timed = [reading for reading in readings if reading.table.name in _TIMES and not reading.refused]
    capacities = [reading for reading in timed if reading.table.name == "capacity"]
    said = next(filter(None, (said_unit(reading, "capacity") for reading in timed)), "")
    named = [*(unit for reading in capacities for unit in _units_in(reading, "regular")), parse_unit(said).time]
    target = setting or next(filter(None, named), "")
    if not target and {unit for reading in timed for unit in _units_in(reading, *_TIMES[reading.table.name])} == {
        "hours"
    }:
        target = "hours"
        timed[0].note("capacity names no unit, and is taken to be in hours, as the other times are")
    if not (target or capacities) and any(reading.table.name == "shifts" for reading in readings):
        target = "hours"  # as shifts are
    if {unit for reading in timed for unit in _units_in(reading, *_TIMES[reading.table.name])} <= {target}:
        for reading in timed:  # so a grid that names no unit can only be in that one
            reading.titles = ["setup_time" if title == GRID_OF_TIMES else title for title in reading.titles]
    for reading in timed:
        reading.attempt(partial(_convert, known=known, target=target, is_setting=bool(setting), said=said))
    return target if target in _CHOICES else ""


def _time_of(text: str, role: str, title: str = "") -> TimeUnit | None:
    """Returns the unit of time in a unit's words. That of a rate stands below the line."""
    unit = parse_unit(title if text == CLOCK else text)
    if text == CLOCK:  # 1:30 is an hour and a half, unless the heading says minutes
        return unit.time or (None if role == "run_time" else "hours")
    return unit.time or (unit.per_time if role == "run_time" else None)


def _units_in(reading: Reading, *roles: str) -> list[TimeUnit]:
    found = [
        _time_of(text, reading.roles[p], reading.titles[p])
        for p in reading.positions(*roles)
        for text in dict.fromkeys(unit_texts(reading, p))
    ]
    return [unit for unit in found if unit]


def _convert(reading: Reading, known: Known, target: str, is_setting: bool, said: str) -> None:
    roles = _TIMES[reading.table.name]
    own = _units_in(reading, *roles)
    if own and not target:
        cause = f"times are in {own[0]}, but capacity names no unit; say which it is in (--unit capacity=hours)"
        reading.ask("unit", cause, reading.header.row, subject="capacity", options=_CHOICES)
    regular = next(iter(_units_in(reading, "regular")), parse_unit(said).time) if "regular" in reading.roles else None
    for position in reading.positions(*roles):
        role, title = reading.roles[position], reading.titles[position]
        # Our own headings are defined to be in the unit of capacity.
        is_ours = (plain_name(title) == role or reading.table.name == "capacity") and set(own) <= {target}
        unnamed = regular or (target if is_ours or not target else None)
        function = partial(_time_per_piece_or_period, reading, known, position, target, unnamed)
        per = {"run_time": " per piece", "setup_time": ""}.get(role, " per period")
        convert(reading, position, function, f"converted to {target or 'time'}{per}")
    for position in reading.positions("overtime_cost", "regular_cost"):
        convert(
            reading, position, partial(_cost_per_time, target, regular), f"converted to a cost for one of the {target}"
        )


def _time_per_piece_or_period(
    reading: Reading, known: Known, position: int, target: str, unnamed: str | None, value: float, text: str, cells: Row
) -> float:
    role, title = reading.roles[position], reading.titles[position]
    unit, heading = parse_unit(text), parse_unit(title)
    time = _time_of(text, role, title) or (None if text == CLOCK else unnamed)
    is_rate = role == "run_time" and not unit.time and bool(unit.per_time)
    if role == "run_time" and not (is_rate or unit.time) and is_one_of(title, RATES):
        cause = f'this is a rate with no unit; say which it has (--unit "{title}=pieces per hour")'
        options = [f"pieces per {name[:-1]}" for name in _CHOICES]
        reading.ask("unit", cause, reading.header.row, title, subject=title, options=options)
    if time != target and not (time in SECONDS and target in SECONDS):
        doubt = f"{time} cannot be converted to {target}" if time else f"this names no unit, and others are in {target}"
        answers = ("8 hours", "7.5 hours", "16 hours", "24 hours") if time else _CHOICES
        cause = f'{doubt}; say what one of it is (--unit "{title}={answers[0]}")'
        reading.ask("unit", cause, reading.header.row, title, subject=title, options=answers)
    factor = 1.0 if time == target else SECONDS[cast(TimeUnit, time)] / SECONDS[cast(TimeUnit, target)]
    if multiple := re.match(r"\d+(\.\d+)?(?=\s*[^\W\d])", said_unit(reading, title, role) or ""):
        factor *= float(multiple[0])
    if is_rate:
        return factor * unit.per_count / (value * (1000 if unit.thousands else 1))
    if role == "run_time":
        return factor * value / max(unit.per_count, heading.per_count) / base_quantity(reading, cells)
    if role == "setup_time":
        return factor * value
    regular = parse_unit(next((reading.titles[p] for p in reading.positions("regular")), ""))
    return factor * value * _in_a_period(reading, known, unit.per_time or heading.per_time or regular.per_time, title)


def _in_a_period(reading: Reading, known: Known, per_time: TimeUnit | None, title: str) -> float:
    """Returns what a figure of capacity must be multiplied by to be that of a period."""
    if per_time == "shifts":
        cause = (
            f'this is per shift; say what it comes to, as for ten shifts a week (--unit "{title}=10 hours per week")'
        )
        reading.ask("unit", cause, reading.header.row, title, subject=title)
    if per_time != "days":
        return per_period(reading, known, per_time, title)
    if reading.days and len(set(reading.column(WRITTEN_PERIOD) + reading.column(WRITTEN_COLUMN)) - {""}) > len(
        set(reading.column("period")) - {""}
    ):
        return 1.0  # each day has its row
    return working_days(reading, title) * period_days(reading, known, title) / DAYS["weeks"]


def _cost_per_time(target: str, unnamed: TimeUnit | None, value: float, text: str, _: Row) -> float:
    time = parse_unit(text).per_time or unnamed
    return value * SECONDS[target] / SECONDS[time] if time in SECONDS and target in SECONDS else value
