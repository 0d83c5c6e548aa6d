"""The search for the steadiest policy within a planner's limits."""

from typing import Literal

import streamlit as st

from planning_core.jobs.tasks import TuningTask
from planning_core.replay.experiment import ReplayOptions
from planning_core.replay.policy import Policy
from planning_core.replay.result import TuningResult
from planning_core.replay.tuning import TuningOptions
from planning_core.reports import replay_text
from planning_core.reports.charts import replay as charts
from planning_core.reports.html_tables import text_table
from planning_core.schedule.instability import MEASURES
from planning_core.tables.updates import with_settings
from planning_core.ui.components import dialogs, job_status
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.fields import number
from planning_core.ui.components.messages import literal
from planning_core.ui.in_hand import PlanInHand
from planning_core.ui.replay.policies import is_outdated, measure_box
from planning_core.ui.session import Context

_DIALS: dict[Literal["lambda", "epsilon"], str] = {"lambda": "λ (recommended)", "epsilon": "ε"}


def show(context: Context, options: ReplayOptions) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        limits = TuningOptions(
            measure=measure_box("tuned_measure", "Keep down"),
            dial=st.selectbox("By tuning", list(_DIALS), format_func=_DIALS.__getitem__, width=180),
            most_extra_cost=number("Cost at like service may rise by (%)", 1, "tuned_cost", width=250) / 100,
            like_service=True,
        )
        pressed = st.button("Tune for me", type="primary")
    job = job_status.latest(context, TuningTask.kind)
    if pressed:
        job = job_status.request(context, TuningTask(limits, options), again=True)
    if job is None:
        st.info(
            "Searches for the steadiest policy within your limit, against always taking the cheapest plan. It then "
            "checks that policy and the best frozen fence on periods or draws that the search did not use."
        )
    elif result := job_status.result(context, job, TuningResult, "Tuning"):
        if outdated := is_outdated(context, job):
            st.warning("Outdated: the tables have changed since this search. Press Tune for me to renew it.")
        elif TuningTask.of(job) != TuningTask(limits, options):
            st.warning("This search was made with other limits or settings than those above.")
        _tuned(context, result, TuningTask.of(job).options.most_extra_cost, may_save=context.may_edit and not outdated)


def _tuned(context: Context, result: TuningResult, limit: float, *, may_save: bool) -> None:
    (st.success if result.confirmed else st.warning)(literal(result.verdict))
    with st.container(horizontal=True):
        for policy in (Policy.parse(text) for text in (result.policy, result.fence) if text != "cheapest"):
            saved = policy == Policy.default_of(context.workspace.plants.load(context.head.inputs))
            label = f"{policy.label} is the default" if saved else f"Save {policy.label} as the default"
            if st.button(
                literal(label),
                disabled=saved or not may_save,
                help="The master schedule then opens with this policy.",
            ):
                plants = context.workspace.plants
                sheet = with_settings(plants.load(context.head.inputs), policy.as_settings())
                plants.save(context.head, {"settings": sheet}, f"Made {policy.label} the default")
                context.desk.plan = PlanInHand()
                dialogs.done(f"The master schedule now opens with {policy.label}.")
    measure = MEASURES[result.measure]
    title = f"{measure.label} ({measure.unit}), searched on {result.searched_on}"
    chart = charts.cost_against_instability(result.search, result.measure, title, limit, result.policy)
    st.plotly_chart(chart, config=CHART, alt="Every policy that the search tried")
    st.caption(f"Confirmed on {result.confirmed_on}:")
    st.html(text_table("Confirmation", replay_text.scorecard(result.confirmation)))
