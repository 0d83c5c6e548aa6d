"""A plan, for the people and systems that carry it out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planning_core.files.csv_text import write_csv
from planning_core.files.workbook import Worksheet, write_workbook
from planning_core.mps.audit import order_changes
from planning_core.mps.figures import changes, key_figures
from planning_core.mps.result import Result, rows
from planning_core.mps.shortage import explain_shortage
from planning_core.plant import Flags, Floats

_NUMBER = "#,##0.00;-#,##0.00;"


def plan_csv(result: Result) -> bytes:
    """A row per order, not rounded."""
    return write_csv(
        ("item", "period", "quantity"), (tuple(row.values()) for row in rows(result.plant, result.quantity))
    )


def plan_workbook(result: Result, about: Mapping[str, str]) -> bytes:
    """`about` heads the summary: the plan's name, its note and the like."""
    plant, audit = result.plant, result.audit

    def by_item(name: str, values: Floats, marked: Flags | None = None) -> Worksheet:
        lines = [
            (item, text, *row) for item, text, row in zip(plant.items, plant.descriptions, values.tolist(), strict=True)
        ]
        return Worksheet(name, ("item", "description", *plant.periods), lines, 2, marked, number_format=_NUMBER)

    facts = {
        **about,
        "Horizon": f"{plant.periods[0]} to {plant.periods[-1]}",
        "Warning": explain_shortage(plant, audit),
    }
    summary: list[tuple[str, str | float, str]] = [(label, text, "") for label, text in facts.items() if text]
    summary += [(figure.label, figure.value, figure.unit) for figure in key_figures(plant, audit).values()]
    summary.append(("Proven gap", 100 * result.gap, "%"))
    load: list[tuple[Any, ...]] = [
        (plant.resources[r], plant.periods[t], used, plant.regular[r, t], audit.overtime[r, t], plant.overtime[r, t])
        for (r, t), used in np.ndenumerate(audit.load)
    ]
    change_header = ("period", "item", "description", "change", "released", "new")
    load_header = ("resource", "period", "load", "regular capacity", "overtime used", "overtime available")
    return write_workbook(
        [
            by_item(
                "Schedule", audit.quantity, np.logical_or.reduce(list(order_changes(plant, audit.quantity).values()))
            ),
            Worksheet("Changes", change_header, changes(plant, audit.quantity), 4, number_format="#,##0.00"),
            by_item("Stock", audit.stock),
            by_item("Backlog", audit.backlog),
            Worksheet("Load", load_header, load, 2, number_format="#,##0.00"),
            Worksheet("Summary", ("figure", "value", "unit"), summary, number_format="#,##0.00"),
        ]
    )
