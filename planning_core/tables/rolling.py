"""A plant's tables some periods later, as if those periods had gone as released and forecast."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, parse_period, span
from planning_core.plant.plant import Record, Tables
from planning_core.schedule.stock import projected_stock
from planning_core.tables.consumption import forecast_moves

NewDemand = Literal["average", "last", "zero"]


def expected_stock(plant: Plant, periods: int) -> dict[str, float] | None:
    """Returns each item's stock after so many periods of the released plan; None if no plan reaches through them."""
    released = plant.released
    if released is None or not 0 < periods <= len(plant.periods) or not released.covers[:, periods - 1].any():
        return None
    everything = plant.with_parts
    supply = everything.on_hand + everything.receipts[:, :periods].sum(axis=1)
    stock = dict(zip(everything.items, supply.tolist(), strict=True))
    made = dict(zip(plant.items, released.quantity[:, :periods].sum(axis=1).tolist(), strict=True))
    for row in plant.tables["bom"]:  # orders for parts are not recorded, so their stock can only be an estimate
        stock[row["part"]] = max(stock[row["part"]] - row["quantity"] * made.get(row["parent"], 0), 0)
    stock |= dict(zip(plant.items, projected_stock(plant, released.quantity)[:, periods - 1].tolist(), strict=True))
    return {item: round(quantity, 9) for item, quantity in stock.items()}


def tables_from(plant: Plant, start: Period, new_demand: NewDemand | None) -> Tables:
    """Returns the tables without what lies before `start`, and with their stock as it was.

    With `new_demand`, the forecast gains as many periods as it loses.
    """
    tables, first = plant.tables, parse_period(plant.periods[0])
    periods = start.ordinal - first.ordinal
    forecast = _forecast_after(plant, periods)
    if new_demand:
        whole = (plant.forecast % 1 == 0).all(axis=1)
        new = {"average": plant.forecast.mean(axis=1), "last": plant.forecast[:, -1], "zero": 0.0 * whole}[new_demand]
        new = np.where(whole, new.round(), new.round(6))
        forecast = np.column_stack([forecast, *[new] * min(periods, len(plant.periods))])

    def deviation(i: int, t: int) -> float | None:
        return None if np.isnan(sd := plant.sd[i, min(t + periods, len(plant.periods) - 1)]) else float(sd)

    current = {row["issued"] for row in tables["plans"] if row["period"] >= start}
    return {
        **tables,
        "demand": [
            {"item": item, "period": start.shifted(t), "quantity": quantity, "sd": deviation(i, t)}
            for i, item in enumerate(plant.items)
            for t, quantity in enumerate(forecast[i].tolist())
        ],
        **{
            name: [row for row in tables[name] if row["period"] >= start]
            for name in ("orders", "receipts", "pins", "reserves")
        },
        "plans": [row for row in tables["plans"] if row["issued"] in current],
    }


def continued(rows: Sequence[Record], old_last: Period, first: Period, last: Period) -> list[Record]:
    """Returns rows of capacity or costs for a horizon from `first` to `last`.

    A period after `old_last` repeats that one, unless it has a row of its own or there is one for all periods.
    """
    owner = "resource" if rows and "resource" in rows[0] else "item"
    listed = {(row[owner], row["period"]) for row in rows}
    repeated = [
        {**row, "period": period}
        for row in rows
        if row["period"] == old_last and (row[owner], None) not in listed
        for period in span(max(first, old_last.shifted(1)), last)
        if (row[owner], period) not in listed
    ]
    return [*(row for row in rows if row["period"] is None or row["period"] >= first), *repeated]


def _forecast_after(plant: Plant, periods: int) -> Floats:
    """Returns the later periods' forecast, with what was consumed across the new start moved to the order's period."""
    first, orders = parse_period(plant.periods[0]), plant.orders.copy()
    rows = {item: i for i, item in enumerate(plant.items)}
    for row in plant.tables["orders"]:
        if row["period"] < first and row["item"] in rows:  # an overdue order consumes nothing
            orders[rows[row["item"]], 0] -= row["quantity"]
    forecast = plant.forecast.copy()
    reach = (int(read_number(plant.settings[name])) for name in ("consume_backward", "consume_forward"))
    for t, other, consumed in forecast_moves(plant.forecast, orders, *reach):
        if (t < periods) != (other < periods):
            forecast[:, t] += consumed
            forecast[:, other] -= consumed
    return np.maximum(forecast[:, periods:], 0)
