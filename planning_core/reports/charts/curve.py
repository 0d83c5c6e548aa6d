"""The curve of cost against instability, and the same plans against λ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic

import altair as alt
import pandas as pd
import plotly.graph_objects as go

from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve, P, Tradeoff
from planning_core.mps.result import Result
from planning_core.reports.charts.style import NEUTRAL, SELECTED, figure, plain, shortened, with_unit
from planning_core.schedule.instability import MEASURES, ORDER_MEASURES, Measure, is_measurable, unit_of
from planning_core.text import amount, count, money, percent, units

_HEIGHT_ABOVE_THE_SCHEDULE = 225  # pixels, which leave eight of its rows in view on a laptop


@dataclass(frozen=True)
class CurveStyle(Generic[P]):
    axis: str
    currency: str
    total: Callable[[P], float]
    hover: Callable[[P], list[str]]


def trade_off(
    curve: Curve, named: Sequence[NamedPlan], selected: Result, ceiling: float | None, against: Measure | None = None
) -> go.Figure:
    """Returns the master schedule's curve. Plans above the extra cost `ceiling`, a share, are left out of view.

    The plans are drawn `against` another measure than their own, if one is given.
    """
    cheapest = curve.plans[0]
    plant, measure, top = cheapest.plant, against or cheapest.measure, None
    wording, unit = MEASURES[measure], unit_of(plant, measure)

    def hover(plan: Result) -> list[str]:
        return [
            f"Cost {money(plan.cost, plant.currency)} ({percent(curve.extra_cost(plan))} more)",
            *([] if measure in ORDER_MEASURES else [f"{wording.label}: {amount(plan.audit.totals[measure])} {unit}"]),
            *([f"{units(plan.audit.totals['change'])} changed"] if measure in ORDER_MEASURES else []),
            *([f"{count(sum(plan.audit.orders.values()), 'order')} touched"] if plant.released else []),
            *([f"{units(plan.shortage)} short"] if plan.shortage else []),
        ]

    if ceiling is not None and curve.base:
        top = max(ceiling * curve.base, 1.15 * (max(selected.cost, curve.plans[:4][-1].cost) - cheapest.cost))
    look = CurveStyle[Result](
        wording.label if unit == "orders" else f"{wording.label} ({unit})",
        plant.currency,
        lambda plan: plan.audit.totals[measure],
        hover,
    )
    drawn = cost_curve(curve, [(plan.name, plan.colour, plan.result) for plan in named], look, top)
    return drawn.update_layout(height=_HEIGHT_ABOVE_THE_SCHEDULE, xaxis_title_standoff=4)


def as_unfinished(curve: go.Figure, plans: int) -> go.Figure:
    """Returns the chart of a search that still runs: pale points, with no line that would pass for the curve."""
    curve.update_traces(mode="markers", opacity=0.45, showlegend=False)
    text = f"Still searching. {count(plans, 'plan')} so far, and better ones may follow."
    return curve.add_annotation(text=text, x=0.5, y=0.6, xref="paper", yref="paper", showarrow=False, font_size=14)


def cost_curve(
    curve: Tradeoff[P], named: Sequence[tuple[str, str, P]], look: CurveStyle[P], top: float | None = None
) -> go.Figure:
    """Returns any level's curve. `named` holds a name, a colour and a plan; `top` is the most extra cost in view."""
    least = curve.plans[0].cost
    reach = min(max([curve.plans[-1].cost, *(plan.cost for *_, plan in named)]) - least, top or float("inf"))
    lowest = min([0.0, *(plan.cost - least for *_, plan in named)])

    def points(plans: Sequence[P], **style: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "x": list(map(look.total, plans)),
            "y": [plan.cost - least for plan in plans],
            "customdata": [plan.total for plan in plans],
            "hovertext": ["<br>".join(map(plain, look.hover(plan))) for plan in plans],
            "hoverinfo": "text",
            "unselected": {"marker": {"opacity": 1}},
            "showlegend": False,
            **style,
        }

    traces = [points(curve.plans, mode="lines+markers", line={"color": NEUTRAL, "width": 1.5}, marker={"size": 9})]
    for name, colour, plan in named:
        out_of_view = plan.cost - least > 1.05 * reach
        name = shortened(name)
        label = plain(f"{name} (above, {percent(curve.extra_cost(plan))} more)" if out_of_view else name)
        marker = {"size": 13, "color": colour, "symbol": "diamond" if name == "Released" else "circle"}
        traces.append(points([plan], mode="markers", marker=marker, name=label, showlegend=True))
    return figure(
        traces,
        height=305,
        xaxis={"title": plain(look.axis), "tickformat": ",~r", "fixedrange": True},
        yaxis={
            "title": with_unit("Extra cost", look.currency),
            "tickformat": ",~r",
            "fixedrange": True,
            "range": [lowest - 0.07 * (reach or 1), 1.07 * (reach or 1)],
        },
        legend={
            "orientation": "v",
            "x": 1,
            "xanchor": "right",
            "y": 1,
            "itemclick": False,
            "itemdoubleclick": False,
            "bgcolor": "rgba(0, 0, 0, 0)",
        },
        clickmode="event+select",
        hovermode="closest",
    )


