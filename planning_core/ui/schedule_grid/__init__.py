"""The working grid: a Streamlit component on Tabulator. Its scripts are plain files, and need no build."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from planning_core.serialisation import to_json
from planning_core.ui.state import widget

_HERE = Path(__file__).parent
_SCRIPTS = ("elements", "edits", "filters", "schedule_table", "load_rows", "actions_table", "grid")


def show(key: str, data: dict[str, Any], on_command: Callable[[dict[str, Any]], None]) -> None:
    def received() -> None:
        if command := widget(key).get("command"):
            on_command(command)

    # As an element of its own, the library never changes, so the browser is sent it only once.
    library = _text("tabulator/tabulator.min.js") + "\nexport default () => {};"
    styles = _text("tabulator/tabulator.min.css", "grid.css")
    with st.container(gap=None):
        st.components.v2.component("tabulator", js=library, css=styles, isolate_styles=False)(key="tabulator")
        grid = st.components.v2.component(
            "schedule_grid", js=_text(*(f"{name}.js" for name in _SCRIPTS)), isolate_styles=False
        )
        grid(key=key, data=to_json(data), on_command_change=received, on_detailed_change=lambda: None)


def detailed_items(key: str) -> list[str]:
    """Returns the items that are open or selected in the grid."""
    return list(map(str, (widget(key, {}).get("detailed") or {}).get("items", ())))


@cache
def _text(*names: str) -> str:
    return "\n".join((_HERE / name).read_text(encoding="utf-8") for name in names)
