"""The Review page's charts, in type large enough for a projector."""

from collections.abc import Sequence

import plotly.graph_objects as go

from planning_core.reports.charts.style import LESS, NEUTRAL, SELECTED, figure, plain, shortened, with_unit
from planning_core.reports.history import KEPT_TREND
from planning_core.reports.review import Review
from planning_core.reports.sections import Section

_AXIS = {"tickformat": ",~r", "hoverformat": ",.2~f", "fixedrange": True, "tickfont": {"size": 14}}
_PERIODS = {"type": "category", "fixedrange": True, "nticks": 10}


def decision(review: Review) -> go.Figure:
    """Returns the curve with the plans named in a legend, where names can neither overlap nor be cut off."""
    shown, least = review.in_view(), review.curve.plans[0].cost
    measure = review.chosen.result.measure
    traces = [
        go.Scatter(
            x=[p.total for p in shown],
            y=[p.cost - least for p in shown],
            line_color=NEUTRAL,
            hoverinfo="skip",
            showlegend=False,
        )
    ]
    for plan in sorted(review.marked(), key=lambda plan: plan is not review.chosen):  # the large mark goes underneath
        marker = {"size": 26 if plan is review.chosen else 14, "color": plan.colour}
        x, y = plan.result.audit.totals[measure], plan.result.cost - least
        traces.append(go.Scatter(x=[x], y=[y], mode="markers", name=plain(shortened(plan.name)), marker=marker))
    legend = {
        "orientation": "h",
        "x": 0,
        "yanchor": "bottom",
        "y": 1,
        "font": {"size": 14},
        "itemclick": False,
        "itemdoubleclick": False,
    }
    xaxis, yaxis = (
        {"title": plain(review.axis), **_AXIS},
        {"title": with_unit("Extra cost", review.plant.currency), **_AXIS},
    )
    return figure(traces, 300, showlegend=True, legend=legend, xaxis=xaxis, yaxis=yaxis)


def over_time(periods: Sequence[str], values: Sequence[float | None], title: str) -> go.Figure:
    shares = {"tickformat": ".0%", "hoverformat": ".0%", "range": [0, 1]} if title == KEPT_TREND else {}
    bars = go.Bar(x=list(periods), y=list(values), marker_color=SELECTED, name="")
    yaxis = {"title": plain(title), "rangemode": "tozero", **_AXIS, **shares}
    return figure([bars], 200, xaxis={**_PERIODS, "nticks": 4}, yaxis=yaxis, bargap=0.3 + 0.5 / len(periods))


def against_actuals(past: Section) -> go.Figure:
    x, forecast, planned, came = zip(*past.rows, strict=True)
    traces = [
        go.Bar(x=x, y=planned, name="Planned to make", marker_color=SELECTED),
        go.Scatter(x=x, y=forecast, name="Forecast", line={"color": NEUTRAL, "dash": "dot"}),
        go.Scatter(x=x, y=came, name="Actual demand", line_color=LESS),
    ]
    traces = [trace for trace in traces if any(value is not None for value in trace.y)]
    return figure(
        traces, 250, showlegend=True, hovermode="x unified", xaxis=_PERIODS, yaxis={"title": "Units", **_AXIS}
    )
