"""The ERP's orders under the plan on the screen."""

import streamlit as st

from planning_core.files.order_tables import order_rows, orders_sentence
from planning_core.mps.result import Result
from planning_core.schedule.actions import actions
from planning_core.schedule.line_load import firm_overloads
from planning_core.ui.components import work_orders
from planning_core.ui.components.messages import literal


def show(result: Result) -> None:
    plant = result.plant
    st.caption(f"{orders_sentence(plant)} Planned ones are lots of the plan; it plans around the others.")
    for overload in firm_overloads(plant):
        st.caption(literal(overload))
    work_orders.differences(plant)
    work_orders.open_orders(order_rows(plant, actions(plant, result.audit.schedule)))
