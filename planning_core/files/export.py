"""A plan, for the people and systems that carry it out."""

from collections.abc import Mapping, Sequence
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np

from planning_core.files.formats.csv_text import write_csv
from planning_core.files.formats.workbook_writing import Worksheet, write_workbook
from planning_core.files.order_tables import ORDER_HEADER, order_rows
from planning_core.fulfilment.causes import explain_shortage
from planning_core.fulfilment.item_record import available_to_promise
from planning_core.fulfilment.listings import DELIVERY_HEADER, WRITE_OFF_HEADER, delivery_rows, write_off_rows
from planning_core.mps.key_figures import changes, key_figures
from planning_core.mps.result import Result, lot_rows
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.actions import Action, Movement, actions, movement
from planning_core.schedule.instability import changed_cells
from planning_core.schedule.line_load import firm_overloads
from planning_core.schedule.order_quantities import as_ordered
from planning_core.schedule.run_order import RunOrders
from planning_core.tables.fence import where_the_fence_gave_way

_ACTION_FIELDS = ("action", "item", "released_period", "released_quantity", "period", "quantity", "due_in")
_ACTION_HEADER = (*_ACTION_FIELDS, "description", "demand_moved", "stock_moved", "released_route", "route", "order")
_NUMBER = "#,##0.00;-#,##0.00;"


def plan_csv(result: Result) -> bytes:
    """Returns a row for each order. It names its route, if any item has several."""
    schedule = result.audit.schedule
    header = ("item", "period", "quantity", *(["route"] if schedule.routes.has_choice.any() else []))
    lots = [
        {**row, "quantity": as_ordered(row["quantity"])} for row in lot_rows(result.plant, schedule) if row["quantity"]
    ]
    return write_csv(header, map(itemgetter(*header), lots))


def action_rows(plant: Plant, found: Sequence[Action], since: Movement) -> list[dict[str, Any]]:
    """Returns each action with its item's description and movement. A discontinued item has neither."""
    news = zip(
        plant.descriptions,
        *([None if np.isnan(x) else x for x in v.tolist()] for v in (since.demand, since.stock)),
        strict=True,
    )
    about = dict(zip(plant.items, news, strict=True))
    return [
        dict(
            zip(
                _ACTION_HEADER,
                (
                    *attrgetter(*_ACTION_FIELDS)(action),
                    *about.get(action.item, ("", None, None)),
                    action.released_route,
                    action.route,
                    action.number or None,
                ),
                strict=True,
            )
        )
        for action in found
    ]


def actions_csv(plant: Plant, found: Sequence[Action], since: Movement) -> bytes:
    rows = (row.values() for row in action_rows(plant, found, since))
    return write_csv(_ACTION_HEADER, ([as_ordered(v) if isinstance(v, float) else v for v in row] for row in rows))


def plan_workbook(result: Result, about: Mapping[str, str], since: Movement | None = None) -> bytes:
    return write_workbook(plan_worksheets(result, about, since), ", ".join(list(about.values())[:2]))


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
        "Frozen lots": where_the_fence_gave_way(plant),
        "Overload": " ".join(firm_overloads(plant)),
        "Costs": plant.cost_estimate,
    }
    summary: list[tuple[str, str | float, str]] = [(label, text, "") for label, text in facts.items() if text]
    summary += [(figure.label, figure.value, figure.unit) for figure in key_figures(result).values()]
    summary.append(("Proven gap", 100 * result.gap, "%"))
    whole = result.line_load
    hours = (whole.load, whole.regular, whole.overtime, whole.available - whole.regular)
    load: list[tuple[Any, ...]] = [
        (plant.resources[r], plant.periods[t], *(values[r, t] for values in hours))
        for r, t in np.ndindex(audit.load.shape)
    ]
    found = actions(plant, audit.schedule)
    to_do, orders = action_rows(plant, found, since or movement(plant)), order_rows(plant, found)
    service = (
        ("Deliveries", DELIVERY_HEADER, delivery_rows(plant, audit)),
        ("Write-offs", WRITE_OFF_HEADER, write_off_rows(plant, audit)),
    )
    action_header = [name for name in _ACTION_HEADER if not to_do or any(row[name] not in (None, "") for row in to_do)]
    change_header = ("period", "item", "description", "change", "released", "new")
    load_header = ("resource", "period", "load", "regular capacity", "overtime used", "overtime available")
    return [
        by_item("Schedule", audit.quantity, np.logical_or.reduce(list(changed_cells(plant, audit.quantity).values()))),
        Worksheet("Changes", change_header, changes(plant, audit.quantity), 4, number_format="#,##0.00"),
        Worksheet("Actions", action_header, [[row[name] for name in action_header] for row in to_do], 2),
        *([Worksheet("Work orders", ORDER_HEADER, orders, 5, number_format="#,##0.##")] if orders else []),
        *_route_worksheets(result),
        *(Worksheet(name, header, rows, 1, number_format="#,##0.##") for name, header, rows in service if rows),
        by_item("Available to promise", available_to_promise(plant, audit)),
        by_item("Stock", audit.stock),
        by_item("Backlog", audit.backlog),
        Worksheet("Load", load_header, load, 2, number_format="#,##0.00"),
        Worksheet("Summary", ("figure", "value", "unit"), summary, number_format="#,##0.00"),
    ]


def _route_worksheets(result: Result) -> list[Worksheet]:
    """Returns each resource's runs in order, for a plant with routes, kept setups, changeovers or parts."""
    plant = result.plant
    if plant.is_plain or not plant.resources:
        return []
    header = (
        "resource",
        "period",
        "item",
        "family",
        "route",
        "begins with",
        "run",
        "quantity",
        "changeover time",
        "setup time",
        "run time",
    )
    orders = RunOrders(plant, result.audit.schedule)
    rows = [
        (
            *(resource, period, plant.items[run.item], plant.families[run.item], plant.routes.names[run.route]),
            "carried setup" if run.carried else "changeover" if run.changes_family else "setup",
            *(number, run.quantity, run.changeover_time, run.setup_time, run.run_time),
        )
        for r, resource in enumerate(plant.resources)
        for t, period in enumerate(plant.periods)
        for number, run in enumerate(orders.lots_on(r, t), 1)
    ]
    return [Worksheet("Run order", header, rows, 3, number_format="#,##0.##")]
