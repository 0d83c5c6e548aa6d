"""Dates, and periods that only their heading or their neighbours explain, into periods as the plant writes them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from planning_core.files.grid import Bucket, DateOrder
from planning_core.files.headings import folded
from planning_core.plant.periods import MONTHS, WEEK_WORD, bucket_of, full_year, parse_period

_TIME = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d.*$")
_LEAD = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|w/[ce]|week (?:of|ending|starting|commencing))[.,]?\s+")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NAMED = (
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<month>[^\W\d]{3,})[-/., ]*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<month>[^\W\d]{3,})[-/. ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-/., ]+(?P<year>\d{4}|\d\d)"),
)
_PAIR = re.compile(r"(?P<year>(?:19|20)\d\d)[-/. ]?(?P<part>\d\d?)|(?P<first>\d\d?)[-/. ](?P<then>(?:19|20)\d\d)")
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")
Readings = dict[DateOrder, date]


class AmbiguousError(ValueError):
    def __init__(self, text: str, cause: str) -> None:
        super().__init__(f"'{text}' {cause}")
        self.text = text


def date_readings(text: str) -> Readings | None:
    """The day under each order that makes sense of it; None for what is not written as a date."""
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


def looks_like_period(text: str) -> bool:
    """Also true of a mistyped one, which must be reported rather than left out."""
    mistyped = rf"(?:{WEEK_WORD}\W*)?\d[\d\W]*(?:{WEEK_WORD}\W*\d+\w?)?"
    return is_period(text) or bool(re.fullmatch(mistyped, text.lower())) or text.lower().rstrip(".") in MONTHS


def bucket_named(heading: str) -> Bucket | None:
    word = folded(heading)
    if re.search(r"week|woche|sema[in]|^[kc]w$|^wk$", word):
        return "week"
    return "month" if re.search(r"month|monat|^mois$|^mes$", word) else None


def with_year(text: str, year: str, bucket: Bucket | None) -> str:
    """Joins a week or month to the year in a column of its own."""
    if text.lower().rstrip(".") in MONTHS or re.fullmatch(rf"{WEEK_WORD}\W*\d\d?", text.lower()):
        return f"{text} {year}"
    if text.isdecimal() and len(text) <= 2 and year.isdecimal():
        return f"{year}{text:0>2}" if bucket is None else f"{year}-{'W' * (bucket == 'week')}{text:0>2}"
    return text


def read_periods(texts: Iterable[str], heading: str, order: DateOrder | None, bucket: Bucket | None) -> dict[str, str]:
    """What each text stands for. One that is no period is left out, for the table's own checks to report."""
    distinct = list(dict.fromkeys(filter(None, texts)))
    days = _days(distinct, heading, order)
    kind = bucket or ("month" if _a_month_apart(sorted(set(days.values()))) else "week")
    dated = {text: str(bucket_of(day, kind)) for text, day in days.items()}
    return dated | _pairs([text for text in distinct if text not in days], bucket_named(heading), bucket)


def are_day_counts(texts: list[str], heading: str) -> bool:
    """A date that lost its format shows as the days since 1900. Numbered periods would count up by one."""
    if not texts or not all(re.fullmatch(r"[345]\d{4}(\.\d+)?", text) for text in texts):
        return False
    steps = {b - a for a, b in pairwise(sorted({int(text[:5]) for text in texts}))}
    return bool(re.search("dat[eu]|due", folded(heading)) or steps - {1})


def _days(texts: list[str], heading: str, order: DateOrder | None) -> dict[str, date]:
    if are_day_counts(texts, heading):
        return {text: date(1899, 12, 30) + timedelta(int(text[:5])) for text in texts}  # as spreadsheets count days
    readings = {text: found for text in texts if (found := date_readings(text))}
    possible = [order] if order else [o for o in _ORDERS if all(o in found for found in readings.values())]
    if len(possible) != 1:
        for text, found in readings.items():
            if len(set(found.values())) > 1 or (not possible and len(found) == 1):
                both = " or ".join(f"{day.day} {day:%B}" for day in found.values())
                doubt = f"could be {both}" if possible else "is among dates that put now the day, now the month first"
                raise AmbiguousError(text, f"{doubt}; choose the order of dates (--dates day-first or month-first)")
    return {text: found[possible[0]] for text, found in readings.items() if possible[0] in found}


def _a_month_apart(days: list[date]) -> bool:
    months = [(b.year - a.year) * 12 + b.month - a.month for a, b in pairwise(days)]
    if not months or min(months) < 1:
        return False
    if len({day.day for day in days}) == 1 or all((day + timedelta(1)).day == 1 for day in days):
        return True
    # First or last working days wander a little; steps of four weeks are weeks.
    gaps = [(b - a).days for a, b in pairwise(days)]
    near = all(abs(gap - 30.4 * apart) <= 4.5 for gap, apart in zip(gaps, months, strict=True))
    return near and min(months) == 1 and len(days) > 2 and any(gap % 7 for gap in gaps)


def _pairs(texts: list[str], named: Bucket | None, bucket: Bucket | None) -> dict[str, str]:
    """A year and a number: 01/2027 is a month unless its heading says week, and 202701 could be either."""
    matches = [match for text in texts if len(text) > 5 and (match := _PAIR.fullmatch(text))]
    pairs = {m.string: (m["year"] or m["then"], int(m["part"] or m["first"])) for m in matches}
    if len(pairs) < len(texts) or not all(1 <= part <= 53 for _, part in pairs.values()):
        return {}
    kind = named
    if kind is None and texts and all(map(str.isdecimal, texts)):
        kind = "week" if any(part > 12 for _, part in pairs.values()) else bucket
        if kind is None:
            raise AmbiguousError(texts[0], "could be a week or a month; choose the periods (--bucket week or month)")
    return {text: f"{year}-{'W' * (kind == 'week')}{part:02d}" for text, (year, part) in pairs.items() if kind}
