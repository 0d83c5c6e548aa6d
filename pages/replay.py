"""Which policy would have served us best over a year?"""

import streamlit as st

from planning_core.ui.components.messages import show_ignored_rules
from planning_core.ui.replay import policies, studies, tuning
from planning_core.ui.session import page

with page("Replay") as context:
    with context.toolbar:
        options = policies.option_controls(context)
    policies_tab, tuning_tab, studies_tab = st.tabs(
        ["Policies", "Tuning", "Published studies"], key="replay_tab", on_change="rerun"
    )
    if policies_tab.open:
        with policies_tab:
            policies.show(context, options)
            show_ignored_rules(context.plant, "A replay")
    if tuning_tab.open:
        with tuning_tab:
            tuning.show(context, options)
    if studies_tab.open:
        with studies_tab:
            studies.show(context)
