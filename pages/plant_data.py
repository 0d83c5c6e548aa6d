"""Import, edit, switch plant, history."""

import streamlit as st

from planning_core.ui.components import dialogs
from planning_core.ui.plant_data import history, import_files, plants, table_editor
from planning_core.ui.session import page

with page("Plant data") as context:
    with context.toolbar:
        import_files.downloads(context)
    sections = {
        "Tables": table_editor.show,
        "Import": import_files.show,
        "History": history.show,
        "Plants": plants.show,
    }
    if not context.may_edit:
        del sections["Import"], sections["Plants"]
    for tab, show in zip(st.tabs(list(sections), key="data_tab", on_change="rerun"), sections.values(), strict=True):
        if tab.open or show is import_files.show:  # an uploader forgets its files when it is not drawn
            with tab:
                show(context)
    dialogs.show_open()
