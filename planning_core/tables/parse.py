"""One Sheet of text into typed rows: headers, cells and keys. Checks between tables are in checks.py."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from planning_core.plant.numbers import read_number
from planning_core.plant.periods import MONTHS, Period, parse_period
from planning_core.plant.problems import ProblemLog
from planning_core.tables.schema import Column, Table
from planning_core.tables.sheet import Sheet
from planning_core.text import listing


@dataclass(frozen=True)
class ParsedTable:
    """Records, with the row that each came from. A cell that could not be read is missing from its record."""

    source: str
    records: list[dict[str, Any]]
    rows: list[int]
    readable: bool = True

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        return zip(self.rows, self.records, strict=True)


def plain_name(text: str) -> str:
    """Returns a name in lower case with underscores, so that 'Unit cost' is 'unit_cost'."""
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


def parse_sheet(table: Table, sheet: Sheet, log: ProblemLog) -> ParsedTable:
    errors = len(log.errors)
    if errors and not sheet.header:  # reading the file failed, and has said why
        return ParsedTable(sheet.source, [], [], readable=False)
    positions, periods = _read_header(table, sheet, log)
    if len(log.errors) > errors:
        return ParsedTable(sheet.source, [], [], readable=False)

    by_key: dict[object, tuple[int, dict[str, Any]]] = {}
    keys = table.keys
    for row, record in _records(table, sheet, positions, periods, log):
        key = tuple(record[name] for name in keys) if all(name in record for name in keys) else len(by_key)
        first_row, first = by_key.setdefault(key, (row, record))
        if first is record:
            continue
        if table.name == "pins" and first.get("quantity") == record.get("quantity"):
            continue
        if table.quantities and table.name != "pins":
            first["quantity"] = first.get("quantity", 0.0) + record.get("quantity", 0.0)
            if record.get("sd") is not None:
                first["sd"] = math.hypot(first.get("sd") or 0.0, record["sd"])
        else:
            names = ", ".join(f"{name} '{record[name] or ''}'" for name in keys)
            log.error(sheet.source, f"{names} is already in row {first_row}", row, keys[0])
    return ParsedTable(sheet.source, [record for _, record in by_key.values()], [row for row, _ in by_key.values()])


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
    if missing := [name for name in required if name not in positions]:
        hint = ", or a column per period" if wide and not periods else ""
        found = listing([title for title in sheet.header if title.strip()]) or "nothing"
        log.error(sheet.source, f"the header needs {', '.join(missing)}{hint}; it has {found}", row)
    if unused:
        log.warn(sheet.source, f"these columns are not used in planning and were left out: {listing(unused)}")
    return positions, periods


def _records(
    table: Table, sheet: Sheet, positions: dict[str, int], periods: dict[int, Period], log: ProblemLog
) -> Iterator[tuple[int, dict[str, Any]]]:
    width = len(sheet.header)
    named = [column for column in table.columns if not periods or column.name in table.row_keys]
    quantity, blanks = table.quantity if table.quantities else None, {"sd": None} if "sd" in table.names else {}

    def put(record: dict[str, Any], column: Column, text: str, row: int, position: int | None) -> None:
        try:
            record[column.name] = _read_cell(column, text)
        except ValueError as error:
            title = column.name if position is None else sheet.title(position) or column.name
            log.error(
                sheet.source, str(error), row, record["item"] if sheet.items_across and column is quantity else title
            )

    for row, raw in sheet.numbered():
        cells = [cell.strip() for cell in raw] + [""] * (width - len(raw))
        if not any(cells):
            continue
        if any(cells[width:]):
            cause = f"{len(cells)} cells under {width} headings; is there a comma inside a number or a name?"
            log.error(sheet.source, cause, row)
            continue
        record: dict[str, Any] = {}
        for column in named:
            position = positions.get(column.name)
            put(record, column, "" if position is None else cells[position], row, position)
        if not periods:
            if table.name != "pins" or cells[positions["quantity"]]:
                yield row, record
            continue
        # A plan with no quantity at all still holds its item.
        listed = {p for p in periods if cells[p] or not table.sparse}
        for position, period in periods.items():
            if position in listed or (not listed and period == record.get("issued")):
                cell = {**record, "period": period, **blanks}
                put(cell, table.quantity, cells[position], row, position)
                yield row, cell


def _read_cell(column: Column, text: str) -> object:
    if not text:
        if column.blank:
            return None
        if column.key:
            raise ValueError(f"the {column.name} is missing")
        return 0.0 if column.kind == "number" else ""
    if column.kind == "text":
        return text
    if column.kind == "period":
        return parse_period(text)
    number = read_number(text)
    if number < 0 and not column.signed:
        raise ValueError(f"{text} is negative; it must be 0 or more")
    return number
