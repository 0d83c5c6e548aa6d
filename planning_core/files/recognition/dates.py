"""Dates, and periods that only their heading or their neighbours explain, into periods as the plant writes them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise

from planning_core.files.grid import Bucket, DateOrder
from planning_core.files.recognition.doubt import AmbiguousError
from planning_core.files.recognition.words import folded
from planning_core.plant.periods import MONTHS, WEEK_WORD, full_year, parse_period, period_or_none

_TIME = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d.*$")
_LEAD = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|w/[ce]|week (?:of|ending|starting|commencing))[.,]?\s+")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. 年년] ?(\d\d?)[-/. 月월] ?(\d\d?)[.日일]?|((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NAMED = (
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<month>[^\W\d]{3,})[-/., ]*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<month>[^\W\d]{3,})[-/. ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-/., ]+(?P<year>\d{4}|\d\d)"),
)
_PAIR = re.compile(r"(?P<year>(?:19|20)\d\d)[-/. ]?(?P<part>\d\d?)|(?P<first>\d\d?)[-/. ](?P<then>(?:19|20)\d\d)")
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")
Readings = dict[DateOrder, date]
LEAP_YEAR = 2000  # in which every day and month is a date


def date_readings(text: str) -> Readings | None:
    """Returns the day under each order that makes sense of it; None for what is not written as a date."""
    plain = _LEAD.sub("", _TIME.sub("", text.lower()))
    if match := _YEAR_FIRST.fullmatch(plain):
        parts = [tuple(int(part) for part in match.groups() if part)] * 2
    elif match := _YEAR_LAST.fullmatch(plain):
        first, second, year = int(match[1]), int(match[3]), full_year(match[4])
        parts = [(year, second, first), (year, first, second)]
        if match[2] == "." and second <= 12:  # nobody who writes points puts the month first
            parts[1] = parts[0]
    elif (match := _NAMED[0].fullmatch(plain) or _NAMED[1].fullmatch(plain)) and match["month"] in MONTHS:
        parts = [(full_year(match["year"]), MONTHS[match["month"]], int(match["day"]))] * 2
    else:
        return None
    found: Readings = {}
    for order, numbers in zip(_ORDERS, parts, strict=True):
        with suppress(ValueError):
            found[order] = date(*numbers)
    return found


def is_period(text: str) -> bool:
    try:
        return date_readings(text) is not None or bool(parse_period(text))
    except ValueError:
        return False


@lru_cache(maxsize=65536)
def is_dated(text: str) -> bool:
    """Returns whether a text is a day, a week or a month of some year, and could not be a number or a code."""
    if not text or text.isdecimal() or not is_period(text):
        return False
    return (period := period_or_none(text)) is None or period.kind != "number"


@lru_cache(maxsize=65536)  # every row near the top is tried as the header of every table
def looks_like_period(text: str) -> bool:
    """Returns whether a text is a period, or a mistyped one, which must be reported rather than left out."""
    mistyped = rf"(?:{WEEK_WORD}\W*)?\d[\d\W]*(?:{WEEK_WORD}\W*\d+\w?)?"
    return is_period(text) or bool(re.fullmatch(mistyped, text.lower())) or lacks_year(text)


def bucket_named(heading: str) -> Bucket | None:
    word = folded(heading)
    if re.search(r"week|woche|sema[in]|^[kc]w$|^wk$", word):
        return "week"
    return "month" if re.search(r"month|monat|^mois$|^mes$", word) else None


def with_year(text: str, year: str, bucket: Bucket | None) -> str:
    """Returns a day, week or month joined to the year in a column of its own."""
    if text.lower().rstrip(".") in MONTHS or re.fullmatch(rf"{WEEK_WORD}\W*\d\d?", text.lower()):
        return f"{text} {year}"
    if dated := in_leap_year(text):
        return dated.removesuffix(str(LEAP_YEAR)) + year
    if text.isdecimal() and len(text) <= 2 and year.isdecimal():
        return f"{year}{text:0>2}" if bucket is None else f"{year}-{'W' * (bucket == 'week')}{text:0>2}"
    return text


def are_day_counts(texts: list[str], heading: str) -> bool:
    """Returns whether these are dates that lost their format, and show as days since 1900."""
    if not texts or not all(re.fullmatch(r"[345]\d{4}(\.\d+)?", text) for text in texts):
        return False
    steps = {b - a for a, b in pairwise(sorted({int(text[:5]) for text in texts}))}
    return bool(re.search("dat[eu]|due", folded(heading)) or steps - {1})


def read_days(
    texts: list[str], heading: str, order: DateOrder | None, written: Mapping[str, str] | None = None
) -> dict[str, date]:
    """Returns the day of each text that is a date. `written` has a text as the file has it, for messages."""
    texts = list(filter(None, texts))
    if are_day_counts(texts, heading):
        return {text: date(1899, 12, 30) + timedelta(int(text[:5])) for text in texts}  # as spreadsheets count days
    readings = {text: found for text in texts if (found := date_readings(text))}
    possible = [order] if order else [o for o in _ORDERS if all(o in found for found in readings.values())]
    if len(possible) != 1:
        for text, found in readings.items():
            if len(set(found.values())) > 1 or (not possible and len(found) == 1):
                both = " or ".join(f"{day.day} {day:%B}" for day in found.values())
                doubt = f"could be {both}" if possible else "is among dates that put now the day, now the month first"
                cause = f"{doubt}; choose the order of dates (--dates day-first or month-first)"
                raise AmbiguousError((written or {}).get(text, text), cause, "dates")
    return {text: found[possible[0]] for text, found in readings.items() if possible[0] in found}


def are_a_month_apart(days: list[date]) -> bool:
    months = [(b.year - a.year) * 12 + b.month - a.month for a, b in pairwise(days)]
    if not months or min(months) < 1:
        return False
    if len({day.day for day in days}) == 1 or all((day + timedelta(1)).day == 1 for day in days):
        return True
    # First or last working days wander a little; steps of four weeks are weeks.
    gaps = [(b - a).days for a, b in pairwise(days)]
    near = all(abs(gap - 30.4 * apart) <= 4.5 for gap, apart in zip(gaps, months, strict=True))
    return near and min(months) == 1 and len(days) > 2 and any(gap % 7 for gap in gaps)


def read_pairs(texts: list[str], named: Bucket | None, bucket: Bucket | None) -> dict[str, str]:
    """Returns the period of each year and number. 01/2027 is a month unless its heading says week; 202701 is either."""
    matches = [match for text in texts if len(text) > 5 and (match := _PAIR.fullmatch(text))]
    pairs = {m.string: (m["year"] or m["then"], int(m["part"] or m["first"])) for m in matches}
    if len(pairs) < len(texts) or not all(1 <= part <= 53 for _, part in pairs.values()):
        return {}
    kind = named
    if kind is None and texts and all(map(str.isdecimal, texts)):
        kind = "week" if any(part > 12 for _, part in pairs.values()) else bucket
        if kind is None:
            raise AmbiguousError(
                texts[0], "could be a week or a month; choose the periods (--bucket week or month)", "bucket"
            )
    return {text: f"{year}-{'W' * (kind == 'week')}{part:02d}" for text, (year, part) in pairs.items() if kind}


def in_leap_year(text: str) -> str:
    """Returns a day and month, such as Mar 08 or 8.3., as a date in LEAP_YEAR; an empty text for anything else."""
    gap = "" if re.fullmatch(r"\d\d?\.\d\d?\.", text) else "/" if re.fullmatch(r"\d\d?/\d\d?", text) else " "
    dated = f"{text}{gap}{LEAP_YEAR}"
    return dated if len(text) < 30 and ":" not in text and date_readings(text) is None and date_readings(dated) else ""


def lacks_year(text: str) -> bool:
    """Returns whether a text is a month's name, or could be a day and a month."""
    return text.lower().rstrip(".") in MONTHS or bool(in_leap_year(text))


def months_after_weeks(days: list[date]) -> list[date]:
    """Returns the dates that stand for months, where ordered dates begin a week apart and go on a month apart."""
    for k in range(2, len(days)):
        weeks, months = days[:k], days[k:]
        if (weeks[-1] - weeks[-2]).days != 7:
            break
        at_turn = all(day.day == 1 for day in months) or all((day + timedelta(1)).day == 1 for day in months)
        if at_turn and (are_a_month_apart(months) if len(months) > 1 else k > 2 and (months[0] - weeks[-1]).days % 7):
            return months
    return []
