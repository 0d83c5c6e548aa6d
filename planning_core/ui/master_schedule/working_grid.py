"""The schedule and its actions in the working grid."""

import zlib
from functools import partial
from typing import Any

import streamlit as st

from planning_core.files.export import actions_csv
from planning_core.mps.curve import Curve
from planning_core.mps.service import why_not_alike
from planning_core.reports.grid_data import action_data, item_details, plan_data
from planning_core.schedule.actions import actions
from planning_core.text import file_name, listing, period_name
from planning_core.ui import schedule_grid
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.components.plan_buttons import moved
from planning_core.ui.master_schedule import pins, summary
from planning_core.ui.session import Context
from planning_core.ui.state import tab

_TOLERANCES = (0, 1, 2, 5, 10, 20, 50)


def schedule(context: Context, curve: Curve, chosen: Selection) -> None:
    _show(context, curve, chosen, "schedule_grid")


def action_list(context: Context, curve: Curve, chosen: Selection) -> None:
    result, plant = chosen.plan.result, context.plant
    if not plant.earlier_plans:
        st.info("There is no earlier plan, so every lot in the schedule is a new order.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        tolerance = st.selectbox(
            "Tolerance",
            _TOLERANCES,
            format_func=lambda share: f"Ignore resizing up to {share}%" if share else "Show every change",
            key="tolerance",
            persist_state="session",
            label_visibility="collapsed",
            width=240,
        )
        found, since = actions(plant, result.audit.schedule, tolerance / 100), moved(context, result)
        name = f"{file_name(context.name, plant.periods[0], chosen.plan.name, 'actions')}.csv"
        csv = partial(actions_csv, plant, found, since)
        st.download_button("All actions as CSV", csv, name, "text/csv", on_click="ignore", icon=":material/download:")
        now = sum(action.due_in == 0 for action in found)
        st.caption(f"{now:,} for {period_name(plant.periods[0])}. A move is one action, and touches two orders.")
    if found:
        _show(context, curve, chosen, "actions_grid", action_data(plant, found, since))
    else:
        st.success("There is nothing to do: the released orders stand.")


def _show(
    context: Context, curve: Curve, chosen: Selection, key: str, action_rows: list[dict[str, Any]] | None = None
) -> None:
    result, detailed = chosen.plan.result, schedule_grid.detailed_items(key)
    status, is_faulty = pins.message(context, result, is_final=not chosen.remark)
    if chosen.unedited and not is_faulty:
        status = f"{summary.sentence(context, curve, chosen)} {listing(result.audit.violations, 2)}"
        is_faulty = bool(chosen.unreadable or result.audit.violations or why_not_alike(result, chosen.unedited))
    focus = context.desk.focus
    data = plan_data(result) | {
        "plant": context.plant_id,
        "user": context.user.name,
        "plan": f"{context.inputs[:8]}{zlib.crc32((chosen.unedited or result).quantity.tobytes())}",
        "actions": action_rows,
        "details": item_details(result, detailed, moved(context, result), context.unsaved.grids["schedule"])
        if detailed
        else {},
        "edits": [[*cell, text] for cell, text in context.unsaved.grids["schedule"].items()],
        "problems": [[*cell, cause] for cell, cause in chosen.unreadable.items()],
        "confirmed": tab().confirmed_command,
        "status": status,
        "isFaulty": is_faulty,
        "mayEdit": context.may_edit,
        "focus": focus and [tab().renewals["plan_tab"], focus.item, focus.resource, focus.period],
        "folded": tab().preferences.folded,
    }
    schedule_grid.show(key, data, partial(pins.carry_out, context, chosen))
