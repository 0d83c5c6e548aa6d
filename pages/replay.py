"""Which policy would have served us best over a year?"""

import streamlit as st

from planning_core.ui import dialogs, replaying, studying
from planning_core.ui.session import page

with page("Replay") as context:
    with context.toolbar:
        design = replaying.design_controls(context)
    policies, tuning, studies = st.tabs(
        ["Policies", "Tuning", "Published studies"], key="replay_tab", on_change="rerun"
    )
    if policies.open:
        with policies:
            replaying.policies(context, design)
    if tuning.open:
        with tuning:
            replaying.tuning(context, design)
    if studies.open:
        with studies:
            studying.show(context)
    dialogs.show_open()
