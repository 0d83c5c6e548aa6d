"""What the other levels hand to the master schedule: a named, noted change of tables that can be taken back."""

from collections.abc import Mapping
from dataclasses import dataclass

from planning_core.tables import Sheet
from planning_core.workspace.database import Database, now
from planning_core.workspace.plants import ConflictError, Plants, Revision, checked_name


@dataclass(frozen=True)
class Decision:
    id: int
    plant: int
    level: str
    name: str
    note: str
    author: str
    cost: float
    tables: str  # those that it changed, with spaces between
    inputs_before: str
    inputs_after: str
    created: str
    undone: str | None


class Decisions:
    def __init__(self, database: Database, plants: Plants) -> None:
        self._db, self._plants = database, plants

    def history(self, plant_id: int) -> list[Decision]:
        """Returns the plant's decisions, newest first, with those that were undone."""
        return [
            Decision(**row)
            for row in self._db.rows("SELECT * FROM decisions WHERE plant = ? ORDER BY id DESC", plant_id)
        ]

    def latest(self, plant_id: int, level: str) -> Decision | None:
        return next(
            (decision for decision in self.history(plant_id) if decision.level == level and not decision.undone), None
        )

    def make(
        self, seen: Revision, level: str, sheets: Mapping[str, Sheet], *, name: str, note: str, author: str, cost: float
    ) -> None:
        name, after = checked_name(name, (), "plan"), self._plants.with_tables(seen.inputs, sheets)
        with self._db.transaction():
            revision = self._plants.advance(seen, self._plants.store(after), f"Released {name} ({level})")
            self._db.write(
                "INSERT INTO decisions (plant, level, name, note, author, cost, tables, inputs_before, inputs_after, "
                "created) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                *(
                    seen.plant,
                    level,
                    name,
                    note.strip(),
                    author,
                    cost,
                    " ".join(sheets),
                    seen.inputs,
                    revision.inputs,
                    now(),
                ),
            )

    def undo(self, seen: Revision, decision: Decision) -> None:
        """Its tables go back to what they were before it; the others stay."""
        before = self._plants.sheets(decision.inputs_before)
        plant = self._plants.with_tables(seen.inputs, {name: before[name] for name in decision.tables.split()})
        with self._db.transaction():
            if decision != self.latest(seen.plant, decision.level):
                raise ConflictError.at("Release", "it is no longer the latest; look again")
            self._plants.advance(seen, self._plants.store(plant), f"Undid the release of {decision.name}")
            self._db.write("UPDATE decisions SET undone = ? WHERE id = ?", now(), decision.id)
