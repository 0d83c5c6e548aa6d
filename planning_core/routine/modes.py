"""Whether an imported table updates the stored one, adds to it or replaces it."""

from collections.abc import Sequence
from typing import NamedTuple

from planning_core.files.grid import Mode
from planning_core.files.recognition.words import words_of
from planning_core.plant import ProblemLog
from planning_core.plant.plant import Record
from planning_core.routine.incoming import Incoming, key_of
from planning_core.tables.schema import Table
from planning_core.text import listing

ORDER_BOOKS = ("orders", "receipts")  # exported whole each week, or as a few more lines
SHORT_LIST = 10  # rows
_WORDS_FOR_MORE = frozenset({"rush", "urgent", "extra", "additional", "new", "eilauftrag"})


class Treatment(NamedTuple):
    mode: Mode
    reason: str


def modes_for(table: Table) -> tuple[Mode, ...]:
    return ("update", "add", "replace") if table.name in ("demand", *ORDER_BOOKS) else ("update", "replace")


def is_whole(incoming: Incoming, stored: Sequence[Record]) -> bool:
    """Returns whether the files hold the table as a whole rather than a correction, judging by its number of rows."""
    given, kept = (sum(bool(row.get("quantity", True)) for row in rows) for rows in (incoming.records.values(), stored))
    return 2 * given > kept


def treatment_of(incoming: Incoming, stored: Sequence[Record], chosen: Mode | None, log: ProblemLog) -> Treatment:
    """Returns the mode that was chosen, or else the one that suits the files, with what it does."""
    table = incoming.table
    if chosen and chosen not in modes_for(table):
        log.error("mode", f"{table.name} cannot be imported by {chosen}; choose {' or '.join(modes_for(table))}")
    if chosen in modes_for(table):
        return Treatment(chosen, f"As you chose. {_effect(incoming, chosen)}")
    if table.name not in ORDER_BOOKS:
        return Treatment("update", _effect(incoming, "update"))

    quantities = {key_of(table, row): row["quantity"] for row in stored}
    rows = len(incoming.records)
    repeated = sum(quantities.get(key) == record["quantity"] for key, record in incoming.records.items())
    says_more = not _WORDS_FOR_MORE.isdisjoint(words_of(incoming.source))
    if 2 * repeated > rows:
        if 2 * repeated > len(stored) and not says_more:
            return Treatment("replace", f"A newer list of the same {table.name}. {_effect(incoming, 'replace')}")
        return Treatment("update", f"Most of these {table.name} are there already, so they are not added again.")
    if not stored or (0 < rows <= SHORT_LIST and (says_more or rows == 1 or 2 * rows <= len(stored))):
        if shared := [f"{item} in {period}" for item, period in incoming.records if (item, period) in quantities]:
            cause = f"added on top of {table.name} that were there for {listing(shared, 3)}"
            log.warn(incoming.source, f"{cause}; if it amends them, choose update (--mode {table.name}=update)")
        return Treatment("add", f"{'A short list. ' if stored else ''}{_effect(incoming, 'add')}")
    return Treatment("replace", f"A whole list of open {table.name}. {_effect(incoming, 'replace')}")


def _effect(incoming: Incoming, mode: Mode) -> str:
    if mode == "add":
        return "Its quantities are added to what is there."
    if mode == "replace":
        if incoming.table.name == "items" and incoming.partial:
            return "Items that it does not list lose these figures."
        return "Rows that it does not list are removed."
    figures = [
        name.replace("_", " ")
        for name in incoming.table.names
        if name in incoming.columns and name not in incoming.table.keys
    ]
    if incoming.table.quantities or not figures:
        return "What it lists is set, and the rest stays."
    return f"It sets {listing(figures, 5)}, and the rest stays."