def halo(trace: int, position: int, colour: str) -> str:
    """Returns CSS that marks the selected plan. Redrawing the figure would take longer than the rest of the page."""
    point = f".st-key-curve .scatterlayer .trace:nth-child({trace + 1}) .point:nth-child({position + 1})"
    look = f"fill: {colour} !important; stroke: {colour}60; stroke-width: 19px !important"
    return f"<style>{point} {{ {look}; paint-order: stroke; }}</style>"


def against_price(curve: Curve, price: float) -> Any:
    """Returns Herrera's view: cost and the three indices, each relative to its value at λ = 0."""
    cheapest, steps = curve.plans[0], curve.price_steps()
    left, right = (steps[1][0] / 3, steps[-1][0] * 3) if len(steps) > 1 else (0.1, 10.0)
    titles = {"cost": "Cost", "I": "Worst item's swings"}
    if is_measurable(cheapest.plant, "global"):
        titles |= {"NG": "Worst item's change", "NL": "The same, first period"}

    def value(plan: Result, name: str) -> float:
        return plan.cost if name == "cost" else plan.indices[name]

    rows = [
        {"figure": title, "price": max(at, left), "from": at, "relative": value(plan, name) / value(cheapest, name)}
        for name, title in titles.items()
        for at, plan in [*steps, (right, steps[-1][1])]
        if value(cheapest, name)
    ]
    base = alt.Chart(pd.DataFrame(rows, columns=["figure", "price", "from", "relative"]), width=190, height=190)
    axis = alt.Axis(format="~g", tickCount=4, labelOverlap=True)
    line = base.mark_line(interpolate="step-after", color=SELECTED, point=alt.OverlayMarkDef(size=18, color=SELECTED))
    line = line.encode(
        alt.X("price:Q", title="Price of change (λ)", scale=alt.Scale(type="log", nice=False), axis=axis),
        alt.Y("relative:Q", title=None, scale=alt.Scale(zero=False), axis=alt.Axis(format=".1~%")),
        tooltip=[alt.Tooltip("from:Q", title="From λ", format=".3~g"), alt.Tooltip("relative:Q", format=".1%")],
    )
    rule = base.mark_rule(color=NEUTRAL, strokeDash=[4, 3]).encode(x=alt.datum(min(max(price, left), right)))
    header = alt.Header(labelFontSize=13, labelFontWeight="bold")
    columns = alt.Column("figure:N", title=None, sort=list(titles.values()), header=header)
    return alt.layer(line, rule).facet(column=columns).resolve_scale(y="independent")
