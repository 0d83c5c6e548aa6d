"""Edits that are not saved yet. They live apart from the editor, whose own state dies with a change of page."""

import uuid
from dataclasses import dataclass, field, replace

import streamlit as st

from planning_core.tables import Sheet


@dataclass
class Draft:
    inputs: str  # the tables that editing began from
    saved: Sheet
    shown: Sheet  # what the editor was given, which must stay the same for as long as that editor lives
    current: Sheet
    editor_key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def changed(self) -> bool:
        return self.current != self.saved

    def reopened(self, sheet: Sheet | None = None) -> "Draft":
        """Returns the draft for a new editor, which starts from the edits so far."""
        return replace(self, shown=sheet or self.current, current=sheet or self.current, editor_key=uuid.uuid4().hex)


def drafts_of(plant_id: int) -> dict[str, Draft]:
    """Returns the plant's drafts, by table."""
    return st.session_state.setdefault(f"drafts_{plant_id}", {})
