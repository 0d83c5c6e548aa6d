"""Each plant's saved layouts for exported orders."""

import json
from dataclasses import asdict, replace

from planning_core.files.order_layout import OrderLayout
from planning_core.plant import InputError
from planning_core.text import file_name
from planning_core.workspace.database import Database
from planning_core.workspace.plants import checked_name


class OrderLayouts:
    def __init__(self, database: Database) -> None:
        self._db = database

    def all(self, plant_id: int) -> list[OrderLayout]:
        rows = self._db.rows("SELECT layout FROM order_layouts WHERE plant = ? ORDER BY name", plant_id)
        return [OrderLayout.from_data(json.loads(layout)) for (layout,) in rows]

    def save(self, plant_id: int, layout: OrderLayout) -> None:
        """Stores the layout, in place of any that would be exported under the same file name."""
        layout = replace(layout, name=checked_name(layout.name, (), "layout"))
        if not (key := file_name(layout.name).casefold()):
            raise InputError.at("Name", "it names the exported file, so it needs a letter or a digit")
        layout.check()
        self._db.write("REPLACE INTO order_layouts VALUES (?, ?, ?)", plant_id, key, json.dumps(asdict(layout)))

    def delete(self, plant_id: int, name: str) -> None:
        self._db.write("DELETE FROM order_layouts WHERE plant = ? AND name = ?", plant_id, file_name(name).casefold())
