"""Releasing a plan, and taking it back."""

from dataclasses import dataclass

from planning_core.mps.comparison import difference
from planning_core.mps.released_plan import adherence
from planning_core.plant import InputError, Plant
from planning_core.plant.plant import aligned_to
from planning_core.schedule.audit import Audit, audit
from planning_core.tables.updates import with_release, without_release
from planning_core.workspace.database import Database, now
from planning_core.workspace.plans import Plans, PlanWithInputs
from planning_core.workspace.plants import ConflictError, Plants, Revision


@dataclass(frozen=True)
class Release:
    id: int
    plan: int
    period: str
    note: str
    author: str
    cost: float
    change: float | None
    made: float  # units in its first period
    inputs_before: str
    inputs_after: str
    created: str
    undone: str | None
    touched: int | None  # orders. Like adherence, unknown for a release from before format 4
    adherence: float | None
    name: str
    planned_from: str


class Releases:
    def __init__(self, database: Database, plants: Plants, plans: Plans) -> None:
        self._db, self._plants, self._plans = database, plants, plans

    def history(self, plant_id: int) -> list[Release]:
        """Returns the plant's releases, newest first, with those that were undone."""
        sql = (
            "SELECT releases.*, name, inputs AS planned_from FROM releases JOIN plans ON plan = plans.id "
            "WHERE plant = ? ORDER BY releases.id DESC"
        )
        return [Release(**row) for row in self._db.rows(sql, plant_id)]

    def latest(self, plant_id: int) -> Release | None:
        return next((release for release in self.history(plant_id) if not release.undone), None)

    def current(self, head: Revision) -> Release | None:
        """Returns the latest release, if the horizon still starts in its period."""
        release = self.latest(head.plant)
        return None if release is None or self.has_moved_on(head, release) else release

    def measured_against(self, plant_id: int, plant: Plant) -> tuple[Plant, Audit] | None:
        """Returns the plant's last plan with the tables of its day, if it was released here and not imported since."""
        for release in self.history(plant_id) if plant.released else ():
            if plant.released and not release.undone and release.period == plant.released.issued:
                old = self._plans.load(release.plan).result
                if not difference(aligned_to(plant, old.plant, old.quantity), plant.released.quantity).any():
                    return old.plant, old.audit
        return None

    def planning_inputs(self, head: Revision) -> str:
        """Returns the inputs to plan from: just after a release those that it was chosen from, and else the latest."""
        latest = self.latest(head.plant)
        return latest.planned_from if latest and latest.inputs_after == head.inputs else head.inputs

    def release(self, seen: Revision, name: str, note: str, candidate: PlanWithInputs, author: str = "") -> None:
        plant, schedule = candidate.result.plant, candidate.result.audit.schedule
        change = audit(plant.unweighted, schedule).totals["change"] if plant.released else None
        period = plant.periods[0]
        after = with_release(plant, schedule)
        with self._db.transaction():
            revision = self._plants.advance(seen, self._plants.store(after), f"Released {name} for {period}")
            if candidate.inputs != self.planning_inputs(seen):
                raise InputError.at(name, "the tables have changed since this plan was made; choose from today's curve")
            self._db.write(
                "INSERT INTO releases (plan, period, note, author, cost, change, made, inputs_before, inputs_after, "
                "created, touched, adherence) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                self._plans.add(seen.plant, name, candidate, kept=False),
                *(
                    period,
                    note.strip(),
                    author.strip(),
                    candidate.result.cost,
                    change,
                    float(schedule.quantity[plant.is_product, 0].sum()),
                ),
                *(seen.inputs, revision.inputs, now()),
                sum(candidate.result.audit.orders.values()) if plant.released else None,
                adherence(plant, schedule.quantity),
            )

    def has_moved_on(self, head: Revision, release: Release) -> bool:
        return self._plants.load(head.inputs).periods[0] != release.period

    def undo(self, seen: Revision, release: Release) -> None:
        """Keeps later edits within the same period.

        A later period's opening stock rests on the release, so from there the tables go back to just before it.
        """
        with self._db.transaction():
            if release != self.latest(seen.plant):
                raise ConflictError.at("Release", "it is no longer the latest; look again")
            inputs = release.inputs_before
            if seen.inputs != release.inputs_after and not self.has_moved_on(seen, release):
                inputs = self._plants.store(without_release(self._plants.load(seen.inputs), self._plants.load(inputs)))
            else:
                later = "plant = ? AND last_release >= ? AND undone IS NULL"
                self._db.write(f"UPDATE imports SET undone = ? WHERE {later}", now(), seen.plant, release.id)
            self._plants.advance(seen, inputs, f"Undid the release of {release.name} for {release.period}")
            self._db.write("UPDATE releases SET undone = ? WHERE id = ?", now(), release.id)
