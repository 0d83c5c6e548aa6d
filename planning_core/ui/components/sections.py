"""Tables of figures, with their notes."""

import streamlit as st

from planning_core.reports.sections import Section
from planning_core.ui.components.messages import literal


def show_sections(*sections: Section) -> None:
    for section in sections:
        if section.rows:
            st.html(section.html())
        if section.note and (section.rows or section.is_always_noted):
            st.caption(literal(section.note))
