"""One plan in words, figures, tables and charts."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from planning_core.mps.aggregate_adherence import off_aggregate_warning
from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve
from planning_core.mps.result import Result
from planning_core.mps.statistics import statistics_rows
from planning_core.reports.charts import plan as plan_charts
from planning_core.reports.charts.curve import against_price
from planning_core.reports.charts.style import CURVE_PLANS
from planning_core.reports.html_tables import text_table
from planning_core.reports.schedule_tables import schedule_table
from planning_core.schedule.instability import instability_by_item, is_measurable, unit_of
from planning_core.schedule.shortage import explain_shortage
from planning_core.text import percent
from planning_core.tolerances import ROUNDOFF
from planning_core.ui.components import messages
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.filters import item_filter, one_page
from planning_core.ui.components.messages import bullets, literal
from planning_core.ui.master_schedule import actions, aggregate_tab, edit_and_pin, lines
from planning_core.ui.session import Context


def headline(curve: Curve, result: Result, *, provisional: bool = False) -> None:
    sentence = curve.sentence(result) if is_measurable(result.plant, result.measure) else "This is the cheapest plan."
    messages.headline(sentence, "Provisional" if provisional else "")
    if result.audit.avoidable["extra_overtime"]:
        st.warning(literal(off_aggregate_warning(result)))
    if shortage := explain_shortage(result.plant, result.audit):
        st.warning(literal(shortage), icon=":material/warning:")
    aggregate_tab.warn(result)


def tabs(context: Context, curve: Curve, plan: NamedPlan) -> None:
    views: dict[str, Callable[[Curve, NamedPlan], None]] = {
        "Schedule": _schedule,
        "Actions": lambda _, plan: actions.action_list(context, plan.result),
        "Item record": lambda _, plan: actions.item_record(context, plan.result),
        "Edit and pin": lambda _, plan: edit_and_pin.show(context, plan.result),
        "Stock and backlog": _stock,
        "Load": _load,
        "Aggregate plan": lambda curve, plan: aggregate_tab.show(context, curve, plan.result),
        "Cost by kind": _cost,
        "Effect of λ": _effect_of_price,
        "Details": _details,
    }
    if not context.plant.tables["volumes"]:
        del views["Aggregate plan"]
    for tab, view in zip(st.tabs(list(views), key="plan_tab", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view(curve, plan)


def _schedule(curve: Curve, plan: NamedPlan) -> None:
    result, plant = plan.result, plan.result.plant
    with st.container(horizontal=True, vertical_alignment="center"):
        views = ("By item", "By line") if plant.resources else ("By item",)
        view = st.segmented_control(
            "Show the schedule",
            views,
            default=views[0],
            required=True,
            key=f"schedule_view_{len(views)}",
            persist_state="session",
            label_visibility="collapsed",
        )
        if view == "By line":
            line = lines.pick(result)
        else:
            rows = one_page(item_filter(plant, instability_by_item(plant, result.measure, result.audit.schedule)), 25)
    if view == "By line":
        lines.show(result, line)
    else:
        st.html(schedule_table(result, rows))


def _stock(curve: Curve, plan: NamedPlan) -> None:
    plant = plan.result.plant
    with st.container(horizontal=True, vertical_alignment="center"):
        rows = item_filter(plant)
        st.caption(f"Summed over {len(rows):,} of {len(plant.items):,} items.")
    st.plotly_chart(plan_charts.stock_and_backlog(plan, rows), config=CHART, alt="Stock, backlog and demand by period")


def _load(curve: Curve, plan: NamedPlan) -> None:
    plant, audit = plan.result.plant, plan.result.audit
    if not plant.resources:
        st.info("Capacity is unlimited. To limit it, fill in the routings and capacity tables on Plant data.")
        return
    shares = audit.load.sum(axis=1) / np.maximum(plant.regular.sum(axis=1), ROUNDOFF)
    name = st.selectbox(
        "Resource", plant.resources, key="resource", persist_state="session", width=300, label_visibility="collapsed"
    )
    r = plant.resources.index(name)
    st.plotly_chart(plan_charts.load(plan, r), config=CHART, alt="Load against capacity by period")
    busiest = [f"{plant.resources[k]} {percent(shares[k])}" for k in np.argsort(-shares)[:8] if plant.regular[k].any()]
    st.caption(literal(f"Load over the horizon, as a share of regular capacity: {', '.join(busiest)}."))


def _cost(curve: Curve, plan: NamedPlan) -> None:
    cheapest = NamedPlan("Cheapest", curve.plans[0], CURVE_PLANS["Cheapest"])
    plans = [plan] if plan.result is cheapest.result else [cheapest, plan]
    if plan.result.cost:
        st.plotly_chart(plan_charts.cost_by_kind(plans), config=CHART, alt="Cost by kind, beside the cheapest plan")
    else:
        st.info("This plan costs nothing. Have costs estimated, or enter them in the items table on Plant data.")


def _effect_of_price(curve: Curve, plan: NamedPlan) -> None:
    if len(curve) < 2:
        st.info("There is only one plan, so the price of change has no effect.")
        return
    price = st.session_state["price_shown"]
    st.caption(
        "Each figure as a share of its value at λ = 0; one that is 0 there is left out. The dashed line is your λ."
    )
    st.altair_chart(against_price(curve, price), width="content", alt="Cost and instability indices against λ")


def _details(curve: Curve, plan: NamedPlan) -> None:
    result = plan.result
    st.markdown(
        f"This plan's **proven gap** is **{literal(percent(result.gap))}**: no plan that is at least as stable can be "
        "cheaper by more than that. Every figure is recomputed from the quantities, not taken from the solver."
    )
    table = [
        {
            "Shown": "●" if other is result else "",
            "Cost": other.cost,
            "Extra cost (%)": 100 * curve.extra_cost(other),
            f"Instability ({unit_of(result.plant, result.measure)})": other.total,
            "Avoided (%)": 100 * curve.gain(other),
            **{f"Orders {kind}": number for kind, number in other.audit.orders.items()},
            **other.indices,
            "Proven gap (%)": 100 * other.gap,
        }
        for other in curve
    ]
    formats = {
        name: "%,.2f" if "%" in name or "×" in name or name in ("NG", "NL") else "%,.0f" for name in list(table[0])[1:]
    }
    columns = {name: st.column_config.NumberColumn(format=form) for name, form in formats.items()}
    st.dataframe(table, column_config=columns, hide_index=True, alt="Every plan on the curve")
    if result.statistics:
        st.html(text_table("Stages of the search", statistics_rows(result.statistics)))
        st.caption("The work of the search that found this plan. Bounds prove gaps, and do not look for plans.")
    if result.plant.warnings:
        st.warning(bullets(result.plant.warnings), title="About the tables")
