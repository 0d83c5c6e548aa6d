"""Releasing another level's plan to the master schedule, and taking it back."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import streamlit as st

from planning_core.tables import Sheet
from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import literal, when
from planning_core.ui.session import Context
from planning_core.workspace.decisions import Decision
from planning_core.workspace.plants import LONGEST_NAME


def decided_by(context: Context) -> str:
    """Returns the name to record. Whoever has signed in cannot decide in another's name."""
    typed = st.text_input("Decided by", context.user.name, max_chars=LONGEST_NAME, disabled=context.user.signed_in)
    return context.user.name if context.user.signed_in else typed


def form(context: Context, level: str, proposal: str, cost: float, sheets: Callable[[], Mapping[str, Sheet]]) -> None:
    name, note = (
        st.text_input("Name", proposal, max_chars=LONGEST_NAME),
        st.text_area("Note", placeholder="Why this plan?"),
    )
    author = decided_by(context)
    if st.button("Release plan", type="primary"):
        context.workspace.decisions.make(context.head, level, sheets(), name=name, note=note, author=author, cost=cost)
        dialogs.done(f"Released {name}.")


def banner(context: Context, level: str, rests_on: Sequence[str]) -> None:
    if decision := context.workspace.decisions.latest(context.plant_id, level):
        text = f"**{literal(decision.name)}** was released on {when(decision.created)}."
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if context.changed_since(decision.inputs_after, rests_on):
                st.warning(f"{text} It is stale: the tables have changed since.")
            else:
                st.success(text)
            dialogs.button("Undo release", "Undo this release", partial(_undo, context, decision))


def _undo(context: Context, decision: Decision) -> None:
    tables = decision.tables.replace(" ", ", ")
    st.markdown(f"These tables go back to what they were before **{literal(decision.name)}**: {tables}.")
    if st.button("Undo it", type="primary"):
        context.workspace.decisions.undo(context.head, decision)
        dialogs.done(f"Undid the release of {decision.name}.")
