"""Named scenarios. Each is stored as its changes, and so follows the plant."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from planning_core.scenarios.changes import Change, described, with_changes
from planning_core.serialisation import from_json, to_json
from planning_core.workspace.database import Database
from planning_core.workspace.plants import LONGEST_NAME, ConflictError, Plants, Revision, checked_name
from planning_core.workspace.steps import Steps


@dataclass(frozen=True)
class Scenario:
    id: int
    name: str
    changes: tuple[Change, ...]
    finding: str  # as it was last worked out
    finding_period: str
    finding_inputs: str  # the tables that it was worked out on
    adopted: str | None


def usual_name(changes: Sequence[Change]) -> str:
    text = " ".join(described(changes)[:LONGEST_NAME].split())
    return text[:1].upper() + text[1:]


def own_name(scenario: Scenario) -> str:
    """Returns the name that a planner typed. One that only says what changes must follow the changes, and is not."""
    return "" if scenario.name == usual_name(scenario.changes) else scenario.name


class Scenarios:
    def __init__(self, database: Database, plants: Plants, steps: Steps) -> None:
        self._db, self._plants, self._steps = database, plants, steps
        self._applied = database.cached(self._apply, 32)

    def all(self, plant_id: int) -> list[Scenario]:
        columns = ", ".join(field.name for field in fields(Scenario))
        rows = self._db.rows(f"SELECT {columns} FROM scenarios WHERE plant = ? ORDER BY id", plant_id)
        return [Scenario(**{**row, "changes": from_json(row["changes"], tuple[Change, ...])}) for row in rows]

    def save(self, head: Revision, name: str, changes: Sequence[Change], seen: Scenario | None = None) -> int:
        """Returns the scenario's id, which is new unless it replaces `seen`. Senseless changes are refused."""
        self.applied(head.inputs, changes)
        with self._db.transaction():
            scenario_id = self._unchanged(head, seen) if seen else None
            taken = [other.name for other in self.all(head.plant) if other.id != scenario_id and not other.adopted]
            values = (scenario_id, head.plant, checked_name(name, taken, "scenario"), to_json(changes).decode())
            return self._db.write("REPLACE INTO scenarios (id, plant, name, changes) VALUES (?, ?, ?, ?)", *values)

    def delete(self, head: Revision, seen: Scenario) -> None:
        with self._db.transaction():
            self._db.write("DELETE FROM scenarios WHERE id = ?", self._unchanged(head, seen))

    def applied(self, inputs: str, changes: Sequence[Change]) -> tuple[str, tuple[str, ...]]:
        """Returns the digest of the tables with the changes, and remarks on changes that did not apply as given."""
        found = self._applied(inputs, tuple(changes))
        if self._db.rows("SELECT 1 FROM inputs WHERE digest = ?", found[0]):
            return found
        return self._apply(inputs, tuple(changes))  # deleting a plant drops all inputs that no revision names

    def record_finding(self, head: Revision, scenario: Scenario, finding: str) -> None:
        if self._db.may_write and (finding, head.inputs) != (scenario.finding, scenario.finding_inputs):
            self._store_finding(head, scenario.id, scenario.changes, finding)

    def adopt(self, seen: Revision, scenario: Scenario, changes: Sequence[Change], finding: str) -> None:
        """Makes the changes part of the plant. They are the scenario's, or those with its order promised for later."""
        inputs, _ = self.applied(seen.inputs, changes)
        with self._db.transaction():
            self._unchanged(seen, scenario)
            name = own_name(scenario) or usual_name(changes)
            revision = self._plants.advance(seen, inputs, f"Adopted the scenario {name}")
            sql = "UPDATE scenarios SET name = ?, changes = ? WHERE id = ?"
            self._db.write(sql, name, to_json(changes).decode(), scenario.id)
            self._store_finding(seen, scenario.id, changes, finding)
            self._steps.record("scenarios", scenario.id, revision)

    def _store_finding(self, head: Revision, scenario_id: int, changes: Sequence[Change], finding: str) -> None:
        """Leaves alone a scenario that has been given other changes meanwhile."""
        sql = "UPDATE scenarios SET finding = ?, finding_period = ?, finding_inputs = ? WHERE id = ? AND changes = ?"
        period = self._plants.load(head.inputs).periods[0]
        self._db.write(sql, finding, period, head.inputs, scenario_id, to_json(changes).decode())

    def _unchanged(self, head: Revision, seen: Scenario) -> int:
        """Returns the scenario's id, or raises ConflictError if it is no longer as it was seen."""
        stored = next((scenario for scenario in self.all(head.plant) if scenario.id == seen.id), None)
        if stored is None or stored.adopted:
            raise ConflictError.at(seen.name, f"it has been {'adopted' if stored else 'deleted'} meanwhile")
        if (stored.name, stored.changes) != (seen.name, seen.changes):
            cause = f"it was changed meanwhile, to “{stored.name}” with {described(stored.changes)}. Nothing was stored"
            raise ConflictError.at(seen.name, cause)
        return seen.id

    def _apply(self, inputs: str, changes: tuple[Change, ...]) -> tuple[str, tuple[str, ...]]:
        changed = with_changes(self._plants.load(inputs), changes)
        return self._plants.store(changed.plant), changed.remarks
