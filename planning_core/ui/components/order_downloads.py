"""Downloads of a release's orders. From the first, the ERP is taken to get its changes."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.files.order_layout import OrderLayout
from planning_core.routine.exporting import ReleasedOrders
from planning_core.text import file_name
from planning_core.ui.components.messages import problems_shown
from planning_core.ui.session import Context

_MIME = {"csv": "text/csv", "xlsx": XLSX_MIME, "zip": "application/zip"}


def button(context: Context, released: ReleasedOrders, layouts: Sequence[OrderLayout], label: str, **look: Any) -> None:
    """Offers one layout as its file, and several as a zip file."""
    first, is_one = layouts[0], len(layouts) == 1
    are_changes = first.only_changes or first.by_order
    stem = file_name(context.name, released.plant.periods[0], first.name * is_one, "changes" * are_changes)
    suffix = first.file_type if is_one else "zip"

    def data() -> bytes:
        content = released.file(first) if is_one else released.archive(layouts)
        context.workspace.releases.mark_exported(released.release)
        return content

    with problems_shown():
        for layout in (layout for layout in layouts if layout.encoding == "cp1252"):
            released.file(layout)  # it may lack a letter, which a download could not report
        name = f"{stem.replace('--', '-')}.{suffix}"
        st.download_button(label, data, name, _MIME[suffix], on_click="ignore", icon=":material/download:", **look)
