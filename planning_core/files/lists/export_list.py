"""One export's orders, stock or sales, under the name by which it is known again next week."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from planning_core.files.grid import Grid
from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.recognition.names import stem
from planning_core.files.recognition.vocabulary import phrases
from planning_core.files.recognition.words import folded
from planning_core.plant import ProblemLog
from planning_core.plant.periods import MONTHS
from planning_core.plant.plant import Record
from planning_core.tables.parse import ParsedTable, parse_sheet

ORDER_BOOKS = ("orders", "work_orders", "receipts")
LISTED_TABLES = (*ORDER_BOOKS, "actuals")
STOCK = "items"  # the table that a list of stock fills
_STAMPS = {*MONTHS, "w", "wk", "kw", "cw", "week", "woche", "copy", "kopie", "final", "v", "sheet", "tabelle"}
_STAMPS |= {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
_PLACES = ("plant", "site", "line", "warehouse", "wh", "store", "shop", "depot", "hall", "werk", "lager")
_MORE = "rush, urgent, extra, additional, new, eilauftrag"
_CHANGES = f"""{_MORE}, amend, amended, amendment, amendments, cancel, cancelled, canceled, cancellation, cancellations,
    change, changed, changes, correct, corrected, correction, corrections, delta, recount, update, updated, updates,
    moved, revised, storno, korrektur"""


@dataclass(frozen=True, eq=False)
class ExportList:
    table: str
    name: str
    readings: tuple[Reading, ...]  # several, where one export came in parts
    parts: tuple[ParsedTable, ...]
    is_ours: bool  # a table that Steadyplan wrote, whose rows have their exports already

    @property
    def source(self) -> str:
        return " and ".join(reading.grid.source for reading in self.readings)

    @property
    def records(self) -> list[Record]:
        return [record for part in self.parts for record in part.records]

    @property
    def withdrawn(self) -> list[Record]:
        """Its cancelled and closed lines, with None for what a line does not say."""
        keys = ("order", "document", "line", "item", "customer")
        lines = ((reading.kind, line) for reading in self.readings for line in reading.withdrawn)
        return [{"kind": kind, **{key: line.get(key) or None for key in keys}} for kind, line in lines]

    @property
    def batches(self) -> list[Record] | None:
        """Those of a list of stock; None if it gives no dates."""
        dated = [reading.batches for reading in self.readings if reading.batches is not None]
        return [batch for own in dated for batch in own] if dated else None

    @property
    def columns(self) -> set[str]:
        return {role for reading in self.readings for role in reading.roles}

    @property
    def numbered_by(self) -> str:
        """The heading of its order numbers; an empty text if it has none."""
        return folded(self.readings[0].header.title_of("order"))

    @property
    def locations(self) -> frozenset[str]:
        return frozenset().union(*(reading.locations for reading in self.readings)) - {""}

    @property
    def says_more(self) -> bool:
        return any(word in phrases(_MORE) for word in self.name.split())

    @property
    def says_changes(self) -> bool:
        return any(word in phrases(_CHANGES) for word in self.name.split())


def export_lists(readings: Sequence[Reading], log: ProblemLog, *, are_ours: bool) -> list[ExportList]:
    """Returns the lists among the readings, in the order in which they are laid over the tables: changes last.

    `are_ours` says that they came in a folder that Steadyplan exported.
    """
    lists: dict[tuple[object, ...], ExportList] = {}
    for reading, part in _parsed(readings, log):
        is_ours = "export" in reading.roles or (are_ours and "actuals" in (reading.grid.sheet, stem(reading.grid.file)))
        found = ExportList(reading.table.name, export_name(reading.grid), (reading,), (part,), is_ours)
        key = (found.table, found.name, found.numbered_by, reading.kind)
        if other := lists.get(key):
            found = replace(other, readings=(*other.readings, reading), parts=(*other.parts, part))
        lists[key] = found
    return sorted(lists.values(), key=lambda found: (found.says_changes, found.readings[0].partial, found.name))


def export_name(grid: Grid) -> str:
    """Returns the words of the file's and the sheet's names, without what changes from week to week.

    A number stays only where it names a place, as in "plant 2".
    """
    words = re.findall(r"[^\W\d_]+|\d+", f"{PurePosixPath(grid.file).stem} {grid.sheet}".casefold())
    kept = [
        word
        for before, word in zip(["", *words], words, strict=False)
        if (before in _PLACES and len(word) <= 4 if word.isdecimal() else word not in _STAMPS)
    ]
    return " ".join(dict.fromkeys(kept)) or "export"


def _parsed(readings: Sequence[Reading], log: ProblemLog) -> Iterator[tuple[Reading, ParsedTable]]:
    for reading in (reading for reading in readings if not reading.refused):
        if reading.table.name in LISTED_TABLES:
            yield reading, parse_sheet(reading.table, reading.sheet(), log)
        elif reading.table.name == STOCK and any(reading.column("on_hand")):
            listed = zip(reading.column("item"), reading.column("on_hand"), strict=True)
            counts = [{"item": item, "counted": value_of(cell) or 0.0} for item, cell in listed]
            yield reading, ParsedTable(reading.grid.source, counts, reading.row_numbers)
