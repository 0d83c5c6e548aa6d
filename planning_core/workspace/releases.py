"""Releasing a plan, and what that asks of the ERP."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile

from planning_core.mps.attainment import Attainment, attainment
from planning_core.mps.comparison import difference
from planning_core.mps.release_figures import ReleaseFigures, release_figures
from planning_core.mps.released_plan import adherence
from planning_core.mps.result import Result
from planning_core.plant import Plant
from planning_core.plant.plant import Record, aligned_to
from planning_core.schedule.audit import Audit, audit
from planning_core.schedule.instability import units_changed
from planning_core.schedule.order_changes import OrderChange, order_changes
from planning_core.schedule.schedule import Schedule
from planning_core.serialisation import from_json, to_json
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.build import last_release
from planning_core.tables.posting import as_posted
from planning_core.tables.three_way import without_step
from planning_core.tables.updates import overridden_pins, with_pins, with_release
from planning_core.workspace.database import Database, now
from planning_core.workspace.plans import Plans, PlanWithInputs
from planning_core.workspace.plants import ConflictError, Plants, Revision
from planning_core.workspace.steps import Steps

_FIGURES_KEPT = 256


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
    exported: str | None  # when its order changes first left Steadyplan, so that the ERP may have them
    name: str
    planned_from: str


@dataclass(frozen=True)
class Posting:
    changes: tuple[OrderChange, ...]
    work_orders: Sequence[Record]  # once they are posted
    dropped: Release | None  # this period's earlier one, if it was never exported and asked for something else

    @property
    def warning(self) -> str:
        if self.dropped is None:
            return ""
        return (
            f"“{self.dropped.name}” was never exported, so the ERP is taken not to have its changes. "
            "If you posted them another way, import the ERP's open orders before you post these."
        )


class Releases:
    def __init__(self, database: Database, plants: Plants, plans: Plans, steps: Steps) -> None:
        self._db, self._plants, self._plans, self._steps = database, plants, plans, steps

    def history(self, plant_id: int) -> list[Release]:
        """Returns the plant's releases, newest first, with those that were undone."""
        sql = (
            "SELECT releases.id, plan, period, note, author, cost, change, made, inputs_before, inputs_after, "
            "releases.created, undone, touched, adherence, exported, name, inputs AS planned_from "
            "FROM releases JOIN plans ON plan = plans.id "
            "WHERE plant = ? ORDER BY releases.id DESC"
        )
        return [Release(**row) for row in self._db.rows(sql, plant_id)]

    def figures(self, plant_id: int) -> dict[int, ReleaseFigures]:
        """Returns the figures of the releases that stand, by id. Those from before format 6 are worked out once."""
        sql = "SELECT releases.id, figures FROM releases JOIN plans ON plan = plans.id WHERE plant = ?"
        stored, standing, found = dict(map(tuple, self._db.rows(sql, plant_id))), self._standing(plant_id), {}
        for k, release in enumerate(standing):
            if text := stored.get(release.id):
                found[release.id] = _read_figures(text)
                continue
            found[release.id] = self._figures_of(self._plans.load(release.plan), standing[k + 1 :])
            if self._db.may_write:
                text = to_json(found[release.id]).decode()
                self._db.write("UPDATE releases SET figures = ? WHERE id = ?", text, release.id)
        return found

    def attainment_so_far(self, head: Revision) -> Attainment | None:
        """Returns what became of the latest release, if the horizon has moved past its period."""
        release, plant = self.latest(head.plant), self._plants.load(head.inputs)
        return attainment(self._plans.load(release.plan).result, plant) if release else None

    def _standing(self, plant_id: int) -> list[Release]:
        return [release for release in self.history(plant_id) if not release.undone]

    def _figures_of(self, candidate: PlanWithInputs, earlier: Sequence[Release]) -> ReleaseFigures:
        """Returns a release's figures, given those before it with the newest first."""
        plant = candidate.result.plant
        replaced = [release for release in earlier if release.period == plant.periods[0]]
        opening = self._plants.load(replaced[-1].planned_from) if replaced else plant
        previous = next((self._plans.load(r.plan).result for r in earlier if r not in replaced), None)
        return release_figures(candidate.result, opening, candidate.cheapest, previous)

    def latest(self, plant_id: int) -> Release | None:
        return next((release for release in self.history(plant_id) if not release.undone), None)

    def current(self, head: Revision) -> Release | None:
        """Returns the latest release, if the horizon still starts in its period and no other plan took its place."""
        release = self.latest(head.plant)
        if release is None or self._plants.load(head.inputs).periods[0] != release.period:
            return None
        return release if self._is_in_tables(head, release) else None

    def measured_against(self, plant_id: int, plant: Plant) -> tuple[Plant, Audit] | None:
        """Returns the plant's last plan with the tables of its day, if it was released here and not imported since."""
        last = last_release(plant) if plant.released else None
        for release in self.history(plant_id) if last else ():
            if last and not release.undone and release.period == last.issued:
                old = self._plans.load(release.plan).result
                if _is_last_release(plant, release, old):
                    return old.plant, old.audit
        return None

    def planning_inputs(self, head: Revision) -> str:
        """Returns the inputs to plan from: just after a release those that it was chosen from, and else the latest."""
        latest = self.latest(head.plant)
        return latest.planned_from if latest and latest.inputs_after == head.inputs else head.inputs

    def posting(self, head: Revision, schedule: Schedule) -> Posting:
        """Returns what releasing the schedule would ask of the ERP.

        The ERP is taken to have what its last lists had, and the changes of each release that was exported since.
        """
        plant = self._plants.load(head.inputs)
        of_period = [release for release in self.history(head.plant) if release.period == plant.periods[0]]
        unsent = list(takewhile(lambda r: not r.exported, (release for release in of_period if not release.undone)))
        for release in unsent:
            plant = self._without(plant, release)
        changes = order_changes(plant, schedule, self._spent([release for release in of_period if release.exported]))
        is_dropped = unsent and not self._unconfirmed(head.inputs, unsent[0]) <= {
            change.reference for change in changes
        }
        return Posting(tuple(changes), as_posted(plant, changes), unsent[0] if is_dropped else None)

    def changes(self, release: Release) -> tuple[OrderChange, ...]:
        """Returns the release's order changes. Those of one from before format 5 count from the release before it."""
        ((stored,),) = self._db.rows("SELECT changes FROM releases WHERE id = ?", release.id)
        if stored is not None:
            return from_json(stored, tuple[OrderChange, ...])
        result, before = self._plans.load(release.plan).result, self._plants.load(release.inputs_before)
        return tuple(
            order_changes(before if before.items == result.plant.items else result.plant, result.audit.schedule)
        )

    def exported_before(self, release: Release) -> Release | None:
        """Returns the period's earlier release that this one builds on, if no list of the ERP has confirmed that."""
        ((plant_id,),) = self._db.rows("SELECT plant FROM plans WHERE id = ?", release.plan)
        earlier = (r for r in self.history(plant_id) if r.id < release.id and r.period == release.period)
        sent = next((r for r in earlier if r.exported and not r.undone), None)
        return sent if sent and self._unconfirmed(release.inputs_before, sent) else None

    def mark_exported(self, release: Release) -> None:
        if self._db.may_write:
            self._db.write("UPDATE releases SET exported = ? WHERE id = ? AND exported IS NULL", now(), release.id)

    def release(self, seen: Revision, name: str, note: str, candidate: PlanWithInputs, author: str = "") -> Posting:
        """Returns what the release asks of the ERP, once it is stored."""
        plant, schedule = candidate.result.plant, candidate.result.audit.schedule
        change = float(units_changed(plant, schedule).sum()) if plant.released else None
        period = plant.periods[0]
        with self._db.transaction():
            self._plants.check_is_head(seen)
            if candidate.inputs != self.planning_inputs(seen):
                raise ConflictError.at(
                    name, "the tables have changed since this plan was made; choose from today's curve"
                )
            posting = self.posting(seen, schedule)
            figures = self._figures_of(candidate, self._standing(seen.plant))
            candidate = self._without_overridden_pins(candidate)
            after = with_release(self._plants.load(candidate.inputs), schedule, posting.work_orders)
            revision = self._plants.advance(seen, self._plants.store(after), f"Released {name} for {period}")
            release_id = self._db.write(
                "INSERT INTO releases (plan, period, note, author, cost, change, made, inputs_before, inputs_after, "
                "created, touched, adherence, changes, figures) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                self._plans.add(seen.plant, name, candidate, kept=False),
                *(
                    period,
                    note.strip(),
                    self._db.author(author),
                    candidate.result.cost,
                    change,
                    float(schedule.quantity[plant.is_product, 0].sum()),
                ),
                *(seen.inputs, revision.inputs, now()),
                sum(candidate.result.audit.orders.values()) if plant.released else None,
                adherence(plant, schedule.quantity),
                to_json(posting.changes).decode(),
                to_json(figures).decode(),
            )
            self._steps.record("releases", release_id, revision)
        return posting

    def _without_overridden_pins(self, candidate: PlanWithInputs) -> PlanWithInputs:
        """Returns the plan on tables that lack any pin which it does not keep. Next week would bring that lot back."""
        plant, result = self._plants.load(candidate.inputs), candidate.result
        if not (cells := overridden_pins(plant, result.audit.schedule)):
            return candidate
        inputs = self._plants.store(
            self._plants.with_tables(candidate.inputs, {"pins": with_pins(plant, dict.fromkeys(cells))})
        )
        freed = self._plants.load(inputs)
        return PlanWithInputs(replace(result, audit=audit(freed, result.audit.schedule)), inputs, candidate.options)

    def _is_in_tables(self, head: Revision, release: Release) -> bool:
        """Returns whether the plans table still has the release's lots, for every item that it has any of."""
        if self._plants.sheets(head.inputs)["plans"] == self._plants.sheets(release.inputs_after)["plans"]:
            return True
        plant, old = self._plants.load(head.inputs), self._plans.load(release.plan).result
        return _is_last_release(plant, release, old)

    def _without(self, plant: Plant, release: Release) -> Plant:
        before, after = self._plants.load(release.inputs_before), self._plants.load(release.inputs_after)
        if plant is after:
            return before
        tables = without_step(plant.tables, before.tables, after.tables)
        return build_plant(to_sheets({**plant.tables, **{name: tables[name] for name in ("plans", "work_orders")}}))

    def _unconfirmed(self, inputs: str, release: Release) -> set[str]:
        """Returns the references of the release's changes on which no list of the ERP has had its say since."""
        plant = self._plants.load(inputs)
        listed = {item for item, is_in_erp in zip(plant.items, plant.is_in_erp, strict=True) if is_in_erp}
        listed -= {row["item"] for row in plant.tables["work_orders"] if row["awaiting"]}
        return {change.reference for change in self.changes(release) if change.item not in listed}

    def _spent(self, exported: Sequence[Release]) -> set[str]:
        """Returns the references that must not come again, of releases that are given newest first.

        An item's latest changes keep theirs: if they are asked for again, the ERP's list was older than their posting.
        """
        spent, kept, latest = set[str](), set[str](), dict[str, int]()
        for release in exported:
            for change in self.changes(release):
                (kept if latest.setdefault(change.item, release.id) == release.id else spent).add(change.reference)
        return spent - kept


@lru_cache(maxsize=_FIGURES_KEPT)
def _read_figures(text: str) -> ReleaseFigures:
    return from_json(text, ReleaseFigures)


def _is_last_release(plant: Plant, release: Release, released: Result) -> bool:
    last = last_release(plant) if plant.released else None
    if last is None or last.issued != release.period:
        return False
    return not difference(aligned_to(plant, released.plant, released.quantity), last.quantity).any()
