"""One Sheet of text into typed rows: headers, cells and keys. Checks between tables are in checks.py."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from operator import itemgetter
from typing import Any

from planning_core.plant.numbers import read_number
from planning_core.plant.periods import MONTHS, Period, parse_period
from planning_core.plant.problems import ProblemLog
from planning_core.plant.work_orders import When
from planning_core.tables.schema import Column, Table
from planning_core.tables.sheet import Sheet, without_noise
from planning_core.text import listing

_ONLY_LONG = {"sd": None, "shipped": 0.0}  # figures of a single cell, for which the wide form has no place
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class ParsedTable:
    """Records, with the row that each came from. A cell that could not be read is missing from its record."""

    source: str
    records: list[dict[str, Any]]
    rows: list[int]
    readable: bool = True
    titles: Mapping[str, str] = field(default_factory=dict)  # the file's own headings, by column
    _columns: dict[str, list[Any]] = field(default_factory=dict)

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        return zip(self.rows, self.records, strict=True)

    def column(self, name: str) -> list[Any]:
        """Returns a column's values, with None for a blank and for a cell that could not be read."""
        if name not in self._columns:
            self._columns[name] = [record.get(name) for record in self.records]
        return self._columns[name]

    def title(self, name: str) -> str:
        return self.titles.get(name, name)

    def distinct(self, name: str) -> set[Any]:
        return set(self.column(name)) - {None}


def plain_name(text: str) -> str:
    """Returns a name in lower case with underscores, so that 'Unit cost' is 'unit_cost'."""
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


def parse_sheet(table: Table, sheet: Sheet, log: ProblemLog) -> ParsedTable:
    """Returns the sheet's records, with those of one key added up where the table allows that."""
    errors = len(log.errors)
    if errors and not sheet.header:  # reading the file failed, and has said why
        return ParsedTable(sheet.source, [], [], readable=False)
    positions, periods = _read_header(table, sheet, log)
    if len(log.errors) > errors:
        return ParsedTable(sheet.source, [], [], readable=False)
    parser = _RowParser(table, sheet, positions, log)
    parsed = parser.wide(periods) if periods else parser.long()
    if not (parser.keys_are_distinct or table.may_repeat):
        parsed = _with_distinct_keys(table, parsed, log)
    return replace(parsed, titles={name: sheet.title(position) for name, position in positions.items()})


def _with_distinct_keys(table: Table, parsed: ParsedTable, log: ProblemLog) -> ParsedTable:
    by_key: dict[object, tuple[int, dict[str, Any]]] = {}
    key_of = itemgetter(*table.keys)
    for row, record in parsed:
        try:
            key = key_of(record)
        except KeyError:  # it could not be read
            key = len(by_key)
        if record.get("order"):  # each line of a numbered order keeps its row
            key = len(by_key)
        elif record.get("priority") is not None:
            key = (key, record["priority"])
        first_row, first = by_key.setdefault(key, (row, record))
        if first is record or (table.name == "pins" and first.get("quantity") == record.get("quantity")):
            continue
        if table.name == "bom" and first.get("scrap") != record.get("scrap"):
            both = [line.get("quantity", 0.0) for line in (first, record)]
            lost = sum(quantity * line.get("scrap", 0.0) for quantity, line in zip(both, (first, record), strict=True))
            first["scrap"] = lost / (sum(both) or 1.0)
        if table.name == "bom" or (table.quantities and table.name != "pins"):
            if "shipped" in record:  # too much shipped of one line is not owed less of another
                first["shipped"] = sum(min(r.get("shipped", 0.0), r.get("quantity", 0.0)) for r in (first, record))
            first["quantity"] = without_noise(first.get("quantity", 0.0) + record.get("quantity", 0.0))
            if record.get("sd") is not None:
                first["sd"] = math.hypot(first.get("sd") or 0.0, record["sd"])
        else:
            names = ", ".join(
                f"{name} '{record[name] or ''}'" for name in table.keys if record[name] or name == "period"
            )
            log.error(parsed.source, f"{names} is already in row {first_row}", row, table.keys[0])
    return ParsedTable(parsed.source, [record for _, record in by_key.values()], [row for row, _ in by_key.values()])


def _read_header(table: Table, sheet: Sheet, log: ProblemLog) -> tuple[dict[str, int], dict[int, Period]]:
    """Returns the position of each declared column and, for a wide sheet, the period of each other position."""
    names = [plain_name(title) for title in sheet.header]
    wide = table.quantities and "period" not in names and "quantity" not in names
    row = sheet.header_row or None
    positions: dict[str, int] = {}
    periods: dict[int, Period] = {}
    unused, seen = [], set()
    for position, name in enumerate(names):
        title = sheet.title(position)
        if name in positions:
            log.error(sheet.source, "this column appears twice", row, title)
        elif name in table.names:
            positions[name] = position
        elif wide and (name in MONTHS or any(character.isdigit() for character in name)):
            try:
                period = parse_period(sheet.header[position])
            except ValueError as error:
                log.error(sheet.source, str(error), row, title)
                continue
            if (period, dated := sheet.title(position) if sheet.titles else "") in seen:  # days of one week add up
                log.error(sheet.source, "this period has two columns", row, title)
            seen.add((period, dated))
            periods[position] = period
        elif any(position < len(cells) and cells[position].strip() for cells in sheet.rows):
            unused.append(title.strip() or f"number {position + 1} (no heading)")

    required = table.row_keys if periods else [column.name for column in table.columns if column.required]
    if table.name == "capacity" and "overtime" in positions:  # shifts may give the regular time
        required = ["resource"]
    if missing := [name for name in required if name not in positions]:
        hint = ", or a column per period" if wide and not periods else ""
        found = listing([title for title in sheet.header if title.strip()]) or "nothing"
        log.error(sheet.source, f"the header needs {', '.join(missing)}{hint}; it has {found}", row)
    if unused:
        log.warn(sheet.source, f"these columns are not used in planning and were left out: {listing(unused)}")
    return positions, periods


