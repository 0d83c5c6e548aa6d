"""The pages and their addresses."""

from typing import Any

import streamlit as st

from planning_core.resources import APP_SCRIPT

PAGES = {
    "Plan": {"master_schedule": ("Master schedule", ":material/calendar_view_week:")},
    "Decide": {"compare": ("Compare", ":material/compare_arrows:")},
    "Data": {"plant_data": ("Plant data", ":material/table:")},
}
START = "master_schedule"


def script(name: str) -> str:
    return str(APP_SCRIPT.parent / "pages" / f"{name}.py")


def navigation() -> Any:
    st.session_state["navigated"] = True
    groups = {
        group: [
            st.Page(script(name), title=title, icon=icon, default=name == START)
            for name, (title, icon) in pages.items()
        ]
        for group, pages in PAGES.items()
    }
    return st.navigation(groups, expanded=True)
