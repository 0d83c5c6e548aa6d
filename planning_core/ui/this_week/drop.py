"""Where files are dropped, and what has been said about them until they are imported."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from planning_core.files.choices import is_called
from planning_core.files.database_source import configured_sources
from planning_core.files.formats.opening import SUFFIXES
from planning_core.files.grid import Layout
from planning_core.plant.periods import parse_period
from planning_core.routine.preview import Preview, Upload, opened, preview
from planning_core.routine.update import Wishes
from planning_core.tables import TABLES
from planning_core.text import listing
from planning_core.ui.components.messages import literal, problems_shown
from planning_core.ui.session import Context
from planning_core.ui.state import has_widget, tab
from planning_core.workspace.plants import Revision


@dataclass
class Pending:
    """An import that is not stored yet. Files are opened once, since every answer runs the page again."""

    upload: Upload
    files: dict[str, bytes] = field(default_factory=dict)  # by name
    file_ids: list[str] = field(default_factory=list)  # of those that the uploader shows
    earlier: dict[str, bytes] = field(
        default_factory=dict
    )  # those that it had when the page was left, which empties it
    wishes: Wishes = field(default_factory=lambda: Wishes(as_in_the_dashboard=True))
    key: str = field(default_factory=lambda: uuid.uuid4().hex)  # for its widgets
    starts_plant: bool | None = None  # None until the planner says
    _seen: Preview | None = None

    def set_layout(self, k: int, layout: Layout) -> None:
        layouts = [layout if j == k else other for j, other in enumerate(self.upload.layouts)]
        self.upload = replace(self.upload, layouts=layouts)

    def with_files(self, context: Context, files: Sequence[UploadedFile]) -> "Pending | None":
        """Returns the import with the uploader's files. What was said about the files that stay holds."""
        latest = self.earlier | {file.name: file.getvalue() for file in files}  # one dropped again has been corrected
        if not latest:
            return None
        upload = opened(context.workspace, list(latest.items()))
        unchanged = {name for name, data in latest.items() if self.files.get(name) == data}
        said = {(g.file, g.sheet, g.block): own for g, own in zip(self.upload.grids, self.upload.layouts, strict=True)}
        is_only_added = unchanged == self.files.keys()
        layouts = [
            said.get((grid.file, grid.sheet, grid.block), layout) if is_only_added or grid.file in unchanged else layout
            for grid, layout in zip(upload.grids, upload.layouts, strict=True)
        ]
        modes = {
            name: mode
            for name, mode in self.wishes.modes.items()
            if name in TABLES or any(is_called(grid, name) for grid in upload.grids)
        }
        wishes = replace(self.wishes, modes=modes) if self.files else Wishes(as_in_the_dashboard=True)
        return replace(
            self,
            upload=replace(upload, layouts=layouts),
            files=latest,
            file_ids=[file.file_id for file in files],
            wishes=wishes,
            key=uuid.uuid4().hex,
        )

    def wish(self, **wishes: Any) -> None:
        self.wishes = replace(self.wishes, **wishes)

    def preview(self, context: Context, head: Revision | None) -> Preview:
        seen = self._seen
        if seen is None or seen.upload is not self.upload or (seen.head, seen.wishes) != (head, self.wishes):
            seen = self._seen = preview(context.workspace, self.upload, head, self.wishes)
        return seen


def zone(context: Context, *, is_first: bool, is_released: bool) -> Pending | None:
    """Returns the import that the planner has begun, with files or by rolling forward."""
    desk, key = context.desk, context.key(f"upload_{tab().renewals['upload']}")
    if desk.pending and not has_widget(key):
        desk.pending.earlier, desk.pending.file_ids = desk.pending.files, []
    row = st.container(horizontal=True, vertical_alignment="bottom")
    files = row.file_uploader(
        "Drop the next exports here" if is_released else "Drop this week's exports here",
        [*SUFFIXES, ".zip"],
        accept_multiple_files=True,
        key=key,
    )
    if [file.file_id for file in files] != (desk.pending.file_ids if desk.pending else []):
        with st.spinner("Reading the files"):
            desk.pending = (desk.pending or Pending(Upload())).with_files(context, files)
    pending = desk.pending
    for k, source in enumerate(() if pending else configured_sources()):
        if row.button(f"Refresh from {literal(source.stem)}", key=f"refresh_{k}", icon=":material/database:"):
            with problems_shown("Nothing was refreshed"), st.spinner("Reading the database"):
                desk.pending = Pending(opened(context.workspace, [], sources=[source]))
                st.rerun()
    help = "Moves the horizon on by one period with the forecast that is here."
    if not (pending or is_first) and row.button(
        "Roll forward without files", type="tertiary", help=help, icon=":material/skip_next:"
    ):
        desk.pending = Pending(Upload(), wishes=Wishes(start=parse_period(context.plant.periods[0]).shifted(1)))
        st.rerun()
    if pending and pending.earlier:
        st.caption(literal(f"Dropped earlier, and still here: {listing(list(pending.earlier), 12)}."))
    return pending


def clear(context: Context) -> None:
    context.desk.pending = None
    tab().renewals["upload"] += 1
