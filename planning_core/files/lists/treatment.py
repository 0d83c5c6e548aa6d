"""Whether an export is a full list or only changes. What was decided once is remembered with the plant."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from planning_core.files.grid import Mode
from planning_core.files.lists.export_list import STOCK, ExportList
from planning_core.plant.plant import Record, Tables
from planning_core.tables.work_orders import BAR

Keys = set[Hashable]  # what tells an export's rows from those of another


@dataclass(frozen=True)
class Treatment:
    """How one list, or the files of a table that has no lists, are taken."""

    table: str
    export: str  # empty where it is not a list
    source: str  # its first file or sheet, under which a mode can be chosen for it
    mode: Mode
    reason: str
    choices: tuple[Mode, ...]
    succeeds: frozenset[str | None] = frozenset()  # the exports whose place it takes; None for rows that have none
    is_new: bool = False
    is_chosen: bool = False  # for this very import

    @property
    def owners(self) -> set[str | None]:
        return {self.export, *self.succeeds}


def known_exports(tables: Tables, table: str) -> dict[str, Record]:
    return {row["export"]: row for row in tables["known_exports"] if row["table"] == table}


def held_by(export: Record) -> set[str]:
    return set(export["holds"].split(BAR)) - {""}


def modes_of(found: ExportList) -> tuple[Mode, ...]:
    if found.table == "actuals":
        return ("add", "update", "full", "replace")
    is_numbered = found.numbered_by or found.table == STOCK
    return ("full", "update", "replace") if is_numbered else ("full", "add", "update", "replace")


def name_among(found: ExportList, known: Mapping[str, Record]) -> str:
    """Returns the export's name. Two systems may use one, and are then told apart by how they head their numbers."""
    kind = found.readings[0].kind or ""
    for name in (found.name, " ".join(filter(None, (found.name, kind, found.numbered_by)))):
        if not (other := known.get(name)):
            continue
        has_other_numbers = found.numbered_by and other["numbered_by"] not in ("", found.numbered_by)
        if not (has_other_numbers or (kind and held_by(other) and kind not in held_by(other))):
            return name
    return name if found.name in known else found.name


def predecessors(own: Keys, others: Mapping[str | None, Keys]) -> frozenset[str | None]:
    """Returns the exports that a list with a new name continues: it repeats at least half of their rows."""
    return frozenset(name for name, keys in others.items() if keys and 2 * len(keys & own) >= len(keys))


def treatment_of(
    found: ExportList, tables: Tables, chosen: Mode | None, own: Keys, others: Mapping[str | None, Keys]
) -> Treatment:
    """Returns the mode that was chosen; else the remembered one; else the one that its name and its rows suggest.

    `own` has the keys of its rows, and `others` those of the stored rows by export.
    """
    known = known_exports(tables, found.table)
    name = name_among(found, known)
    is_new = name not in known
    succeeds = predecessors(own, others) if is_new and not found.says_changes else frozenset()
    if not is_new:
        mode, reason = known[name]["mode"], "As last time."
    elif found.says_changes:
        mode, reason = _mode_for_changes(found), "Its name speaks of changes."
    elif succeeds:
        earlier = " and ".join(sorted(f"“{other}”" for other in succeeds if other))
        mode, reason = "full", f"It continues {earlier}." if earlier else "A new export."
    elif own and own <= set[Hashable]().union(*others.values()):
        mode, reason = "update", "All that it lists is there already."
    else:
        mode, reason = "full", "A new export."
    if chosen:
        mode = "update" if chosen == "add" and "add" not in modes_of(found) else chosen
        reason = "As you chose."
    source = found.readings[0].grid.source
    succeeds = succeeds if mode == "full" else frozenset()
    return Treatment(found.table, name, source, mode, reason, modes_of(found), succeeds, is_new, bool(chosen))


def _mode_for_changes(found: ExportList) -> Mode:
    return "add" if found.says_more and "add" in modes_of(found) else "update"
