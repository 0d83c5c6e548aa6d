"""What each planner has typed and not yet saved, so that it outlives a reload or a dropped connection."""

import json
import zlib
from collections.abc import Mapping
from typing import Any

from planning_core.workspace.database import Database


class Drafts:
    def __init__(self, database: Database) -> None:
        self._db = database

    def all(self, plant_id: int, author: str, prefix: str = "") -> dict[str, Any]:
        """Returns the drafts whose names begin so, each as the JSON data that was kept; the oldest first."""
        sql = "SELECT name, content FROM drafts WHERE plant = ? AND author = ? AND instr(name, ?) = 1 ORDER BY rowid"
        rows = self._db.rows(sql, plant_id, author, prefix)
        with self._db.unpacking():
            return {name: json.loads(zlib.decompress(content)) for name, content in rows}

    def swap(self, plant_id: int, author: str, name: str, seen: Any, content: Any) -> bool:
        """Returns whether the draft was still as it was `seen`, and so has been replaced. None stands for no draft."""
        with self._db.transaction():
            if self.all(plant_id, author, name).get(name) != json.loads(json.dumps(seen)):
                return False
            self.keep(plant_id, author, name, content)
        return True

    def merge_cells(
        self,
        plant_id: int,
        author: str,
        name: str,
        seen: Mapping[tuple[str, str], str],
        typed: Mapping[tuple[str, str], str],
    ) -> dict[tuple[str, str], str]:
        """Returns a grid's draft, once it has the cells in which `typed` differs from `seen`. Others stay."""
        with self._db.transaction():
            stored = {(row, column): text for row, column, text in self.all(plant_id, author, name).get(name, ())}
            cells = {cell: text for cell, text in stored.items() if cell in typed or seen.get(cell) != text}
            cells |= {cell: text for cell, text in typed.items() if seen.get(cell) != text}
            self.keep(plant_id, author, name, [[*cell, text] for cell, text in cells.items()])
        return cells

    def keep(self, plant_id: int, author: str, name: str, content: Any) -> None:
        """Stores a draft. An empty one is dropped."""
        if content:
            packed = zlib.compress(json.dumps(content).encode(), 1)
            self._db.write("REPLACE INTO drafts VALUES (?, ?, ?, ?)", plant_id, author, name, packed)
        else:
            self._db.write("DELETE FROM drafts WHERE plant = ? AND author = ? AND name = ?", plant_id, author, name)
