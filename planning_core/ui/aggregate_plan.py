"""The aggregate plan: its model and settings, its curve, and its tables."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from planning_core.aggregate.options import GOALS, AggregateOptions, ModelName, Replanning
from planning_core.aggregate.result import AggregateResult, GoalAttainment, PlanSummary, Volume, released_tables
from planning_core.jobs.tasks import AggregateTask
from planning_core.mps.aggregate_adherence import off_aggregate_warning
from planning_core.mps.choice import Choice, SuggestionLimits
from planning_core.mps.curve import Tradeoff
from planning_core.mps.hand_edits import typed, unreadable
from planning_core.plant.numbers import read_number
from planning_core.reports.aggregate_tables import records_table
from planning_core.reports.charts import curve as curve_charts
from planning_core.reports.charts import levels
from planning_core.reports.charts.style import CURVE_PLANS, SELECTED
from planning_core.reports.html_tables import text_table
from planning_core.reports.money_tables import Earlier, load_by_month, money_by_family, money_by_month
from planning_core.tables import Sheet
from planning_core.tables.updates import with_settings
from planning_core.text import amount, money, percent, units
from planning_core.ui.components import (
    attention,
    curve_picker,
    curve_search,
    dialogs,
    grids,
    handover,
    job_status,
    settings_form,
)
from planning_core.ui.components.drafts import Edits
from planning_core.ui.components.fields import number
from planning_core.ui.components.messages import folded_warning, headline, problems_shown
from planning_core.ui.components.sections import show_sections
from planning_core.ui.session import Context

RESTS_ON = (
    "items",
    "demand",
    "outlook",
    "routings",
    "suppliers",
    "capacity",
    "shifts",
    "closures",
    "costs",
    "orders",
    "receipts",
    "work_orders",
    "types",
    "workforce",
    "adjustments",
)
_MODELS: dict[ModelName, str] = {
    "hours": "Regular and overtime hours",
    "workforce": "Workforce and materials",
    "goal-a": "Goals a: service so far",
    "goal-b": "Goals b: service month by month",
    "goal-c": "Goals c: by month and overall",
}
_WAYS: dict[Replanning, str] = {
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


_NO_CURVE = {  # by whether a plan has been released
    False: "There is no curve of cost against change until a plan has been released. Release this one.",
    True: "There is no curve: no plan is steadier than the cheapest, so there is nothing to trade. Release it.",
}


def option_controls(context: Context) -> AggregateOptions:
    """Shows the model and its settings, and returns what is chosen."""
    plant = context.plant
    models = [name for name in _MODELS if name != "workforce" or plant.tables["workforce"]]
    model = st.selectbox(
        "Model", models, int("workforce" in models), _MODELS.__getitem__, context.key("aggregate_model"),
        label_visibility="collapsed", width=270, persist_state="session",
    )  # fmt: skip
    options = AggregateOptions(model)
    dialogs.button("Allowances", "Allowances for the weeks", partial(settings_form.show, context, _ALLOWANCES))
    with st.popover("Settings", icon=":material/tune:"):
        if model.startswith("goal"):
            usual, order = 100 * read_number(plant.settings["service_level"]), options.goal_order
            service_level = number("Service level (%)", usual, "service_level") / 100
            first = st.multiselect(
                "Goals, the most important first", GOALS, order, _GOALS.__getitem__, f"goals_{model}", **_KEEP
            )
            options = replace(options, service_level=service_level, goals=tuple(dict.fromkeys([*first, *order])))
        else:
            way = st.radio("Re-plan", list(_WAYS), format_func=_WAYS.__getitem__, key="way", **_KEEP)
            options = replace(options, way=way)
            if way == "frozen":
                months = st.number_input("Frozen months", 1, 24, 3, key="frozen_months", **_KEEP)
                options = replace(options, frozen_months=months)
            help = "A change counts fully in the first month, and evenly less until it is free."
            if way == "reference" and st.toggle("Distant changes count less", key="fading", help=help, **_KEEP):
                months = st.number_input("Months in which a change counts", 1, 24, 2, key="fading_months", **_KEEP)
                options = replace(options, fading_months=months)
        if model == "workforce":
            options = replace(
                options,
                whole_workers=st.toggle("Whole workers", key="whole_workers", **_KEEP),
                subcontracting=st.toggle("Allow subcontracting", True, key="subcontracting", **_KEEP),
            )
            has_material = any(row["material_cost"] is not None for row in plant.tables["types"])
            if has_material and st.toggle("Count changes to raw material deliveries", key="deliveries", **_KEEP):
                options = replace(options, priced="deliveries")
        elif not plant.tables["workforce"]:
            st.caption("To plan hiring and layoffs, fill in the workforce table on Plant data.")
    return options


def show(context: Context, options: AggregateOptions) -> None:
    handover.banner(context, "aggregate", RESTS_ON)
    _warning_from_below(context)
    desk, wrong = context.desk, unreadable(_edits(context))
    with st.container(), problems_shown("This edit is left out until you mend it"):
        typed(_edits(context))
    edits = typed({cell: text for cell, text in _edits(context).items() if cell not in wrong})
    released = {} if edits or desk.aggregate_choice else _released_volumes(context)
    job = job_status.request(
        context,
        AggregateTask(options, tuple(Volume(*cell, quantity) for cell, quantity in (edits or released).items())),
    )
    if not (result := job_status.result(context, job, AggregateResult, "Planning")):
        return
    curve, choice = result.tradeoff(), desk.aggregate_choice or Choice()
    choose = partial(setattr, desk, "aggregate_choice")
    plan, currency = curve.plans[0] if released else choice.pick(curve, SuggestionLimits()), context.plant.currency
    cost = f"costs {money(plan.cost, currency)} from {result.periods[0]} to {result.periods[-1]}."
    if not plan.cost:
        cost = (
            f"makes {units(sum(own.quantity for own in plan.plan))} from {result.periods[0]} to {result.periods[-1]}."
        )
    cost = f"{'The released' if released else 'This'} plan {cost}"
    if plan.revenue is not None and plan.margin is not None:
        cost += f" Revenue is {money(plan.revenue, currency)}, and margin {money(plan.margin, currency)}."
    headline(curve.bargain(plan, "changes", currency) if plan is not curve.plans[0] else cost)
    warnings = [*plan.faults, *plan.overloads_by_parts, *result.notes]
    folded_warning(warnings, f"{warnings[0]} And {len(warnings) - 1} more." if warnings[1:] else "".join(warnings))
    left, right = st.columns([1.85, 1], gap="medium")
    if len(curve) > 1 and not released:
        curve_picker.chart_and_dials(left, right, _chart(curve, currency), curve, choose, choice, plan, SELECTED)
    else:
        left.plotly_chart(
            levels.volumes(result.periods, plan), config=curve_picker.CHART, alt="Volumes by type and month"
        )
        if plan.cost:
            right.html(_costs(plan, currency))
        if options.way == "reference" and not released and not options.model.startswith("goal"):
            right.caption(_NO_CURVE[bool(context.plant.tables["volumes"])])
    with right.container(horizontal=True, gap="xsmall"):
        if released:
            st.button("Plan again", on_click=choose, args=(Choice(),), width="stretch")
        elif desk.aggregate_choice and _released_volumes(context):
            st.button("Released plan", on_click=choose, args=(None,), disabled=bool(edits), width="stretch")
        dialogs.button(
            "Release",
            "Release this aggregate plan",
            partial(_release, context, result, plan),
            version=job.id,
            disabled=bool(wrong or released),
            type="primary",
            width="stretch",
        )
    _tabs(context, result, plan, len(curve) > 1 and not released)


def _edits(context: Context) -> Edits:
    return context.unsaved.grids["aggregate plan"]


def _released_volumes(context: Context) -> dict[tuple[str, str], float]:
    """Returns the released plan's volumes by type and month, or none if it is stale."""
    decision = context.workspace.decisions.latest(context.plant_id, "aggregate")
    if decision is None or context.changed_since(decision.inputs_after, RESTS_ON):
        return {}
    return {(row["type"], str(row["period"])): row["quantity"] for row in context.plant.tables["volumes"]}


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
            if off := off_aggregate_warning(curve.plans[0]):
                advice = "Allowances for cycle stock and hours, or a wider tolerance, leave the weeks more room."
                folded_warning([off, advice], "The master schedule does not keep to this plan.")
            attention.line(context, curve.plans[0])


