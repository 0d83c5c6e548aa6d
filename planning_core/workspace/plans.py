"""Plans that a planner has kept or released, each with the tables and options that made it."""

from dataclasses import dataclass
from typing import Self

from planning_core.mps.options import Options
from planning_core.mps.packing import PackedPlan, pack_schedule
from planning_core.mps.result import Result
from planning_core.workspace.codec import pack_options, unpack_options
from planning_core.workspace.database import Database, now
from planning_core.workspace.plants import Plants, checked_name

RESERVED_NAMES = ("Cheapest", "Suggested", "Steadiest", "Selected", "Released", "Edited")


@dataclass(frozen=True, eq=False)
class PlanWithInputs:
    """A plan with its origin."""

    result: Result
    inputs: str
    options: Options
    cheapest: Result | None = None  # of the plans that it was chosen from; a release notes what the choice cost

    @classmethod
    def solved(cls, result: Result, inputs: str, options: Options) -> Self:
        """Returns a plan that was searched for by itself. With neither λ nor ε, it is the cheapest."""
        return cls(result, inputs, options, None if options.price or options.epsilon else result)


@dataclass(frozen=True)
class StoredPlan:
    id: int
    name: str
    inputs: str
    created: str


class Plans:
    def __init__(self, database: Database, plants: Plants) -> None:
        self._db, self._plants = database, plants
        self.load = database.cached(self._load, 32)

    def kept(self, plant_id: int) -> list[StoredPlan]:
        sql = "SELECT id, name, inputs, created FROM plans WHERE plant = ? AND kept ORDER BY id"
        return [StoredPlan(**row) for row in self._db.rows(sql, plant_id)]

    def keep(self, plant_id: int, name: str, candidate: PlanWithInputs) -> int:
        with self._db.transaction():
            taken = [*RESERVED_NAMES, *(plan.name for plan in self.kept(plant_id))]
            return self.add(plant_id, checked_name(name, taken, "plan"), candidate, kept=True)

    def add(self, plant_id: int, name: str, candidate: PlanWithInputs, *, kept: bool) -> int:
        result = candidate.result
        return self._db.write(
            "INSERT INTO plans (plant, name, inputs, options, status, gap, quantity, kept, created) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            *(plant_id, name, candidate.inputs, pack_options(candidate.options)),
            *(result.status, result.gap, pack_schedule(result.audit.schedule), kept, now()),
        )

    def discard(self, plan_id: int) -> None:
        """Deletes a kept plan. A release holds its own copy, so it is never affected."""
        self._db.write("DELETE FROM plans WHERE id = ? AND kept", plan_id)

    def _load(self, plan_id: int) -> PlanWithInputs:
        (row,) = self._db.rows("SELECT * FROM plans WHERE id = ?", plan_id)
        plant, options = self._plants.load(row["inputs"]), unpack_options(row["options"])
        with self._db.unpacking():
            result = PackedPlan(row["status"], row["gap"], row["quantity"]).unpacked(plant, options.measure)
        return PlanWithInputs(result, row["inputs"], options)
