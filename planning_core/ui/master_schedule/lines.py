"""The schedule by line."""

import numpy as np
import streamlit as st

from planning_core.mps.comparison import NamedPlan
from planning_core.reports.charts import lines as charts
from planning_core.reports.charts import plan as plan_charts
from planning_core.reports.html_tables import text_table
from planning_core.reports.line_tables import line_table, run_order_rows
from planning_core.text import percent
from planning_core.tolerances import ROUNDOFF
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.messages import literal
from planning_core.ui.session import Context


def show(context: Context, plan: NamedPlan) -> None:
    result, plant = plan.result, plan.result.plant
    load, regular, _ = result.line_load
    shares = load.sum(axis=1) / np.maximum(regular.sum(axis=1), ROUNDOFF)
    busiest = [f"{plant.resources[k]} {percent(shares[k])}" for k in np.argsort(-shares)[:6] if regular[k].any()]
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.selectbox(
            "Line",
            plant.resources,
            key=context.key("line"),
            persist_state="session",
            width=240,
            label_visibility="collapsed",
        )
        st.caption(literal(f"Load over the horizon, as a share of regular time: {', '.join(busiest)}."))
    r = plant.resources.index(name)
    st.plotly_chart(plan_charts.load(plan, r), config=CHART, alt="Load against capacity by period")
    st.plotly_chart(charts.runs(result, r), config=CHART, alt="The line's runs, setups and changeovers in each period")
    st.html(text_table("Run order", run_order_rows(result, r), names=2))
    st.html(line_table(result, r))
    if result.audit.schedule.carried.any():
        st.caption("→ marks a setup that lasts from the period before.")
