"""A table as the imported files give it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from planning_core.files.understanding import Understanding
from planning_core.plant import ProblemLog
from planning_core.plant.plant import Record
from planning_core.tables import TABLES, Sheet
from planning_core.tables.parse import parse_sheet, plain_name
from planning_core.tables.schema import Table

Key = tuple[object, ...]


@dataclass(frozen=True)
class Incoming:
    table: Table
    source: str
    partial: bool  # a list of stock or costs, which need not have every item
    columns: frozenset[str]  # those that the files have
    records: Mapping[Key, Record]
    row_numbers: Mapping[Key, int]
    empty_cells: Mapping[Key, frozenset[str]]
    lines: Sequence[Record]  # all its rows, also where the table lets a key repeat

    @property
    def rows(self) -> list[Record]:
        return list(self.lines if self.table.may_repeat else self.records.values())

    def distinct(self, column: str) -> set[Any]:
        return {record[column] for record in self.records.values()}


def key_of(table: Table, record: Record) -> Key:
    return (plain_name(record["name"]),) if table.name == "settings" else tuple(map(record.get, table.keys))


def incoming_tables(understood: Understanding, log: ProblemLog) -> dict[str, Incoming]:
    """Returns the tables by name. Raises an InputError for the faults that the files have by themselves."""
    parsed = {name: parse_sheet(TABLES[name], sheet, log) for name, sheet in understood.sheets.items()}
    log.raise_errors()
    tables = {}
    for name, sheet in understood.sheets.items():
        table = TABLES[name]
        readings = [s.reading for s in understood.sources if s.reading and s.reading.table is table]
        roles = {role for reading in readings for role in reading.roles} or set(sheet.header)
        columns = frozenset(roles & set(table.names) | ({"quantity"} if table.quantities else set()))
        keys = [key_of(table, record) for record in parsed[name].records]
        tables[name] = Incoming(
            table,
            sheet.source,
            sheet.partial,
            columns,
            dict(zip(keys, parsed[name].records, strict=True)),
            dict(zip(keys, parsed[name].rows, strict=True)),
            {} if "quantity" in table.names else dict(zip(keys, _empty_cells(sheet), strict=True)),
            parsed[name].records,
        )
    return tables


def _empty_cells(sheet: Sheet) -> list[frozenset[str]]:
    """Returns the columns that each row leaves empty."""
    rows = [dict(zip(sheet.header, cells, strict=False)) for cells in sheet.rows if any(map(str.strip, cells))]
    return [frozenset(name for name in sheet.header if not row.get(name, "").strip()) for row in rows]
