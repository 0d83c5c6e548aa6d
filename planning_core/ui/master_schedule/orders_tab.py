"""The ERP's orders under the plan on the screen."""

import streamlit as st

from planning_core.files.order_tables import order_rows, orders_sentence
from planning_core.mps.result import Result
from planning_core.schedule.actions import actions
from planning_core.schedule.line_load import firm_overloads
from planning_core.ui.components import work_orders
from planning_core.ui.components.messages import literal
from planning_core.ui.state import Focus


def show(result: Result, focus: Focus | None) -> None:
    plant = result.plant
    st.caption(f"{orders_sentence(plant)} Planned ones are lots of the plan; it plans around the others.")
    for overload in firm_overloads(plant):
        st.caption(literal(overload))
    work_orders.differences(plant)
    rows = order_rows(plant, actions(plant, result.audit.schedule))
    if focus and focus.order:
        rows = sorted(rows, key=lambda row: str(row[0]).partition("/")[0] != focus.order)
    work_orders.open_orders(rows)
