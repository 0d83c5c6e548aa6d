"""One plan's stock, load and cost."""

from collections.abc import Sequence

import plotly.graph_objects as go

from planning_core.mps.comparison import NamedPlan
from planning_core.mps.key_figures import cost_name
from planning_core.plant import Indices
from planning_core.reports.charts.style import LESS, NEUTRAL, figure, plain, with_unit

_PERIODS = {"type": "category", "fixedrange": True}
_AMOUNT = {"tickformat": ",~r", "hoverformat": ",.1~f", "fixedrange": True}


def stock_and_backlog(plan: NamedPlan, rows: Indices) -> go.Figure:
    audit, plant = plan.result.audit, plan.result.plant
    x, backlog = plant.periods, audit.backlog[rows].sum(axis=0)
    traces = [
        go.Bar(x=x, y=audit.stock[rows].sum(axis=0), name="Closing stock", marker_color=plan.colour),
        go.Bar(x=x, y=-backlog, name="Backlog", marker={"color": LESS, "pattern": {"shape": "/"}}),
        go.Scatter(x=x, y=plant.demand[rows].sum(axis=0), name="Demand", line={"color": NEUTRAL, "dash": "dot"}),
    ]
    return figure(
        traces, 300, barmode="relative", hovermode="x unified", xaxis=_PERIODS, yaxis={"title": "Units", **_AMOUNT}
    )


def load(plan: NamedPlan, r: int) -> go.Figure:
    whole, plant = plan.result.line_load, plan.result.plant
    x, regular, overtime = plant.periods, whole.regular[r], whole.overtime[r]
    limit = {"mode": "lines", "line_shape": "hvh", "line_color": NEUTRAL}
    traces = [
        *(
            [go.Bar(x=x, y=plant.firm_regular[r], name="Firm orders", marker_color=NEUTRAL)]
            * bool(plant.firm_load.any())
        ),
        go.Bar(x=x, y=whole.load[r] - overtime - plant.firm_regular[r], name="Load", marker_color=plan.colour),
        go.Scatter(x=x, y=regular, name="Regular capacity", **limit),
    ]
    if overtime.any() or (whole.available[r] > regular).any():
        traces += [
            go.Bar(x=x, y=overtime, name="Overtime", marker={"color": LESS, "pattern": {"shape": "/"}}),
            go.Scatter(x=x, y=whole.available[r], name="With all overtime", line_dash="dot", **limit),
        ]
    yaxis = {"title": with_unit(plant.resources[r], "hours"), **_AMOUNT}
    return figure(traces, 280, barmode="stack", hovermode="x unified", xaxis=_PERIODS, yaxis=yaxis)


def cost_by_kind(plans: Sequence[NamedPlan]) -> go.Figure:
    costs = [plan.result.audit.costs for plan in plans]
    kinds = [kind for kind in costs[0] if any(cost[kind] for cost in costs)]
    traces = [
        go.Bar(
            x=[cost_name(kind) for kind in kinds],
            y=[cost[kind] for kind in kinds],
            name=plain(plan.name),
            marker_color=plan.colour,
            texttemplate="%{y:,.4~r}",
            textposition="outside",
            cliponaxis=False,
        )
        for plan, cost in zip(plans, costs, strict=True)
    ]
    yaxis = {"title": with_unit("Cost", plans[0].result.plant.currency), **_AMOUNT}
    return figure(traces, 300, barmode="group", showlegend=True, xaxis={"fixedrange": True}, yaxis=yaxis)
