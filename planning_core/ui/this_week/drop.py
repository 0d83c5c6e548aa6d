"""Where files are dropped, and what has been said about them until they are imported."""

import uuid
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from planning_core.files.database_source import configured_sources
from planning_core.files.formats.opening import SUFFIXES
from planning_core.files.grid import Layout
from planning_core.plant.periods import parse_period
from planning_core.routine.preview import Preview, Upload, opened, preview
from planning_core.routine.update import Wishes
from planning_core.ui.components.messages import literal, problems_shown
from planning_core.ui.session import Context
from planning_core.workspace.plants import Revision


@dataclass
class Pending:
    """An import that is not stored yet. Files are opened once, since every answer runs the page again."""

    file_ids: list[str]
    upload: Upload
    wishes: Wishes = field(default_factory=lambda: Wishes(as_in_the_dashboard=True))
    key: str = field(default_factory=lambda: uuid.uuid4().hex)  # for its widgets
    _seen: Preview | None = None

    def set_layout(self, k: int, layout: Layout) -> None:
        layouts = [layout if j == k else other for j, other in enumerate(self.upload.layouts)]
        self.upload = replace(self.upload, layouts=layouts)

    def wish(self, **wishes: Any) -> None:
        self.wishes = replace(self.wishes, **wishes)

    def preview(self, context: Context, head: Revision | None) -> Preview:
        seen = self._seen
        if seen is None or seen.upload is not self.upload or (seen.head, seen.wishes) != (head, self.wishes):
            seen = self._seen = preview(context.workspace, self.upload, head, self.wishes)
        return seen


def zone(context: Context, *, is_first: bool, is_released: bool) -> Pending | None:
    """Returns the import that the planner has begun, with files or by rolling forward."""
    state = st.session_state
    row = st.container(horizontal=True, vertical_alignment="bottom")
    files = row.file_uploader(
        "Drop the next exports here" if is_released else "Drop this week's exports here",
        [*SUFFIXES, ".zip"],
        accept_multiple_files=True,
        key=f"upload_{state.get('imports', 0)}",
    )
    ids, pending = [file.file_id for file in files], state.get(context.key("pending"))
    if pending and pending.file_ids != ids:
        pending = None
    if files and not pending:
        latest = {file.name: file.getvalue() for file in files}  # a file that is dropped again has been corrected
        with st.spinner("Reading the files"):
            pending = Pending(ids, opened(context.workspace, list(latest.items())))
    for k, source in enumerate(() if pending else configured_sources()):
        if row.button(f"Refresh from {literal(source.stem)}", key=f"refresh_{k}", icon=":material/database:"):
            with problems_shown("Nothing was refreshed"), st.spinner("Reading the database"):
                state[context.key("pending")] = Pending([], opened(context.workspace, [], sources=[source]))
                st.rerun()
    help = "Moves the horizon on by one period with the forecast that is here."
    if not (pending or is_first) and row.button(
        "Roll forward without files", type="tertiary", help=help, icon=":material/skip_next:"
    ):
        state[context.key("pending")] = Pending(
            [], Upload(), Wishes(start=parse_period(context.plant.periods[0]).shifted(1))
        )
        st.rerun()
    state[context.key("pending")] = pending
    return pending


def clear(context: Context) -> None:
    st.session_state.pop(context.key("pending"), None)
    st.session_state["imports"] = st.session_state.get("imports", 0) + 1  # the only way to empty an uploader
