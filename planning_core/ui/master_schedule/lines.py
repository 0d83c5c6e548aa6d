"""The schedule by line."""

import streamlit as st

from planning_core.mps.result import Result
from planning_core.reports.charts import lines as charts
from planning_core.reports.html_tables import text_table
from planning_core.reports.line_tables import line_table, run_order_rows
from planning_core.ui.components.curve_picker import CHART


def pick(result: Result) -> int:
    resources = result.plant.resources
    key = f"line_{st.session_state['plant_id']}"
    return resources.index(
        st.selectbox("Line", resources, key=key, persist_state="session", width=240, label_visibility="collapsed")
    )


def show(result: Result, r: int) -> None:
    st.plotly_chart(charts.runs(result, r), config=CHART, alt="The line's runs, setups and changeovers in each period")
    st.html(text_table("Run order", run_order_rows(result, r), names=2))
    st.html(line_table(result, r))
    if result.audit.schedule.carried.any():
        st.caption("→ marks a setup that lasts from the period before.")
