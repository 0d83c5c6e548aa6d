"""The plant's tables after a release, and after pins or settings change."""

from collections.abc import Mapping, Sequence

from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Plant, Record, Tables
from planning_core.schedule.order_changes import order_changes
from planning_core.schedule.schedule import Schedule
from planning_core.tables.build import build_plant
from planning_core.tables.parse import plain_name
from planning_core.tables.posting import as_posted
from planning_core.tables.schema import SETTINGS, TABLES
from planning_core.tables.sheet import Sheet, to_sheet, to_sheets
from planning_core.tables.taking_back import without_step

Pins = Mapping[tuple[str, str], float | None]  # by item and period; None frees the cell


def with_release(plant: Plant, schedule: Schedule, work_orders: Sequence[Record] | None = None) -> Plant:
    """Returns the plant with a schedule as the plan issued in its first period. Zeros are listed, to mark its reach.

    `work_orders` are the ERP's once it is posted; by default, the plant's own with the schedule's changes.
    """
    if work_orders is None:
        work_orders = as_posted(plant, order_changes(plant, schedule))
    periods, routes = [parse_period(label) for label in plant.periods], schedule.routes
    names = [name if routes.has_choice[i] else None for i, name in zip(routes.item, plant.route_names, strict=True)]
    rows = [
        {"issued": periods[0], "item": plant.items[i], "period": period, "quantity": lot, "route": name}
        for i, name, lots in zip(routes.item, names, schedule.lots.tolist(), strict=True)
        for period, lot in zip(periods, lots, strict=True)
    ]
    known = [{**row, "ahead": ""} for row in plant.tables["known_exports"]]  # they are this period's after all
    tables = {**plant.tables, "work_orders": work_orders, "known_exports": known}
    return _with_plan(tables, periods[0], rows)


def without_release(plant: Plant, before: Plant, after: Plant) -> Plant:
    """Returns the plant without the release that led from `before` to `after`, and with any that this had replaced."""
    issued = parse_period(before.periods[0])
    orders = without_step(TABLES["work_orders"], *(own.tables["work_orders"] for own in (plant, before, after)))
    rows = [row for row in before.tables["plans"] if row["issued"] == issued]
    return _with_plan({**plant.tables, "work_orders": orders}, issued, rows)


def with_pins(plant: Plant, pins: Pins) -> Sheet:
    """Returns the pins table. A cell's new pin takes the place of all that it had, on any route."""
    rows = [row for row in plant.tables["pins"] if (row["item"], str(row["period"])) not in pins]
    rows += [{"item": item, "period": period, "quantity": q} for (item, period), q in pins.items() if q is not None]
    return to_sheet(TABLES["pins"], rows)


def with_settings(plant: Plant, values: Mapping[str, str]) -> Sheet:
    """Returns the settings table with these values. A setting at its default gets no row."""
    rows = [row for row in plant.tables["settings"] if plain_name(row["name"]) not in values]
    rows += [{"name": name, "value": text} for name, text in values.items() if text not in ("", SETTINGS[name].default)]
    return to_sheet(TABLES["settings"], rows)


def with_variation(plant: Plant, share: float) -> Plant:
    return build_plant(
        {**to_sheets(plant.tables), "settings": with_settings(plant, {"demand_variation": f"{share:.10g}"})}
    )


def _with_plan(tables: Tables, issued: Period, rows: Sequence[Record]) -> Plant:
    others = [row for row in tables["plans"] if row["issued"] != issued]
    return build_plant(to_sheets({**tables, "plans": [*others, *rows]}))
