"""The pages, their addresses and the look that they share."""

from pathlib import Path
from typing import Any

import streamlit as st

from planning_core.resources import APP_SCRIPT
from planning_core.ui.offline import stay_offline
from planning_core.ui.state import tab

PAGES = {
    "Every week": {
        "this_week": ("This week", ":material/checklist:"),
        "master_schedule": ("Master schedule", ":material/calendar_view_week:"),
        "compare": ("Compare", ":material/compare_arrows:"),
        "line_schedule": ("Line schedule", ":material/view_timeline:"),
        "parts": ("Parts", ":material/widgets:"),
    },
    "Every month": {
        "forecast": ("Forecast", ":material/trending_up:"),
        "aggregate_plan": ("Aggregate plan", ":material/calendar_month:"),
        "families_and_items": ("Families and items", ":material/account_tree:"),
        "review": ("Review", ":material/present_to_all:"),
    },
    "What if": {
        "scenarios": ("Scenarios", ":material/alt_route:"),
        "capacity_risk": ("Capacity risk", ":material/shield:"),
        "replay": ("Replay", ":material/history:"),
    },
    "Data": {"plant_data": ("Plant data", ":material/table:")},
}
START = "master_schedule"
THIS_WEEK = "this_week"
_HERE = Path(__file__).parent


def script(name: str) -> str:
    return str(APP_SCRIPT.parent / "pages" / f"{name}.py")


def navigation() -> Any:
    stay_offline()  # for `streamlit run app.py`
    tab().navigated = True
    st.set_page_config(page_icon=str(_HERE / "icon.svg"), layout="wide", initial_sidebar_state=235)
    st.logo(str(_HERE / "logo.svg"), size="large", icon_image=str(_HERE / "icon.svg"))
    st.html(_HERE / "style.css")
    groups = {
        group: [
            st.Page(script(name), title=title, icon=icon, default=name == START)
            for name, (title, icon) in pages.items()
        ]
        for group, pages in PAGES.items()
    }
    return st.navigation(groups, expanded=True)
