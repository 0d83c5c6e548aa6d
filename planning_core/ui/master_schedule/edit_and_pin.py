"""Editing the schedule by hand: the audit answers at once, and pins have the rest planned around the edits."""

from collections import Counter
from functools import partial

import streamlit as st

from planning_core.mps.hand_edits import edited
from planning_core.mps.key_figures import key_figures
from planning_core.mps.result import Result
from planning_core.schedule.shortage import shortage_sentences
from planning_core.tables.updates import Pins, with_pins
from planning_core.text import amount, count
from planning_core.ui.components import dialogs, grids
from planning_core.ui.components.filters import item_filter, one_page
from planning_core.ui.components.messages import bullets, literal, problems_shown
from planning_core.ui.components.metrics import metric
from planning_core.ui.session import Context


def show(context: Context, result: Result) -> None:
    plant, edits = result.plant, context.unsaved.grids["schedule"]
    for cell in [cell for cell in edits if cell[0] not in plant.items or cell[1] not in plant.periods]:
        del edits[cell]  # the horizon has moved past it
    with st.container(horizontal=True, vertical_alignment="center"):
        rows = one_page(item_filter(plant), 25)
        pin = st.button("Pin and re-plan", type="primary", disabled=not edits)
        st.button("Discard edits", on_click=partial(_clear, context), disabled=not edits, type="tertiary")
        if plant.pinned.any():
            dialogs.button(f"Unpin ({plant.pinned.sum():,})", "Remove pins", partial(_unpin, context), type="tertiary")
    verdict = st.container()
    grids.editable("schedule", "Item", [plant.items[i] for i in rows], plant.periods, result.quantity[rows], edits)
    with verdict, problems_shown("Nothing was pinned" if pin else None):
        if not edits:
            st.caption(
                "Type over any quantity to see what it does. Pin your edits, and the rest is planned around them."
            )
            return
        changed, pins = edited(result, edits)
        if pin:
            _save(context, pins, f"Pinned {count(len(pins), 'cell')}")
        _verdict(changed, result)


def _verdict(changed: Result, before: Result) -> None:
    figures, earlier = key_figures(changed), key_figures(before)
    names = [name for name in ("cost", changed.measure, "touched", "overtime", "shortage") if name in figures]
    for column, name in zip(st.columns(len(names)), names, strict=True):
        with column:
            metric(name, figures[name], earlier[name], "unedited plan")
    if faults := [*changed.audit.violations, *shortage_sentences(changed.plant, changed.audit)]:
        st.warning(bullets(faults), title="As edited, before re-planning")
    else:
        st.success("As edited, the plan fits capacity and keeps every rule.")


def _unpin(context: Context) -> None:
    pins = Counter[tuple[str, str]]()
    for row in context.plant.tables["pins"]:
        pins[row["item"], str(row["period"])] += row["quantity"]
    labels = {cell: f"{cell[0]} in {cell[1]}: {amount(lot)}" for cell, lot in pins.items()}
    chosen = st.multiselect("Pins to remove", list(pins), format_func=labels.__getitem__, placeholder="All of them")
    if st.button(literal(f"Remove {count(len(chosen or pins), 'pin')}"), type="primary"):
        _save(context, dict.fromkeys(chosen or pins), f"Removed {count(len(chosen or pins), 'pin')}")


def _save(context: Context, pins: Pins, note: str) -> None:
    plants = context.workspace.plants
    sheet = with_pins(plants.load(context.head.inputs), pins)
    plants.save(context.plant_id, {"pins": sheet}, {"pins": context.head.inputs}, note)
    _clear(context)
    dialogs.done(f"{note}. The rest is being planned again.")


def _clear(context: Context) -> None:
    grids.reset("schedule", context.unsaved.grids["schedule"])
