"""The plant's tables after a release, after pins or settings change, and one period later."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Floats, Plant, Record, Tables
from planning_core.plant.problems import InputError
from planning_core.schedule.stock import projected_stock
from planning_core.tables.build import build_plant
from planning_core.tables.consumption import forecast_moves
from planning_core.tables.parse import plain_name
from planning_core.tables.schema import SETTINGS, TABLES
from planning_core.tables.sheet import Sheet, to_sheet, to_sheets

NewDemand = Literal["average", "last", "zero"]
Pins = Mapping[tuple[str, str], float | None]  # by item and period; None frees the cell


def with_release(plant: Plant, quantity: Floats) -> Plant:
    """Returns the plant with a schedule as the plan issued in its first period. Zeros are listed, to mark its reach."""
    periods = [parse_period(label) for label in plant.periods]
    rows = [
        {"issued": periods[0], "item": item, "period": period, "quantity": float(quantity[i, t])}
        for i, item in enumerate(plant.items)
        for t, period in enumerate(periods)
    ]
    return _with_plan(plant, periods[0], rows)


def without_release(plant: Plant, before: Plant) -> Plant:
    """Returns the plant without the plan that was released from `before`, and with any that this had replaced."""
    issued = parse_period(before.periods[0])
    return _with_plan(plant, issued, [row for row in before.tables["plans"] if row["issued"] == issued])


def rolled_forward(plant: Plant, new_demand: NewDemand = "average") -> Plant:
    """Returns the plant one period later, as if the first had gone as released and forecast, with a new last period."""
    released = plant.released
    if released is None or released.issued != plant.periods[0]:
        raise InputError.at("plans", f"release a plan for {plant.periods[0]} before rolling forward")
    first, last = parse_period(plant.periods[0]), parse_period(plant.periods[-1])
    new = last.shifted(1)
    on_hand = projected_stock(plant, released.quantity)[:, 0]
    whole = (plant.forecast % 1 == 0).all(axis=1)
    forecast = {"average": plant.forecast.mean(axis=1), "last": plant.forecast[:, -1], "zero": 0 * on_hand}[new_demand]

    later_forecast = _forecast_after_first_period(plant)

    def moved(rows: Sequence[Record]) -> list[Record]:
        """Drops the past period. The new one repeats the last, unless it or a standing row is already there."""
        owner = "resource" if rows and "resource" in rows[0] else "item"
        provided = {row[owner] for row in rows if row["period"] in (None, new)}
        repeated = [{**row, "period": new} for row in rows if row["period"] == last and row[owner] not in provided]
        return [*(row for row in rows if row["period"] != first), *repeated]

    def spread(i: int, t: int) -> float | None:
        return None if np.isnan(sd := plant.sd[i, min(t, len(plant.periods) - 1)]) else float(sd)

    tables, made = plant.tables, dict(zip(plant.items, released.quantity[:, 0].tolist(), strict=True))
    everything = plant.with_parts
    stock = dict(zip(everything.items, (everything.on_hand + everything.receipts[:, 0]).tolist(), strict=True))
    for row in tables["bom"]:  # orders for parts are not recorded, so their stock can only be an estimate
        stock[row["part"]] = max(stock[row["part"]] - row["quantity"] * made.get(row["parent"], 0), 0)
    stock |= dict(zip(plant.items, on_hand.tolist(), strict=True))
    current = {row["issued"] for row in tables["plans"] if row["period"] > first}
    return _rebuilt(
        {
            **tables,
            "items": [{**row, "on_hand": round(stock[row["item"]], 9)} for row in tables["items"]],
            "demand": [
                {"item": item, "period": first.shifted(t + 1), "quantity": float(quantity), "sd": spread(i, t + 1)}
                for i, item in enumerate(plant.items)
                for t, quantity in enumerate([*later_forecast[i], round(forecast[i], 0 if whole[i] else 6)])
            ],
            **{
                name: [r for r in tables[name] if r["period"] > first]
                for name in ("orders", "receipts", "pins", "reserves")
            },
            "capacity": moved(tables["capacity"]),
            "costs": moved(tables["costs"]),
            "plans": [row for row in tables["plans"] if row["issued"] in current],
        }
    )


def _forecast_after_first_period(plant: Plant) -> Floats:
    """Returns the later periods' forecast, with what was consumed across the first period's end moved to the order."""
    first, orders = parse_period(plant.periods[0]), plant.orders.copy()
    rows = {item: i for i, item in enumerate(plant.items)}
    for row in plant.tables["orders"]:
        if row["period"] < first and row["item"] in rows:  # an overdue order consumes nothing
            orders[rows[row["item"]], 0] -= row["quantity"]
    forecast = plant.forecast.copy()
    reach = (int(read_number(plant.settings[name])) for name in ("consume_backward", "consume_forward"))
    for t, other, consumed in forecast_moves(plant.forecast, orders, *reach):
        if 0 in (t, other):
            forecast[:, t] += consumed
            forecast[:, other] -= consumed
    return np.maximum(forecast[:, 1:], 0)


def with_pins(plant: Plant, pins: Pins) -> Sheet:
    cells = {(row["item"], str(row["period"])): row["quantity"] for row in plant.tables["pins"]} | dict(pins)
    rows = [{"item": item, "period": period, "quantity": q} for (item, period), q in cells.items() if q is not None]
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


def _with_plan(plant: Plant, issued: Period, rows: Sequence[Record]) -> Plant:
    others = [row for row in plant.tables["plans"] if row["issued"] != issued]
    return _rebuilt({**plant.tables, "plans": [*others, *rows]})


def _rebuilt(tables: Tables) -> Plant:
    return build_plant(to_sheets(tables))
