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
    lacking_hours = [overload(plan) for plan in plans]

    def if_it_can_run(figure: Callable[[Result], float]) -> list[float | None]:
        """Returns None for a plan that lacks hours, since it counts on lots that will not be made."""
        return [None if hours else figure(plan) for plan, hours in zip(plans, lacking_hours, strict=True)]

    def faults(label: str, values: Sequence[float | None]) -> list[list[Cell]]:
        cells = (Cell("" if value is None else amount(value), "short" * bool(value)) for value in values)
        return [[Cell(label), *cells]] if any(values) else []

    def cost(plan: Result, text: str) -> Cell:
        reason = why_not_alike(plan, today.plan)
        return Cell("not comparable", tooltip=f"It {reason}") if reason else Cell(text)

    def signed(step: float) -> str:
        return "+" * (step > 0 and amount(step) != "0") + amount(step)

    overtime = if_it_can_run(lambda plan: float(plan.audit.overtime.sum()))
    rows = [
        [
            Cell("Shortage (units)"),
            *(
                Cell("cannot be run", "short") if units is None else Cell(amount(units), "short" * bool(units))
                for units in if_it_can_run(lambda plan: plan.shortage)
            ),
        ],
        *faults("Hours that the lines lack", lacking_hours),
        *faults("Below safety stock (units)", if_it_can_run(lambda plan: float(plan.audit.below_safety.sum()))),
        *faults("Order lines late", if_it_can_run(lambda plan: int(deliveries(plan.plant, plan.audit).is_late.sum()))),
        [
            Cell("Demand met on time"),
            *(Cell("" if share is None else f"{share:.1%}") for share in if_it_can_run(on_time)),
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
            *(Cell("" if hours is None else amount(hours)) for hours in overtime),
        ],
    ]
    return html_table("Scenarios side by side", ["", *(heading for heading, _ in columns)], rows, css_class="sp-text")
