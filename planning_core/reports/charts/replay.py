"""Policies over a replay."""

from collections.abc import Sequence
from html import escape
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from planning_core.reports.charts.style import CURVE_PLANS, KEPT_PLANS, SELECTED, figure, plain
from planning_core.reports.schedule_tables import line, period_table
from planning_core.runner import Json
from planning_core.text import amount, percent

_AXIS = {"tickformat": ",~r", "fixedrange": True}


def colours(policies: Sequence[Json]) -> list[str]:
    if len(policies) > 8:  # too many to tell apart by colour, so by kind
        kinds = {"cheapest": CURVE_PLANS["Cheapest"], "frozen": CURVE_PLANS["Steadiest"]}
        return [kinds.get(own["policy"].partition(":")[0], SELECTED) for own in policies]
    palette = cycle((SELECTED, CURVE_PLANS["Suggested"], CURVE_PLANS["Steadiest"], *KEPT_PLANS))
    return [CURVE_PLANS["Cheapest"] if own["label"] == "Cheapest" else next(palette) for own in policies]


def cost_against_instability(
    policies: Sequence[Json], measure: str, title: str, limit: float | None = None
) -> go.Figure:
    """Whiskers are 95% intervals. A ring shows what the policy's plans promised."""
    traces = []
    for own, colour in zip(policies, colours(policies), strict=True):
        extra, width, x = own["executed_extra_cost"], own["intervals"]["executed_extra_cost"] or 0, [own[measure]]
        hover = (
            f"{own['label']}<br>Executed {percent(extra)} more, planned {percent(own['planned_extra_cost'])}<br>"
            f"Instability {amount(own[measure])}<br>Fill rate {own['fill_rate']:.1%}"
        )
        shared = {"x": x, "mode": "markers", "hovertext": hover, "hoverinfo": "text", "name": plain(own["label"])}
        ring = {"size": 11, "color": colour, "symbol": "circle-open"}
        traces.append(go.Scatter(y=[own["planned_extra_cost"]], marker=ring, **shared))
        name = {"mode": "markers+text", "text": plain(own["label"]), "textposition": "top right", "cliponaxis": False}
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


def over_cycles(answer: Json, name: str, title: str) -> go.Figure:
    policies = answer["policies"]
    traces = [
        go.Scatter(x=answer["periods"], y=own["cycles"][name], name=plain(own["label"]), line_color=colour)
        for own, colour in zip(policies, colours(policies), strict=True)
    ]
    yaxis = {"title": plain(title), **_AXIS} | ({"tickformat": ".1~%"} if name == "fill_rate" else {})
    return figure(
        traces, 320, hovermode="x unified", xaxis={"type": "category", "fixedrange": True, "nticks": 10}, yaxis=yaxis
    )


def successive_plans(answer: Json, own: Json, i: int) -> str:
    """A row per cycle, whose first lot is the one that was made. Lots that differ from the row above are marked."""
    lines, before = [line("Actual demand", np.array(answer["actuals"][i]), zeros=True)], list[float]()
    for cycle_, plan in enumerate(own["plans"]):
        cells = [f"<th>Planned in {escape(answer['periods'][cycle_])}</th>", "<td></td>" * cycle_]
        for t, lot in enumerate(plan[i]):
            changed = t + 1 < len(before) and amount(lot) != amount(before[t + 1])
            text = amount(lot) if lot else "·"
            cells.append(f"<td{' class=resized' * changed}>{text if t else f'<b>{text}</b>'}</td>")
        lines.append("".join(cells))
        before = plan[i]
    return period_table("Successive plans", "Units", answer["reach"][:-1], lines)
