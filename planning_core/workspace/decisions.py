"""What the other levels hand to the master schedule: a named, noted change of tables that can be taken back."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from planning_core.fulfilment.money import Money
from planning_core.serialisation import from_json, to_json
from planning_core.tables import Sheet
from planning_core.workspace.database import Database, now
from planning_core.workspace.plants import Plants, Revision, checked_name
from planning_core.workspace.steps import Steps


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
    figures: str | None  # read it through `money`

    @cached_property
    def money(self) -> Money | None:
        """The plan in money as it was decided, where its level has that."""
        return from_json(self.figures, Money) if self.figures else None


class Decisions:
    def __init__(self, database: Database, plants: Plants, steps: Steps) -> None:
        self._db, self._plants, self._steps = database, plants, steps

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

    def last_months(self, plant_id: int, level: str, month: str) -> Decision | None:
        """Returns the latest decision whose plan began before this month, or else the latest."""
        standing = [d for d in self.history(plant_id) if d.level == level and not d.undone and d.money]
        return next((d for d in standing if d.money and d.money.months[0] != month), next(iter(standing), None))

    def make(
        self,
        seen: Revision,
        level: str,
        sheets: Mapping[str, Sheet],
        *,
        name: str,
        note: str,
        author: str,
        cost: float,
        money: Money | None = None,
    ) -> None:
        name, after = checked_name(name, (), "plan"), self._plants.with_tables(seen.inputs, sheets)
        with self._db.transaction():
            revision = self._plants.advance(
                seen, self._plants.store(after), f"Released {name} ({level})" if sheets else name
            )
            decision_id = self._db.write(
                "INSERT INTO decisions (plant, level, name, note, author, cost, tables, inputs_before, inputs_after, "
                "created, figures) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                *(
                    seen.plant,
                    level,
                    name,
                    note.strip(),
                    self._db.author(author),
                    cost,
                    " ".join(sheets),
                    seen.inputs,
                    revision.inputs,
                    now(),
                    to_json(money).decode() if money else None,
                ),
            )
            self._steps.record("decisions", decision_id, revision)
