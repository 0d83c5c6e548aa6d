"""The review pack as one HTML file."""

from datetime import date

import numpy as np
from markupsafe import Markup

from planning_core.files.order_tables import ORDER_HEADER, order_rows, orders_sentence
from planning_core.reports.charts import svg
from planning_core.reports.history import KEPT_TREND, History
from planning_core.reports.html_tables import text_table
from planning_core.reports.line_tables import run_order_rows
from planning_core.reports.review import Review, item_label
from planning_core.reports.schedule_tables import schedule_table
from planning_core.reports.templating import render
from planning_core.schedule.actions import actions
from planning_core.schedule.instability import instability_by_item
from planning_core.text import amount
from planning_core.tolerances import ROUNDOFF

_MOST_ROWS = 30
_MOST_BARS = 52
_MOST_LOADS = 7
_TOLERANCE = 0.05
_PERIODS_ACROSS = 14
_PERIODS_IN_ORDER, _MOST_LINES = 2, 12


def scorecard_table(review: Review) -> Markup:
    """Returns the plans' key figures, with the chosen plan's column marked."""
    rows = [["", *(plan.name for plan in review.plans)], *([line.label, *line.texts()] for line in review.scorecard())]
    chosen_column = review.plans.index(review.chosen) + 2
    return render("scorecard.html", table=text_table("Scorecard", rows), chosen_column=chosen_column)


def _load_and_stock(review: Review) -> list[Markup]:
    plant, audit = review.plant, review.chosen.result.audit
    load, regular, _ = review.chosen.result.line_load
    busiest = np.argsort(-load.sum(axis=1) / np.maximum(regular.sum(axis=1), ROUNDOFF))[:_MOST_LOADS]
    title, stock = (
        ("value", plant.unit_value @ audit.stock) if plant.unit_value.any() else ("units", audit.stock.sum(axis=0))
    )
    charts = [svg.bars(f"Closing stock ({title})", plant.periods, stock.tolist())]
    if audit.backlog.any():
        charts.append(svg.bars("Backlog (units)", plant.periods, audit.backlog.sum(axis=0).tolist()))
    return charts + [
        svg.bars(f"Hours on {plant.resources[r]}", plant.periods, load[r].tolist(), regular[r].tolist())
        for r in busiest
    ]


def _trends(history: History) -> list[Markup]:
    periods, charts = list(history.final)[-_MOST_BARS:], []
    for title, values in history.trends().items():
        if title == KEPT_TREND:
            title, values = f"{title} (%)", [value and 100 * value for value in values]
        if len(periods) > 1 and any(value is not None for value in values):
            charts.append(svg.bars(title, periods, values[-_MOST_BARS:]))
    return charts


def review_html(review: Review) -> bytes:
    """Returns the review pack, in UTF-8."""
    plant, result = review.plant, review.chosen.result
    shown = np.sort(
        np.argsort(-instability_by_item(plant, result.measure, result.audit.schedule), kind="stable")[:_MOST_ROWS]
    )
    windows = [slice(first, first + _PERIODS_ACROSS) for first in range(0, len(plant.periods), _PERIODS_ACROSS)]
    to_do = actions(plant, result.audit.schedule, _TOLERANCE)
    labels = {item: item_label(plant, i) for i, item in enumerate(plant.items)}
    action_rows = [
        ["Item", "Order", "What to do"],
        *([labels.get(action.item, action.item), action.number, str(action)] for action in to_do[:_MOST_ROWS]),
    ]
    if not plant.work_orders:
        action_rows = [[item, text] for item, _, text in action_rows]
    orders = order_rows(plant, actions(plant, result.audit.schedule))[:_MOST_ROWS]
    open_orders = [[*row[:5], amount(row.quantity), *row[6:]] for row in orders]
    return render(
        "review_pack.html",
        review=review,
        plant=plant,
        today=date.today(),
        curve=svg.curve(review),
        load_and_stock=_load_and_stock(review),
        trends=_trends(review.record),
        scorecard=scorecard_table(review),
        items_shown=len(shown),
        schedules=[schedule_table(result, shown, window) for window in windows],
        run_orders=[
            text_table("Run order", run_order_rows(result, r, _PERIODS_IN_ORDER), names=2)
            for r in range(0 if plant.is_plain else len(plant.resources))
        ][:_MOST_LINES],
        action_count=len(to_do),
        actions=text_table("Actions", action_rows, names=3),
        orders_sentence=orders_sentence(plant) if orders else "",
        orders=text_table("Work orders", [ORDER_HEADER, *open_orders], names=5),
        tolerance=f"{_TOLERANCE:.0%}",
    ).encode()
