"""Past sales, and the forecast that follows them."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from planning_core.forecasting.forecast import Forecast
from planning_core.plant import Floats, Indices
from planning_core.reports.charts.style import LESS, NEUTRAL, SELECTED, figure

_PERIODS = {"type": "category", "nticks": 10, "fixedrange": True}
_UNITS = {"title": "Units", "tickformat": ",~r", "hoverformat": ",.1~f", "rangemode": "tozero", "fixedrange": True}


def history_and_forecast(found: Forecast, rows: Indices, used: Floats) -> go.Figure:
    """Returns the sum of some items. `used` is the forecast with the planner's overrides, of shape (items, periods)."""
    ours, own = found.quantity[rows].sum(axis=0), used[rows].sum(axis=0)
    spread = 1.645 * np.sqrt((found.sd[rows] ** 2).sum(axis=0))
    band = {"x": found.periods, "mode": "lines", "line_width": 0, "hoverinfo": "skip"}
    traces = [
        go.Scatter(
            x=found.past,
            y=found.history[rows].sum(axis=0),
            name="Sold",
            mode="lines+markers",
            marker_size=4,
            line_color=NEUTRAL,
        ),
        go.Scatter(
            x=found.past,
            y=found.one_ahead[rows].sum(axis=0),
            name="As forecast a period before",
            mode="lines",
            line={"color": SELECTED, "dash": "dot"},
        ),
        go.Scatter(x=found.periods, y=ours, name="Forecast", mode="lines+markers", marker_size=4, line_color=SELECTED),
    ]
    if len(rows) == 1:  # items' errors are not independent, so a sum has no honest band
        traces += [
            go.Scatter(y=ours + spread, showlegend=False, **band),
            go.Scatter(
                y=np.maximum(ours - spread, 0),
                name="Nine times in ten",
                fill="tonexty",
                fillcolor="rgba(0,114,178,0.15)",
                **band,
            ),
        ]
    if (own != ours).any():
        traces.append(
            go.Scatter(
                x=found.periods,
                y=np.where(own != ours, own, np.nan),
                name="With your figures",
                mode="markers",
                marker={"color": LESS, "size": 10},
            )
        )
    return figure(traces, 290, hovermode="x unified", xaxis=_PERIODS, yaxis=_UNITS)


def before_and_after(periods: Sequence[str], before: Floats, after: Floats) -> go.Figure:
    traces = [go.Bar(x=periods, y=before, name="Before", marker_color=NEUTRAL)]
    if (before != after).any():
        traces.append(go.Bar(x=periods, y=after, name="With your adjustments", marker_color=SELECTED))
    return figure(traces, 250, hovermode="x unified", xaxis=_PERIODS, yaxis=_UNITS)