def _chart(curve: Tradeoff[PlanSummary], currency: str) -> Any:
    def hover(plan: PlanSummary) -> list[str]:
        return [
            f"Cost {money(plan.cost, currency)} ({percent(curve.extra_cost(plan))} more)",
            f"Change: {units(plan.total)}",
        ]

    named = zip(CURVE_PLANS.items(), (curve.plans[0], curve.knee(), curve.plans[-1]), strict=True)
    look = curve_charts.CurveStyle("Change from the released plan (units)", currency, lambda plan: plan.total, hover)
    return curve_charts.cost_curve(curve, [(name, colour, plan) for (name, colour), plan in named], look)


def _costs(plan: PlanSummary, currency: str) -> str:
    rows = [[kind.capitalize(), money(cost, currency)] for kind, cost in plan.costs.items()]
    return text_table("Cost by kind", [["Total cost", money(plan.cost, currency)], *rows])


def _tabs(context: Context, result: AggregateResult, plan: PlanSummary, has_curve: bool) -> None:
    months, currency = result.periods, context.plant.currency
    last = "Goals" if result.goals else "Worth of an hour"
    names = ["Volumes", "Money", "By type", "Hours and workers", last]
    volumes, in_money, by_type, hours, extra = st.tabs(names, key=f"aggregate_tab_{last}", on_change="rerun")
    if volumes.open:
        with volumes:
            quantities = np.array([record.quantity for record in plan.by_type.values()])
            grids.editable(
                context, "aggregate plan", "Units to make", result.types, months, quantities, _edits(context)
            )
            st.caption("Type over a quantity to hold it; the rest is planned around it.")
            if has_curve:
                left, right = st.columns([1.85, 1], gap="medium")
                left.plotly_chart(
                    levels.volumes(months, plan), config=curve_picker.CHART, alt="Volumes by type and month"
                )
                right.html(_costs(plan, currency))
    if in_money.open and plan.money:
        with in_money:
            earlier = context.workspace.decisions.last_months(context.plant_id, "aggregate", months[0])
            against = Earlier(f"“{earlier.name}”", earlier.money) if earlier and earlier.money else None
            show_sections(
                money_by_month({"This plan": plan.money}, against, currency),
                money_by_family(plan.money, against, currency),
            )
    if by_type.open:
        by_type.html(records_table("Plan by type", months, plan.by_type))
    if hours.open:
        hours.html(records_table("Hours and workers", months, plan.by_resource))
        if context.plant.tables["bom"]:
            with hours:
                st.markdown("**With the parts**, which are taken to be made in their parents' month")
                show_sections(load_by_month(months, plan.load_with_parts, context.plant.time_unit))
    if extra.open and result.goals:
        rows = [[f"{k}. {_GOALS[goal.goal]}", *_attained(goal, currency)] for k, goal in enumerate(result.goals, 1)]
        extra.html(text_table("Goals", [["Goal, by priority", "Attained", "Under", "Over"], *rows]))
    elif extra.open and not result.hour_worth:
        extra.info("No resource binds: one more hour would save nothing.")
    elif extra.open:
        rows = [
            [hour.resource, hour.period, money(hour.worth, currency), amount(hour.fewer), amount(hour.more)]
            for hour in sorted(result.hour_worth or [], key=lambda hour: -hour.worth)
        ]
        header = ["Resource", "Month", "One more regular hour saves", "Holds for hours fewer", "and for hours more"]
        extra.html(text_table("Worth of an hour", [header, *rows], names=2))
        extra.caption("In the cheapest plan, changing one resource and month at a time.")


