"""What each planner has typed and not yet saved, so that it outlives a reload or a dropped connection."""

import json
import zlib
from typing import Any

from planning_core.workspace.database import Database


class Drafts:
    def __init__(self, database: Database) -> None:
        self._db = database

    def all(self, plant_id: int, author: str) -> dict[str, Any]:
        """Returns the drafts by name, each as the JSON data that was kept."""
        rows = self._db.rows("SELECT name, content FROM drafts WHERE plant = ? AND author = ?", plant_id, author)
        with self._db.unpacking():
            return {name: json.loads(zlib.decompress(content)) for name, content in rows}

    def keep(self, plant_id: int, author: str, name: str, content: Any) -> None:
        packed = zlib.compress(json.dumps(content).encode(), 1)
        self._db.write("REPLACE INTO drafts VALUES (?, ?, ?, ?)", plant_id, author, name, packed)

    def drop(self, plant_id: int, author: str, name: str) -> None:
        self._db.write("DELETE FROM drafts WHERE plant = ? AND author = ? AND name = ?", plant_id, author, name)
