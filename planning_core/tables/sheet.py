"""A table as people type it (a Sheet of text), and as the plant holds it (typed Records)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from planning_core.plant.periods import span
from planning_core.plant.plant import Record, Tables
from planning_core.tables.schema import TABLES, Table


@dataclass(frozen=True)
class Sheet:
    source: str  # names the file, or the table, in messages
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    header_row: int = 0  # rows are numbered from the one after it
    # Where tidying has moved things, what the rows and columns were called in the file.
    row_numbers: tuple[int, ...] = ()
    titles: tuple[str, ...] = ()
    partial: bool = False  # an items table that need not list every item, such as a stock list

    def numbered(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        return zip(self.row_numbers or count(self.header_row + 1), self.rows, strict=False)

    def title(self, position: int) -> str:
        return (self.titles or self.header)[position]


def cell_text(value: object) -> str:
    """Returns the shortest text that reads back as the same value."""
    if type(value) is str:
        return value
    if value is None:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(float(value))
    return str(value)


def without_noise(value: float) -> float:
    """Returns a computed number without the noise in its last digits, so that 0.1 + 0.7 is 0.8."""
    return float(f"{value:.13g}")


def number_text(value: float) -> str:
    return cell_text(without_noise(value))


def to_sheet(table: Table, records: Iterable[Record], *, wide: bool = False) -> Sheet:
    records = list(records)
    if not (wide and table.quantities and records) or any(map(_needs_a_row, records)):
        rows = tuple(tuple(map(cell_text, map(record.get, table.names))) for record in records)
        return Sheet(table.name, table.names, rows)
    listed = sorted({record["period"] for record in records})
    periods = span(listed[0], listed[-1]) if table.name == "demand" else listed
    keys = (*table.row_keys, *(key for key in table.optional_keys if any(record.get(key) for record in records)))
    by_row: dict[tuple[object, ...], dict[object, float]] = {}
    for record in records:
        by_row.setdefault(tuple(map(record.get, keys)), {})[record["period"]] = record["quantity"]
    return Sheet(
        table.name,
        (*keys, *map(str, periods)),
        tuple(
            (*map(cell_text, key), *(cell_text(cells.get(period)) for period in periods))
            for key, cells in by_row.items()
        ),
    )


def _needs_a_row(record: Record) -> bool:
    """Returns whether a quantity comes with more than a cell of the wide form can hold."""
    if record.get("sd") is not None or record.get("priority") is not None:
        return True
    return bool(record.get("order") or record.get("shipped"))


def with_all_columns(table: Table, stored: Sheet | None) -> Sheet:
    """Returns a stored sheet as it would be stored today, when its table may have gained columns."""
    if stored is None:
        return Sheet(table.name, table.names, ())
    if stored.header == table.names or not set(stored.header) < set(table.names):
        return stored
    blanks = {column.name: "0" if column.kind == "number" and not column.blank else "" for column in table.columns}
    rows = ({**blanks, **dict(zip(stored.header, cells, strict=True))} for cells in stored.rows)
    return Sheet(table.name, table.names, tuple(tuple(row.values()) for row in rows))


def to_sheets(tables: Tables, *, wide: bool = False) -> dict[str, Sheet]:
    return {name: to_sheet(table, tables.get(name, ()), wide=wide) for name, table in TABLES.items()}


def sheets_from(**tables: Iterable[Sequence[object]]) -> dict[str, Sheet]:
    """Returns sheets of text, from tables that are each a header and rows of any values."""
    text = {name: [tuple(map(cell_text, row)) for row in rows] for name, rows in tables.items()}
    return {name: Sheet(name, rows[0], tuple(rows[1:])) for name, rows in text.items()}
