"""Which releases, decisions, imports and adopted scenarios stand, and which stood at any revision."""

from dataclasses import dataclass
from typing import Literal

from planning_core.workspace.database import Database, now
from planning_core.workspace.plants import Revision

Kind = Literal["releases", "decisions", "imports", "scenarios"]  # each is the table that holds such steps


@dataclass(frozen=True)
class Step:
    kind: Kind
    id: int
    revision: Revision  # that it made


class Steps:
    def __init__(self, database: Database) -> None:
        self._db = database

    def record(self, kind: Kind, step_id: int, revision: Revision, *, stands: bool = True) -> None:
        """Notes that from this revision on the step stands, or is undone."""
        self._db.write("REPLACE INTO steps VALUES (?, ?, ?, ?)", kind, step_id, revision.id, stands)
        if kind == "scenarios":
            self._db.write("UPDATE scenarios SET adopted = ? WHERE id = ?", now() if stands else None, step_id)
        else:
            self._db.write(f"UPDATE {kind} SET undone = ? WHERE id = ?", None if stands else now(), step_id)

    def undoings(self) -> set[int]:
        """Returns the ids of the revisions that undid a step."""
        return {revision for (revision,) in self._db.rows("SELECT revision FROM steps WHERE NOT stands")}

    def standing(self, at: Revision) -> list[Step]:
        """Returns the steps that stood at a revision, the oldest first."""
        sql = (
            "SELECT kind, step, stands, revisions.* FROM steps JOIN revisions ON revision = id "
            "WHERE plant = ? AND id <= ? ORDER BY id"
        )
        steps, stands = dict[tuple[Kind, int], Step](), dict[tuple[Kind, int], bool]()
        for kind, step_id, does_stand, *revision in self._db.rows(sql, at.plant, at.id):
            steps.setdefault((kind, step_id), Step(kind, step_id, Revision(*revision)))
            stands[kind, step_id] = does_stand
        return [step for key, step in steps.items() if stands[key]]
