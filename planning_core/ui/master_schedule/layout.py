"""The page's layout: the sentence, the curve, which can fold away, and the tabs."""

import streamlit as st

from planning_core.mps.options import Options
from planning_core.ui.components import (
    attention,
    curve_picker,
    curve_search,
    metrics,
    named_plans,
    notices,
    plan_buttons,
)
from planning_core.ui.master_schedule import summary, tabs
from planning_core.ui.session import Context
from planning_core.ui.state import tab


def show(context: Context) -> None:
    with context.toolbar:
        is_shown = st.toggle(
            "Curve", True, key="curve_shown", persist_state="session", help="Fold it away to see more of the schedule."
        )
        options = curve_search.option_controls(context)
    folded = tab().preferences.folded = not is_shown
    with st.container(gap="xsmall", key="schedule_page"):
        _page(context, options, folded=folded)


def _page(context: Context, options: Options, *, folded: bool) -> None:
    # What comes and goes is inside a container that stays, so that nothing below is built again while it is typed in.
    with st.container(gap="xxsmall"):
        if not folded:
            plan_buttons.release_banner(context, exports=False)
    curve, job = curve_search.curve_for(context, options)
    if curve is None:
        curve_search.status(context, [job], waiting=True)
        return
    chosen = named_plans.in_hand(context, curve, options)
    jobs = [job, *curve_search.exact_job(context, job, chosen.candidate.options)]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="sentence"):
        named_plans.picker(context, chosen)
        summary.headline(context, curve, chosen)
        if folded:
            plan_buttons.buttons(context, chosen, "content")
    with st.container(gap="xxsmall"):
        # A line that came with an edit would push the grid down while it is typed in. The sentence says it.
        attention.line(context, chosen.unedited or chosen.plan.result)
        if folded and not any(job.active for job in jobs):
            curve_search.status(context, jobs, quiet=True)
        elif not (folded or chosen.release):
            notices.one_plan(context, curve, job)
    with st.container():
        if not folded:
            with curve_picker.curve_and_controls(context, curve, chosen):
                plan_buttons.buttons(context, chosen)
                notices.best_service(context, curve, chosen.unedited or chosen.plan.result)
                curve_search.status(context, jobs, quiet=len(curve) == 1)
    tabs.tabs(context, curve, chosen)
    if not folded:
        st.space("small")
        metrics.key_metrics(curve, chosen.plan.result)
        curve_picker.axis_and_remark(context, curve, chosen)
        summary.over_time(context, curve, chosen)
    elif any(job.active for job in jobs):  # above the grid, it would push that up and down
        curve_search.status(context, jobs, quiet=True)
