"""The decision on one screen, and the record."""

from dataclasses import replace
from functools import lru_cache, partial

import streamlit as st

from planning_core.capacity_risk.result import CapacityRiskResult, reservation_sentence
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.fulfilment.causes import explain_shortage
from planning_core.fulfilment.money import money_of
from planning_core.jobs.tasks import CapacityRiskTask
from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve
from planning_core.mps.options import Options
from planning_core.mps.released_plan import kept_as_released
from planning_core.mps.result import Result
from planning_core.reports.charts import review as charts
from planning_core.reports.charts.style import RELEASED
from planning_core.reports.history import History
from planning_core.reports.plan_sentences import released_sentence
from planning_core.reports.review import Review, Weighed
from planning_core.reports.review_page import review_html, scorecard_table
from planning_core.reports.review_workbook import review_workbook
from planning_core.text import file_name
from planning_core.ui import capacity_risk
from planning_core.ui.components import dialogs, handover, job_status, named_plans, plan_buttons
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.messages import bullets, headline, literal
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.components.record import KEEPING, history_of
from planning_core.ui.components.sections import show_sections
from planning_core.ui.session import Context

_MOST_RISKS = 4
_AS_RELEASED = "As released before"
_PLANS_BESIDE_THE_CHART = 5


def show(context: Context, curve: Curve, options: Options) -> None:
    chosen = named_plans.in_hand(context, curve, options)
    kept = chosen.others[-1].plan.result if context.release else _kept(curve.plans[-1])
    review = _review(context, curve, chosen, kept)
    with context.toolbar:
        plan_buttons.export_entry(context, chosen, "selected")
        with st.popover("Review pack", icon=":material/download:"):
            stem = file_name(context.name, context.plant.periods[0], "review")
            download = partial(st.download_button, on_click="ignore", type="tertiary")
            download("Web page, to print", partial(review_html, review), f"{stem}.html", "text/html")
            download("Workbook, with charts", partial(_workbook, context, review), f"{stem}.xlsx", XLSX_MIME)
    headline(review.recommendation())
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Choose a plan", width="content")
        named_plans.picker(context, chosen)
        plan_buttons.release_button(context, chosen, "Record the decision", type="primary")
        if kept:
            dialogs.button("Keep the released plan", "Keep the released plan", partial(_keep, context, curve, kept))
    decision, money, history = st.tabs(["Decision", "Money and load", "History"], key="review_tab", on_change="rerun")
    if decision.open:
        with decision:
            _decision(review)
    if money.open:
        with money:
            show_sections(*review.money_tables())
    if history.open:
        with history:
            _history(review.record)


_kept = lru_cache(maxsize=8)(kept_as_released)


def _workbook(context: Context, review: Review) -> bytes:
    return review_workbook(replace(review, since=plan_buttons.moved(context, review.chosen.result)))


def _keep(context: Context, curve: Curve, kept: Result) -> None:
    st.markdown(literal(released_sentence(curve, kept, tables_changed=True)))
    if shortage := explain_shortage(kept.plant, kept.audit):
        st.warning(literal(shortage))
    st.caption("Nothing changes for the ERP. The decision and its reason go into the history.")
    name, note, author = handover.decision_fields(context, KEEPING, "Kept the released plan")
    if st.button("Record this decision", type="primary"):
        money = money_of(kept.plant, kept.audit)
        context.workspace.decisions.make(
            context.head, KEEPING, {}, name=name, note=note, author=author, cost=kept.cost, money=money
        )
        handover.forget_note(context, KEEPING)
        dialogs.done("The decision is recorded.")


def _review(context: Context, curve: Curve, chosen: Selection, kept: Result | None) -> Review:
    workspace, history = context.workspace, history_of(context)
    plans = {entry.plan.name: entry.plan for entry in (*chosen.others, chosen) if not entry.plan.stale}
    if kept and not context.release:
        plans[_AS_RELEASED] = NamedPlan(_AS_RELEASED, kept, RELEASED)
    shortlist = sorted(plans.values(), key=lambda plan: plan.result.cost)
    suggested = plans.get("Suggested") or plans["Released" if context.release and len(curve) > 1 else "Cheapest"]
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
        history,
        next((entry for entry in reversed(history.decisions) if entry.figures), None) if release else None,
        changed,
        weighed,
        is_provisional=bool(chosen.remark),
        suggested=suggested,
    )


def _decision(review: Review) -> None:
    has_chart = len(review.curve) > 1
    left = right = st.container()
    if has_chart and len(review.plans) <= _PLANS_BESIDE_THE_CHART:
        left, right = st.columns([0.7, 1], gap="medium")
    right.html(scorecard_table(review))
    if has_chart:
        left.plotly_chart(charts.decision(review), config=CHART, alt="Extra cost against change, with the plans named")
    risks = review.risks() or ["None were found."]
    st.markdown(f"**Main risks**\n{bullets(risks[:_MOST_RISKS])}")
    if risks[_MOST_RISKS:]:
        st.expander("Further risks").markdown(bullets(risks[_MOST_RISKS:]))
    show_sections(review.scenarios_table())


def _history(history: History) -> None:
    if not history.decisions:
        st.info("No decision has been recorded yet. Each one adds its cost and change here.")
    if price := history.price_of_stability():
        st.markdown(literal(price))
    if history.final:
        trends = history.trends()
        for column, (title, values) in zip(st.columns(len(trends), gap="medium"), trends.items(), strict=True):
            chart = charts.over_time(list(history.final), values, title)
            column.plotly_chart(chart, config=CHART, alt=f"{title}, at each period's last release")
    show_sections(history.attainment_table(), history.decisions_table())
    if (past := history.against_actuals()).rows:
        st.markdown(f"**{past.title}**")
        st.plotly_chart(
            charts.against_actuals(past), config=CHART, alt="Planned production, forecast and actual demand"
        )
    else:
        st.caption("With an actuals table, plans are also shown against the demand that came.")
