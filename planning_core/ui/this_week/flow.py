"""Which step of the weekly routine is due, and the frame around it."""

from functools import partial

import streamlit as st
from markupsafe import Markup
from streamlit.delta_generator import DeltaGenerator

from planning_core.files.examples import tutorial_exports
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.files.writing import template_workbook
from planning_core.ui.components.undo_import import undo_import_button
from planning_core.ui.session import Context
from planning_core.ui.state import tab
from planning_core.ui.this_week import attention_list, check, drop, orders, plan

_STEPS = ("Drop files", "Check", "Plan and release", "Export")
_THE_STEPS, _ATTENTION = "Import, plan and export", "Needs attention"


def show(context: Context) -> None:
    names, desk = [_THE_STEPS, _ATTENTION], context.desk
    key = context.key(f"week_tab_{tab().renewals['week_tab']}")
    steps, attention = st.tabs(names, default=names[desk.shows_attention], key=key, on_change="rerun")
    if steps.open:
        with steps:
            _step(context)
    if attention.open:
        with attention:
            attention_list.show(context)


def _step(context: Context) -> None:
    workspace = context.workspace
    release = context.release
    is_untouched_example = context.is_example and len(workspace.plants.history(context.plant_id, 2)) == 1
    steps = context.toolbar.container(width="content")
    pending = drop.zone(context, is_first=is_untouched_example, is_released=bool(release)) if context.may_edit else None
    if pending:
        _show_steps(steps, 1)
        check.show(context, pending)
    elif is_untouched_example and context.may_edit:
        _show_steps(steps, 0)
        _welcome()
    elif release and release.inputs_after == context.head.inputs:
        _show_steps(steps, 3)
        orders.show(context, release)
    else:
        _show_steps(steps, 2)
        plan.show(context)
    if not pending and (done := workspace.imports.latest(context.plant_id)):
        undo_import_button(context, done)


def _show_steps(place: DeltaGenerator, current: int) -> None:
    items = [
        Markup('<li aria-current="{}">{}</li>').format("step" if k == current else "false", name)
        for k, name in enumerate(_STEPS)
    ]
    place.html(Markup('<ol class="sp-steps">{}</ol>').format(Markup().join(items)), width="content")


def _welcome() -> None:
    st.markdown(
        """
**A forecast, or past sales, is enough to begin.** Drop your ERP's exports or your own workbook as they are. You will
see how each sheet was read before anything is stored, and they become a plant of your own.

| If you have it | It gives |
|---|---|
| A forecast or past sales, by item and week or month | What to plan for |
| A stock list | Opening stock, and any safety stock and lot sizes |
| Routings and work centres | Plans that fit your lines |
| Open production and purchase orders | The curve of cost against change, and changes by order number |
| Open customer orders | What is already owed |

You need no costs: three figures that you know are enough to estimate them.
"""
    )
    download = partial(st.download_button, on_click="ignore", type="tertiary", icon=":material/download:")
    with st.container(horizontal=True, gap="medium"):
        download("The tutorial's exports", tutorial_exports, "steadyplan-tutorial.zip", "application/zip")
        download("No exports? Fill in the Excel template", template_workbook, "steadyplan-template.xlsx", XLSX_MIME)
