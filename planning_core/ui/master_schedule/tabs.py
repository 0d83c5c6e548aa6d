"""The tabs under the curve."""

from collections.abc import Callable

import streamlit as st

from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve
from planning_core.mps.key_figures import key_figures
from planning_core.mps.result import CUT_SHORT
from planning_core.mps.service import why_not_alike
from planning_core.mps.statistics import statistics_rows
from planning_core.reports.charts import plan as plan_charts
from planning_core.reports.charts.curve import against_price
from planning_core.reports.charts.style import CURVE_PLANS
from planning_core.reports.html_tables import text_table
from planning_core.schedule.instability import unit_of
from planning_core.text import count, percent
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.filters import item_filter
from planning_core.ui.components.messages import bullets, literal
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.master_schedule import aggregate_tab, lines, orders_tab, service_tab, working_grid
from planning_core.ui.session import Context
from planning_core.ui.state import tab


def tabs(context: Context, curve: Curve, chosen: Selection) -> None:
    plan, plant = chosen.plan, context.plant
    views: dict[str, Callable[[], None]] = {
        "Schedule": lambda: working_grid.schedule(context, curve, chosen),
        "Actions": lambda: working_grid.action_list(context, curve, chosen),
        "Service": lambda: service_tab.show(context, plan),
        **({"Orders": lambda: orders_tab.show(plan.result, context.desk.focus)} if plant.work_orders else {}),
        **({"Lines": lambda: lines.show(context, plan)} if plant.resources else {}),
        "Stock and cost": lambda: _stock_and_cost(context, curve, plan),
        "Details": lambda: _details(curve, plan, chosen.choice.price(curve, chosen.unedited or plan.result)),
    }
    focus, key = context.desk.focus, f"plan_tab_{tab().renewals['plan_tab']}"
    places = st.tabs(list(views), default=focus.view if focus else None, key=key, on_change="rerun")
    for place, view in zip(places, views.values(), strict=True):
        if place.open:
            with place:
                view()


def _stock_and_cost(context: Context, curve: Curve, plan: NamedPlan) -> None:
    left, right = st.columns(2, gap="medium", vertical_alignment="bottom")
    with left:
        _stock(plan)
    with right:
        _cost(curve, plan)
    if context.plant.tables["volumes"]:
        aggregate_tab.show(context, curve, plan.result)


def _stock(plan: NamedPlan) -> None:
    plant = plan.result.plant
    with st.container(horizontal=True, vertical_alignment="center"):
        rows = item_filter(plant)
        st.caption(f"Summed over {len(rows):,} of {count(len(plant.items), 'item')}.")
    st.plotly_chart(plan_charts.stock_and_backlog(plan, rows), config=CHART, alt="Stock, backlog and demand by period")


def _cost(curve: Curve, plan: NamedPlan) -> None:
    cheapest = NamedPlan("Cheapest", curve.plans[0], CURVE_PLANS["Cheapest"])
    plans = (
        [plan] if plan.result is cheapest.result or why_not_alike(plan.result, cheapest.result) else [cheapest, plan]
    )
    if plan.result.cost:
        st.plotly_chart(plan_charts.cost_by_kind(plans), config=CHART, alt="Cost by kind, beside the cheapest plan")
    else:
        st.info("This plan costs nothing. Have costs estimated, or enter them in the items table on Plant data.")


def _effect_of_price(curve: Curve, price: float) -> None:
    st.caption(
        "Each figure as a share of its value at λ = 0; one that is 0 there is left out. The dashed line is your λ."
    )
    st.altair_chart(against_price(curve, price), width="content", alt="Cost and instability indices against λ")


def _details(curve: Curve, plan: NamedPlan, price: float) -> None:
    result = plan.result
    proof = (
        f"This plan's **proven gap** is **{literal(percent(result.gap))}**: no plan that is at least as stable can be "
        "cheaper by more than that."
    )
    proof = "This plan is not the search's own, so it has no proven gap." if not result.is_searched else proof
    st.markdown(f"{proof} Every figure is recomputed from the quantities, not taken from the solver.")
    if curve.cut_short:
        st.info(CUT_SHORT)
    table = [
        {
            "Shown": "●" if other is result else "",
            "Cost": other.cost,
            "Extra cost (%)": 100 * curve.extra_cost(other),
            f"Instability ({unit_of(result.plant, result.measure)})": other.total,
            **({"Shortage (units)": other.shortage} if any(each.shortage for each in curve) else {}),
            "Avoided (%)": 100 * curve.gain(other),
            **{f"Orders {kind}": number for kind, number in other.audit.orders.items()},
            **{
                f"{figures[name].label} ({figures[name].unit})": figures[name].value
                for name in other.indices
                if name in figures
            },
            "Proven gap (%)": 100 * other.gap,
        }
        for other, figures in ((other, key_figures(other)) for other in curve)
    ]
    formats = {name: "%,.2f" if "%" in name or "×" in name else "%,.0f" for name in list(table[0])[1:]}
    columns = {name: st.column_config.NumberColumn(format=form) for name, form in formats.items()}
    st.dataframe(table, column_config=columns, hide_index=True, alt="Every plan on the curve")
    if len(curve) > 1:
        _effect_of_price(curve, price)
    if result.statistics:
        st.html(text_table("Stages of the search", statistics_rows(result.statistics)))
        st.caption("The work of the search that found this plan. Bounds prove gaps, and do not look for plans.")
    if result.plant.warnings:
        st.markdown(f"**About the tables**\n{bullets(result.plant.warnings)}")
