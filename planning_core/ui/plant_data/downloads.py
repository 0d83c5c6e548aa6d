"""The plant's tables, the empty template, and the tutorial's exports."""

from functools import partial

import streamlit as st

from planning_core.files.examples import tutorial_exports
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.files.writing import plant_workbook, template_workbook
from planning_core.text import file_name
from planning_core.ui.session import Context


def show(context: Context) -> None:
    download = partial(st.download_button, mime=XLSX_MIME, on_click="ignore", icon=":material/download:")
    plant = context.workspace.plants.load(context.head.inputs)
    download(
        "All tables", partial(plant_workbook, plant), f"{file_name(context.name)}.xlsx", help="One Excel workbook."
    )
    download("Excel template", template_workbook, "steadyplan-template.xlsx", help="Empty tables, with a guide.")
    download(
        "Tutorial", tutorial_exports, "steadyplan-tutorial.zip", mime="application/zip", help="The tutorial's exports."
    )
