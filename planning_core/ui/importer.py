"""Files in and out. An upload is shown as it was understood before anything is stored."""

from functools import partial
from pathlib import PurePosixPath

import streamlit as st

from planning_core.files.reading import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, File, read_sheets
from planning_core.files.workbook import XLSX_MIME
from planning_core.files.writing import plant_workbook, template_workbook
from planning_core.plant import TABLES, Findings, Plant, Sheet, build_plant
from planning_core.text import amount, count, listing
from planning_core.ui.messages import announce, bullets, file_name, literal, problems_shown
from planning_core.ui.navigation import START, script
from planning_core.ui.session import Context, switch_to
from planning_core.workspace.plants import LONGEST_NAME

_UPDATE, _CREATE = "Replace these tables in this plant", "Start a new plant"


def downloads(context: Context) -> None:
    download = partial(st.download_button, mime=XLSX_MIME, on_click="ignore", icon=":material/download:")
    plant = context.workspace.plants.load(context.head.inputs)
    download(
        "All tables", partial(plant_workbook, plant), f"{file_name(context.name)}.xlsx", help="One Excel workbook."
    )
    download("Excel template", template_workbook, "steadyplan-template.xlsx", help="Empty tables, with a guide.")


def show(context: Context) -> None:
    uploads = st.file_uploader(
        f"A workbook with a sheet per table, or files named after the tables: {', '.join(TABLES)}",
        [*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".zip"],
        accept_multiple_files=True,
        key=f"upload_{st.session_state.get('imports', 0)}",
    )
    if uploads:
        with problems_shown("Nothing was imported"):
            _review(context, [(upload.name, upload.getvalue()) for upload in uploads])


def _review(context: Context, files: list[File]) -> None:
    plants, findings = context.workspace.plants, Findings()
    sheets, ignored = read_sheets(files, findings)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if len(sheets) == 1:
            ((guess, sheet),) = sheets.items()
            sheets = {st.selectbox("This is the table", list(TABLES), list(TABLES).index(guess), width=180): sheet}
        whole = {"items", "demand"} <= set(sheets)
        create = st.radio("What to do", (_UPDATE, _CREATE), int(whole), horizontal=True) == _CREATE
        if create:
            proposal = PurePosixPath(files[0][0]).stem if len(files) == 1 else "My plant"
            name = st.text_input(
                "Name of the plant", plants.unused_name(proposal[:70]), max_chars=LONGEST_NAME, width=280
            )

    plant = build_plant(sheets, findings) if create else plants.with_tables(context.head.inputs, sheets, findings)
    _understood(plant, sheets, ignored)
    if st.button("Import", type="primary"):
        note = f"Imported {listing([name for name, _ in files])}"
        if create:
            switch_to(context.workspace, plants.create(name, plant, note))
        else:
            plants.save(context.plant_id, sheets, {}, note)
        st.session_state["imports"] = st.session_state.get("imports", 0) + 1
        announce(f"Imported {listing(list(sheets), most=10)}.")
        st.switch_page(script(START))


def _understood(plant: Plant, sheets: dict[str, Sheet], ignored: list[str]) -> None:
    st.markdown(
        f"**Understood:** {count(len(plant.items), 'item')}, {count(len(plant.periods), 'period')} from "
        f"{plant.periods[0]} to {plant.periods[-1]}, and a demand of {amount(plant.demand.sum())} units."
    )
    read = [{"Table": name, "From": sheet.source, "Rows": len(sheet.rows)} for name, sheet in sheets.items()]
    st.dataframe(read, hide_index=True, row_height=28, width=640, alt="The tables that were read")
    if ignored:
        st.caption(literal(f"Passed over, as they are not named after a table: {listing(ignored)}"))
    if plant.warnings:
        st.warning(bullets(plant.warnings), title="Worth a look")