def _attained(goal: GoalAttainment, currency: str) -> list[str]:
    if goal.unit == "cost":
        return [money(goal.over, currency), "", ""]
    return [
        "No" if goal.under + goal.over > 0.01 else "Yes",
        *(f"{amount(gap)} {goal.unit}" for gap in (goal.under, goal.over)),
    ]


def _release(context: Context, result: AggregateResult, plan: PlanSummary) -> None:
    plant = context.workspace.plants.load(context.head.inputs)
    st.caption("Later aggregate plans are measured against it, and Families and items splits it.")
    follow = st.toggle("The master schedule follows it", True)
    usual = 100 * read_number(plant.settings["aggregate_tolerance"])
    tolerance = number("Within a tolerance of (%)", usual, context.key("tolerance"), disabled=not follow)

    def sheets() -> dict[str, Sheet]:
        settings = {"follow_aggregate": "yes" if follow else "no", "aggregate_tolerance": f"{tolerance / 100:.10g}"}
        return {**released_tables(result, plan), "settings": with_settings(plant, settings)}

    def show_released() -> None:
        context.desk.aggregate_choice = None
        grids.reset("aggregate plan", _edits(context))

    handover.form(
        context,
        "aggregate",
        f"Aggregate plan from {result.periods[0]}",
        plan.cost,
        sheets,
        show_released,
        money=plan.money,
    )
