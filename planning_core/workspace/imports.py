"""Imports into a plant, and taking them back."""

from contextlib import suppress
from dataclasses import dataclass

from planning_core.plant import InputError, Plant
from planning_core.plant.periods import Period, parse_period
from planning_core.workspace.database import Database, now
from planning_core.workspace.decisions import Decisions
from planning_core.workspace.plants import ConflictError, Plants, Revision
from planning_core.workspace.releases import Releases


@dataclass(frozen=True)
class Import:
    id: int
    plant: int
    note: str
    inputs_before: str | None  # None if it started the plant
    inputs_after: str
    last_release: int  # the highest ids at the time; later ones rest on this import
    last_decision: int
    created: str
    undone: str | None


class Imports:
    def __init__(self, database: Database, plants: Plants, releases: Releases, decisions: Decisions) -> None:
        self._db, self._plants, self._releases, self._decisions = database, plants, releases, decisions

    def latest(self, plant_id: int) -> Import | None:
        sql = "SELECT * FROM imports WHERE plant = ? AND undone IS NULL ORDER BY id DESC LIMIT 1"
        return next((Import(**row) for row in self._db.rows(sql, plant_id)), None)

    def as_it_was_in(self, plant_id: int, period: Period) -> Plant | None:
        """Returns the plant as it last was while its horizon began in an earlier period; None if it never did."""
        sql = "SELECT inputs_before FROM imports WHERE plant = ? AND inputs_before IS NOT NULL ORDER BY id DESC"
        for (inputs,) in self._db.rows(sql, plant_id):
            first = parse_period((plant := self._plants.load(inputs)).periods[0])
            if first <= period:
                return plant if first == period else None
        return None

    def start(self, name: str, plant: Plant, note: str) -> int:
        """Returns the new plant's id."""
        with self._db.transaction():
            head = self._plants.head(self._plants.create(name, plant, note))
            self._record(head, None)
        return head.plant

    def update(self, seen: Revision, plant: Plant, note: str) -> None:
        """Stores the plant as the next revision, unless nothing in it has changed."""
        with self._db.transaction():
            if (inputs := self._plants.store(plant)) != seen.inputs:
                self._record(self._plants.advance(seen, inputs, note), seen.inputs)

    def released_since(self, done: Import) -> list[str]:
        """Returns the names of the releases, at any level, that undoing the import would take back too."""
        releases = [r for r in self._releases.history(done.plant) if r.id > done.last_release and not r.undone]
        decisions = [d for d in self._decisions.history(done.plant) if d.id > done.last_decision and not d.undone]
        return [*(release.name for release in releases), *(decision.name for decision in decisions)]

    def undo(self, seen: Revision, done: Import) -> None:
        """The tables that it or a later release changed go back. Edits to others stay, where they still fit."""
        with self._db.transaction():
            if done != self.latest(seen.plant):
                raise ConflictError.at("Import", "it is no longer the latest; look again")
            if done.inputs_before is None:
                raise InputError.at("Import", "it started the plant; to take it back, delete the plant")
            before, after = self._plants.sheets(done.inputs_before), self._plants.sheets(done.inputs_after)
            later = [d for d in self._decisions.history(done.plant) if d.id > done.last_decision]
            names = {"plans", "work_orders", *(name for decision in later for name in decision.tables.split())}
            names |= {name for name in before if before[name] != after[name]}
            inputs = done.inputs_before
            with suppress(InputError):
                inputs = self._plants.store(self._plants.with_tables(seen.inputs, {n: before[n] for n in names}))
            self._plants.advance(seen, inputs, f"Undid: {done.note}")
            self._db.write("UPDATE imports SET undone = ? WHERE id = ?", now(), done.id)
            own = "plan IN (SELECT id FROM plans WHERE plant = ?)"
            for table, of_plant, last in (
                ("releases", own, done.last_release),
                ("decisions", "plant = ?", done.last_decision),
            ):
                sql = f"UPDATE {table} SET undone = ? WHERE {of_plant} AND id > ? AND undone IS NULL"
                self._db.write(sql, now(), done.plant, last)

    def _record(self, revision: Revision, inputs_before: str | None) -> None:
        self._db.write(
            "INSERT INTO imports (plant, note, inputs_before, inputs_after, last_release, last_decision, created) "
            "VALUES (?, ?, ?, ?, (SELECT IFNULL(MAX(id), 0) FROM releases), "
            "(SELECT IFNULL(MAX(id), 0) FROM decisions), ?)",
            *(revision.plant, revision.note, inputs_before, revision.inputs, revision.created),
        )
