"""The upper levels' volumes and hours."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from planning_core.aggregate.result import PlanSummary
from planning_core.plant import Floats
from planning_core.reports.charts.style import EDITED, KEPT_PLANS, LESS, NEUTRAL, SELECTED, figure, plain

_COLOURS = (SELECTED, LESS, EDITED, *KEPT_PLANS)
_X = {"type": "category", "fixedrange": True}
_Y = {"tickformat": ",~r", "hoverformat": ",.2~f", "fixedrange": True}


def stacked(
    periods: Sequence[str], bars: dict[str, Floats], lines: dict[str, Floats], unit: str = "Units"
) -> go.Figure:
    colours = cycle(_COLOURS)
    traces = [
        go.Bar(x=periods, y=values, name=plain(name), marker_color=next(colours)) for name, values in bars.items()
    ]
    for (name, values), (colour, dash) in zip(
        lines.items(), cycle(((NEUTRAL, "dot"), ("#E69F00", "solid"), (LESS, "dash")))
    ):
        traces.append(
            go.Scatter(x=periods, y=values, name=plain(name), mode="lines", line={"color": colour, "dash": dash})
        )
    return figure(traces, 280, barmode="stack", hovermode="x unified", xaxis=_X, yaxis={"title": plain(unit), **_Y})


def largest(names: Sequence[str], quantities: Floats) -> dict[str, Floats]:
    """Returns as many rows as there are colours. The last holds all the rest, so that a stack still shows the total."""
    if len(names) <= len(_COLOURS):
        return dict(zip(names, quantities, strict=True))
    first, rest = np.split(np.argsort(-quantities.sum(axis=1), kind="stable"), [len(_COLOURS) - 1])
    return {names[k]: quantities[k] for k in first} | {f"{len(rest):,} others": quantities[rest].sum(axis=0)}


def volumes(periods: Sequence[str], plan: PlanSummary) -> go.Figure:
    """Returns each type's volumes as stacked bars, under total demand and stock."""
    lines = {
        "Demand": np.sum([record.demand for record in plan.by_type.values()], axis=0),
        "Closing stock": np.sum([record.stock for record in plan.by_type.values()], axis=0),
    }
    return stacked(periods, {name: record.quantity for name, record in plan.by_type.items()}, lines)