class _RowParser:
    """Turns rows of text into records. Each distinct text of a column is read only once."""

    def __init__(self, table: Table, sheet: Sheet, positions: dict[str, int], log: ProblemLog) -> None:
        self.table, self.sheet, self.positions, self.log = table, sheet, positions, log
        self.keys_are_distinct = False
        self._values: dict[str, dict[str, object]] = {column.name: {} for column in table.columns}

    def long(self) -> ParsedTable:
        parsed = ParsedTable(self.sheet.source, [], [])
        for row, cells in self._rows():
            if self.table.name != "pins" or cells[self.positions["quantity"]].strip():
                parsed.records.append(self._record(self.table.columns, row, cells))
                parsed.rows.append(row)
        return parsed

    def wide(self, periods: dict[int, Period]) -> ParsedTable:
        table, parsed = self.table, ParsedTable(self.sheet.source, [], [])
        named = [column for column in table.columns if column.name not in ("period", "quantity", *_ONLY_LONG)]
        blanks = {name: blank for name, blank in _ONLY_LONG.items() if name in table.names}
        quantity, known, row_keys, rows = table.quantity, self._values["quantity"], set(), 0
        for row, cells in self._rows():
            shared = self._record(named, row, cells) | blanks
            listed = [p for p in periods if cells[p].strip()] if table.sparse else periods
            # A plan with no quantity at all still holds its item.
            for position in listed or [p for p, period in periods.items() if period == shared.get("issued")]:
                record = shared.copy()
                record["period"] = periods[position]
                if (text := cells[position]) in known or self._read(quantity, text, row, position):
                    record["quantity"] = known[text]
                parsed.records.append(record)
            parsed.rows.extend([row] * (len(parsed.records) - len(parsed.rows)))
            row_keys.add(tuple(map(shared.get, table.keys)))
            rows += 1
        self.keys_are_distinct = len(row_keys) == rows and len(set(periods.values())) == len(periods)
        return parsed

    def _rows(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Yields each row that is not empty, with its number, and as wide as the header."""
        width = len(self.sheet.header)
        for row, cells in self.sheet.numbered():
            if len(cells) > width and any(map(str.strip, cells[width:])):
                cause = f"{len(cells)} cells under {width} headings; is there a comma inside a number or a name?"
                self.log.error(self.sheet.source, cause, row)
            elif any(map(str.strip, cells)):
                yield row, cells if len(cells) >= width else cells + ("",) * (width - len(cells))

    def _record(self, columns: Sequence[Column], row: int, cells: tuple[str, ...]) -> dict[str, Any]:
        record: dict[str, Any] = {}
        for column in columns:
            position, known = self.positions.get(column.name), self._values[column.name]
            text = "" if position is None else cells[position]
            if text in known or self._read(column, text, row, position):
                record[column.name] = known[text]
        return record

    def _read(self, column: Column, text: str, row: int, position: int | None) -> bool:
        """Returns whether the text could be read, and is now known. If not, the fault is logged."""
        try:
            self._values[column.name][text] = _read_cell(column, str(text).strip())
        except ValueError as error:
            title = column.name if position is None else self.sheet.title(position) or column.name
            if not column.is_lenient:
                self.log.error(self.sheet.source, str(error), row, title)
                return False
            self.log.warn(self.sheet.source, f"{error}, so it counts as empty", row, title)
            self._values[column.name][text] = None
        return True


def parse_when(text: str) -> When:
    """Returns the date or the period that a text names. Raises ValueError with a cause that a planner can act on."""
    try:
        return date.fromisoformat(text) if _ISO_DATE.fullmatch(text) else parse_period(text)
    except ValueError:
        raise ValueError(f"'{text}' is neither a date (2027-03-08) nor a period (2027-W10)") from None


def _read_cell(column: Column, text: str) -> object:
    if not text:
        if column.blank:
            return None
        if column.key:
            raise ValueError(f"the {column.name}{' date' * (column.name == 'from')} is missing")
        return 0.0 if column.kind == "number" else ""
    if column.kind == "text":
        return text
    if column.kind == "period":
        return parse_period(text)
    if column.kind == "date":
        return parse_when(text)
    number = read_number(text)
    if number < 0 and not column.signed:
        raise ValueError(f"{text} is negative; it must be 0 or more")
    return number
