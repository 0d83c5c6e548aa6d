"""Asking for solves, and showing how they are getting on."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from planning_core.mps.choice import SuggestionLimits
from planning_core.mps.curve import Curve
from planning_core.mps.options import Options, Solver, default_time_limit
from planning_core.schedule.instability import MEASURES, Measure
from planning_core.solvers import has_glpk
from planning_core.ui.components import dialogs, fields, job_status, settings_form
from planning_core.ui.components.messages import literal
from planning_core.ui.session import Context
from planning_core.ui.state import tab
from planning_core.workspace.jobs import Job

_SOLVERS: dict[Solver, str] = {"auto": "Automatic", "glpk": "GLPK", "highs": "HiGHS"}
_RULES = {
    "frozen_periods": "Frozen periods",
    "release_periods": "Periods whose lots become orders (0 for all)",
    "near_periods": "Near periods, in which change weighs more",
    "near_weight": "Weight of a change in the first period",
    "order_weight": "Units of change charged for each order touched",
    "closing_stock": "Stock at the end of the horizon",
    "plan_parts": "Plan parts",
    "whole_units": "Make whole units",
    "shortage": "When demand cannot be met",
    "shortage_margin": "Further shortage that a steadier plan may have, as a share",
    "unit_costs": "Unit costs",
    "epsilon_of": "Extra cost (ε) is a share of",
}


def current_options(context: Context) -> Options:
    seconds = context.desk.seconds or default_time_limit(context.plant)
    return Options(context.measure, tab().preferences.solver, time_limit=float(seconds))


def current_limits() -> SuggestionLimits:
    return tab().preferences.limits


def option_controls(context: Context) -> Options:
    row = st.container(horizontal=True, vertical_alignment="center", width="content", wrap=False)
    row.markdown(
        "Count instability as", help="\n\n".join(f"**{m.label}.** {m.help}" for m in MEASURES.values()), width="content"
    )
    with row:
        fields.select(
            "Count instability as",
            {name: measure.label for name, measure in MEASURES.items()},
            context.measure,
            partial(count_as, context),
            label_visibility="collapsed",
            width=270,
        )
    dialogs.button("Rules", "Rules", partial(settings_form.show, context, _RULES), icon=":material/lock_clock:")
    preferences = tab().preferences
    with st.popover("Settings", icon=":material/tune:"):
        percent = partial(st.number_input, min_value=0.0, step=1.0, format="%g", persist_state="session")
        most_extra = percent(
            "Suggest plans that cost at most this much more (%)",
            value=100 * SuggestionLimits().most_extra_cost,
            key="most_extra",
        )
        least_gain = percent("and avoid at least this share of the instability (%)", max_value=100.0, key="least_gain")
        preferences.limits = SuggestionLimits((most_extra or 0) / 100, (least_gain or 0) / 100)
        preferences.whole_curve = st.toggle(
            "Show the costly end of the curve too", key="whole_curve", persist_state="session"
        )
        context.desk.seconds = st.number_input(
            "Search for at most (seconds)",
            1,
            3600,
            default_time_limit(context.plant),
            key=context.key("seconds"),
            persist_state="session",
        )
        preferences.solver = st.selectbox(
            "Solver",
            [name for name in _SOLVERS if name != "glpk" or has_glpk()],
            format_func=_SOLVERS.__getitem__,
            key="solver",
            persist_state="session",
        )
    return current_options(context)


def count_as(context: Context, measure: Measure) -> None:
    context.desk.plan.measure = measure


def curve_for(context: Context, options: Options) -> tuple[Curve | None, Job]:
    """Returns the curve and its search. Behind a dialog the curve stands still, so that the plan in hand does too."""
    plan = context.desk.plan
    if dialogs.is_open() and plan.shown and plan.shown[1].options == options:
        return plan.shown
    job = context.workspace.jobs.request("curve", context.inputs, options)
    job_status.follow(context, "curve", job)
    curve = context.workspace.jobs.curve(context.inputs, options.measure)
    plan.shown = (curve, job) if curve else None
    return curve, job


def exact_job(context: Context, curve_job: Job, options: Options) -> list[Job]:
    """Returns the job for exactly the λ or ε that is set, as a list of one; none until the curve is done."""
    if curve_job.state != "done" or (options.price is None and options.epsilon is None):
        return []
    job = context.workspace.jobs.request("point", context.inputs, replace(options, time_limit=options.time_limit / 3))
    job_status.follow(context, "point", job)
    return [job]


def status(
    context: Context, jobs: Sequence[Job], *, waiting: bool = False, quiet: bool = False, doing: str = ""
) -> None:
    """Shows the jobs' progress or failure. `waiting` means that there is no plan yet; `quiet` hides the final hint."""
    store = context.workspace.jobs
    job = next((job for job in jobs if job.state != "done"), None)
    if job is None:
        if not quiet:
            st.caption("Click any point of the curve to see its plan.")
    elif job.active:
        st.fragment(_progress, run_every=None if dialogs.is_open() else 0.4 if waiting else 1.0)(
            context, job, waiting, doing
        )
    else:
        kept = "" if waiting else " The plans found so far are shown."
        if job.state == "failed":
            st.error(literal(job.message + kept), icon=":material/error:")
        with st.container(horizontal=True, vertical_alignment="center"):
            if job.state == "cancelled":
                st.caption(f"Search cancelled.{kept}")
            st.button(
                "Search again",
                on_click=store.retry,
                key=f"retry_{job.id}",
                args=(job.id,),
                type="tertiary",
                icon=":material/refresh:",
            )


def _progress(context: Context, shown: Job, waiting: bool, doing: str) -> None:
    job = job_status.watch(context, shown)
    doing = doing or (
        "Finding the first plans" if waiting else "Improving the curve" if job.kind == "curve" else "Refining this plan"
    )
    text = (
        f"{doing}: {job.elapsed:.0f} of at most {job.options.time_limit:.0f}\u00a0s"
        if job.started
        else "Waiting for a solver"
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall"):
        st.progress(min(job.elapsed / job.options.time_limit, 1.0), job.message or text)
        job_status.cancel_button(context, job)
