"""The aggregate plan: its model and settings, its curve, and its tables."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from planning_core.aggregate.planner import GOALS, AggregateOptions
from planning_core.aggregate.result import released_tables
from planning_core.aggregate.tradeoff import Alternative, tradeoff
from planning_core.mps.aggregate_adherence import off_aggregate_warning
from planning_core.mps.choice import Choice, SuggestionLimits
from planning_core.mps.curve import Tradeoff
from planning_core.mps.hand_edits import typed
from planning_core.plant.numbers import read_number
from planning_core.reports.charts import curve as curve_charts
from planning_core.reports.charts import levels
from planning_core.reports.charts.style import CURVE_PLANS, SELECTED
from planning_core.reports.html import text_table
from planning_core.runner import Json
from planning_core.schedule.shortage import shortage_sentences
from planning_core.tables.updates import with_settings
from planning_core.text import amount, money, percent
from planning_core.ui.components import curve_picker, curve_search, dialogs, grids, handover, job_status, settings_form
from planning_core.ui.components.fields import number
from planning_core.ui.components.messages import bullets, headline
from planning_core.ui.session import Context

RESTS_ON = ("items", "demand", "outlook", "routings", "capacity", "costs", "orders", "receipts", "types", "workforce")
_MODELS = {
    "hours": "Regular and overtime hours",
    "workforce": "Workforce and materials",
    "goal-a": "Goals a: service so far",
    "goal-b": "Goals b: service month by month",
    "goal-c": "Goals c: by month and overall",
}
_WAYS = {
    "reference": "Against the released plan, at a price",
    "scratch": "From scratch",
    "frozen": "With a frozen fence",
    "exception": "By exception",
}
_GOALS = {
    "horizon": "Service over the horizon",
    "capacity": "Stay within capacity",
    "periods": "Service in each month",
    "cost": "Least cost",
}
_ALLOWANCES = {"cycle_stock": "Carry cycle stock", "hours_margin": "Margin on hours, as a share"}
_KEEP: dict[str, Any] = {"persist_state": "session"}


def rule_controls(context: Context) -> Json:
    plant = context.plant
    models = [name for name in _MODELS if name != "workforce" or plant.tables["workforce"]]
    model = st.selectbox(
        "Model", models, int("workforce" in models), _MODELS.__getitem__, context.key("aggregate_model"),
        label_visibility="collapsed", width=270, **_KEEP,
    )  # fmt: skip
    rules: Json = {"model": model}
    dialogs.button("Allowances", "Allowances for the weeks", partial(settings_form.show, context, _ALLOWANCES))
    with st.popover("Settings", icon=":material/tune:"):
        if model.startswith("goal"):
            usual = 100 * read_number(plant.settings["service_level"])
            rules["service_level"] = number("Service level (%)", usual, "service_level") / 100
            order = AggregateOptions(**rules).goal_order
            first = st.multiselect(
                "Goals, the most important first", GOALS, order, _GOALS.__getitem__, f"goals_{model}", **_KEEP
            )
            rules["goals"] = [*first, *(goal for goal in order if goal not in first)]
        else:
            rules["way"] = st.radio("Re-plan", list(_WAYS), format_func=_WAYS.__getitem__, key="way", **_KEEP)
            if rules["way"] == "frozen":
                rules["frozen_months"] = st.number_input("Frozen months", 1, 24, 3, key="frozen_months", **_KEEP)
        if model == "workforce":
            rules["whole_workers"] = st.toggle("Whole workers", key="whole_workers", **_KEEP)
            rules["subcontracting"] = st.toggle("Allow subcontracting", True, key="subcontracting", **_KEEP)
            if any(row["material_cost"] is not None for row in plant.tables["types"]):
                deliveries = st.toggle("Count changes to raw material deliveries", key="deliveries", **_KEEP)
                rules["priced"] = "deliveries" if deliveries else "make"
        elif not plant.tables["workforce"]:
            st.caption("To plan hiring and layoffs, fill in the workforce table on Plant data.")
    return asdict(AggregateOptions(**rules))


def show(context: Context, rules: Json) -> None:
    handover.banner(context, "aggregate", RESTS_ON)
    _warning_from_below(context)
    edits = _edits(context)
    question = {"rules": rules, "edits": [[*cell, quantity] for cell, quantity in typed(edits).items()]}
    if not (answer := job_status.answer(context, job_status.ask(context, "aggregate", question), "Planning")):
        return
    curve, key = tradeoff(answer), context.key("aggregate_choice")
    choice = st.session_state.get(key, Choice())
    chosen = choice.pick(curve, SuggestionLimits())
    plan, currency = chosen.plan, context.plant.currency
    cost = f"This plan costs {money(chosen.cost, currency)} from {answer['periods'][0]} to {answer['periods'][-1]}."
    headline(curve.bargain(chosen, "changes", currency) if chosen is not curve.plans[0] else cost)
    if warnings := [*answer["notes"], *plan["faults"]]:
        st.warning(bullets(warnings))
    left, right = st.columns([1.85, 1], gap="medium")
    if len(curve) > 1:
        curve_picker.chart_and_dials(left, right, _chart(curve, currency), curve, key, choice, chosen, SELECTED)
    else:
        left.plotly_chart(
            levels.volumes(answer["periods"], plan), config=curve_picker.CHART, alt="Volumes by type and month"
        )
        right.html(_costs(plan, currency))
    with right.container(horizontal=True, gap="xsmall"):
        dialogs.button(
            "Release",
            "Release this aggregate plan",
            partial(_release, context, answer, plan),
            type="primary",
            width="stretch",
        )
    _tabs(context, answer, plan, len(curve) > 1)


def _edits(context: Context) -> grids.Edits:
    return st.session_state.setdefault(context.key("aggregate_edits"), {})


def discard_button(context: Context) -> None:
    if edits := _edits(context):
        st.button(
            f"Discard edits ({len(edits)})", on_click=grids.reset, args=("aggregate plan", edits), type="tertiary"
        )


def _warning_from_below(context: Context) -> None:
    if context.plant.bands:
        curve, job = curve_search.curve_for(context, curve_search.current_options(context))
        if job.active:
            curve_search.status(context, [job], quiet=True, doing="Checking that the master schedule can follow")
        elif curve:
            cheapest = curve.plans[0]
            if lines := [
                *filter(None, [off_aggregate_warning(cheapest)]),
                *shortage_sentences(context.plant, cheapest.audit),
            ]:
                advice = "Allowances for cycle stock and hours, or a wider tolerance, leave the weeks more room."
                st.warning(bullets([*lines, advice]), title="From the master schedule")


def _chart(curve: Tradeoff[Alternative], currency: str) -> Any:
    def hover(plan: Alternative) -> list[str]:
        return [
            f"Cost {money(plan.cost, currency)} ({percent(curve.extra_cost(plan))} more)",
            f"Change: {amount(plan.total)} units",
        ]

    named = zip(CURVE_PLANS.items(), (curve.plans[0], curve.knee(), curve.plans[-1]), strict=True)
    look = curve_charts.CurveStyle("Change from the released plan (units)", currency, lambda plan: plan.total, hover)
    return curve_charts.cost_curve(curve, [(name, colour, plan) for (name, colour), plan in named], look)


def _costs(plan: Json, currency: str) -> str:
    rows = [[kind.capitalize(), money(cost, currency)] for kind, cost in plan["costs"].items()]
    return text_table("Cost by kind", [["Total cost", money(plan["cost"], currency)], *rows])


def _tabs(context: Context, answer: Json, plan: Json, has_curve: bool) -> None:
    months, currency = answer["periods"], context.plant.currency
    last = "Goals" if "goals" in answer else "Worth of an hour"
    names = ["Volumes", "By type", "Hours and workers", last]
    volumes, by_type, hours, extra = st.tabs(names, key=f"aggregate_tab_{last}", on_change="rerun")
    if volumes.open:
        with volumes:
            quantities = np.array([own["quantity"] for own in plan["by_type"].values()])
            grids.editable("aggregate plan", "Units to make", answer["types"], months, quantities, _edits(context))
            st.caption("Type over a quantity to hold it; the rest is planned around it.")
            if has_curve:
                left, right = st.columns([1.85, 1], gap="medium")
                left.plotly_chart(
                    levels.volumes(months, plan), config=curve_picker.CHART, alt="Volumes by type and month"
                )
                right.html(_costs(plan, currency))
    if by_type.open:
        by_type.html(levels.lines_table("Plan by type", months, plan["by_type"]))
    if hours.open:
        hours.html(levels.lines_table("Hours and workers", months, plan["by_resource"]))
    if extra.open and last == "Goals":
        rows = [
            [f"{k}. {_GOALS[goal['goal']]}", *_attained(goal, currency)] for k, goal in enumerate(answer["goals"], 1)
        ]
        extra.html(text_table("Goals", [["Goal, by priority", "Attained", "Under", "Over"], *rows]))
    elif extra.open and not answer["hour_worth"]:
        extra.info("No resource binds: one more hour would save nothing.")
    elif extra.open:
        rows = [
            [own["resource"], own["period"], money(own["worth"], currency), amount(own["fewer"]), amount(own["more"])]
            for own in sorted(answer["hour_worth"], key=lambda own: -own["worth"])
        ]
        header = ["Resource", "Month", "One more regular hour saves", "Holds for hours fewer", "and for hours more"]
        extra.html(text_table("Worth of an hour", [header, *rows], names=2))
        extra.caption("In the cheapest plan, changing one resource and month at a time.")


def _attained(goal: Json, currency: str) -> list[str]:
    if goal["unit"] == "cost":
        return [money(goal["over"], currency), "", ""]
    return [
        "No" if goal["under"] + goal["over"] > 0.01 else "Yes",
        *(f"{amount(goal[side])} {goal['unit']}" for side in ("under", "over")),
    ]


def _release(context: Context, answer: Json, plan: Json) -> None:
    plant = context.workspace.plants.load(context.head.inputs)
    st.caption("Later aggregate plans are measured against it, and Families and items splits it.")
    follow = st.toggle("The master schedule follows it", True)
    usual = 100 * read_number(plant.settings["aggregate_tolerance"])
    tolerance = number("Within a tolerance of (%)", usual, context.key("tolerance"), disabled=not follow)

    def sheets() -> Json:
        grids.reset("aggregate plan", _edits(context))
        settings = {"follow_aggregate": "yes" if follow else "no", "aggregate_tolerance": f"{tolerance / 100:.10g}"}
        return {**released_tables(answer, plan), "settings": with_settings(plant, settings)}

    handover.form(context, "aggregate", f"Aggregate plan from {answer['periods'][0]}", plan["cost"], sheets)
