"""A plan as the working grid reads it. A mark is one letter for each period, in a text for each row."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from planning_core.files.export import action_rows
from planning_core.fulfilment.item_record import record
from planning_core.mps.hand_edits import Edits
from planning_core.mps.result import Result
from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.work_orders import WorkOrder
from planning_core.reports.schedule_tables import rerouted_cells
from planning_core.schedule.actions import Action, Movement
from planning_core.schedule.explanation import explanations
from planning_core.schedule.instability import changed_cells, instability_by_item
from planning_core.text import amount, count, listing

_MOST_DETAILED = 50
_MOST_ORDERS = 4  # named in one cell


def plan_data(result: Result) -> dict[str, Any]:
    plant, audit = result.plant, result.audit
    changes, routes = changed_cells(plant, result.quantity), audit.schedule.routes
    lines: list[list[int]] = [[] for _ in plant.items]
    for i, r in np.argwhere(routes.any_by_item(routes.uses)).tolist():
        lines[i].append(r)
    whole = result.line_load
    return {
        "periods": plant.periods,
        "items": plant.items,
        "names": plant.descriptions,
        "families": plant.families,
        "resources": plant.resources,
        "lines": lines,
        "lots": _numbers(result.quantity),
        "released": _numbers(plant.released.quantity) if plant.released else None,
        "sizes": instability_by_item(plant, result.measure, audit.schedule).round(3).tolist(),
        "changes": _marks(a=changes["added"], c=changes["cancelled"], r=changes["resized"], m=rerouted_cells(result)),
        "holds": _marks(p=plant.pinned, f=plant.is_fixed),
        "short": _marks(s=audit.backlog > 0),
        "load": _numbers(whole.load),
        "regular": _numbers(whole.regular),
        "available": _numbers(whole.available),
        "loadMarks": _marks(o=whole.overload > 0, t=whole.overtime > 0),
        "orders": _orders_by_cell(plant),
    }


@lru_cache(maxsize=4)  # every plan of a curve has the same
def _orders_by_cell(plant: Plant) -> dict[str, tuple[str, float]]:
    """Returns, by an item's and a period's position, the ERP's orders in words and the units of those that stand."""
    rows, cells = {item: i for i, item in enumerate(plant.items)}, dict[str, list[WorkOrder]]()
    for order in plant.work_orders:
        if order.item in rows and order.period < len(plant.periods):
            cells.setdefault(f"{rows[order.item]},{max(order.period, 0)}", []).append(order)
    return {
        cell: (
            listing([f"{order.label} ({order.status}, {amount(order.quantity)})" for order in orders], _MOST_ORDERS),
            round(sum(order.quantity for order in orders if order.stands), 4),
        )
        for cell, orders in cells.items()
    }


def item_details(result: Result, items: Sequence[str], since: Movement, edits: Edits) -> dict[str, Any]:
    """Returns, for each item, its record and the explanation of each lot."""
    plant, audit, details = result.plant, result.audit, {}
    for item in items[:_MOST_DETAILED]:
        if item in plant.items:
            i = plant.items.index(item)
            lines = [
                {
                    "label": label,
                    "values": [
                        round(v, 1 if "Cover" in label else 4) if np.isfinite(v) else None for v in values.tolist()
                    ],
                }
                for label, values in record(plant, audit, i).items()
            ]
            details[item] = {
                "record": lines,
                "why": explanations(
                    plant, audit, i, since, [t for t, period in enumerate(plant.periods) if (item, period) in edits]
                ),
            }
    return details


def action_data(plant: Plant, found: Sequence[Action], since: Movement) -> list[dict[str, Any]]:
    return [
        {
            "item": action.item,
            "period": action.period or action.released_period,
            "due": action.due_in,
            "when": f"In {count(action.due_in, 'period')}" if action.due_in else "Now",
            "label": f"{action.item} {row['description']}",
            "order": f"{action.number} ({action.order.status})" if action.order else "",
            "text": str(action),
            "demand": row["demand_moved"],
            "stock": row["stock_moved"],
        }
        for action, row in zip(found, action_rows(plant, found, since), strict=True)
    ]


def _numbers(values: Floats) -> list[list[float]]:
    """Returns the values as lists. Whole numbers, as most are, make a shorter message."""
    rounded = values.round(4)
    return (rounded.astype(np.int64) if (rounded == rounded.round()).all() else rounded).tolist()


def _marks(**flags: Flags) -> list[str]:
    """Returns a text for each row, with the first letter whose flag is set in each cell, or a space."""
    letters = np.select(list(flags.values()), [ord(letter) for letter in flags], ord(" ")).astype(np.uint8)
    return [row.tobytes().decode() for row in letters]
