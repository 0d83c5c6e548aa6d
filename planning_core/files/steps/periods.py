"""Labels and dates into the plant's periods."""

from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby, pairwise
from operator import itemgetter

from planning_core.files.grid import Bucket
from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.known import Known
from planning_core.files.recognition.dates import (
    are_a_month_apart,
    are_day_counts,
    bucket_named,
    date_readings,
    months_after_weeks,
    read_days,
    read_pairs,
    with_year,
)
from planning_core.files.recognition.doubt import AmbiguousError
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.header_rows import SERIES_MARK
from planning_core.files.recognition.period_format import as_described
from planning_core.files.recognition.years import with_years
from planning_core.files.steps.shapes import WRITTEN_PERIOD, to_long
from planning_core.files.steps.spans import FORECASTS, days_in, fiscal_periods, with_weeks_from_monday
from planning_core.plant.periods import MONTHS, Period, bucket_of, days_of, full_year, period_or_none
from planning_core.tables.sheet import number_text
from planning_core.text import listing

_SPREAD = (*FORECASTS, "orders", "receipts")
_WEEK = 7  # days


def rewrite_described_periods(reading: Reading) -> None:
    if period_format := reading.layout.period_format:
        dated = (column.name for column in reading.table.columns if column.kind in ("period", "date"))
        for position in reading.positions("expires", *dated):
            for cells in reading.rows:
                cells[position] = as_described(cells[position], period_format)


def read_period_labels(reading: Reading, known: Known) -> None:
    columns = reading.positions(
        *(column.name for column in reading.table.columns if column.kind == "period" and reading.table.name != "bom")
    )
    if dated := reading.positions("expires", *(c.name for c in reading.table.columns if c.kind == "date")):
        _read_dates(reading, known, dated)
    across = reading.positions(VALUES) if reading.shape == "wide" else []
    reading.periods = {
        position: as_described(reading.titles[position].partition(SERIES_MARK)[0], reading.layout.period_format)
        for position in across
    }
    if not (columns or across):
        return
    heading = reading.header.title_of("period")
    monthly = any(column.monthly for column in reading.table.columns)
    bucket: Bucket | None = "month" if monthly else reading.layout.bucket or known.bucket
    if reading.table.name == "capacity" and "period" in reading.roles:
        reading.add_column(WRITTEN_PERIOD, reading.column("period"))
    _join_year_column(reading, bucket_named(heading) or bucket)
    try:
        _add_years(reading, known, columns)
        own = [*reading.periods.values(), *reading.column("period")]
        if reading.table.name == "actuals":
            _note_written_periods(reading)
        texts = list(dict.fromkeys([*own, *reading.column("issued"), *reading.column("imported")]))
        days = read_days(texts, heading, reading.layout.dates)
        days = days if bucket == "month" else with_weeks_from_monday(reading, days, set(own))
        labels = _periods_of_days(reading, days, set(own), bucket)
        labels |= read_pairs([text for text in texts if text and text not in days], bucket_named(heading), bucket)
    except AmbiguousError as error:
        reading.ask_about(error, columns)
    reading.days = days
    if are_day_counts(list(days), heading):
        reading.warn(f"numbers such as {next(iter(days))} were taken for a spreadsheet's dates")
    elif labels:
        reading.note("dates are gathered into periods: {} falls in {}".format(*next(iter(labels.items()))))
    for text in (text for text in texts if text not in labels and date_readings(text) is not None):
        places = ((number, reading.titles[p]) for p in columns for number, cells in reading if cells[p] == text)
        reading.refuse(f"'{text}' is not a day of the calendar", *next(places, (reading.header.row, None)))
    for cells in reading.rows if labels else ():
        for position in columns:
            cells[position] = labels.get(cells[position], cells[position])
    reading.periods = {position: labels.get(text, text) for position, text in reading.periods.items()}
    _check_weeks_count_on(reading, [labels.get(text, text) for text in texts])


