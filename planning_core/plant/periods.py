"""Periods: whole numbers, ISO weeks or months, each kind counted on a line of its own."""

import calendar
import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

WEEK_WORD = r"(?:w|wk|week|kw|cw|woche|semaine|semana|sem|s|vecka|uke|uge)"
_MONTH_NAMES = (
    "jan january januar janvier janv enero ene gennaio gen januari jän janeiro styczeń январь янв",
    "feb february februar février fevrier févr fév febrero febbraio februari fev fevereiro luty февраль фев",
    "mar march märz maerz mär mrz mars marzo maart mrt março marts marzec март мар",
    "apr april avril avr abril abr aprile kwiecień апрель апр",
    "may mai mayo maggio mag mei maio maj май",
    "jun june juni juin junio giugno giu junho czerwiec июнь июн",
    "jul july juli juillet juil julio luglio lug julho lipiec июль июл",
    "aug august août aout agosto ago augustus augusti sierpień август авг",
    "sep sept september septembre septiembre settembre set setembro wrzesień сентябрь сен",
    "oct october okt oktober octobre octubre ottobre ott outubro out październik октябрь окт",
    "nov november novembre noviembre novembro listopad ноябрь ноя",
    "dec december dez dezember décembre decembre déc diciembre dic dicembre dezembro desember grudzień декабрь дек",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Chinese, Japanese and Korean count their months.
MONTHS |= {f"{n:0{digits}d}{sign}": n for n in range(1, 13) for digits in (1, 2) for sign in ("月", "月份", "월")}

_GAP = r"[\s./_,'’–-]"
_NUMBER = re.compile(rf"(-?\d{{1,9}})(?:\.0*)?|(?:{WEEK_WORD}|p|t|m|per|period|periode|month|monat){_GAP}*(\d{{1,3}})")
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}}|\d\d){_GAP}*{WEEK_WORD}{_GAP}*(?P<week>\d{{1,2}})"),
    re.compile(rf"{WEEK_WORD}{_GAP}*(?P<week>\d{{1,2}}){_GAP}+(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{WEEK_WORD}{_GAP}*(?P<year>\d{{4}}){_GAP}*(?P<week>\d{{1,2}})"),
    re.compile(r"(?P<year>\d{4}|\d\d) ?[年년] ?第?(?P<week>\d\d?)(?:[週周]|주차?)"),
)
_MONTHS = (
    re.compile(rf"(?P<year>\d{{4}})(?:{_GAP}*m|[/-]|\.(?=\d\d))(?P<month>\d{{1,2}})"),
    re.compile(rf"(?:m{_GAP}*)?(?P<month>\d{{1,2}}){_GAP}(?P<year>\d{{4}})"),
    re.compile(rf"(?P<month>[^\W\d]+){_GAP}*(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}*(?P<month>[^\W\d]+)\.?"),
    re.compile(r"(?P<year>\d{4}|\d\d) ?[年년/.-] ?(?P<month>\d\d?)[月월][度份]?"),
    re.compile(r"(?P<month>\d\d?)[月월]份? (?P<year>\d{4})"),
)


class Period(NamedTuple):
    kind: Literal["number", "week", "month"]
    ordinal: int

    @lru_cache(maxsize=4096)  # noqa: B019  (a period holds nothing that could leak)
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
    """Returns the period that a label names. Raises ValueError with a cause that a planner can act on."""
    plain = unicodedata.normalize("NFKC", text).strip().lower()
    if match := _NUMBER.fullmatch(plain):
        return Period("number", int(match[1] or match[2]))
    for match in filter(None, (form.fullmatch(plain) for form in _WEEKS)):
        year, week = full_year(match["year"]), int(match["week"])
        try:
            return bucket_of(date.fromisocalendar(year, week, 1), "week")
        except ValueError:
            raise ValueError(f"'{text}' is not a period: {year} has no week {week}") from None
    for match in filter(None, (form.fullmatch(plain) for form in _MONTHS)):
        month = int(match["month"]) if match["month"].isdecimal() else MONTHS.get(match["month"], 0)
        if 1 <= month <= 12:
            return Period("month", full_year(match["year"]) * 12 + month - 1)
    if plain.rstrip(".") in MONTHS:
        raise ValueError(f"'{text}' needs its year, as in '{text} 2027'")
    raise ValueError(f"'{text}' is not a period; write a whole number (7), an ISO week (2027-W01) or a month (2027-01)")


def full_year(digits: str) -> int:
    """Returns the year. Two digits stand for one from 1970 to 2069."""
    year = int(digits)
    if len(digits) != 2:
        return year
    return 1900 + year if year >= 70 else 2000 + year


def bucket_of(day: date, kind: str) -> Period:
    """Returns the week or month of a day. Day 1 of the calendar is a Monday, so ISO weeks are whole sevens of days."""
    if kind == "month":
        return Period("month", day.year * 12 + day.month - 1)
    return Period("week", (day.toordinal() - 1) // 7)


def span(first: Period, last: Period) -> list[Period]:
    return [first.shifted(step) for step in range(last.ordinal - first.ordinal + 1)]


def period_or_none(text: str) -> Period | None:
    try:
        return parse_period(text)
    except ValueError:
        return None


def days_of(period: Period) -> list[date]:
    """Returns the days of a week or a month."""
    if period.kind == "week":
        return [date.fromordinal(period.ordinal * 7 + day) for day in range(1, 8)]
    year, month = period.ordinal // 12, period.ordinal % 12 + 1
    return [date(year, month, day + 1) for day in range(calendar.monthrange(year, month)[1])]


def day_of(period: Period, of_week: int, of_month: int) -> date:
    """Returns the day at one position in a week, or at the other in a month."""
    return days_of(period)[of_week if period.kind == "week" else of_month]
