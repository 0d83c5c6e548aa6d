"""The review pack as a workbook with native charts."""

from dataclasses import astuple
from typing import Any

import numpy as np

from planning_core.files.export import plan_worksheets
from planning_core.files.formats.workbook_writing import Chart, Worksheet, write_workbook
from planning_core.reports.review import DECISION_HEADER, Review


def review_workbook(review: Review) -> bytes:
    plant, least, names = review.plant, review.curve.plans[0].cost, [plan.name for plan in review.plans]
    about: list[tuple[Any, ...]] = [
        ("Plant", review.name),
        ("Horizon", f"{plant.periods[0]} to {plant.periods[-1]}"),
        ("Recommendation", review.recommendation()),
        *(("Risk", risk) for risk in review.risks()),
        *((f"Scenario: {s.name} ({s.outcome.lower()})", s.finding) for s in review.scenarios),
    ]
    scorecard: list[tuple[Any, ...]] = [
        (f"{line.label} (%)", *(v and 100 * v for v in line.values)) if line.is_share else (line.label, *line.values)
        for line in review.scorecard()
    ]
    curve: list[tuple[Any, ...]] = [
        (", ".join(p.name for p in review.plans if p.result is plan), plan.total, plan.cost - least, plan.cost)
        for plan in review.curve
    ]
    sheets = [
        Worksheet("Review", ("Plan review", "In words"), about, wrapped=True),
        Worksheet("Scorecard", ("Figure", *names), scorecard, number_format="#,##0.0"),
        Worksheet(
            "Curve",
            ("Plan", review.axis, "Extra cost", "Total cost"),
            curve,
            number_format="#,##0.00",
            charts=[Chart("scatter", "What stability costs", 1, 2, len(review.in_view()))],
        ),
    ]
    audit = review.chosen.result.audit
    titles = ("Closing stock", "Backlog", *(f"Hours on {name}" for name in plant.resources))
    series = np.vstack([audit.stock.sum(axis=0), audit.backlog.sum(axis=0), review.chosen.result.line_load.load])
    by_period = [(period, *values) for period, values in zip(plant.periods, series.T.tolist(), strict=True)]
    charts = [
        Chart("column", title, 0, k, len(by_period)) for k, title in enumerate(titles[:8], 1) if series[k - 1].any()
    ]
    sheets.append(Worksheet("Stock and load", ("Period", *titles), by_period, number_format="#,##0", charts=charts))
    if releases := review.releases:
        header = (*DECISION_HEADER[:-1], f"{DECISION_HEADER[-1]} (%)")
        rows = [(*astuple(release)[:-1], release.adherence and 100 * release.adherence) for release in releases]
        charts = [Chart("column", f"{header[k]} at each release", 0, k, len(releases)) for k in (5, 7, 8)]
        sheets.append(Worksheet("Decisions", header, rows, 5, number_format="#,##0", charts=charts))
    return write_workbook(
        [*sheets, *plan_worksheets(review.chosen.result, {"Plant": review.name, "Plan": review.chosen.name})]
    )
