"""Edits that are not saved yet. They are kept in the workspace, since a session ends with a reload or a long outage."""

import uuid
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from planning_core.tables import Sheet
from planning_core.workspace.drafts import Drafts

Edits = dict[tuple[str, str], str]  # what was typed over a grid, by row and column


@dataclass
class Draft:
    inputs: str  # the tables that editing began from
    saved: Sheet
    shown: Sheet  # what the editor was given, which must stay the same for as long as that editor lives
    current: Sheet
    editor_key: str
    restored: bool = False  # from the workspace, so that the browser may or may not still have its editor

    @property
    def changed(self) -> bool:
        return self.current != self.saved

    def reopened(self, sheet: Sheet | None = None) -> "Draft":
        """Returns the draft for a new editor, which starts from the edits so far."""
        sheet = sheet or self.current
        return replace(self, shown=sheet, current=sheet, editor_key=uuid.uuid4().hex, restored=False)


@dataclass
class Unsaved:
    """One planner's edits to one plant."""

    plant_id: int
    author: str
    tables: dict[str, Draft] = field(default_factory=dict)
    grids: defaultdict[str, Edits] = field(default_factory=lambda: defaultdict(dict))
    texts: dict[str, str] = field(default_factory=dict)
    _kept: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Drafts, plant_id: int, author: str) -> "Unsaved":
        """Returns this session's edits. A new session starts with those in the workspace."""
        key = f"unsaved_{plant_id}"
        if key not in st.session_state:
            st.session_state[key] = unsaved = cls(plant_id, author)
            unsaved._restore(store.all(plant_id, author))
        return st.session_state[key]

    def keep(self, store: Drafts) -> None:
        """Writes what has changed in this session, and so leaves alone what another tab has kept."""
        contents = self._contents()
        for name in self._kept.keys() - contents.keys():
            store.drop(self.plant_id, self.author, name)
        for name, content in contents.items():
            if content != self._kept.get(name):
                store.keep(self.plant_id, self.author, name, content)
        self._kept = contents

    def _contents(self) -> dict[str, Any]:
        tables = {
            f"table {name}": [d.inputs, d.editor_key, *([s.header, s.rows] for s in (d.saved, d.shown, d.current))]
            for name, d in self.tables.items()
            if d.changed
        }
        grids = {
            f"grid {name}": [[*cell, text] for cell, text in edits.items()]
            for name, edits in self.grids.items()
            if edits
        }
        return tables | grids | {f"text {name}": text for name, text in self.texts.items() if text}

    def _restore(self, contents: dict[str, Any]) -> None:
        for key, content in contents.items():
            kind, _, name = key.partition(" ")
            if kind == "table":
                inputs, editor_key, *sheets = content
                saved, shown, current = (Sheet(name, tuple(header), tuple(map(tuple, rows))) for header, rows in sheets)
                self.tables[name] = Draft(inputs, saved, shown, current, editor_key, restored=True)
            elif kind == "grid":
                self.grids[name] = {(row, column): text for row, column, text in content}
            else:
                self.texts[name] = content
        self._kept = self._contents()
