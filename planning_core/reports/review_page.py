"""The review pack as one HTML file. Its chart is plain SVG, so it needs no script and prints as it looks."""

from collections.abc import Sequence
from datetime import date

import numpy as np
from markupsafe import Markup

from planning_core.mps.choice import round_steps
from planning_core.reports.charts.style import NEUTRAL
from planning_core.reports.html_tables import text_table
from planning_core.reports.line_tables import run_order_rows
from planning_core.reports.review import Released, Review
from planning_core.reports.schedule_tables import schedule_table
from planning_core.reports.templating import render
from planning_core.schedule.actions import actions
from planning_core.schedule.instability import instability_by_item
from planning_core.text import amount

_MOST_ROWS = 30
_TOLERANCE = 0.05
_PERIODS_ACROSS = 14
_PERIODS_IN_ORDER, _MOST_LINES = 2, 12
_LEFT, _RIGHT, _TOP, _BOTTOM = 80, 520, 25, 250  # the plot's edges within the chart


def scorecard_table(review: Review) -> Markup:
    """Returns the plans' key figures, with the chosen plan's column marked."""
    rows = [["", *(plan.name for plan in review.plans)], *([line.label, *line.texts()] for line in review.scorecard())]
    chosen_column = review.plans.index(review.chosen) + 2
    return render("scorecard.html", table=text_table("Scorecard", rows), chosen_column=chosen_column)


def decisions_table(releases: Sequence[Released]) -> Markup:
    rows = [
        [r.period, r.name, r.author, r.when, r.note, amount(r.cost), "" if r.change is None else amount(r.change)]
        for r in releases
    ]
    return text_table("Decisions", [["Period", "Plan", "Who", "When", "Why", "Cost", "Units changed"], *rows], names=5)


def review_html(review: Review) -> bytes:
    """Returns the review pack, in UTF-8."""
    plant, result = review.plant, review.chosen.result
    shown = np.sort(
        np.argsort(-instability_by_item(plant, result.measure, result.audit.schedule), kind="stable")[:_MOST_ROWS]
    )
    windows = [slice(first, first + _PERIODS_ACROSS) for first in range(0, len(plant.periods), _PERIODS_ACROSS)]
    to_do = actions(plant, result.audit.schedule, _TOLERANCE)
    action_rows = [["Item", "What to do"], *([action.item, str(action)] for action in to_do[:_MOST_ROWS])]
    return render(
        "review_pack.html",
        review=review,
        plant=plant,
        today=date.today(),
        curve=_curve(review),
        scorecard=scorecard_table(review),
        decisions=decisions_table(review.releases[-_MOST_ROWS:]),
        items_shown=len(shown),
        schedules=[schedule_table(result, shown, window) for window in windows],
        run_orders=[
            text_table("Run order", run_order_rows(result, r, _PERIODS_IN_ORDER), names=2)
            for r in range(len(plant.resources) if plant.factory else 0)
        ][:_MOST_LINES],
        action_count=len(to_do),
        actions=text_table("Actions", action_rows, names=2),
        tolerance=f"{_TOLERANCE:.0%}",
    ).encode()


def _ticks(values: Sequence[float]) -> list[float]:
    """Returns about five round values, from 0 to at least the largest of `values`."""
    top = max(*values, 0.001) if any(values) else 1
    step = next((s for s in round_steps(top / 5, top) if s >= top / 5 and f"{s:e}"[:3] in ("1.0", "2.0", "5.0")), top)
    return np.arange(0, top + step, step).tolist()


def _curve(review: Review) -> Markup:
    """Returns the curve as SVG, with the named plans marked."""
    shown, least, measure = review.in_view(), review.curve.plans[0].cost, review.chosen.result.measure
    named = [plan for plan in review.plans if plan.result.cost <= shown[-1].cost or plan is review.chosen]
    results = [*shown, *(plan.result for plan in named)]
    changes = _ticks([result.audit.totals[measure] for result in results])
    costs = _ticks([result.cost - least for result in results])

    def x_of(change: float) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * change / changes[-1])

    def y_of(extra_cost: float) -> int:
        return round(_BOTTOM - (_BOTTOM - _TOP) * max(extra_cost, 0) / costs[-1])

    places = [(x_of(result.audit.totals[measure]), y_of(result.cost - least)) for result in results]
    line, of_named = places[: len(shown)], places[len(shown) :]
    # The labels of plans that share a point are stacked.
    marks = [(named[k], x, y, y - 10 - 14 * of_named[:k].count((x, y))) for k, (x, y) in enumerate(of_named)]
    return render(
        "review_curve.svg",
        review=review,
        left=_LEFT,
        right=_RIGHT,
        change_ticks=[(tick, x_of(tick)) for tick in changes],
        cost_ticks=[(tick, y_of(tick)) for tick in costs],
        line=line,
        line_colour=NEUTRAL,
        marks=marks,
    )
