"""The decision on one screen, what-ifs, and the record."""

from dataclasses import replace
from functools import partial

import streamlit as st

from planning_core.capacity_risk.result import CapacityRiskResult, reservation_sentence
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.jobs.tasks import CapacityRiskTask
from planning_core.mps.curve import Curve
from planning_core.mps.options import Options
from planning_core.reports.charts import review as charts
from planning_core.reports.review import Released, Review
from planning_core.reports.review_page import decisions_table, review_html, scorecard_table
from planning_core.reports.review_workbook import review_workbook
from planning_core.reports.what_if import WhatIf
from planning_core.text import file_name
from planning_core.ui import capacity_risk
from planning_core.ui.components import curve_search, dialogs, job_status, named_plans, plan_buttons
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.messages import bullets, headline, literal, when
from planning_core.ui.components.named_plans import ListedPlan
from planning_core.ui.session import Context, switch_to

_MOST_PLANS, _MOST_RISKS = 5, 4


def show(context: Context, curve: Curve, options: Options) -> None:
    entries = named_plans.named(context, curve, options)
    chosen = named_plans.selected(context, curve, options, entries)
    review = _review(context, curve, entries, chosen)
    with context.toolbar:
        plan_buttons.release_button(context, chosen, "Record the decision", type="primary")
        with st.popover("Review pack", icon=":material/download:"):
            stem = file_name(context.name, context.plant.periods[0], "review")
            download = partial(st.download_button, on_click="ignore", type="tertiary")
            download("Web page, to print", partial(review_html, review), f"{stem}.html", "text/html")
            download("Excel workbook", partial(review_workbook, review), f"{stem}.xlsx", XLSX_MIME)
    decision, what_if, history = st.tabs(["Decision", "What if", "History"], key="review_tab", on_change="rerun")
    if decision.open:
        with decision:
            _decision(review)
    if what_if.open:
        with what_if:
            _what_if(context, review, options)
    if history.open:
        with history:
            _history(context, review)


def _review(context: Context, curve: Curve, entries: list[ListedPlan], chosen: ListedPlan) -> Review:
    workspace = context.workspace
    plans = {entry.plan.name: entry.plan for entry in entries if not entry.plan.stale} | {chosen.plan.name: chosen.plan}
    names = {*list(plans)[:2], *list(plans)[3 - _MOST_PLANS :], chosen.plan.name}
    shortlist = sorted((plans[name] for name in plans if name in names), key=lambda plan: plan.result.cost)
    releases = [
        Released(r.period, r.name, r.author, when(r.created), r.note, r.cost, r.change)
        for r in reversed(workspace.releases.history(context.plant_id))
        if not r.undone
    ]
    risks, job = [], workspace.jobs.latest(CapacityRiskTask.kind, context.plant_id)
    if job and job.state == "done" and not context.changed_since(job.inputs, capacity_risk.RESTS_ON):
        result = workspace.jobs.result(job, CapacityRiskResult)
        risks = [f"Capacity: {reservation_sentence(result.plans, context.plant.currency)}"] if result else []
    return Review(context.name, curve, shortlist, chosen.plan, risks, releases)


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


def _what_if(context: Context, review: Review, options: Options) -> None:
    plant, plants = context.plant, context.workspace.plants
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        families = sorted(set(plant.families) - {""})
        change = WhatIf(
            st.selectbox("Demand for", families, None, placeholder="All families", width=200),
            st.slider("changes by", -100, 100, 0, 5, "%+d%%", width=230) / 100,
        )
        if plant.resources:
            resource = st.selectbox("Capacity of", plant.resources, None, placeholder="All resources", width=200)
            change = replace(
                change, resource=resource, cut=st.slider("is cut by", 0, 100, 0, 5, "%d%%", width=230) / 100
            )
    curves = {"Today": review.curve}
    if not (change.demand or change.cut):
        headline("Move a slider to see what would happen. The live plant is not touched.")
    else:
        if st.session_state.get("what_if", [None])[0] != (asked := (context.inputs, change)):
            st.session_state["what_if"] = asked, plants.store(change.applied_to(plant))
        inputs = st.session_state["what_if"][1]
        job_status.follow(context, "what_if_job", job := context.workspace.jobs.request("curve", inputs, options))
        if then := context.workspace.jobs.curve(inputs, options.measure):
            headline(change.finding(review.curve, then))
            curves[f"With {change}"] = then
        curve_search.status(context, [job], waiting=then is None, quiet=True)
    st.plotly_chart(
        charts.both_curves(curves, review.axis, plant.currency),
        config=CHART,
        alt="Both curves; the large points are suggested",
    )
    if len(curves) > 1 and st.button(
        "Keep this copy as a plant", icon=":material/content_copy:", disabled=not context.may_edit
    ):
        name = plants.unused_name(f"{context.name[:60]}, what if")
        switch_to(
            context.workspace, plants.create(name, plants.load(inputs), f"Copied from {context.name}, with {change}")
        )
        dialogs.done(f"You are now in {name}.")


def _history(context: Context, review: Review) -> None:
    if releases := review.releases:
        left, right = st.columns(2, gap="medium")
        left.plotly_chart(
            charts.over_time(releases, "cost", "Cost of the plan"), config=CHART, alt="Cost at each release"
        )
        right.plotly_chart(
            charts.over_time(releases, "change", "Units changed"), config=CHART, alt="Change at each release"
        )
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
