"""Taking the latest import back."""

from functools import partial

import streamlit as st

from planning_core.ui.components import dialogs, undo
from planning_core.ui.components.messages import bullets, literal, when
from planning_core.ui.session import Context
from planning_core.workspace.imports import Import


def undo_import_button(context: Context, done: Import) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(literal(f"{done.note}, on {when(done.created)}."), width="content")
        dialogs.button(
            "Undo import", "Undo this import", partial(_undo, context, done), type="tertiary", icon=":material/undo:"
        )


def _undo(context: Context, done: Import) -> None:
    workspace = context.workspace
    if done.inputs_before is not None:
        st.markdown(
            f"**{literal(done.note)}.** What this changed goes back, and the answers given to it are forgotten."
        )
        undo.confirm(context, workspace.undoing.of_step(context.head, "imports", done.id), "Undid the import.")
        return
    st.markdown(f"This import started **{literal(context.name)}**, so the plant is deleted, with all its plans.")
    if later := workspace.plants.history(context.plant_id)[-2::-1]:
        st.warning(bullets([revision.label for revision in later]), title="These later changes go too")
    if st.button("Undo it", type="primary"):
        with workspace.database.transaction():
            workspace.layouts.forget_answers_of(done.id)
            workspace.delete_plant(context.head)
        dialogs.done("Undid the import.")
