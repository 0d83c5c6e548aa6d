"""Which policy would have served us best over a year?"""

import streamlit as st

from planning_core.ui.components import dialogs
from planning_core.ui.replay import policies, studies
from planning_core.ui.session import page

with page("Replay") as context:
    with context.toolbar:
        design = policies.design_controls(context)
    policies_tab, tuning_tab, studies_tab = st.tabs(
        ["Policies", "Tuning", "Published studies"], key="replay_tab", on_change="rerun"
    )
    if policies_tab.open:
        with policies_tab:
            policies.policies(context, design)
    if tuning_tab.open:
        with tuning_tab:
            policies.tuning(context, design)
    if studies_tab.open:
        with studies_tab:
            studies.show(context)
    dialogs.show_open()
