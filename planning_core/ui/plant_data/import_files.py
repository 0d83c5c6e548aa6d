"""Files in and out. An upload is shown as it was understood before anything is stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath

import streamlit as st

from planning_core.files.formats.opening import SUFFIXES, File, open_files
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.files.grid import Grid, Layout
from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.recall import memory_of, recall
from planning_core.files.recognition.tables import guess_tables
from planning_core.files.understanding import prepared, understand
from planning_core.files.writing import plant_workbook, template_workbook
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.tables import build_plant
from planning_core.text import amount, count, listing
from planning_core.ui.components.messages import announce, bullets, file_name, literal, problems_shown
from planning_core.ui.navigation import START, script
from planning_core.ui.plant_data import layout_form
from planning_core.ui.session import Context, switch_to
from planning_core.workspace.plants import LONGEST_NAME

_UPDATE, _CREATE = "Replace these tables in this plant", "Start a new plant"
_SHAPES = {"long": "a row per quantity", "wide": "a column per period", "down": "a column per item"}


def downloads(context: Context) -> None:
    download = partial(st.download_button, mime=XLSX_MIME, on_click="ignore", icon=":material/download:")
    plant = context.workspace.plants.load(context.head.inputs)
    download(
        "All tables", partial(plant_workbook, plant), f"{file_name(context.name)}.xlsx", help="One Excel workbook."
    )
    download("Excel template", template_workbook, "steadyplan-template.xlsx", help="Empty tables, with a guide.")


@dataclass
class _Upload:
    """Opened once, since every correction runs the page again."""

    ids: list[str]
    grids: list[Grid]
    log: ProblemLog
    layouts: list[Layout]
    remembered: list[bool]


def show(context: Context) -> None:
    uploads = st.file_uploader(
        "Exports as they are, one table to a file or sheet. Nothing is stored until you press Import.",
        [*SUFFIXES, ".zip"],
        accept_multiple_files=True,
        key=f"upload_{st.session_state.get('imports', 0)}",
    )
    if not uploads:
        st.session_state.pop("opened", None)
        return
    ids, opened = [upload.file_id for upload in uploads], st.session_state.get("opened")
    if opened is None or opened.ids != ids:
        opened = st.session_state["opened"] = _open(context, ids, [(u.name, u.getvalue()) for u in uploads])
    with problems_shown("Nothing was imported"):
        opened.log.raise_errors()
        _review(context, opened)


def _open(context: Context, ids: list[str], files: list[File]) -> _Upload:
    log, memories = ProblemLog(), context.workspace.layouts.all()
    grids = prepared(open_files(files, log))
    recalled = [recall(grid, memories) for grid in grids]
    layouts = [old or Layout() for old in recalled]
    return _Upload(ids, grids, log, layouts, [old is not None for old in recalled])


def _review(context: Context, opened: _Upload) -> None:
    plants, log = context.workspace.plants, ProblemLog([], list(opened.log.warnings), list(opened.log.notes))
    names = list(dict.fromkeys(grid.file for grid in opened.grids))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        whole = {"items", "demand"} <= {
            guess.table for guess in guess_tables(opened.grids, opened.layouts, needs_demand=False)
        }
        choice = st.radio("What to do", (_UPDATE, _CREATE), int(whole), horizontal=True, label_visibility="collapsed")
        if create := choice == _CREATE:
            proposal = plants.unused_name(PurePosixPath(names[0]).stem[:70] if len(names) == 1 else "My plant")
            name = st.text_input("Name of the plant", proposal, LONGEST_NAME, label_visibility="collapsed", width=280)
        button = st.container(width="content")
    understood = understand(opened.grids, opened.layouts, log, None if create else plants.load(context.head.inputs))
    found = [source.reading for source in understood.sources]
    sheets, plant, readings = understood.sheets, None, [reading for reading in found if reading]
    with problems_shown("Nothing was imported"):
        if not sheets:
            raise InputError.at(listing(names), "say below which table each sheet holds")
        plant = build_plant(sheets, log) if create else plants.with_tables(context.head.inputs, sheets, log)
        _understood(plant, readings)
    _corrections(opened, found, {problem.source for problem in log.errors})
    if button.button("Import", type="primary", disabled=plant is None) and plant:
        note = f"Imported {listing(names)}"
        with context.workspace.database.transaction():
            if create:
                switch_to(context.workspace, plants.create(name, plant, note))
            else:
                plants.save(context.plant_id, sheets, {}, note)
            for grid, layout, reading, known in zip(
                opened.grids, opened.layouts, found, opened.remembered, strict=True
            ):
                if known:
                    context.workspace.layouts.remember(
                        *memory_of(grid, layout, reading.header.row if reading else None)
                    )
        st.session_state["imports"] = st.session_state.get("imports", 0) + 1
        announce(f"Imported {listing(list(sheets), most=10)}.")
        st.switch_page(script(START))


def _understood(plant: Plant, readings: Sequence[Reading]) -> None:
    st.markdown(
        f"**Understood:** {count(len(plant.items), 'item')}, {count(len(plant.periods), 'period')} from "
        f"{plant.periods[0]} to {plant.periods[-1]}, and a demand of {amount(plant.forecast.sum())} units."
    )
    lines = []
    for reading in readings:
        table, records = reading.table, plant.tables[reading.table.name]
        total = amount(sum(record["quantity"] for record in records)) if table.quantities else ""
        how = _SHAPES[reading.header.shape] if table.quantities else ""
        lines.append(
            {"Table": table.name, "From": reading.grid.source, "Entries": len(records), "Total": total, "Read as": how}
        )
    st.dataframe(lines, hide_index=True, row_height=28, alt="The tables that were read")
    if plant.warnings:
        st.warning(bullets(plant.warnings), title="Worth a look")


def _corrections(opened: _Upload, readings: Sequence[Reading | None], faulty: set[str]) -> None:
    def store(k: int, layout: Layout) -> None:
        opened.layouts[k], opened.remembered[k] = layout, True

    for k, (grid, layout, reading) in enumerate(zip(opened.grids, opened.layouts, readings, strict=True)):
        key = f"layout_{opened.ids[0]}_{len(opened.ids)}_{k}"
        wanted = len(opened.grids) == 1 or grid.source in faulty or not any(readings) or opened.remembered[k]
        fate = (reading.table.name if reading else "left out") + (", as you set it" if opened.remembered[k] else "")
        with st.expander(literal(f"{grid.source}: {fate}"), wanted):
            layout_form.show(key, grid, layout, reading, partial(store, k))
