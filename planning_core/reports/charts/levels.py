"""The upper levels' volumes and hours."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from planning_core.plant import Floats
from planning_core.reports.charts.style import KEPT_PLANS, LESS, NEUTRAL, SELECTED, figure, plain
from planning_core.reports.schedule_tables import line, period_table
from planning_core.runner import Json

_X = {"type": "category", "fixedrange": True}
_Y = {"tickformat": ",~r", "hoverformat": ",.0f", "fixedrange": True}
_LINES = {
    "demand": "Demand",
    "effective_demand": "Effective demand",
    "released": "Released",
    "quantity": "Make",
    "subcontracted": "Subcontract",
    "stock": "Closing stock",
    "regular_hours": "Regular hours",
    "overtime_hours": "Overtime hours",
    "deliveries": "Raw material delivered",
    "material": "Raw material in stock",
    "load": "Load (hours)",
    "regular": "Regular hours available",
    "overtime": "Overtime (hours)",
    "workers": "Workers",
}


def stacked(
    periods: Sequence[str], bars: dict[str, Floats], lines: dict[str, Floats], unit: str = "Units"
) -> go.Figure:
    colours = cycle((SELECTED, *KEPT_PLANS))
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
    """As many rows as there are colours, the last holding all the rest, so that a stack still shows the total."""
    if len(names) <= len(KEPT_PLANS) + 1:
        return dict(zip(names, quantities, strict=True))
    first, rest = np.split(np.argsort(-quantities.sum(axis=1), kind="stable"), [len(KEPT_PLANS)])
    return {names[k]: quantities[k] for k in first} | {f"{len(rest):,} others": quantities[rest].sum(axis=0)}


def volumes(periods: Sequence[str], plan: Json) -> go.Figure:
    by_type = plan["by_type"]
    sums = {
        label: np.sum([own[key] for own in by_type.values()], axis=0)
        for key, label in _LINES.items()
        if key in ("demand", "stock")
    }
    return stacked(periods, {name: np.array(own["quantity"]) for name, own in by_type.items()}, sums)


def lines_table(label: str, periods: Sequence[str], groups: Json) -> str:
    """A block of lines for each type or resource. Lines with nothing in them are left out."""
    rows = []
    for name, own in list(groups.items())[:40]:
        rows.append(line(name, np.zeros(len(periods)), bold=True))
        grids = {key: np.nan_to_num(np.array(values, dtype=float)) for key, values in own.items()}
        rows += [line(_LINES[key], values) for key, values in grids.items() if values.any()]
    return period_table(label, "", periods, rows)
