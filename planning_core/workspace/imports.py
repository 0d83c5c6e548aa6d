"""Imports into a plant."""

from dataclasses import dataclass

from planning_core.plant import Plant
from planning_core.plant.periods import Period, parse_period
from planning_core.workspace.database import Database
from planning_core.workspace.plants import Plants, Revision
from planning_core.workspace.steps import Steps


@dataclass(frozen=True)
class Import:
    id: int
    plant: int
    note: str
    inputs_before: str | None  # None if it started the plant
    inputs_after: str
    created: str
    undone: str | None


class Imports:
    def __init__(self, database: Database, plants: Plants, steps: Steps) -> None:
        self._db, self._plants, self._steps = database, plants, steps

    def latest(self, plant_id: int) -> Import | None:
        columns = "id, plant, note, inputs_before, inputs_after, created, undone"
        sql = f"SELECT {columns} FROM imports WHERE plant = ? AND undone IS NULL ORDER BY id DESC LIMIT 1"
        return next((Import(**row) for row in self._db.rows(sql, plant_id)), None)

    def as_it_was_in(self, plant_id: int, period: Period) -> Plant | None:
        """Returns the plant as it last was while its horizon began in an earlier period; None if it never did."""
        sql = "SELECT inputs_before FROM imports WHERE plant = ? AND inputs_before IS NOT NULL ORDER BY id DESC"
        for (inputs,) in self._db.rows(sql, plant_id):
            first = parse_period((plant := self._plants.load(inputs)).periods[0])
            if first <= period:
                return plant if first == period else None
        return None

    def record_start(self, head: Revision) -> int:
        """Returns the id of the import that made a new plant's first revision."""
        return self._record(head, None)

    def update(self, seen: Revision, plant: Plant, note: str) -> int | None:
        """Returns the import's id, once the plant is stored as the next revision; None if nothing in it has changed."""
        with self._db.transaction():
            self._plants.check_is_head(seen)
            if (inputs := self._plants.store(plant)) == seen.inputs:
                return None
            return self._record(self._plants.advance(seen, inputs, note), seen.inputs)

    def _record(self, revision: Revision, inputs_before: str | None) -> int:
        import_id = self._db.write(
            "INSERT INTO imports (plant, note, inputs_before, inputs_after, created) VALUES (?, ?, ?, ?, ?)",
            *(revision.plant, revision.note, inputs_before, revision.inputs, revision.created),
        )
        self._steps.record("imports", import_id, revision)
        return import_id
