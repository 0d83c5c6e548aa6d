"""Asking before a step is undone, with all else that would go."""

import streamlit as st

from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import bullets, when
from planning_core.ui.session import Context
from planning_core.workspace.undoing import Reversal


def confirm(context: Context, reversal: Reversal, message: str, label: str = "Undo it") -> None:
    if reversal.also_lost:
        lines = [f"{revision.label}, on {when(revision.created)}" for revision in reversal.also_lost]
        st.warning(bullets(lines), title="These later changes go too")
    else:
        st.caption("Nothing else changes.")
    if reversal.revived:
        st.info(bullets([step.revision.label for step in reversal.revived]), title="These stand again")
    undone = {step.id for step in reversal.undone if step.kind == "releases"}
    releases = context.workspace.releases.history(context.plant_id)
    if sent := next((release for release in releases if release.id in undone and release.exported), None):
        st.warning(
            f"Orders were exported on {when(sent.exported or '')}. If they were posted, import the ERP's open orders "
            "before you release again."
        )
    if st.button(label, type="primary"):
        context.workspace.undoing.carry_out(reversal)
        dialogs.done(message)
