"""Adding, naming and deleting plants."""

from datetime import date
from functools import partial

import streamlit as st

from planning_core.files.examples import EXAMPLES
from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import literal, problems_shown
from planning_core.ui.session import Context, add_example, reopen_workspace, switch_to
from planning_core.workspace.backup import backup_bytes, restore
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
    with st.container(horizontal=True):
        name = f"steadyplan-{date.today()}.sqlite"
        st.download_button(
            "Back up all plants",
            partial(backup_bytes, workspace.folder),
            name,
            on_click="ignore",
            icon=":material/download:",
        )
        dialogs.button("Restore a backup", "Restore a backup", partial(_restore, context), icon=":material/upload:")
    st.caption(
        f"Switch plants in the sidebar. Everything is kept in {literal(str(workspace.database.path))}, with daily"
        f" backups beside it."
    )


def _restore(context: Context) -> None:
    upload = st.file_uploader(
        "It replaces every plant, plan and release. What is here now is kept in a file beside the workspace."
    )
    if st.button("Restore", type="primary", disabled=upload is None) and upload:
        context.workspace.database.author()  # the file is replaced, so no write would ask
        earlier = restore(context.workspace.folder, upload.name, upload.getvalue())
        reopen_workspace()
        dialogs.done(f"Restored. The earlier state is in {earlier.name}.")


def _delete(context: Context) -> None:
    st.markdown(f"**{literal(context.name)}** will be deleted for good, with its history, saved plans and releases.")
    if st.button("Delete plant", type="primary"):
        context.workspace.delete_plant(context.head)
        dialogs.done(f"Deleted {context.name}.")
