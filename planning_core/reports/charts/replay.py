"""Policies over a replay."""

from collections.abc import Sequence
from itertools import cycle

import plotly.graph_objects as go

from planning_core.replay.result import PolicyFigures, ReplayResult
from planning_core.reports.charts.style import CURVE_PLANS, KEPT_PLANS, SELECTED, figure, plain
from planning_core.text import amount, percent

_AXIS = {"tickformat": ",~r", "fixedrange": True}


def colours(policies: Sequence[PolicyFigures]) -> list[str]:
    if len(policies) > 8:  # too many to tell apart by colour, so by kind
        kinds = {"cheapest": CURVE_PLANS["Cheapest"], "frozen": CURVE_PLANS["Steadiest"]}
        return [kinds.get(policy.policy.partition(":")[0], SELECTED) for policy in policies]
    palette = cycle((SELECTED, CURVE_PLANS["Suggested"], CURVE_PLANS["Steadiest"], *KEPT_PLANS))
    return [CURVE_PLANS["Cheapest"] if policy.label == "Cheapest" else next(palette) for policy in policies]


def cost_against_instability(
    policies: Sequence[PolicyFigures], measure: str, title: str, limit: float | None = None
) -> go.Figure:
    """Returns a point for each policy, with its 95% interval. A ring shows what the policy's plans promised."""
    traces = []
    for policy, colour in zip(policies, colours(policies), strict=True):
        extra, width, x = (
            policy.executed_extra_cost,
            policy.intervals["executed_extra_cost"] or 0,
            [policy.instability[measure]],
        )
        hover = (
            f"{policy.label}<br>Executed {percent(extra)} more, planned {percent(policy.planned_extra_cost)}<br>"
            f"Instability {amount(policy.instability[measure])}<br>Fill rate {policy.fill_rate:.1%}"
        )
        shared = {"x": x, "mode": "markers", "hovertext": hover, "hoverinfo": "text", "name": plain(policy.label)}
        ring = {"size": 11, "color": colour, "symbol": "circle-open"}
        traces.append(go.Scatter(y=[policy.planned_extra_cost], marker=ring, **shared))
        name = {"mode": "markers+text", "text": plain(policy.label), "textposition": "top right", "cliponaxis": False}
        whisker = {"array": [width], "color": colour, "thickness": 1, "width": 3}
        traces.append(go.Scatter(y=[extra], marker={"size": 14, "color": colour}, error_y=whisker, **shared | name))
    chart = figure(
        traces,
        310,
        xaxis={"title": plain(title), "rangemode": "tozero", **_AXIS},
        yaxis={"title": "Extra cost: ● executed, ○ planned", "tickformat": ".1~%", "fixedrange": True},
        showlegend=False,
        margin={"l": 8, "r": 60, "t": 16, "b": 8},
    )
    if limit is not None:
        chart.add_hline(limit, line={"dash": "dot", "width": 1, "color": "grey"}, annotation_text="Your limit")
    return chart


def over_cycles(result: ReplayResult, name: str, title: str) -> go.Figure:
    policies = result.policies
    traces = [
        go.Scatter(x=result.periods, y=policy.cycles[name], name=plain(policy.label), line_color=colour)
        for policy, colour in zip(policies, colours(policies), strict=True)
    ]
    yaxis = {"title": plain(title), **_AXIS} | ({"tickformat": ".1~%"} if name == "fill_rate" else {})
    return figure(
        traces, 320, hovermode="x unified", xaxis={"type": "category", "fixedrange": True, "nticks": 10}, yaxis=yaxis
    )
