"""How each weekly export was read last time, so that it need be explained only once."""

import json
import time
from typing import Any

from planning_core.workspace.database import Database

_MOST = 200


class Layouts:
    def __init__(self, database: Database) -> None:
        self._db = database

    def remember(self, name: str, headings: str, layout: dict[str, Any]) -> None:
        with self._db.transaction():
            self._db.write("REPLACE INTO layouts VALUES (?, ?, ?, ?)", name, headings, json.dumps(layout), time.time())
            self._db.write(
                "DELETE FROM layouts WHERE used < (SELECT used FROM layouts ORDER BY used DESC LIMIT ?, 1)", _MOST
            )

    def all(self) -> list[tuple[str, str, dict[str, Any]]]:
        """Returns each export's name, headings and layout, the newest first."""
        rows = self._db.rows("SELECT name, headings, layout FROM layouts ORDER BY used DESC")
        return [(name, headings, json.loads(layout)) for name, headings, layout in rows]
