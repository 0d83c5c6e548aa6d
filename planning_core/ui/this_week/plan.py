"""The step in which a plan is chosen from the curve and released."""

from dataclasses import replace
from functools import partial

import streamlit as st

from planning_core.ui.components import (
    attention,
    curve_picker,
    curve_search,
    estimates,
    handover,
    metrics,
    named_plans,
    notices,
    plan_buttons,
    work_orders,
)
from planning_core.ui.components.messages import problems_shown, reported
from planning_core.ui.components.named_plans import ListedPlan
from planning_core.ui.master_schedule import summary
from planning_core.ui.navigation import START, script
from planning_core.ui.session import Context
from planning_core.ui.state import widget


def show(context: Context) -> None:
    if estimates.are_needed(context.plant) and context.may_edit and not context.desk.plans_without_costs:
        _ask_for_costs(context)
        return
    plan_buttons.release_banner(context, leads_on=False)
    notices.uncounted_stock(context, leads_on=False)
    options = curve_search.current_options(context)
    curve, job = curve_search.curve_for(context, options)
    if curve is None:
        curve_search.status(context, [job], waiting=True)
        return
    named_plans.leave_released_plan(context, options)  # this step comes after a release only if the tables have changed
    selection = named_plans.in_hand(context, curve, options)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="sentence"):
        named_plans.picker(context, replace(selection, others=[e for e in selection.others if not e.release]))
        summary.headline(context, curve, selection)
    with st.container():
        attention.line(context, selection.plan.result)
        notices.one_plan(context, curve, job)
    with curve_picker.curve_and_controls(context, curve, selection):
        _release_controls(context, selection)
        notices.best_service(context, curve, selection.plan.result)
        jobs = [job, *curve_search.exact_job(context, job, selection.candidate.options)]
        curve_search.status(context, jobs, quiet=len(curve) == 1)
    metrics.key_metrics(curve, selection.plan.result)
    curve_picker.axis_and_remark(context, curve, selection)
    work_orders.differences(context.plant)
    st.page_link(script(START), label="See this plan's schedule, load and actions", icon=":material/arrow_forward:")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        estimates.remark(context)


def _ask_for_costs(context: Context) -> None:
    st.subheader("What do stock and setups cost?", anchor=False)
    st.markdown("Your files do not say, and a plan weighs one against the other. Rough figures will do.", width=760)
    with st.container(width=760), problems_shown():
        estimates.form(context)
    st.button(
        "Plan without costs",
        on_click=partial(setattr, context.desk, "plans_without_costs", True),
        type="tertiary",
        icon=":material/skip_next:",
    )


def _release_controls(context: Context, entry: ListedPlan) -> None:
    def release() -> None:
        note = widget(handover.note_key(context, "release"), "")
        plan_buttons.release_plan(context, entry, plan_buttons.release_name(entry), note, context.user.name)

    with st.container(gap="xsmall"):
        handover.note_field(
            context, "release", st.text_input, label_visibility="collapsed", disabled=not context.may_edit
        )
        st.button("Release", on_click=reported(release), type="primary", disabled=not context.may_edit, width="stretch")
