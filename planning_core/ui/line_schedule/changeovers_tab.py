"""One line's changeovers from family to family, as grids."""

import pandas as pd
import streamlit as st

from planning_core.plant import Plant
from planning_core.tables import TABLES, to_sheet
from planning_core.tables import matrix_forms as forms
from planning_core.tables.matrices import NO_FAMILY, lines_with_a_matrix, missing_pairs
from planning_core.tables.routes import is_yes
from planning_core.tables.typed import check_typed_cells
from planning_core.text import listing
from planning_core.ui.components.messages import announce, literal, reported
from planning_core.ui.session import Context
from planning_core.ui.state import widget

_CORNER, _ANY_OTHER = "From ↓ to →", "Any other"
_DECIMALS = 3  # that are shown. A cell that is left alone keeps all
_MOST_SIDE_BY_SIDE = 5  # families


def show(context: Context) -> None:
    plant = context.workspace.plants.load(context.head.inputs)
    with st.container(horizontal=True, vertical_alignment="center"):
        resource = st.selectbox(
            "Line", plant.calendar.resources, key=context.key("matrix_line"), persist_state="session", width=200,
            label_visibility="collapsed",
        )  # fmt: skip
        st.caption(f"An empty cell takes the row *{_ANY_OTHER}*, which is also for a line that is set up for nothing.")
    if not (families := forms.named_families(plant.tables, resource)):
        st.info("No item on this line has a family. Give them one in the items table, under Plant data.")
        return
    if resource in lines_with_a_matrix(plant.tables["changeovers"]) and (
        missing := missing_pairs(plant.tables, resource)
    ):
        pairs = listing([f"{before or NO_FAMILY} to {after or NO_FAMILY}" for before, after in missing])
        st.warning(literal(f"These pairs are missing, and count as the longest and dearest changeover: {pairs}."))
    titles = (f"Time ({plant.time_unit})", f"Cost ({plant.currency})".removesuffix(" ()"))
    keys = {}
    with st.form(context.key("changeovers"), border=False):
        places = st.columns(2) if len(families) <= _MOST_SIDE_BY_SIDE else [st.container(), st.container()]
        for place, figure, title in zip(places, forms.FIGURES, titles, strict=True):
            with place:
                st.markdown(f"**{literal(title)}**")
                keys[figure] = _grid(
                    context, resource, figure, forms.grid_of(plant.tables, resource, figure, _DECIMALS)
                )
        keys |= _state_of_line(context, plant, resource)
        save = reported(_save, context, plant, resource, keys)
        st.form_submit_button("Save changeovers", type="primary", on_click=save, disabled=not context.may_edit)


def _grid(context: Context, resource: str, figure: str, grid: forms.Grid) -> str:
    """Shows a grid of text, since numbers would read a typed 2,5 as 25. Returns its key."""
    key = context.key(f"{figure}_{hash((resource, repr(grid)))}")
    text = st.column_config.TextColumn
    st.data_editor(
        pd.DataFrame([{_CORNER: before or _ANY_OTHER, **cells} for before, cells in grid.items()], dtype="str"),
        column_config={_CORNER: text(pinned=True, disabled=True), **{f: text(alignment="right") for f in grid[None]}},
        key=key,
        disabled=not context.may_edit,
        hide_index=True,
        row_height=30,
        placeholder="",
        alt=f"The changeovers' {figure}, to edit",
    )
    return key


def _state_of_line(context: Context, plant: Plant, resource: str) -> dict[str, str]:
    """Shows what the line remembers, and returns the widgets' keys by their column."""
    row = next((row for row in plant.tables["resources"] if row["resource"] == resource), {})
    keeps, item = is_yes(row.get("keeps_setup", "")), row.get("set_up_for") or None
    keys = {name: context.key(f"{name}_{hash((resource, keeps, item))}") for name in ("keeps_setup", "set_up_for")}
    made = [row["item"] for row in plant.tables["routings"] if row["resource"] == resource]
    items = list(dict.fromkeys([*filter(None, [item]), *made]))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Set up at the start for",
            items,
            0 if item else None,
            key=keys["set_up_for"],
            placeholder="Nothing",
            width=240,
        )
        help = "If not, every period starts with a line that is set up for nothing."
        st.checkbox("The line keeps its setup from one period to the next", keeps, key=keys["keeps_setup"], help=help)
    return keys


def _save(context: Context, plant: Plant, resource: str, keys: dict[str, str]) -> None:
    grids = {}
    for figure in forms.FIGURES:
        edits = widget(keys[figure])["edited_rows"]
        typed = ((after, row + 1, text or "") for row, cells in edits.items() for after, text in cells.items())
        check_typed_cells(f"Changeovers of {resource}", typed)
        grids[figure] = {
            before: {after: edits.get(row, {}).get(after, text) or "" for after, text in cells.items()}
            for row, (before, cells) in enumerate(forms.grid_of(plant.tables, resource, figure).items())
        }
    keeps, item = widget(keys["keeps_setup"]), widget(keys["set_up_for"])
    resources = {row["resource"]: row for row in plant.tables["resources"]}
    if keeps or item or resource in resources:
        resources[resource] = {"resource": resource, "keeps_setup": "yes" if keeps else "no", "set_up_for": item}
    tables = {"changeovers": forms.with_grids(plant.tables, resource, grids), "resources": list(resources.values())}
    note = f"Edited the changeovers of {resource}"
    context.workspace.plants.save(
        context.head, {name: to_sheet(TABLES[name], rows) for name, rows in tables.items()}, note
    )
    announce(f"{note}.")
