"""Named scenarios. Each is stored as its changes, and so follows the plant."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from planning_core.scenarios.changes import Change, with_changes
from planning_core.serialisation import from_json, to_json
from planning_core.workspace.database import Database, now
from planning_core.workspace.plants import Plants, Revision, checked_name


@dataclass(frozen=True)
class Scenario:
    id: int
    name: str
    changes: tuple[Change, ...]
    finding: str  # as it was last worked out
    finding_period: str
    adopted: str | None


class Scenarios:
    def __init__(self, database: Database, plants: Plants) -> None:
        self._db, self._plants = database, plants
        self._applied = lru_cache(maxsize=32)(self._apply)

    def all(self, plant_id: int) -> list[Scenario]:
        sql = "SELECT id, name, changes, finding, finding_period, adopted FROM scenarios WHERE plant = ? ORDER BY id"
        rows = self._db.rows(sql, plant_id)
        return [Scenario(**{**row, "changes": from_json(row["changes"], tuple[Change, ...])}) for row in rows]

    def save(self, head: Revision, name: str, changes: Sequence[Change], scenario_id: int | None = None) -> int:
        """Returns the id of the scenario, which is new unless one is given. Changes that make no sense are refused."""
        self.applied(head.inputs, changes)
        with self._db.transaction():
            taken = [other.name for other in self.all(head.plant) if other.id != scenario_id and not other.adopted]
            values = (scenario_id, head.plant, checked_name(name, taken, "scenario"), to_json(changes).decode())
            return self._db.write("REPLACE INTO scenarios (id, plant, name, changes) VALUES (?, ?, ?, ?)", *values)

    def delete(self, scenario_id: int) -> None:
        self._db.write("DELETE FROM scenarios WHERE id = ?", scenario_id)

    def applied(self, inputs: str, changes: Sequence[Change]) -> tuple[str, tuple[str, ...]]:
        """Returns the digest of the tables with the changes, and remarks on changes that did not apply as given."""
        found = self._applied(inputs, tuple(changes))
        if self._db.rows("SELECT 1 FROM inputs WHERE digest = ?", found[0]):
            return found
        return self._apply(inputs, tuple(changes))  # deleting a plant drops all inputs that no revision names

    def record_finding(self, scenario: Scenario, finding: str, period: str) -> None:
        if not self._db.viewing and (finding, period) != (scenario.finding, scenario.finding_period):
            sql = "UPDATE scenarios SET finding = ?, finding_period = ? WHERE id = ?"
            self._db.write(sql, finding, period, scenario.id)

    def adopt(self, seen: Revision, scenario: Scenario) -> None:
        """Makes the scenario's changes part of the plant."""
        inputs, _ = self.applied(seen.inputs, scenario.changes)
        with self._db.transaction():
            self._plants.advance(seen, inputs, f"Adopted the scenario {scenario.name}")
            sql = "UPDATE scenarios SET adopted = ?, changes = ?, finding = ? WHERE id = ?"
            self._db.write(sql, now(), to_json(scenario.changes).decode(), scenario.finding, scenario.id)

    def _apply(self, inputs: str, changes: tuple[Change, ...]) -> tuple[str, tuple[str, ...]]:
        changed = with_changes(self._plants.load(inputs), changes)
        return self._plants.store(changed.plant), changed.remarks