def _read_dates(reading: Reading, known: Known, columns: list[int]) -> None:
    """A work order keeps its days, and a week or a month where it has no day."""
    try:
        _add_years(reading, known, columns)
        texts = list(dict.fromkeys(cells[p] for cells in reading.rows for p in columns if cells[p]))
        heading = reading.titles[columns[-1]]
        labels = {text: str(day) for text, day in read_days(texts, heading, reading.layout.dates).items()}
        labels |= read_pairs([text for text in texts if text not in labels], bucket_named(heading), known.bucket)
    except AmbiguousError as error:
        reading.ask_about(error, columns)
    for cells in reading.rows:
        for position in columns:
            cells[position] = labels.get(cells[position], cells[position])


def _note_written_periods(reading: Reading) -> None:
    """Keeps the days of sales, with their years, once they have been gathered into periods."""
    reading.written_periods = dict(reading.periods)
    if "period" in reading.roles:
        reading.add_column(WRITTEN_PERIOD, reading.column("period"))


def spread_periods(reading: Reading, known: Known) -> None:
    """Shares out by its days a fiscal period, and a month where the plant or the rest of the file has weeks."""
    if reading.table.name not in _SPREAD:
        return
    found = {text: period_or_none(text) for text in {*reading.periods.values(), *reading.column("period")}}
    weeks = {period for period in found.values() if period and period.kind == "week"}
    bucket = "week" if weeks else reading.layout.bucket or known.bucket
    months = {text: period for text, period in found.items() if period and period.kind == "month" and bucket == "week"}
    are_forecasts = reading.table.name in FORECASTS
    shares = {text: _shares_of_weeks(month, weeks if are_forecasts else set()) for text, month in months.items()}
    if fiscal := {text: days for text in found if (days := days_in(text))}:
        shares |= {text: _shares([bucket_of(day, bucket or "week") for day in days]) for text, days in fiscal.items()}
        reading.note(f"fiscal periods are spread over {bucket or 'week'}s by their days: {listing(sorted(fiscal), 3)}")
    if not shares:
        return
    reading.is_spread = True
    to_long(reading)
    when, quantity, rows = reading.roles.index("period"), reading.roles.index("quantity"), []
    for number, cells in reading:
        value = value_of(cells[quantity] or "0")
        if cells[when] not in shares or value is None:
            rows.append((number, cells))
            continue
        for week, share in shares[cells[when]].items():
            part = cells.copy()
            part[when], part[quantity] = str(week), number_text(value * share)
            for position in reading.positions("shipped"):
                part[position] = number_text(done * share) if (done := value_of(cells[position])) else cells[position]
            for position in reading.positions("sd"):  # variances add up
                part[position] = number_text(sd * share**0.5) if (sd := value_of(cells[position])) else cells[position]
            for position in reading.positions("issued"):
                if (issued := period_or_none(cells[position])) and issued.kind == "month":
                    part[position] = str(bucket_of(days_of(issued)[0], "week"))
            rows.append((number, part))
    reading.set_rows(rows)
    if spread := sorted(str(months[text]) for text in months if shares[text]):
        reading.note(f"months are spread over weeks by their days: {listing(spread)}")
    if covered := sorted(str(months[text]) for text in months if not shares[text]):
        reading.warn(f"left out as totals, since their weeks are listed too: {listing(covered)}")


def _shares_of_weeks(month: Period, listed: set[Period]) -> dict[Period, float]:
    """Returns each week's share of a month. After some of its weeks, the month stands for the rest of its days."""
    weeks = [bucket_of(day, "week") for day in days_of(month)]
    rest = [week for week in weeks if week not in listed]
    if len(weeks) - len(rest) >= _WEEK:
        weeks = rest if len(rest) >= _WEEK else []
    return _shares(weeks)


def _shares(periods_of_days: list[Period]) -> dict[Period, float]:
    return {period: days / len(periods_of_days) for period, days in Counter(periods_of_days).items()}


