"""The concerns that planners have taken note of."""

from collections.abc import Collection, Iterable

from planning_core.attention.concern import Concern
from planning_core.attention.matters import Acknowledged
from planning_core.workspace.database import Database


class Acknowledgements:
    def __init__(self, database: Database) -> None:
        self._db = database

    def standing(self, plant_id: int, period: str, lasting: Collection[str] | None) -> dict[str, Acknowledged]:
        """Returns them by key. One from before this `period` lapses unless its concern is among the `lasting`."""
        sql = "SELECT key, made_in, period, quantity, delay, author FROM acknowledgements WHERE plant = ?"
        return {
            key: Acknowledged(*rest)
            for key, made_in, *rest in self._db.rows(sql, plant_id)
            if made_in == period or lasting is None or key in lasting
        }

    def add(self, plant_id: int, period: str, concerns: Iterable[Concern], author: str) -> None:
        with self._db.transaction():
            for own in concerns:
                self._db.write(
                    "REPLACE INTO acknowledgements VALUES (?, ?, ?, ?, ?, ?, ?)",
                    *(plant_id, own.key, period, own.period, own.quantity, own.delay, self._db.author(author)),
                )

    def remove(self, plant_id: int, concerns: Iterable[Concern]) -> None:
        with self._db.transaction():
            for own in concerns:
                self._db.write("DELETE FROM acknowledgements WHERE plant = ? AND key = ?", plant_id, own.key)
