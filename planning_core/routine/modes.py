"""Whether imported files update a stored table, add to it or replace it. Lists are judged in files/lists."""

from collections.abc import Mapping, Sequence
from functools import partial

from planning_core.files.choices import is_called
from planning_core.files.grid import Mode
from planning_core.files.lists.export_list import STOCK, ExportList
from planning_core.files.lists.sequence import Chooser
from planning_core.files.lists.treatment import Treatment, known_exports
from planning_core.plant import ProblemLog
from planning_core.plant.plant import Record, Tables
from planning_core.routine.incoming import Incoming
from planning_core.text import listing


def is_whole(incoming: Incoming, stored: Sequence[Record]) -> bool:
    """Returns whether the files hold the table as a whole rather than a correction, judging by its number of rows."""
    given, kept = (sum(bool(row.get("quantity", True)) for row in rows) for rows in (incoming.records.values(), stored))
    return 2 * given > kept


def treatment_of_table(incoming: Incoming, chosen: Mode | None, log: ProblemLog) -> Treatment:
    """Returns the mode that was chosen, or else update."""
    name = incoming.table.name
    choices: tuple[Mode, ...] = ("update", "add", "replace") if name == "demand" else ("update", "replace")
    if chosen and chosen not in choices and (name, chosen) != (STOCK, "full"):
        log.error("mode", f"{name} cannot be imported by {chosen}; choose {' or '.join(choices)}")
    mode = chosen if chosen in choices else "update"
    reason = f"{'As you chose. ' if mode == chosen else ''}{_effect(incoming, mode)}"
    return Treatment(name, "", name, mode, reason, choices)


def chooser(modes: Mapping[str, Mode], stored: Tables) -> Chooser:
    """Returns a function that gives a list's chosen mode. `modes` are by file or sheet, or by table."""
    return partial(_chosen, modes, stored)


def _chosen(modes: Mapping[str, Mode], stored: Tables, found: ExportList) -> Mode | None:
    named = (mode for name, mode in modes.items() if any(is_called(r.grid, name) for r in found.readings))
    of_table = modes.get(found.table) or (modes.get("receipts") if found.table == "work_orders" else None)
    if mode := next(named, of_table):
        return mode
    # Before plants remembered their exports, a choice was kept with the answers about the file.
    earlier = None if found.name in known_exports(stored, found.table) else found.readings[0].layout.mode
    return "full" if earlier == "replace" and found.table != "actuals" else earlier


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