def _periods_of_days(reading: Reading, days: dict[str, date], own: set[str], bucket: Bucket | None) -> dict[str, str]:
    """Returns each date's week or month. `own` has those of the quantities, as against dates of issue."""
    listed = sorted({day for text, day in days.items() if text in own})
    monthly = are_a_month_apart(listed)
    if bucket != "month" and (fiscal := fiscal_periods(reading, listed)):
        return {text: fiscal[day] if text in own else str(bucket_of(day, "week")) for text, day in days.items()}
    if bucket == "month" or (monthly and bucket is None):
        return {text: str(bucket_of(day, "month")) for text, day in days.items()}
    months = set(listed if monthly else months_after_weeks(listed)) if reading.table.name in FORECASTS else set()
    return {text: str(bucket_of(day, "month" if day in months else "week")) for text, day in days.items()}


def _join_year_column(reading: Reading, bucket: Bucket | None) -> None:
    year, period = reading.position("year"), reading.position("period")
    if year is None:
        return
    if period is not None:
        for cells in reading.rows:
            cells[period] = with_year(cells[period], cells[year], bucket)
    elif len(years := set(reading.column("year"))) > 1:
        cause = f"rows of several years ({listing(sorted(years))}) share these columns; put the year in the headings"
        reading.refuse(cause, reading.header.row, reading.titles[year])
    elif (only := min(years, default="")).isdecimal():
        reading.layout = replace(reading.layout, year=full_year(only))


def _add_years(reading: Reading, known: Known, columns: list[int]) -> None:
    has_own_year = (reading.table.name == "demand" and reading.layout.year) or "year" in reading.roles
    near = None if has_own_year else known.start
    if near and reading.table.name == "actuals":
        near -= timedelta(215)  # history lies before the horizon
    before = [*reading.periods.values(), *reading.column("period")[:1]]
    across = with_years(list(reading.periods.values()), "", reading.layout, near, in_order=True)
    reading.periods = dict(zip(reading.periods, across, strict=True))
    for position in columns:
        written = list(map(itemgetter(position), reading.rows))
        in_order = "item" not in reading.header.roles and reading.table.quantities
        dated = with_years(written, reading.titles[position], reading.layout, near, in_order=in_order)
        if dated == written:
            continue
        if not in_order:
            _check_within_a_year(reading, position)
        for cells, label in zip(reading.rows, dated, strict=True):
            cells[position] = label
    after = [*reading.periods.values(), *reading.column("period")[:1]]
    if before[:1] != after[:1]:
        reading.note(f"the labels have no year, and {before[0]} is read as {after[0]}")


def _check_within_a_year(reading: Reading, position: int) -> None:
    """Two Januaries of one item would be added up."""
    by_item: dict[str, list[str]] = {}
    for item, cells in zip(reading.column("item"), reading.rows, strict=True):
        by_item.setdefault(item, []).append(cells[position])
    for labels in by_item.values():
        runs = [label for label, _ in groupby(labels)]
        cycle = len(set(runs))
        is_year = (cycle == 12 and runs[0].lower().rstrip(".") in MONTHS) or cycle in (52, 53)
        if is_year and len(runs) > cycle and runs[cycle] == runs[0] and reading.table.name in FORECASTS:
            cause = f"'{runs[0]}' comes round again after a year; add a column with each row's year"
            reading.refuse(cause, reading.header.row, reading.titles[position])


def _check_weeks_count_on(reading: Reading, texts: list[str]) -> None:
    """Weeks with no year that run 52, 1 would put January before December."""
    numbers = [period.ordinal for period in map(period_or_none, texts) if period and period.kind == "number"]
    falls = [(a, b) for a, b in pairwise(numbers) if b < a]
    if falls in ([(52, 1)], [(53, 1)]) and (len(numbers) < 52 or reading.shape == "wide"):
        cause = f"week {falls[0][0]} is followed by week 1; add the year of the first"
        reading.ask("year", f"{cause} (--year{'' if reading.layout.year is None else ' with --bucket week'})")
