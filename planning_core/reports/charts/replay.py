"""Policies over a replay."""

from collections.abc import Sequence
from itertools import cycle

import plotly.graph_objects as go

from planning_core.replay.result import PolicyFigures, ReplayResult
from planning_core.reports.charts.style import CURVE_PLANS, KEPT_PLANS, SELECTED, figure, plain
from planning_core.text import amount

_MOST_COLOURS = 8  # more policies are told apart only by kind
_AXIS = {"tickformat": ",~r", "fixedrange": True}


def colours(policies: Sequence[PolicyFigures]) -> list[str]:
    if len(policies) > _MOST_COLOURS:
        kinds = {"cheapest": CURVE_PLANS["Cheapest"], "frozen": CURVE_PLANS["Steadiest"]}
        return [kinds.get(policy.policy.partition(":")[0], SELECTED) for policy in policies]
    palette = cycle((SELECTED, CURVE_PLANS["Suggested"], CURVE_PLANS["Steadiest"], *KEPT_PLANS))
    return [CURVE_PLANS["Cheapest"] if policy.label == "Cheapest" else next(palette) for policy in policies]


def cost_against_instability(
    policies: Sequence[PolicyFigures], measure: str, title: str, limit: float | None = None, chosen: str = ""
) -> go.Figure:
    """Returns a point for each policy, with its 95% interval. A ring shows what its plans promised."""
    traces, named = [], set[str]()
    for policy, colour in zip(policies, colours(policies), strict=True):
        hover = (
            f"{plain(policy.label)}<br>At like service {policy.like_extra_cost:+.1%}, "
            f"planned {policy.planned_extra_cost:+.1%}<br>"
            f"Instability {amount(policy.instability[measure])}<br>Fill rate {policy.fill_rate:.1%}"
        )
        x, name = [policy.instability[measure]], plain(policy.label)
        if len(policies) > _MOST_COLOURS and policy.policy not in ("cheapest", chosen):
            name = "Fences" if policy.policy.startswith("frozen") else "Other values tried"
        shared = {"x": x, "mode": "markers", "hovertext": hover, "hoverinfo": "text", "name": name, "legendgroup": name}
        ring = {"size": 11, "color": colour, "symbol": "circle-open"}
        traces.append(go.Scatter(y=[policy.planned_extra_cost], marker=ring, showlegend=False, **shared))
        whisker = {"array": [policy.intervals["like_extra_cost"] or 0], "color": colour, "thickness": 1, "width": 3}
        dot = {"size": 14, "color": colour}
        if policy.policy == chosen:
            dot = {"size": 22, "color": CURVE_PLANS["Suggested"], "symbol": "star"}
        traces.append(
            go.Scatter(y=[policy.like_extra_cost], marker=dot, error_y=whisker, showlegend=name not in named, **shared)
        )
        named.add(name)
    chart = figure(
        traces,
        310,
        xaxis={"title": plain(title), "rangemode": "tozero", **_AXIS},
        yaxis={"title": "Extra cost: ● at like service, ○ planned", "tickformat": ".1~%", "fixedrange": True},
        legend={"x": 1.01, "y": 1, "tracegroupgap": 0},
    )
    if limit is not None:
        chart.add_hline(limit, line={"dash": "dot", "width": 1, "color": "grey"}, annotation_text="Your limit")
    return chart


def by_distance(result: ReplayResult, *, in_units: bool) -> go.Figure:
    """Returns how much each policy changed, by how far ahead the change lay."""
    traces = []
    for policy, colour in zip(result.policies, colours(result.policies), strict=True):
        # The last period is new in each cycle, so nothing in it can change.
        values = (policy.change_by_distance if in_units else policy.orders_by_distance)[: max(result.horizon - 1, 1)]
        traces.append(
            go.Bar(x=list(range(1, len(values) + 1)), y=values, name=plain(policy.label), marker_color=colour)
        )
    return figure(
        traces,
        320,
        hovermode="x unified",
        xaxis={"title": "Period of the plan (1 is about to be made)", "type": "category", "fixedrange": True},
        yaxis={"title": "Change (units)" if in_units else "Orders touched", "hoverformat": ",.0f", **_AXIS},
    )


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
