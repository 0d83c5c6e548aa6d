"""Taking the latest import back."""

from functools import partial

import streamlit as st

from planning_core.text import listing
from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import literal, when
from planning_core.ui.session import Context
from planning_core.workspace.imports import Import


def undo_import_button(context: Context, done: Import) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(literal(f"{done.note}, on {when(done.created)}."), width="content")
        dialogs.button(
            "Undo import", "Undo this import", partial(_undo, context, done), type="tertiary", icon=":material/undo:"
        )


def _undo(context: Context, done: Import) -> None:
    if done.inputs_before is None:
        st.markdown(f"This import started **{literal(context.name)}**, so the plant is deleted, with all its plans.")
    else:
        st.markdown(f"**{literal(done.note)}.** The tables that this changed go back to what they were before.")
    if releases := context.workspace.imports.released_since(done):
        st.warning(literal(f"What was released since is undone too: {listing(releases)}."))
    if st.button("Undo it", type="primary"):
        if done.inputs_before is None:
            context.workspace.delete_plant(context.plant_id)
        else:
            context.workspace.imports.undo(context.head, done)
        dialogs.done("Undid the import.")
