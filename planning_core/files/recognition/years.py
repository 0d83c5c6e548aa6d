"""Years for labels that have none: November, Mar 08, W52."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from planning_core.files.grid import Layout
from planning_core.files.recognition.dates import LEAP_YEAR, bucket_named, in_leap_year, is_period, read_days
from planning_core.files.recognition.doubt import AmbiguousError
from planning_core.plant.periods import MONTHS, WEEK_WORD, full_year

_MONTH_AND_TWO_DIGITS = re.compile(r"([^\W\d]+)\W*(\d\d)")
_ASK = "give the year of the first period (--year)"


class _Label(NamedTuple):
    kind: str  # day, week or month
    day: date  # where it falls in LEAP_YEAR
    week: int = 0

    def text(self, year: int) -> str:
        if self.kind == "week":
            return f"{year}-W{self.week:02d}"
        return f"{year}-{self.day:%m}" if self.kind == "month" else f"{year}-{self.day:%m-%d}"


def with_years(texts: Sequence[str], heading: str, layout: Layout, near: date | None, *, in_order: bool) -> list[str]:
    """Returns the labels, with a year on those that lack one. Raises AmbiguousError if nothing gives the year.

    With `near`, each gets the year that puts it closest to that day. Otherwise the first is in the layout's year, and
    the year goes up at each turn. `in_order` says that the labels are in the order of time.
    """
    labels = _labels_without_year(list(dict.fromkeys(filter(None, texts))), heading, layout, near)
    if not labels:
        return list(texts)
    if near is None and layout.year is None:
        raise AmbiguousError(next(iter(labels)), f"needs its year; {_ASK}", "year")
    if in_order:
        listed = [labels[text] for text in texts if text in labels]
        year, last, joined = _nearest_year(listed[0], near) if near else layout.year or 0, listed[0], []
        for text in texts:
            if text in labels:
                year, last = year + (labels[text].day < last.day), labels[text]
            joined.append(last.text(year) if text in labels else text)
        return joined
    first = _first_of_cycle([label.day for label in labels.values()])
    opening = next(label for label in labels.values() if label.day == first)
    year = _nearest_year(opening, near) if near else layout.year or 0
    named = {text: label.text(year + (label.day < first)) for text, label in labels.items()}
    return [named.get(text, text) for text in texts]


def _labels_without_year(texts: list[str], heading: str, layout: Layout, near: date | None) -> dict[str, _Label]:
    as_days = _two_digits_are_days(texts, near)
    days = {text: day for text in texts if (day := in_leap_year(text)) and (as_days or not is_period(text))}
    found = read_days(list(days.values()), "", layout.dates, {dated: text for text, dated in days.items()})
    labels = {text: _Label("day", found[dated]) for text, dated in days.items() if dated in found}
    counted = bucket_named(heading) or (layout.bucket if layout.year else None)
    for text in texts:
        plain = text.lower().rstrip(".")
        week = re.fullmatch(rf"{WEEK_WORD}\W*(\d\d?)", plain.replace("_", " "))
        number = int(week[1]) if week else int(plain) if plain.isdecimal() and len(plain) < 3 else 0
        if plain in MONTHS:
            labels[text] = _Label("month", date(LEAP_YEAR, MONTHS[plain], 1))
        elif not (near or layout.year):
            continue  # W1, W2 and so on are numbered periods
        elif 1 <= number <= 53 and (week or counted == "week"):
            labels[text] = _Label(
                "week", date.fromordinal(date(LEAP_YEAR, 1, 1).toordinal() + 7 * (number - 1)), number
            )
        elif 1 <= number <= 12 and counted == "month":
            labels[text] = _Label("month", date(LEAP_YEAR, number, 1))
    return labels


def _two_digits_are_days(texts: list[str], near: date | None) -> bool:
    """Returns whether Mar 01 and Mar 08 are days. As years they would leave most months between them empty."""
    matches = [_MONTH_AND_TWO_DIGITS.fullmatch(text.lower()) for text in texts]
    pairs = [(MONTHS[match[1]], match[2]) for match in matches if match and match[1] in MONTHS]
    if not pairs or not all(1 <= int(digits) <= 31 for _, digits in pairs):
        return False
    months = [full_year(digits) * 12 + month for month, digits in pairs]
    if near and all(abs(month / 12 - near.year) > 5 for month in months):
        return True
    same_month = sum(a[0] == b[0] for a, b in pairwise(pairs))
    beside_days = any(in_leap_year(text) and not is_period(text) for text in texts)
    return beside_days or max(months) - min(months) > 3 * len(months) + 5 or 2 * same_month > len(pairs)


def _first_of_cycle(days: list[date]) -> date:
    """Returns the day after the longest gap around the year; in a full year, the one that is listed first."""
    ordered = sorted(set(days))
    gaps = {day: (day - before).days % 366 for before, day in pairwise([ordered[-1], *ordered])}
    longest = max(gaps, key=gaps.__getitem__)
    return days[0] if gaps[longest] <= gaps[days[0]] + 6 else longest


def _nearest_year(label: _Label, near: date) -> int:
    """Returns the year in which the label is closest to a day. Planning looks further ahead than back."""
    ahead = (label.day - near.replace(year=LEAP_YEAR)).days
    return near.year + (1 if ahead < -150 else -1 if ahead > 216 else 0)
