"""Edit the tables, see their history, and manage plants."""

import streamlit as st

from planning_core.ui.navigation import THIS_WEEK, script
from planning_core.ui.plant_data import downloads, history, plants, table_editor
from planning_core.ui.session import page

with page("Plant data") as context:
    with context.toolbar:
        if context.may_edit and st.button("Import files", icon=":material/upload:"):
            st.switch_page(script(THIS_WEEK))
        downloads.show(context)
    sections = {"Tables": table_editor.show, "History": history.show}
    sections |= {"Plants": plants.show} if context.may_edit else {}
    for tab, show in zip(st.tabs(list(sections), key="data_tab", on_change="rerun"), sections.values(), strict=True):
        if tab.open:
            with tab:
                show(context)
