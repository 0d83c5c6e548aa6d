"""The plant's settings as a form, on the page that they steer."""

from collections.abc import Mapping

import streamlit as st

from planning_core.plant.numbers import unmistakable
from planning_core.tables import SETTINGS
from planning_core.tables.typed import check_typed_cells
from planning_core.tables.updates import with_settings
from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import as_typed
from planning_core.ui.session import Context


def show(context: Context, labels: Mapping[str, str]) -> None:
    """Shows the form, inside a dialog. Numbers are typed as text, so that a decimal comma is understood."""
    plants = context.workspace.plants
    plant, values = plants.load(context.head.inputs), {}
    with st.form("settings", border=False):
        for name, label in labels.items():
            setting, value = SETTINGS[name], plant.settings[name]
            if setting.choices:
                values[name] = st.selectbox(
                    label, setting.choices, setting.choices.index(value.lower()), help=setting.help
                )
            else:
                values[name] = st.text_input(label, unmistakable(value), help=setting.help)
        if st.form_submit_button("Save", type="primary"):
            check_typed_cells("Settings", [(labels[name], None, text) for name, text in values.items()])
            changed = {name: text for name, text in values.items() if text != plant.settings[name]}
            sheets = {"settings": with_settings(plant, changed)}
            with as_typed("Nothing was saved", labels):
                plants.save(context.head, sheets, "Edited settings")
            dialogs.done("Saved the settings.")
