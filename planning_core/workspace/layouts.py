"""How each weekly export was read last time, so that it need be explained only once."""

import json
import time
from typing import Any

from planning_core.workspace.database import Database

_MOST = 200


class Layouts:
    def __init__(self, database: Database) -> None:
        self._db = database

    def remember(self, name: str, headings: str, layout: dict[str, Any], import_id: int | None = None) -> None:
        """Keeps the answers. With the import that gave them, they go again when that is undone."""
        with self._db.transaction():
            answer = json.dumps([name, headings, self._stored(name, headings), json.dumps(layout)])
            sql = "UPDATE imports SET answers = json_insert(answers, '$[#]', json(?)) WHERE id = ?"
            self._db.write(sql, answer, import_id)
            self._put(name, headings, json.dumps(layout))
            self._db.write(
                "DELETE FROM layouts WHERE used < (SELECT used FROM layouts ORDER BY used DESC LIMIT ?, 1)", _MOST
            )

    def forget_answers_of(self, import_id: int) -> None:
        """Brings back the answers from before an import, unless they have been answered anew since."""
        for name, headings, old, new in reversed(self._answers_of(import_id)):
            if self._stored(name, headings) == new:
                self._put(name, headings, old)

    def recall_answers_of(self, import_id: int) -> None:
        for name, headings, old, new in self._answers_of(import_id):
            if self._stored(name, headings) == old:
                self._put(name, headings, new)

    def all(self) -> list[tuple[str, str, dict[str, Any]]]:
        """Returns each export's name, headings and layout, the newest first."""
        rows = self._db.rows("SELECT name, headings, layout FROM layouts ORDER BY used DESC")
        return [(name, headings, json.loads(layout)) for name, headings, layout in rows]

    def _answers_of(self, import_id: int) -> list[tuple[str, str, str | None, str]]:
        return json.loads(self._db.rows("SELECT answers FROM imports WHERE id = ?", import_id)[0][0])

    def _stored(self, name: str, headings: str) -> str | None:
        rows = self._db.rows("SELECT layout FROM layouts WHERE name = ? AND headings = ?", name, headings)
        return rows[0][0] if rows else None

    def _put(self, name: str, headings: str, layout: str | None) -> None:
        if layout is None:
            self._db.write("DELETE FROM layouts WHERE name = ? AND headings = ?", name, headings)
        else:
            self._db.write("REPLACE INTO layouts VALUES (?, ?, ?, ?)", name, headings, layout, time.time())
