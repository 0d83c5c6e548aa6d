"""The curve of cost against instability, and the same plans against λ."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd
import plotly.graph_objects as go

from planning_core.charts.style import NEUTRAL, SELECTED, figure, plain, with_unit
from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve
from planning_core.mps.measures import MEASURES, is_measurable, unit_of
from planning_core.mps.result import Result
from planning_core.text import amount, money, percent


def trade_off(curve: Curve, named: Sequence[NamedPlan], selected: Result, ceiling: float | None) -> go.Figure:
    """`ceiling` is the extra cost, as a share, above which plans are left out of view."""
    cheapest = curve.plans[0]
    measure, currency = cheapest.measure, cheapest.plant.currency

    def points(plans: Sequence[Result], **look: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "x": [plan.audit.totals[measure] for plan in plans],
            "y": [plan.cost - cheapest.cost for plan in plans],
            "hovertext": [_hover(curve, plan) for plan in plans],
            "hoverinfo": "text",
            "unselected": {"marker": {"opacity": 1}},
            "showlegend": False,
            **look,
        }

    def marker(plan: NamedPlan, size: int, **look: Any) -> dict[str, Any]:
        return points([plan.result], mode="markers", marker={"size": size, "color": plan.colour, **look})

    top = curve.plans[-1].cost - cheapest.cost
    if ceiling is not None and cheapest.cost:
        in_view = max(selected.cost, curve.plans[:4][-1].cost) - cheapest.cost
        top = min(top, max(ceiling * cheapest.cost, 1.15 * in_view))

    def label(plan: NamedPlan) -> str:
        beyond = plan.result.cost - cheapest.cost > 1.05 * top
        return plain(plan.name + f" (above, {percent(curve.extra_cost(plan.result))} more)" * beyond)

    traces = [
        points(curve.plans, mode="lines+markers", line={"color": NEUTRAL, "width": 1.5}, marker={"size": 9}),
        *({**marker(plan, 13), "name": label(plan), "showlegend": True} for plan in named),
    ]
    return figure(
        traces,
        height=305,
        xaxis={
            "title": with_unit(MEASURES[measure].label, unit_of(cheapest.plant, measure)),
            "tickformat": ",~r",
            "fixedrange": True,
        },
        yaxis={
            "title": with_unit("Extra cost", currency),
            "tickformat": ",~r",
            "fixedrange": True,
            "range": [-0.07 * (top or 1), 1.07 * (top or 1)],
        },
        legend={"orientation": "v", "x": 1, "xanchor": "right", "y": 1, "itemclick": False, "itemdoubleclick": False},
        clickmode="event+select",
        hovermode="closest",
    )


def halo(curve: Curve, selected: NamedPlan) -> str:
    """CSS that marks the selected plan. Redrawing the figure for that would take longer than the rest of the page."""
    point = f".st-key-curve .scatterlayer .trace:first-child .point:nth-child({curve.plans.index(selected.result) + 1})"
    look = f"fill: {selected.colour} !important; stroke: {selected.colour}60; stroke-width: 19px !important"
    return f"<style>{point} {{ {look}; paint-order: stroke; }}</style>"


def _hover(curve: Curve, plan: Result) -> str:
    cheapest = curve.plans[0]
    total = plan.audit.totals[cheapest.measure]
    lines = [
        f"Cost {money(plan.cost, plan.plant.currency)} ({percent(curve.extra_cost(plan))} more)",
        f"{MEASURES[cheapest.measure].label}: {amount(total)} {unit_of(cheapest.plant, cheapest.measure)}",
        *([f"{sum(plan.audit.orders.values()):,} orders touched"] if plan.plant.released else []),
    ]
    return "<br>".join(map(plain, lines))


def against_price(curve: Curve, price: float) -> Any:
    """Herrera's view: cost and the three indices, each relative to its value at λ = 0."""
    cheapest, steps = curve.plans[0], curve.price_steps()
    left, right = (steps[1][0] / 3, steps[-1][0] * 3) if len(steps) > 1 else (0.1, 10.0)
    titles = {"cost": "Cost", "I": "I: worst item's swings"}
    if is_measurable(cheapest.plant, "global"):
        titles |= {"NG": "NG: worst item's change", "NL": "NL: same, first period"}

    def value(plan: Result, name: str) -> float:
        return plan.cost if name == "cost" else plan.indices[name]

    rows = [
        {"figure": title, "price": max(at, left), "from": at, "relative": value(plan, name) / value(cheapest, name)}
        for name, title in titles.items()
        for at, plan in [*steps, (right, steps[-1][1])]
        if value(cheapest, name)
    ]
    base = alt.Chart(pd.DataFrame(rows, columns=["figure", "price", "from", "relative"]), width=190, height=190)
    axis = alt.Axis(format="~g", tickCount=4, labelOverlap=True)
    line = base.mark_line(interpolate="step-after", color=SELECTED, point=alt.OverlayMarkDef(size=18, color=SELECTED))
    line = line.encode(
        alt.X("price:Q", title="Price of change (λ)", scale=alt.Scale(type="log", nice=False), axis=axis),
        alt.Y("relative:Q", title=None, scale=alt.Scale(zero=False), axis=alt.Axis(format=".1~%")),
        tooltip=[alt.Tooltip("from:Q", title="From λ", format=".3~g"), alt.Tooltip("relative:Q", format=".1%")],
    )
    rule = base.mark_rule(color=NEUTRAL, strokeDash=[4, 3]).encode(x=alt.datum(min(max(price, left), right)))
    header = alt.Header(labelFontSize=13, labelFontWeight="bold")
    columns = alt.Column("figure:N", title=None, sort=list(titles.values()), header=header)
    return alt.layer(line, rule).facet(column=columns).resolve_scale(y="independent")
