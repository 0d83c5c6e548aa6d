"""Adding, naming and deleting plants."""

from functools import partial

import streamlit as st

from planning_core.files.examples import EXAMPLES
from planning_core.ui import dialogs
from planning_core.ui.messages import literal, problems_shown
from planning_core.ui.session import Context, add_example, switch_to
from planning_core.workspace.plants import LONGEST_NAME


def show(context: Context) -> None:
    workspace, plants = context.workspace, context.workspace.plants
    with problems_shown():
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.text_input("This plant's name", context.name, max_chars=LONGEST_NAME, width=440)
            rename, copy = st.button("Rename"), st.button("Make a copy")
            dialogs.button("Delete", "Delete this plant", partial(_delete, context))
        if rename:
            plants.rename(context.plant_id, name)
            dialogs.done("Renamed the plant.")
        if copy:
            name = plants.unused_name(f"{context.name[:70]} copy")
            switch_to(workspace, plants.create(name, plants.load(context.head.inputs), f"Copied from {context.name}"))
            dialogs.done(f"You are now in {name}.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        example = st.selectbox("Examples", list(EXAMPLES), format_func=EXAMPLES.__getitem__, width=440)
        if st.button("Add as a plant"):
            switch_to(workspace, add_example(workspace, example))
            dialogs.done(f"You are now in {EXAMPLES[example]}.")
    st.caption(f"Switch plants in the sidebar. Everything is kept in {literal(str(workspace.database.path))}.")


def _delete(context: Context) -> None:
    st.markdown(f"**{literal(context.name)}** will be deleted for good, with its history, kept plans and releases.")
    if st.button("Delete plant", type="primary"):
        context.workspace.plants.delete(context.plant_id)
        dialogs.done(f"Deleted {context.name}.")
