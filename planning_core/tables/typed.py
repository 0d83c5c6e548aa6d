"""Numbers that were typed or pasted into a table."""

from collections.abc import Iterable

from planning_core.plant import ProblemLog
from planning_core.plant.numbers import check_typed
from planning_core.tables.schema import TABLES
from planning_core.tables.sheet import Sheet


def check_typed_cells(source: str, cells: Iterable[tuple[str, int | None, str]]) -> None:
    """Raises an InputError for each number that has two readings. A cell is its column, its row and its text."""
    log = ProblemLog()
    for column, row, text in cells:
        try:
            check_typed(text)
        except ValueError as error:
            log.error(source, str(error), row, column)
    log.raise_errors()


def check_edits(table: str, saved: Sheet, edited: Sheet) -> None:
    """Checks the numbers that a column did not have before."""
    texts = {column.name for column in TABLES[table].columns if column.kind != "number"}
    texts -= {"value"} if table == "settings" else set()
    before = {pair for cells in saved.rows for pair in zip(saved.header, cells, strict=True)}
    cells = (
        (title, row, text)
        for row, own in edited.numbered()
        for title, text in zip(edited.header, own, strict=True)
        if title not in texts and (title, text) not in before
    )
    check_typed_cells(edited.source, cells)
