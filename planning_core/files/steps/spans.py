"""Periods of a company's own calendar: fiscal periods from a first to a last day, and weeks that begin on a Sunday."""

import re
from datetime import date, timedelta
from itertools import pairwise, permutations

from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.dates import are_a_month_apart, date_readings, read_days
from planning_core.files.recognition.doubt import AmbiguousError
from planning_core.files.recognition.words import words_of

FORECASTS = ("demand", "forecasts", "actuals")  # in which a date may stand for a longer period
_BY_WEEK = (*FORECASTS, "plans", "pins", "capacity", "costs")
_SPAN = re.compile(r"(\d{4}-\d\d-\d\d)/(\d{4}-\d\d-\d\d)")
_START = re.compile(r"start|begin|commenc|\b(?:from|of|ab|von|du|desde|w per c)\b|ini[cz]i|debut|anfang|開始|开始")
_END = re.compile(r"end(?:e|ed|ing)?\b|\b(?:to|until|bis|fin|fim|fine|hasta|w per e)\b|終了|结束")
_SATURDAY, _SUNDAY, _WEEK = 5, 6, 7
_FISCAL_LENGTHS = {28, 35}  # days
_LONGEST_GAP = 3  # days between two periods, as over a weekend


def days_in(label: str) -> list[date]:
    """Returns the days of a period that is written first/last; none for any other label."""
    if not (match := _SPAN.fullmatch(label)):
        return []
    first, last = map(date.fromisoformat, match.groups())
    return [first + timedelta(day) for day in range((last - first).days + 1)]


def join_first_and_last_days(reading: Reading) -> None:
    """Two columns of dates that follow on from each other give each row's period, whatever their headings."""
    when = reading.position("period")
    if reading.table.name not in FORECASTS or when is None or reading.shape != "long" or not reading.rows:
        return
    top = reading.rows[0]
    dated = [
        p for p in reading.positions("", "period") if date_readings(top[p]) and (p == when or not reading.is_chosen(p))
    ]
    for start, end in permutations(dated, 2):
        pairs = {(cells[start], cells[end]) for cells in reading.rows}
        try:
            days = read_days([text for pair in pairs for text in pair], "", reading.layout.dates)
        except AmbiguousError:
            continue  # asked about with the periods, if it matters
        if not all(text in days for pair in pairs for text in pair):
            continue
        if labels := _labels_of({pair: (days[pair[0]], days[pair[1]]) for pair in pairs}):
            for cells in reading.rows:
                cells[when] = labels[cells[start], cells[end]]
            for position in {start, end} - {when}:
                reading.roles[position] = "period_bound"
            reading.note(f"each period runs from {reading.name_of(start)} to {reading.name_of(end)}")
            return


def _labels_of(spans: dict[tuple[str, str], tuple[date, date]]) -> dict[tuple[str, str], str]:
    """Returns a label for each span, or none if they overlap or leave gaps, as an order's two dates do."""
    ordered = sorted(set(spans.values()))
    gaps = {(after[0] - before[1]).days for before, after in pairwise(ordered)}
    if not gaps or not all(0 <= gap <= _LONGEST_GAP for gap in gaps) or any(first >= last for first, last in ordered):
        return {}
    shared_day = timedelta(gaps == {0})  # each ends on the day on which the next begins
    labels = {key: (first, last - shared_day) for key, (first, last) in spans.items()}
    if all(
        first.day == 1 == (last + timedelta(1)).day and first.month == last.month for first, last in labels.values()
    ):
        return {key: f"{first:%Y-%m}" for key, (first, _) in labels.items()}
    if all((last - first).days < _WEEK for first, last in labels.values()):
        return {key: str(first + (last - first) / 2) for key, (first, last) in labels.items()}
    weekdays = {first.weekday() for first, _ in labels.values()}
    to_monday = timedelta(_WEEK - min(weekdays) if weekdays in ({_SATURDAY}, {_SUNDAY}) else 0)
    return {key: f"{first + to_monday}/{last + to_monday}" for key, (first, last) in labels.items()}


def fiscal_periods(reading: Reading, listed: list[date]) -> dict[date, str]:
    """Returns the span of each of some ordered dates that lie four and five weeks apart, as in a 4-4-5 calendar."""
    lengths = [after - before for before, after in pairwise(listed)]
    if reading.table.name not in FORECASTS or {length.days for length in lengths} != _FISCAL_LENGTHS:
        return {}
    usual = timedelta(min(_FISCAL_LENGTHS))
    if _END.search(_words_for_dates(reading)):
        lengths.insert(0, lengths[2] if len(lengths) > 2 else usual)  # the pattern repeats each quarter
        return {day: f"{day - length + timedelta(1)}/{day}" for day, length in zip(listed, lengths, strict=True)}
    lengths.append(lengths[-3] if len(lengths) > 2 else usual)
    return {day: f"{day}/{day + length - timedelta(1)}" for day, length in zip(listed, lengths, strict=True)}


def with_weeks_from_monday(reading: Reading, days: dict[str, date], own: set[str]) -> dict[str, date]:
    """Returns the days. A Sunday or Saturday that begins a week becomes the Monday after it, where its work is done.

    `own` has the texts of the periods, as against dates of issue.
    """
    listed = {day for text, day in days.items() if text in own}
    weekdays = {day.weekday() for day in listed}
    if reading.layout.week_dates == "start" and len(weekdays) > 1:  # orders fall into the same weeks as the forecast
        return {text: day + timedelta(day.weekday() == _SUNDAY) for text, day in days.items()}
    if (
        reading.table.name not in _BY_WEEK
        or weekdays not in ({_SATURDAY}, {_SUNDAY})
        or are_a_month_apart(sorted(listed))
    ):
        return days
    words, first = f"{_words_for_dates(reading)} {' '.join(words_of(max(own)))}", min(listed)
    said = reading.layout.week_dates or ("end" if _END.search(words) else "start" if _START.search(words) else None)
    # Weeks seldom begin on a Saturday, and past sales are the same history either way.
    if said is None and weekdays == {_SUNDAY} and len(listed) > 1 and reading.table.name != "actuals":
        cause = f"every date is a Sunday; say whether {first} starts its week or ends it (--week-dates start or end)"
        reading.ask("week_dates", cause, reading.header.row, reading.header.title_of("period"))
    if said != "start":
        return days
    shift = timedelta(_WEEK - first.weekday())
    reading.note(f"weeks start on a {first:%A}, so {first} stands for the week from Monday, {first + shift}")
    return {text: day + shift if day.weekday() in weekdays else day for text, day in days.items()}


def _words_for_dates(reading: Reading) -> str:
    """Returns the heading of the periods; or, where they are headings themselves, what stands above them."""
    above = (cell for cells in reading.grid.rows[: reading.header.row - 1] for cell in cells)
    return " ".join(words_of(reading.header.title_of("period") or " ".join(above)))
