"""The page's layout: the sentence, the curve, which can fold away, and the tabs."""

import streamlit as st

from planning_core.schedule.instability import is_measurable
from planning_core.ui.components import curve_picker, curve_search, metrics, named_plans, notices, plan_buttons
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
    # Whatever comes and goes is inside a container that stays, so that nothing below is built again while it is typed
    # in.
    with st.container():
        if not folded:
            notices.example(context)
            plan_buttons.release_banner(context, exports=False)
        notices.uncounted_stock(context)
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
    with st.container():
        # A warning that came with an edit would push the grid down while it is typed in. The sentence says it.
        summary.warnings(chosen.unedited or chosen.plan.result, "Without your edits: " * bool(chosen.edits))
        if folded and not any(job.active for job in jobs):
            curve_search.status(context, jobs, quiet=True)
        elif not (folded or chosen.release):
            notices.one_plan(context, curve, job)
    with st.container():
        if not folded:
            with curve_picker.curve_and_controls(context, curve, chosen):
                plan_buttons.buttons(context, chosen)
                summary.over_time(context, curve, chosen)
                curve_search.status(context, jobs, quiet=not is_measurable(context.plant, options.measure))
            metrics.key_metrics(curve, chosen.plan.result)
    tabs.tabs(context, curve, chosen)
    if folded and any(job.active for job in jobs):  # above the grid, it would push that up and down
        curve_search.status(context, jobs, quiet=True)
