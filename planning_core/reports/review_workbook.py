"""The review pack as a workbook with native charts."""

from typing import Any

import numpy as np

from planning_core.files.export import plan_worksheets
from planning_core.files.formats.workbook_writing import Chart, Worksheet, write_workbook
from planning_core.reports.history import History
from planning_core.reports.review import Review
from planning_core.reports.sections import Section
from planning_core.text import Share


def review_workbook(review: Review) -> bytes:
    plant, least, names = review.plant, review.curve.plans[0].cost, [plan.name for plan in review.plans]
    about: list[tuple[Any, ...]] = [
        ("Plant", review.name),
        ("Horizon", f"{plant.periods[0]} to {plant.periods[-1]}"),
        ("Recommendation", review.recommendation()),
        *(("Risk", risk) for risk in review.risks()),
        *((f"Scenario: {s.name} ({s.outcome.lower()})", s.finding) for s in review.scenarios),
    ]
    if price := review.record.price_of_stability():
        about.append(("So far", price))
    scorecard: list[tuple[Any, ...]] = [
        (line.label, *(line.instead if v is None else Share(v) if line.is_share else v for v in line.values))
        for line in review.scorecard()
    ]
    curve: list[tuple[Any, ...]] = [
        (", ".join(p.name for p in review.plans if p.result is plan), plan.total, plan.cost - least, plan.cost)
        for plan in review.curve
    ]
    sheets = [
        Worksheet("Review", ("Plan review", "In words"), about),
        Worksheet("Scorecard", ("Figure", *names), scorecard, number_format="#,##0.0"),
        Worksheet(
            "Curve",
            ("Plan", review.axis, "Extra cost", "Total cost"),
            curve,
            number_format="#,##0.00",
            charts=[Chart("scatter", "What stability costs", 1, 2, len(review.in_view()))],
        ),
    ]
    sheets += [table.worksheet() for table in review.money_tables() if table.rows]
    audit = review.chosen.result.audit
    titles = ("Closing stock", "Backlog", *(f"Hours on {name}" for name in plant.resources))
    series = np.vstack([audit.stock.sum(axis=0), audit.backlog.sum(axis=0), review.chosen.result.line_load.load])
    by_period = [(period, *values) for period, values in zip(plant.periods, series.T.tolist(), strict=True)]
    charts = [
        Chart("column", title, 0, k, len(by_period)) for k, title in enumerate(titles[:8], 1) if series[k - 1].any()
    ]
    sheets.append(Worksheet("Stock and load", ("Period", *titles), by_period, number_format="#,##0", charts=charts))
    sheets += _history_sheets(review.record)
    sheets += plan_worksheets(review.chosen.result, {"Plant": review.name, "Plan": review.chosen.name}, review.since)
    return write_workbook(sheets, title=f"Plan review of {review.name}, {plant.periods[0]}")


def _history_sheets(history: History) -> list[Worksheet]:
    trends, past = history.trends(), history.against_actuals()
    by_release = Section("Trends", ["Period", *trends], list(zip(history.final, *trends.values(), strict=True)))

    def charts(table: Section) -> list[Chart]:
        filled = [k for k in range(1, len(table.header)) if any(row[k] for row in table.rows)]
        return [Chart("column", table.header[k], 0, k, len(table.rows)) for k in filled]

    sheets = [history.attainment_table().worksheet(), history.decisions_table().worksheet()]
    sheets += [by_release.worksheet(charts(by_release) if len(by_release.rows) > 1 else ()), past.worksheet()]
    return [sheet for sheet in sheets if sheet.rows]
