"""The decision on one screen, and the record."""

from functools import partial

import streamlit as st

from planning_core.capacity_risk.result import CapacityRiskResult, reservation_sentence
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.jobs.tasks import CapacityRiskTask
from planning_core.mps.curve import Curve
from planning_core.mps.options import Options
from planning_core.reports.charts import review as charts
from planning_core.reports.review import TRENDS, Released, Review, Weighed
from planning_core.reports.review_page import decisions_table, review_html, scenarios_table, scorecard_table
from planning_core.reports.review_workbook import review_workbook
from planning_core.text import file_name
from planning_core.ui import capacity_risk
from planning_core.ui.components import job_status, named_plans, plan_buttons
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.messages import bullets, headline, literal, when
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.session import Context

_MOST_PLANS, _MOST_RISKS = 5, 4


def show(context: Context, curve: Curve, options: Options) -> None:
    chosen = named_plans.in_hand(context, curve, options)
    review = _review(context, curve, chosen)
    with context.toolbar:
        named_plans.picker(context, chosen)
        plan_buttons.release_button(context, chosen, "Record the decision", type="primary")
        plan_buttons.export_entry(context, chosen, "selected")
        with st.popover("Review pack", icon=":material/download:"):
            stem = file_name(context.name, context.plant.periods[0], "review")
            download = partial(st.download_button, on_click="ignore", type="tertiary")
            download("Web page, to print", partial(review_html, review), f"{stem}.html", "text/html")
            download("Workbook, with charts", partial(review_workbook, review), f"{stem}.xlsx", XLSX_MIME)
    decision, history = st.tabs(["Decision", "History"], key="review_tab", on_change="rerun")
    if decision.open:
        with decision:
            _decision(review)
    if history.open:
        with history:
            _history(context, review)


def _review(context: Context, curve: Curve, chosen: Selection) -> Review:
    workspace = context.workspace
    plans = {entry.plan.name: entry.plan for entry in chosen.others if not entry.plan.stale} | {
        chosen.plan.name: chosen.plan
    }
    names = {*list(plans)[:2], *list(plans)[3 - _MOST_PLANS :], chosen.plan.name}
    shortlist = sorted((plans[name] for name in plans if name in names), key=lambda plan: plan.result.cost)
    releases = [
        Released(r.period, r.name, r.author, when(r.created), r.note, r.cost, r.change, r.touched, r.adherence)
        for r in reversed(workspace.releases.history(context.plant_id))
        if not r.undone
    ]
    risks, job = [], job_status.latest(context, CapacityRiskTask.kind)
    if job and job.state == "done" and not context.changed_since(job.inputs, capacity_risk.RESTS_ON):
        result = workspace.jobs.result(job, CapacityRiskResult)
        risks = [f"Capacity: {reservation_sentence(result.plans, context.plant.currency)}"] if result else []
    period, release = context.plant.periods[0], context.release
    weighed = [
        Weighed(s.name, s.finding, bool(s.adopted), s.finding_inputs not in (context.head.inputs, context.inputs))
        for s in workspace.scenarios.all(context.plant_id)
        if s.finding_period == period
    ]
    changed = release is not None and release.planned_from != context.inputs
    return Review(
        context.name,
        curve,
        shortlist,
        chosen.plan,
        risks,
        releases,
        releases[-1] if release else None,
        changed,
        weighed,
        is_provisional=bool(chosen.remark),
    )


def _decision(review: Review) -> None:
    headline(review.recommendation())
    left, right = st.columns([1.1, 1], gap="medium")
    if len(review.curve) > 1:
        left.plotly_chart(charts.decision(review), config=CHART, alt="Extra cost against change, with the plans named")
    (right if len(review.curve) > 1 else left).html(f'<div class="sp-large">{scorecard_table(review)}</div>')
    risks = review.risks() or ["None were found."]
    st.markdown(f"**Main risks**\n{bullets(risks[:_MOST_RISKS])}")
    if risks[_MOST_RISKS:]:
        st.expander("Further risks").markdown(bullets(risks[_MOST_RISKS:]))
    if review.scenarios:
        st.html(scenarios_table(review.scenarios))


def _history(context: Context, review: Review) -> None:
    if releases := review.releases:
        for column, (name, title) in zip(st.columns(len(TRENDS), gap="medium"), TRENDS.items(), strict=True):
            column.plotly_chart(charts.over_time(releases, name, title), config=CHART, alt=f"{title}, at each release")
        st.caption("Orders kept are those of the release before that were still to come, and were left as they were.")
        st.html(decisions_table(releases[::-1]))
    else:
        st.info("No decision has been recorded yet. Each one adds its cost and change here.")
    made = {r.period: r.made for r in reversed(context.workspace.releases.history(context.plant_id)) if not r.undone}
    if past := review.against_actuals(made):
        st.markdown("**Plans against what came**")
        st.plotly_chart(
            charts.against_actuals(past), config=CHART, alt="Planned production, forecast and actual demand"
        )
    else:
        st.caption(literal("With an actuals table, plans are also shown against the demand that came."))
