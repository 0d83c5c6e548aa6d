"""Taking a step back. What else would go is worked out first, so that the planner can be asked."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from planning_core.plant import InputError, Plant
from planning_core.tables import TABLES, build_plant, to_sheets
from planning_core.tables.three_way import is_lost, without_step
from planning_core.workspace.database import Database
from planning_core.workspace.layouts import Layouts
from planning_core.workspace.plants import ConflictError, Plants, Revision
from planning_core.workspace.steps import Kind, Step, Steps


@dataclass(frozen=True)
class Reversal:
    seen: Revision
    note: str
    plant: Plant  # as it will be
    undone: Sequence[Step]
    also_lost: Sequence[Revision]  # the other changes that go, wholly or in part; the oldest first
    revived: Sequence[Step] = ()


class Undoing:
    def __init__(self, database: Database, plants: Plants, steps: Steps, layouts: Layouts) -> None:
        self._db, self._plants, self._steps, self._layouts = database, plants, steps, layouts

    def of_step(self, seen: Revision, kind: Kind, step_id: int) -> Reversal:
        """Returns what undoing a release, decision or import comes to. Later changes stay wherever they still fit."""
        standing = self._steps.standing(seen)
        step = next((step for step in standing if (step.kind, step.id) == (kind, step_id)), None)
        if step is None:
            raise ConflictError.at("Undo", "this has been undone already")
        history = [revision for revision in reversed(self._plants.history(seen.plant)) if revision.id <= seen.id]
        previous = {later.id: earlier for earlier, later in pairwise(history)}
        if step.revision.id not in previous:
            raise InputError.at("Import", "it started the plant; to take it back, delete the plant")
        later = standing[standing.index(step) + 1 :]
        resting = self._resting_on(step, later, seen)

        plant, keeps_all = self._plants.load(seen.inputs), True
        for own in reversed([step, *resting]):
            before, after = (self._plants.load(r.inputs) for r in (previous[own.revision.id], own.revision))
            plant, fits = _without(plant, before, after)
            keeps_all = keeps_all and fits
        if before.tables["volumes"] != after.tables["volumes"] and plant.tables["splits"] != before.tables["splits"]:
            # Quantities that were held since then divide volumes that are now gone.
            earlier = [row for row in plant.tables["splits"] if row in before.tables["splits"]]
            plant, keeps_all = build_plant(to_sheets({**plant.tables, "splits": earlier})), False
        if kind != "decisions" and plant.periods[0] != before.periods[0]:  # the horizon was moved by hand
            plant, keeps_all = before, False
        lost = [own.revision for own in resting]
        if not keeps_all:
            since = [(old, new) for old, new in pairwise(history) if new.id > step.revision.id and new not in lost]
            # An undo or a restore only brings back what an earlier change made, and that is the one to name.
            first_with, undoings = {r.inputs: r for r in reversed(history)}, self._steps.undoings()
            since = [(old, new) for old, new in since if first_with[new.inputs] == new and new.id not in undoings]
            lost += [new for old, new in since if self._loses(old, new, seen, plant)]
        spoilt = [own for own in later if own.revision in lost and own not in resting and own.kind == "scenarios"]
        lost.sort(key=lambda revision: revision.id)
        return Reversal(seen, f"Undid: {step.revision.note}", plant, [step, *resting, *spoilt], lost)

    def back_to(self, seen: Revision, earlier: Revision, note: str) -> Reversal:
        """Returns what restoring a revision comes to: its tables, and the releases that stood with them."""
        today, then = self._steps.standing(seen), self._steps.standing(earlier)
        later = [r for r in reversed(self._plants.history(seen.plant)) if earlier.id < r.id <= seen.id]
        undone, revived = [step for step in today if step not in then], [step for step in then if step not in today]
        return Reversal(seen, note, self._plants.load(earlier.inputs), undone, later, revived)

    def carry_out(self, reversal: Reversal) -> None:
        with self._db.transaction():
            revision = self._plants.advance(reversal.seen, self._plants.store(reversal.plant), reversal.note)
            for step in sorted(reversal.undone, key=lambda step: -step.revision.id):
                self._steps.record(step.kind, step.id, revision, stands=False)
                if step.kind == "imports":
                    self._layouts.forget_answers_of(step.id)
            for step in reversal.revived:
                self._steps.record(step.kind, step.id, revision)
                if step.kind == "imports":
                    self._layouts.recall_answers_of(step.id)

    def _resting_on(self, step: Step, later: Sequence[Step], seen: Revision) -> list[Step]:
        """Returns the later steps that cannot stand without this one.

        Plans rest on the import that they were made from, and a later period's opening stock rests on the release.
        """
        then, today = (self._plants.load(revision.inputs).periods[0] for revision in (step.revision, seen))
        if step.kind == "imports" or (step.kind == "releases" and then != today):
            return [own for own in later if own.kind != "scenarios"]
        return [own for own in later if own.kind == step.kind == "releases"]

    def _loses(self, old: Revision, new: Revision, seen: Revision, result: Plant) -> bool:
        before, after, today = (self._plants.load(revision.inputs).tables for revision in (old, new, seen))
        return any(
            is_lost(table, before[name], after[name], today[name], result.tables[name])
            for name, table in TABLES.items()
        )


def _without(plant: Plant, before: Plant, after: Plant) -> tuple[Plant, bool]:
    """Returns the plant without a step, and whether it surely keeps every later change."""
    if plant.tables == after.tables:
        return before, True
    # A figure that was typed for a later period, such as its opening stock, is wrong for an earlier one.
    ways = (False, True) if before.periods[0] == after.periods[0] else (True,)
    horizon = before.periods if plant.periods == after.periods else None
    for overwrite in ways:
        with suppress(InputError):
            found = build_plant(to_sheets(without_step(plant.tables, before.tables, after.tables, overwrite=overwrite)))
            if horizon in (None, found.periods):
                return found, not overwrite and plant.tables["plans"] == after.tables["plans"]
    return before, False
