"""The step in which a plan is chosen from the curve and released."""

from functools import partial

import streamlit as st

from planning_core.plant import InputError
from planning_core.ui.components import (
    curve_picker,
    curve_search,
    estimates,
    metrics,
    named_plans,
    notices,
    plan_buttons,
    work_orders,
)
from planning_core.ui.components.messages import announce
from planning_core.ui.components.named_plans import ListedPlan
from planning_core.ui.master_schedule import summary
from planning_core.ui.navigation import START, script
from planning_core.ui.session import Context


def show(context: Context) -> None:
    if estimates.are_needed(context.plant) and context.may_edit and not st.session_state.get(context.key("no_costs")):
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
    selection = named_plans.with_edits(context, named_plans.selected(context, curve, options))
    summary.headline(context, curve, selection, provisional=job.active)
    with st.container():
        summary.warnings(selection.plan.result)
        notices.one_plan(context, curve, job)
    with curve_picker.curve_and_controls(context, curve, selection):
        _release_controls(context, selection)
        jobs = [job, *curve_search.exact_job(context, job, selection.candidate.options)]
        curve_search.status(context, jobs, quiet=len(curve) == 1)
    metrics.key_metrics(curve, selection.plan.result)
    work_orders.differences(context.plant)
    st.page_link(script(START), label="See this plan's schedule, load and actions", icon=":material/arrow_forward:")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        estimates.remark(context)


def _ask_for_costs(context: Context) -> None:
    st.subheader("What do stock and setups cost?", anchor=False)
    st.markdown("Your files do not say, and a plan weighs one against the other. Rough figures will do.", width=760)
    with st.container(width=760):
        estimates.form(context)
    st.button(
        "Plan without costs",
        on_click=partial(st.session_state.__setitem__, context.key("no_costs"), True),
        type="tertiary",
        icon=":material/skip_next:",
    )


def _release_controls(context: Context, entry: ListedPlan) -> None:
    texts, key = context.unsaved.texts, context.key("release_note")

    # As a callback, it releases the plan that was on the screen, even if the curve has improved since.
    def release() -> None:
        try:
            note, name = st.session_state.get(key, ""), plan_buttons.release_name(entry)
            plan_buttons.release_plan(context, entry, name, note, context.user.name)
            texts.pop("release_note", None)
            st.session_state[key] = ""
        except InputError as error:
            announce(str(error), icon="error")

    st.session_state.setdefault(key, texts.get("release_note", ""))
    with st.container(horizontal=True, gap="xsmall"):
        st.text_input(
            "Note", key=key, placeholder="Why this plan?", label_visibility="collapsed", disabled=not context.may_edit,
            on_change=lambda: texts.update(release_note=st.session_state[key]),
        )  # fmt: skip
        st.button("Release", on_click=release, type="primary", disabled=not context.may_edit, width=110)
