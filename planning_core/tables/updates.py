"""The plant's tables after a release, and after pins or settings change."""

from collections.abc import Mapping, Sequence

import numpy as np

from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Plant, Record
from planning_core.schedule.instability import differs
from planning_core.schedule.order_changes import order_changes
from planning_core.schedule.schedule import Schedule
from planning_core.tables.build import build_plant
from planning_core.tables.parse import plain_name
from planning_core.tables.posting import as_posted
from planning_core.tables.run_orders import as_released
from planning_core.tables.schema import SETTINGS, TABLES
from planning_core.tables.sheet import Sheet, to_sheet, to_sheets

Pins = Mapping[tuple[str, str], float | None]  # by item and period; None frees the cell
_ASKED_UNLESS_GIVEN = ("unit_costs",)


def with_release(plant: Plant, schedule: Schedule, work_orders: Sequence[Record] | None = None) -> Plant:
    """Returns the plant with a schedule as the plan issued in its first period. Zeros are listed, to mark its reach.

    `work_orders` are the ERP's once it is posted; by default, the plant's own with the schedule's changes.
    """
    if work_orders is None:
        work_orders = as_posted(plant, order_changes(plant, schedule))
    periods, routes = [parse_period(label) for label in plant.periods], schedule.routes
    names = [name if name and routes.has_choice[i] else None for i, name in zip(routes.item, routes.names, strict=True)]
    rows = [
        {"issued": periods[0], "item": plant.items[i], "period": period, "quantity": lot, "route": name}
        for i, name, lots in zip(routes.item, names, schedule.lots.tolist(), strict=True)
        for period, lot in zip(periods, lots, strict=True)
    ]
    known = [{**row, "ahead": ""} for row in plant.tables["known_exports"]]  # they are this period's after all
    settings = [row for row in plant.tables["settings"] if plain_name(row["name"]) != "thawed_from"]
    plans = [*(row for row in plant.tables["plans"] if row["issued"] != periods[0]), *rows]
    changed = {"plans": plans, "work_orders": work_orders, "known_exports": known, "settings": settings}
    changed["run_order"] = as_released(plant, schedule)
    return build_plant(to_sheets({**plant.tables, **changed}))


def overridden_pins(plant: Plant, schedule: Schedule) -> list[tuple[str, str]]:
    """Returns the item and period of each pin that the schedule does not keep."""
    cells = np.argwhere(plant.pinned & differs(schedule.quantity, np.nan_to_num(plant.fixed)))
    return [(plant.items[i], plant.periods[t]) for i, t in cells]


def with_pins(plant: Plant, pins: Pins) -> Sheet:
    """Returns the pins table. A cell's new pin takes the place of all that it had, on any route."""
    rows = [row for row in plant.tables["pins"] if (row["item"], str(row["period"])) not in pins]
    rows += [{"item": item, "period": period, "quantity": q} for (item, period), q in pins.items() if q is not None]
    return to_sheet(TABLES["pins"], rows)


def with_settings(plant: Plant, values: Mapping[str, str]) -> Sheet:
    """Returns the settings table with these values. A setting at its default gets no row, unless that is an answer."""
    rows = [row for row in plant.tables["settings"] if plain_name(row["name"]) not in values]
    rows += [
        {"name": name, "value": text}
        for name, text in values.items()
        if text and (text != SETTINGS[name].default or name in _ASKED_UNLESS_GIVEN)
    ]
    return to_sheet(TABLES["settings"], rows)


def with_variation(plant: Plant, share: float) -> Plant:
    return build_plant(
        {**to_sheets(plant.tables), "settings": with_settings(plant, {"demand_variation": f"{share:.10g}"})}
    )
