"""Reservations, and how they fare on fresh demand."""

from collections.abc import Sequence

import plotly.graph_objects as go

from planning_core.capacity_risk.result import ReservationPlan, ResourceHours
from planning_core.reports.charts.style import CURVE_PLANS, LESS, NEUTRAL, SELECTED, figure, plain, with_unit

_COLOURS = {
    "deterministic": CURVE_PLANS["Cheapest"],
    "cushion": SELECTED,
    "stochastic": CURVE_PLANS["Suggested"],
    "regret": CURVE_PLANS["Steadiest"],
}
_AXIS = {"tickformat": ",~r", "hoverformat": ",.2~f", "fixedrange": True}


def distributions(plans: Sequence[ReservationPlan], currency: str) -> go.Figure:
    traces = [
        go.Box(
            x=plan.judged.costs,
            name=plain(plan.label),
            marker={"color": _COLOURS[plan.model], "size": 3},
            line_width=1.5,
            boxmean=True,
        )
        for plan in reversed(plans)
    ]
    return figure(
        traces,
        290,
        showlegend=False,
        xaxis={"title": with_unit("Cost on fresh demand", currency), **_AXIS},
        yaxis={"fixedrange": True},
    )


def mean_against_deviation(plans: Sequence[ReservationPlan], currency: str) -> go.Figure:
    """Returns a point for each plan, with one line along the service levels and another along η."""
    traces = []
    for model, colour in _COLOURS.items():
        if of_model := [plan for plan in plans if plan.model == model]:
            x, y = [plan.judged.deviation for plan in of_model], [plan.judged.mean for plan in of_model]
            labels = [plain(plan.label.partition(" ")[2]) for plan in of_model]
            style = {"mode": "lines+markers+text", "textposition": "top center", "cliponaxis": False, "marker_size": 10}
            traces.append(go.Scatter(x=x, y=y, text=labels, name=model.capitalize(), line_color=colour, **style))
    axes = {
        "xaxis": {"title": with_unit("Deviation of cost", currency), **_AXIS},
        "yaxis": {"title": with_unit("Mean cost", currency), **_AXIS},
    }
    return figure(traces, 290, **axes)


def reserved(periods: Sequence[str], hours: ResourceHours) -> go.Figure:
    cushion = hours.cushion
    traces = [
        go.Bar(x=periods, y=hours.reserved - cushion, name="For mean demand", marker_color=SELECTED),
        go.Bar(x=periods, y=cushion, name="Cushion", marker={"color": LESS, "pattern": {"shape": "/"}}),
        go.Scatter(
            x=periods, y=hours.regular, name="Regular time", mode="lines", line={"shape": "hvh", "color": NEUTRAL}
        ),
    ]
    xaxis = {"type": "category", "fixedrange": True}
    return figure(
        traces, 240, barmode="stack", hovermode="x unified", xaxis=xaxis, yaxis={"title": "Hours reserved", **_AXIS}
    )
