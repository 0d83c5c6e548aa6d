"""A plan, for the people and systems that carry it out."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from typing import Any

import numpy as np

from planning_core.files.formats.csv_text import write_csv
from planning_core.files.formats.workbook_writing import Worksheet, write_workbook
from planning_core.mps.key_figures import changes, key_figures
from planning_core.mps.result import Result, plan_rows
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.actions import Action, Movement, actions, movement
from planning_core.schedule.instability import order_changes
from planning_core.schedule.item_record import available_to_promise
from planning_core.schedule.shortage import explain_shortage

_ACTION_HEADER = (*(field.name for field in fields(Action)), "description", "demand_moved", "stock_moved")
_NUMBER = "#,##0.00;-#,##0.00;"


def plan_csv(result: Result) -> bytes:
    """Returns a row for each order, not rounded."""
    return write_csv(
        ("item", "period", "quantity"), (tuple(row.values()) for row in plan_rows(result.plant, result.quantity))
    )


def action_rows(plant: Plant, found: Sequence[Action], since: Movement) -> list[dict[str, Any]]:
    """Returns each action with its item's description and movement. A discontinued item has neither."""
    news = zip(
        plant.descriptions,
        *([None if np.isnan(x) else x for x in v.tolist()] for v in (since.demand, since.stock)),
        strict=True,
    )
    about = dict(zip(plant.items, news, strict=True))
    return [
        dict(zip(_ACTION_HEADER, (*astuple(action), *about.get(action.item, ("", None, None))), strict=True))
        for action in found
    ]


def actions_csv(plant: Plant, found: Sequence[Action], since: Movement) -> bytes:
    return write_csv(_ACTION_HEADER, (tuple(row.values()) for row in action_rows(plant, found, since)))


def plan_workbook(result: Result, about: Mapping[str, str], since: Movement | None = None) -> bytes:
    return write_workbook(plan_worksheets(result, about, since))


def plan_worksheets(result: Result, about: Mapping[str, str], since: Movement | None = None) -> list[Worksheet]:
    """Returns the sheets of a plan's workbook. `about` heads the summary: the plan's name, its note and the like."""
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
        "Costs": plant.cost_estimate,
    }
    summary: list[tuple[str, str | float, str]] = [(label, text, "") for label, text in facts.items() if text]
    summary += [(figure.label, figure.value, figure.unit) for figure in key_figures(result).values()]
    summary.append(("Proven gap", 100 * result.gap, "%"))
    load: list[tuple[Any, ...]] = [
        (plant.resources[r], plant.periods[t], used, plant.regular[r, t], audit.overtime[r, t], plant.overtime[r, t])
        for (r, t), used in np.ndenumerate(audit.load)
    ]
    to_do = action_rows(plant, actions(plant, audit.quantity), since or movement(plant))
    change_header = ("period", "item", "description", "change", "released", "new")
    load_header = ("resource", "period", "load", "regular capacity", "overtime used", "overtime available")
    return [
        by_item("Schedule", audit.quantity, np.logical_or.reduce(list(order_changes(plant, audit.quantity).values()))),
        Worksheet("Changes", change_header, changes(plant, audit.quantity), 4, number_format="#,##0.00"),
        Worksheet("Actions", _ACTION_HEADER, [tuple(row.values()) for row in to_do], 2),
        by_item("Available to promise", available_to_promise(plant, audit.quantity)),
        by_item("Stock", audit.stock),
        by_item("Backlog", audit.backlog),
        Worksheet("Load", load_header, load, 2, number_format="#,##0.00"),
        Worksheet("Summary", ("figure", "value", "unit"), summary, number_format="#,##0.00"),
    ]
