"""Scenarios beside today's plan: their curves over each other, and their plans side by side."""

from collections.abc import Callable, Sequence

import numpy as np
import plotly.graph_objects as go
from markupsafe import Markup

from planning_core.fulfilment.deliveries import deliveries
from planning_core.mps.result import Result
from planning_core.mps.service import on_time, overload, why_not_alike
from planning_core.reports.charts.style import SELECTED, figure, plain, shortened, with_unit
from planning_core.reports.html_tables import Cell, html_table
from planning_core.scenarios.outcome import Outcome
from planning_core.schedule.instability import MEASURES
from planning_core.text import amount

_COLOURS = ("#D55E00", "#009E73", "#CC79A7")


def curves(today: Outcome, outcomes: Sequence[Outcome]) -> go.Figure:
    """Returns the curves by total cost; where service differs, by the cost above each curve's cheapest plan."""
    plant, measure = today.plan.plant, today.plan.measure
    are_alike = not any(why_not_alike(outcome.plan, today.plan) for outcome in outcomes)
    traces = []
    for outcome, colour in zip((today, *outcomes), (SELECTED, *_COLOURS), strict=False):
        curve, base = outcome.curve, 0.0 if are_alike else outcome.curve.plans[0].cost
        plans = [p for k, p in enumerate(curve) if k < 3 or curve.extra_cost(p) <= 0.15 or p is outcome.plan]
        is_unlike = bool(why_not_alike(outcome.plan, today.plan))
        traces.append(
            go.Scatter(
                x=[plan.total for plan in plans],
                y=[plan.cost - base for plan in plans],
                name=plain(shortened(outcome.name) + " (at other service)" * is_unlike),
                mode="lines+markers",
                marker={
                    "size": [17 if np.array_equal(plan.quantity, outcome.plan.quantity) else 6 for plan in plans],
                    "opacity": 1,
                },
                line={"color": colour, "dash": "dash" if is_unlike else "solid"},
            )
        )
    axis = {"tickformat": ",~r", "hoverformat": ",.2~f", "fixedrange": True}
    cost = with_unit("Total cost" if are_alike else "Above its own cheapest", plant.currency)
    return figure(
        traces,
        290,
        showlegend=True,
        xaxis={"title": plain(MEASURES[measure].label), **axis},
        yaxis={"title": cost, **axis},
    )


def side_by_side(today: Outcome, outcomes: Sequence[Outcome]) -> Markup:
    """Returns today's plan, and for each scenario the released plan kept as it is and a new plan."""
    columns = [
        (
            Markup("<small>Today</small>{}").format("Best plan" if today.plan.is_searched else "Released plan"),
            today.plan,
        )
    ]
    for outcome in outcomes:
        heading = Markup("<small>{}</small>{}")
        if outcome.kept:
            columns.append((heading.format(shortened(outcome.name), "Keep the released plan"), outcome.kept))
        columns.append((heading.format(shortened(outcome.name), "Re-plan"), outcome.plan))
    plans, plant = [plan for _, plan in columns], today.plan.plant
    money = f" ({plant.currency})" if plant.currency else ""

    def faults(label: str, values: list[float | None]) -> list[list[Cell]]:
        cells = (Cell("" if value is None else amount(value), "short" * bool(value)) for value in values)
        return [[Cell(label), *cells]] if any(values) else []

    def service(label: str, lack: Callable[[Result], float]) -> list[list[Cell]]:
        """Returns no figure for a plan that cannot be run, since it counts on lots that will not be made."""
        return faults(label, [None if overload(plan) else lack(plan) for plan in plans])

    def cost(plan: Result, text: str) -> Cell:
        reason = why_not_alike(plan, today.plan)
        return Cell("not comparable", tooltip=f"It {reason}") if reason else Cell(text)

    def signed(step: float) -> str:
        return "+" * (step > 0 and amount(step) != "0") + amount(step)

    rows = [
        [
            Cell("Shortage (units)"),
            *(
                Cell(
                    "cannot be run" if overload(plan) else amount(plan.shortage),
                    "short" * bool(plan.shortage or overload(plan)),
                )
                for plan in plans
            ),
        ],
        *faults("Hours that the lines lack", list(map(overload, plans))),
        *service("Below safety stock (units)", lambda plan: float(plan.audit.below_safety.sum())),
        *service("Order lines late", lambda plan: float(deliveries(plan.plant, plan.audit).is_late.sum())),
        [
            Cell("Demand met on time"),
            *(Cell("" if overload(plan) else f"{on_time(plan):.1%}") for plan in plans),
        ],
        [Cell(f"Total cost{money}"), *(cost(plan, amount(plan.cost)) for plan in plans)],
        [Cell(f"Against today{money}"), *(cost(plan, signed(plan.cost - today.plan.cost)) for plan in plans)],
        *(
            [[Cell("Orders touched"), *(Cell(amount(sum(plan.audit.orders.values()))) for plan in plans)]]
            if plant.released
            else []
        ),
        [
            Cell("Overtime (hours)"),
            *(Cell("" if overload(plan) else amount(float(plan.audit.overtime.sum()))) for plan in plans),
        ],
    ]
    return html_table("Scenarios side by side", ["", *(heading for heading, _ in columns)], rows, css_class="sp-text")
