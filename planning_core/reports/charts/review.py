"""The Review page's charts, in type large enough for a projector."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from planning_core.mps.curve import Curve
from planning_core.reports.charts.style import LESS, NEUTRAL, SELECTED, figure, plain, with_unit
from planning_core.reports.review import Released, Review
from planning_core.text import percent

_AXIS = {"tickformat": ",~r", "hoverformat": ",.0f", "fixedrange": True, "tickfont": {"size": 14}}
_PERIODS = {"type": "category", "fixedrange": True, "nticks": 10}


def decision(review: Review) -> go.Figure:
    shown, least = review.in_view(), review.curve.plans[0].cost
    measure = review.chosen.result.measure
    line = go.Scatter(
        x=[p.total for p in shown], y=[p.cost - least for p in shown], line_color=NEUTRAL, hoverinfo="skip"
    )
    places: dict[tuple[float, float], list[Any]] = {}
    above: list[str] = []
    for plan in review.plans:
        if plan.result.cost <= shown[-1].cost or plan is review.chosen:
            places.setdefault((plan.result.audit.totals[measure], plan.result.cost - least), []).append(plan)
        else:
            above.append(plain(f"↑ {plan.name}, at {percent(review.curve.extra_cost(plan.result))} more"))
    marks = [
        go.Scatter(
            x=[x], y=[y], mode="markers+text", text=plain(", ".join(plan.name for plan in plans)), hoverinfo="x+y",
            textposition="top right", textfont_size=16, cliponaxis=False,
            marker={"size": 24 if review.chosen in plans else 15, "color": plans[-1].colour},
        )
        for (x, y), plans in places.items()
    ]  # fmt: skip
    axes = {
        "xaxis": {"title": plain(review.axis), **_AXIS},
        "yaxis": {"title": with_unit("Extra cost", review.plant.currency), **_AXIS},
    }
    corner = {"xref": "paper", "yref": "paper", "x": 0.2, "y": 1, "xanchor": "left", "align": "left"}
    notes = [{"text": "<br>".join(above), "showarrow": False, "font": {"size": 16}, **corner}] if above else []
    margin = {"l": 8, "r": 80, "t": 24, "b": 8}
    return figure([line, *marks], 300, showlegend=False, margin=margin, annotations=notes, **axes)


def both_curves(curves: Mapping[str, Curve], axis: str, currency: str) -> go.Figure:
    traces = []
    for (name, curve), colour in zip(curves.items(), (SELECTED, LESS), strict=False):
        plans = [plan for k, plan in enumerate(curve) if k < 3 or curve.extra_cost(plan) <= 0.15]
        sizes = [18 if plan is curve.suggested() else 7 for plan in plans]
        style = {"mode": "lines+markers", "marker": {"size": sizes, "opacity": 1}, "line_color": colour}
        traces.append(go.Scatter(x=[p.total for p in plans], y=[p.cost for p in plans], name=plain(name), **style))
    return figure(
        traces, 340, xaxis={"title": plain(axis), **_AXIS}, yaxis={"title": with_unit("Total cost", currency), **_AXIS}
    )


def over_time(releases: Sequence[Released], name: str, title: str) -> go.Figure:
    periods = [release.period for release in releases]
    x = [plain(f"{p} ({again + 1})" if (again := periods[:k].count(p)) else p) for k, p in enumerate(periods)]
    bars = go.Bar(x=x, y=[getattr(release, name) for release in releases], marker_color=SELECTED, name="")
    return figure([bars], 200, xaxis=_PERIODS, yaxis={"title": plain(title), **_AXIS}, bargap=0.3 + 0.5 / len(releases))


def against_actuals(past: Mapping[str, tuple[float | None, float | None, float]]) -> go.Figure:
    x, (forecast, planned, came) = list(past), zip(*past.values(), strict=True)
    traces = [
        go.Bar(x=x, y=planned, name="Planned to make", marker_color=SELECTED),
        go.Scatter(x=x, y=forecast, name="Forecast", line={"color": NEUTRAL, "dash": "dot"}),
        go.Scatter(x=x, y=came, name="Actual demand", line_color=LESS),
    ]
    traces = [trace for trace in traces if any(value is not None for value in trace.y)]
    return figure(
        traces, 250, showlegend=True, hovermode="x unified", xaxis=_PERIODS, yaxis={"title": "Units", **_AXIS}
    )
