"""Reservations of capacity, compared on fresh demand."""

from functools import partial
from typing import Any

import streamlit as st

from planning_core.capacity_risk.options import ReservationOptions, compared_options
from planning_core.capacity_risk.result import (
    CapacityRiskResult,
    ReservationPlan,
    handed_tables,
    lowest_mean_cost,
    reservation_sentence,
)
from planning_core.jobs.tasks import CapacityRiskTask
from planning_core.mps.options import default_time_limit
from planning_core.plant.deviation import deviation
from planning_core.plant.numbers import read_number
from planning_core.reports.aggregate_tables import safety_stock_table
from planning_core.reports.charts import risk
from planning_core.reports.html_tables import text_table
from planning_core.text import amount, money, percent
from planning_core.ui.components import dialogs, handover, job_status, settings_form
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.fields import number
from planning_core.ui.components.messages import headline, literal
from planning_core.ui.session import Context

RESTS_ON = (
    "items",
    "demand",
    "routings",
    "suppliers",
    "capacity",
    "shifts",
    "closures",
    "costs",
    "orders",
    "receipts",
    "work_orders",
    "families",
    "adjustments",
    "workforce",
    "staffing",
    "volumes",
)
_SETTINGS = {
    "demand_variation": "Deviation of demand, such as 20%",
    "service_level": "Service level, such as 95%",
    "sub_periods": "Sub-periods in a period",
}
_KEEP: dict[str, Any] = {"persist_state": "session"}


def option_controls(context: Context) -> CapacityRiskTask:
    """Shows the settings, and returns the plans to compare."""
    plant = context.plant
    with_scenarios = st.toggle(
        "Scenario models too", key="with_scenarios", help="Stochastic and regret. They take longer.", **_KEEP
    )
    dialogs.button("Uncertainty", "Uncertain demand", partial(settings_form.show, context, _SETTINGS))
    with st.popover("Settings", icon=":material/tune:"):
        base = ReservationOptions(
            service_level=read_number(plant.settings["service_level"]),
            eta=number("Weight of the worst regret (η), against 1 for expected cost", 1, "eta") or 1,
            scenarios=st.number_input(
                "Scenarios", 2, 2000, None, placeholder="Full tree, or 50", key="scenarios", **_KEEP
            ),
            draws=st.number_input("Fresh draws to judge on", 10, 2000, 100, key="fresh_draws", **_KEEP),
            seed=st.number_input("Seed", 0, 10**6, key="risk_seed", **_KEEP),
            gap=0.02,
            time_limit=st.number_input(
                "Seconds for each plan", 1, 3600, default_time_limit(plant), key="risk_seconds", **_KEEP
            ),
        )
    return CapacityRiskTask(compared_options(base, with_scenarios=with_scenarios))


def show(context: Context, task: CapacityRiskTask) -> None:
    handover.banner(context, "capacity", RESTS_ON)
    if not deviation(context.plant)[0].any():
        st.info(
            "Demand has no deviation yet. Press Uncertainty to give one percentage, or bring in an sd column "
            "for demand, or earlier forecasts with actuals."
        )
        return
    if context.plant.bands and context.plant.tables["workforce"]:
        st.caption(":material/info: Capacity is that of the crew in the released aggregate plan.")
    job = job_status.latest(context, CapacityRiskTask.kind)
    current = (
        job is not None
        and CapacityRiskTask.of(job) == task
        and not context.changed_since(job.inputs, (*RESTS_ON, "settings"))
    )
    if context.toolbar.button("Compare reservations", type="secondary" if current else "primary"):
        job, current = job_status.request(context, task, again=True), True
    if job is None:
        st.info(
            "This finds the overtime and safety stock to reserve in several ways, and tries each on the same random "
            "demand. Press Compare reservations."
        )
    elif result := job_status.result(context, job, CapacityRiskResult, "Reserving capacity"):
        if not current:
            st.warning("This result was made with other tables or settings. Press Compare reservations to renew it.")
        _results(context, result, may_hand_over=current)


def _results(context: Context, result: CapacityRiskResult, *, may_hand_over: bool) -> None:
    plans, currency = result.plans, context.plant.currency
    best = lowest_mean_cost(plans)
    headline(reservation_sentence(plans, currency))
    st.caption(
        "The deterministic plan reserves for the forecast alone. A cushion adds hours and stock so that demand is met "
        "with the chance that it names."
    )
    left, right = st.columns(2, gap="medium")
    left.plotly_chart(risk.distributions(plans, currency), config=CHART, alt="Cost on fresh demand, by plan")
    right.plotly_chart(
        risk.mean_against_deviation(plans, currency), config=CHART, alt="Mean cost against its deviation"
    )
    figures, reserved = st.tabs(["Figures", "Reserved capacity"], key="risk_tab", on_change="rerun")
    if figures.open:
        costs = {"mean": "Mean cost", "deviation": "Deviation", "worst_twentieth": "Worst 5%", "worst": "Worst draw"}
        rows = [
            [
                plan.label,
                *(money(getattr(plan.judged, key), currency) for key in costs),
                f"{plan.judged.fill_rate:.2%}",
                f"{plan.judged.service_level:.2%}",
                percent(plan.gap),
            ]
            for plan in plans
        ]
        figures.html(
            text_table("Plans", [["Plan", *costs.values(), "Fill rate", "Periods fully served", "Proven gap"], *rows])
        )
        figures.caption(
            f"Each plan's reservations are fixed and meet the same {len(best.judged.costs)} fresh draws. "
            f"Deviations come from {result.deviation_from}."
        )
    if reserved.open:
        with reserved:
            _reserved(context, plans, best, may_hand_over=may_hand_over)


def _reserved(context: Context, plans: list[ReservationPlan], best: ReservationPlan, *, may_hand_over: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        plan = plans[
            st.selectbox(
                "Plan",
                range(len(plans)),
                plans.index(best),
                lambda k: plans[k].label,
                width=240,
                label_visibility="collapsed",
            )
        ]
        dialogs.button(
            "Hand to the master schedule",
            "Hand over this plan",
            partial(_hand_over, context, plan),
            type="primary",
            disabled=not may_hand_over,
        )
    _safety_stocks(context, plan)
    resources = sorted(plan.resources.items(), key=lambda pair: pair[1].stage)[:12]
    columns = st.columns(2, gap="medium")
    for k, (name, hours) in enumerate(resources):
        columns[k % 2].markdown(f"**{literal(name)}**, stage {hours.stage}")
        columns[k % 2].plotly_chart(
            risk.reserved(plan.periods, hours), config=CHART, key=f"reserved_{k}", alt="Hours reserved by period"
        )


def _safety_stocks(context: Context, plan: ReservationPlan) -> None:
    if plan.safety_stock:
        st.container(height=min(220, 40 + 30 * len(plan.safety_stock)), border=False).html(
            safety_stock_table(context.plant, plan).html()
        )
    else:
        st.caption("This plan asks for no safety stock.")


def _hand_over(context: Context, plan: ReservationPlan) -> None:
    st.markdown(
        "The master schedule may then use only the overtime reserved here"
        + ", or what the aggregate plan has granted if that is more" * bool(context.plant.bands)
        + f". Reserved in all: {amount(sum(hours.overtime.sum() for hours in plan.resources.values()))} hours."
    )
    _safety_stocks(context, plan)
    handover.form(context, "capacity", plan.label, plan.judged.mean, partial(handed_tables, plan))
