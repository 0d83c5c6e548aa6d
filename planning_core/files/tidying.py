"""A grid as it was saved into a Sheet as the plant wants it. Rows and columns keep their names for messages."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from planning_core.files.csv_text import read_csv
from planning_core.files.dates import (
    AmbiguousError,
    are_day_counts,
    bucket_named,
    date_readings,
    read_periods,
    with_year,
)
from planning_core.files.decimals import FIX, read_numbers
from planning_core.files.decoding import CODE_PAGES
from planning_core.files.grid import Exact, Grid, Layout
from planning_core.files.header import VALUES, Header, find_header
from planning_core.files.headings import folded, is_total
from planning_core.files.totals import find_totals
from planning_core.plant import Floats, ProblemLog
from planning_core.plant.limits import MAX_CELLS, MAX_ITEMS
from planning_core.plant.numbers import PLAIN
from planning_core.plant.periods import parse_period
from planning_core.tables import Sheet
from planning_core.tables.schema import Table
from planning_core.text import count, listing

_FOOTER = re.compile(
    r"#\s|(source|notes?|printed|page|generated|exported|created|end of)\b.*\s|\(?\d+ (rows|records)", re.I
)
_FINISHED = {"closed", "cancelled", "canceled", "completed", "delivered", "shipped", "done", "rejected"}


@dataclass
class Reading:
    """How one grid was understood. There is no sheet where that failed."""

    grid: Grid
    table: Table
    header: Header
    sheet: Sheet | None = None
    series: list[str] = field(default_factory=list)  # the measures to choose from
    notes: list[str] = field(default_factory=list)


def tidy(table: Table, grid: Grid, layout: Layout, log: ProblemLog) -> Reading:
    if grid.code_page and layout.encoding:
        grid = read_csv(grid.file, grid.data, layout.encoding)
    elif grid.code_page:
        example = next((cell for cells in grid.rows for cell in cells if not cell.isascii()), "")[:40]
        page = f"{grid.code_page} ({CODE_PAGES.get(grid.code_page, 'Latin')})"
        log.warn(grid.source, f"read as {page}; if '{example}' looks wrong, choose the encoding (--encoding)")
    reading = Reading(grid, table, find_header(table, grid, layout))
    _Tidier(reading, layout, log).run()
    return reading


class _Tidier:
    def __init__(self, reading: Reading, layout: Layout, log: ProblemLog) -> None:
        self.reading, self.layout, self.log = reading, layout, log
        self.table, self.grid, self.header = reading.table, reading.grid, reading.header
        self.titles, self.roles = list(self.header.titles), list(self.header.roles)
        numeric = {VALUES, *(column.name for column in self.table.columns if column.kind == "number")}
        self.numeric = [position for position, role in enumerate(self.roles) if role in numeric]
        self.rows: dict[int, list[str]] = {}

    def run(self) -> None:
        """A step that returns False has found something that would make every later message wrong."""
        steps: list[Callable[[], bool | None]] = [
            self._header_is_complete,
            self._take_rows,
            self._within_limits,
            self._drop_footer,
            self._numbers,
            self._one_series,
            self._drop_totals,
            self._periods,
            self._remark,
        ]
        if all(step() is not False for step in steps):
            self.reading.sheet = self._sheet()

    def _refuse(self, cause: str, row: int | None = None, column: str | None = None) -> bool:
        self.log.error(self.grid.source, cause, row, column)
        return False

    def _ambiguous(self, error: AmbiguousError, positions: Iterable[int]) -> bool:
        places = ((row, p) for p in positions for row, cells in self.rows.items() if cells[p].endswith(error.text))
        row, position = next(places, (self.header.row, None))
        return self._refuse(str(error), row, None if position is None else self.titles[position] or None)

    def _header_is_complete(self) -> bool:
        header, table = self.header, self.table
        if header.rivals:
            self.reading.series = list(header.rivals)
            return self._refuse(
                f"{' and '.join(header.rivals)} could each be the quantity; choose one (--series)", header.row
            )
        if header.complete:
            return True
        needed = table.row_keys if header.shape == "wide" else [c.name for c in table.columns if c.required]
        missing = ", ".join(name for name in needed if name not in header.roles) or "a column per item"
        hint = ", or a column per period" if table.quantities and not {"quantity", VALUES} & set(header.roles) else ""
        found = listing([title[:40] for title in header.titles if title])
        fix = "Rename the columns, or say what they hold (--column HEADING=ROLE)"
        return self._refuse(f"the header needs {missing}{hint}; it has {found}. {fix}", header.row)

    def _take_rows(self) -> None:
        width, own = len(self.titles), self.grid.rows[self.header.row - 1]
        for row, cells in enumerate(self.grid.rows[self.header.row :], self.header.row + 1):
            if not any(cells) or (cells == own and not self.header.guessed):  # printed reports repeat their header
                continue
            if self.grid.separator and any(cells[len(own) :]):
                cause = f"{len(cells)} cells under {len(own)} headings; is there a separator inside a number or a name?"
                self._refuse(cause, row)
            else:
                self.rows[row] = cells[:width] + [""] * (width - len(cells))

    def _within_limits(self) -> bool:
        values, position = len(self.header.positions(VALUES)), self.header.position("item")
        items = values if position is None else len({cells[position] for cells in self.rows.values()})
        if items > MAX_ITEMS + 100:  # the exact limit is checked once totals are gone
            return self._refuse(f"there are {items:,} items; the limit is {MAX_ITEMS:,}")
        cells = len(self.rows) * max(values, 1)
        return cells <= MAX_CELLS or self._refuse(f"there are {cells:,} quantities; the limit is {MAX_CELLS:,}")

    def _drop_footer(self) -> None:
        if len(self.titles) < 2:
            return
        trailing = []
        for row in reversed(self.rows):
            if len(filled := [cell for cell in self.rows[row] if cell]) > 1:
                break
            trailing.append((row, filled[0] if filled else ""))
        apart = False
        for row, text in reversed(trailing):
            apart = apart or not any(self.grid.rows[row - 2])
            if _FOOTER.match(text) or (apart and " " in text):
                self.log.warn(self.grid.source, f"'{text[:60]}' was taken for a footnote and left out", row)
                del self.rows[row]

    def _numbers(self) -> bool:
        cells = (cells[position] for cells in self.rows.values() for position in self.numeric)
        try:
            plain, trusted = read_numbers(cells, self.layout.decimal, self.grid.separator)
        except AmbiguousError as error:
            return self._ambiguous(error, self.numeric)
        if trusted:
            self.log.warn(self.grid.source, f"the point in {trusted} was read as a decimal point; if not, {FIX}")
        if commas := [
            text for text, new in plain.items() if "," in text and text.rfind(",") > text.rfind(".") and "." in new
        ]:
            self.reading.notes.append(f"{commas[0]} is read as {plain[commas[0]]}")
        for row in self.rows.values():
            for position in self.numeric:
                if row[position] in plain and not isinstance(row[position], Exact):
                    row[position] = plain[row[position]]
        return True

    def _one_series(self) -> bool:
        for position in self.header.positions("series"):
            found = list(dict.fromkeys(cells[position] for cells in self.rows.values() if cells[position]))
            if len(found) < 2:
                continue
            self.reading.series, wanted = found, folded(self.layout.series or "")
            if wanted not in map(folded, found):
                cause = (
                    f"this holds several measures ({listing(found)}), which must not be added up; choose one (--series)"
                )
                return self._refuse(cause, self.header.row, self.titles[position] or None)
            self.rows = {row: cells for row, cells in self.rows.items() if folded(cells[position]) == wanted}
            self.reading.notes.append(f"only the rows of {self.layout.series} are read")
        return True

    def _figures(self) -> Floats:
        numbers = [[float(c[p]) if PLAIN.fullmatch(c[p]) else 0.0 for p in self.numeric] for c in self.rows.values()]
        return np.array(numbers).reshape(len(self.rows), len(self.numeric)).clip(-1e99, 1e99)

    def _drop_totals(self) -> None:
        keys = [p for p, role in enumerate(self.roles) if role in self.table.keys]
        others = [p for p in range(len(self.titles)) if p not in self.numeric]

        def label(cells: list[str]) -> str:
            """A subtotal may name its item in one column, and say Total in the next."""
            if len(keys) == 1 and cells[keys[0]]:
                return cells[keys[0]]
            texts = [cells[p] for p in (keys if all(cells[p] for p in keys) else others) if cells[p]]
            return next((text for text in texts if text in totals), texts[0] if texts else "")

        totals = set(filter(is_total, {cells[p] for cells in self.rows.values() for p in others}))
        numbers, labels = list(self.rows), list(map(label, self.rows.values()))
        found = find_totals(labels, self._figures) if self.numeric else {}
        for k, adds_up in found.items():
            del self.rows[numbers[k]]
            if not adds_up:
                cause = f"'{labels[k]}' was left out as a total, though the other rows do not add up to it"
                self.log.warn(self.grid.source, cause, numbers[k])
        if found:
            self.reading.notes.append(f"{count(len(found), 'total row')} left out")
        if self.header.shape == "down":
            for k in find_totals([self.titles[p] for p in self.numeric], lambda: self._figures().T):
                self.roles[self.numeric[k]] = ""

    def _periods(self) -> bool:
        kinds = {column.name: column.kind for column in self.table.columns}
        columns = [position for position, role in enumerate(self.roles) if kinds.get(role) == "period"]
        across = self.header.positions(VALUES) if self.header.shape == "wide" else []
        year, period = self.header.position("year"), self.header.position("period")
        heading = "" if period is None else self.titles[period]
        if year is not None and period is not None:
            bucket = bucket_named(heading) or self.layout.bucket
            for cells in self.rows.values():
                cells[period] = with_year(cells[period], cells[year], bucket)
        elif year is not None and len(years := {cells[year] for cells in self.rows.values()}) > 1:
            cause = (
                f"rows of several years ({listing(sorted(years))}) share these columns; put the year in the headings"
            )
            return self._refuse(cause, self.header.row, self.titles[year])
        elif year is not None:
            self.titles = [
                with_year(t, min(years, default=""), None) if p in across else t for p, t in enumerate(self.titles)
            ]
        texts = [*(self.titles[p] for p in across), *(cells[p] for p in columns for cells in self.rows.values())]
        try:
            labels = read_periods(texts, heading, self.layout.dates, self.layout.bucket)
        except AmbiguousError as error:
            return self._ambiguous(error, columns)
        if labels:
            self.reading.notes.append("{} falls in {}".format(*next(iter(labels.items()))))
        if are_day_counts(list(labels), heading):
            self.log.warn(self.grid.source, f"numbers such as {texts[0]} were taken for a spreadsheet's dates")
        for text in (text for text in dict.fromkeys(texts) if text not in labels and date_readings(text) is not None):
            return self._ambiguous(AmbiguousError(text, "is not a day of the calendar"), columns)
        for cells in self.rows.values():
            for position in columns:
                cells[position] = labels.get(cells[position], cells[position])
        self.titles = [labels.get(title, title) if p in across else title for p, title in enumerate(self.titles)]
        return self._count_on([labels.get(text, text) for text in dict.fromkeys(texts)])

    def _count_on(self, texts: list[str]) -> bool:
        """Weeks with no year that run 52, 1 would put January before December."""
        try:
            periods = [parse_period(text) for text in texts if text]
        except ValueError:
            return True
        numbers = [period.ordinal for period in periods if period.kind == "number"]
        falls = [(a, b) for a, b in pairwise(numbers) if b < a]
        if falls in ([(52, 1)], [(53, 1)]) and len(numbers) < 52:
            return self._refuse(f"week {falls[0][0]} is followed by week 1; add the year to each, as in 2027-W01")
        return True

    def _remark(self) -> None:
        source, header = self.grid.source, self.header
        unused = [
            title or f"number {position + 1} (no heading)"
            for position, (title, role) in enumerate(zip(header.titles, header.roles, strict=True))
            if not role and not is_total(title) and any(cells[position] for cells in self.rows.values())
        ]
        if unused:
            self.log.warn(source, f"{count(len(unused), 'column')} not used in planning and ignored: {listing(unused)}")
        if header.guessed:
            position = header.roles.index("item")
            self.log.warn(source, f"column {header.titles[position] or position + 1} was taken for the item's code")
        for position in header.positions("status"):
            if finished := [
                cells[position].lower() for cells in self.rows.values() if folded(cells[position]) in _FINISHED
            ]:
                share = (
                    f"all {len(finished):,}"
                    if len(finished) == len(self.rows)
                    else f"{len(finished):,} of {len(self.rows):,}"
                )
                cause = f"{share} rows are {' or '.join(sorted(set(finished)))}, and are counted all the same"
                self.log.warn(source, cause, column=header.titles[position])

    def _sheet(self) -> Sheet:
        source, header = self.grid.source, self.header
        if header.shape == "down":
            period, items = self.roles.index("period"), [p for p, role in enumerate(self.roles) if role == VALUES]
            listed = [(row, p) for p in items for row, cells in self.rows.items() if cells[p] or not self.table.sparse]
            long = tuple((self.titles[p], self.rows[row][period], self.rows[row][p]) for row, p in listed)
            numbers, titles = tuple(row for row, _ in listed), ("", self.titles[period], "")
            return Sheet(source, ("item", "period", "quantity"), long, header.row, numbers, titles, items_across=True)
        kept = [p for p, role in enumerate(self.roles) if role in (VALUES, *self.table.names)]
        names = tuple(self.titles[p] if self.roles[p] == VALUES else self.roles[p] for p in kept)
        rows = tuple(tuple(map(cells.__getitem__, kept)) for cells in self.rows.values())
        return Sheet(source, names, rows, header.row, tuple(self.rows), tuple(header.titles[p] for p in kept))
