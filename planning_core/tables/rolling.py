"""A plant's tables some periods later, as if those periods had gone as released and forecast."""

from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import Literal

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.months import month_of, periods_in
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, parse_period, span
from planning_core.plant.plant import Record, Tables, aligned_to
from planning_core.schedule.expiry import written_off
from planning_core.schedule.run_order import last_routes
from planning_core.schedule.schedule import Schedule, lots_of_plan
from planning_core.schedule.stock import stock_level
from planning_core.tables.batches import batches_left
from planning_core.tables.consumption import forecast_moves, open_quantity
from planning_core.tables.routes import bill_of, is_yes, positions_of
from planning_core.tables.shaping import plain_forecast, shape_of_plant
from planning_core.tables.work_orders import ARRIVAL

NewDemand = Literal["average", "last", "zero"]
_LONGEST_DIP = 3  # periods; fewer hours for longer than this are taken to be meant to last
ON_THEIR_WAY = "released lots"  # stands for the export of the receipts that rolling makes of them


def expected_stock(plant: Plant, periods: int) -> dict[str, float] | None:
    """Returns each item's stock after so many periods of the released plan; None if no plan reaches through them."""
    released = plant.released
    if released is None or not 0 < periods <= len(plant.periods) or not released.covers[:, periods - 1].any():
        return None
    everything = plant.with_parts
    supply = everything.on_hand + everything.receipts[:, :periods].sum(axis=1)
    supply -= everything.firm_usage[:, :periods].sum(axis=1)
    stock = dict(zip(everything.items, supply.tolist(), strict=True))
    for order in plant.work_orders:  # of the parts that the master schedule leaves out
        if not order.stands and order.arrival < periods:
            stock[order.item] += order.good_quantity
    bill = bill_of(plant.tables["bom"], everything.items, plant.periods)
    lots = lots_of_plan(plant, released)
    used = bill.usage(np.nan_to_num(aligned_to(everything, plant, plant.routes.assembled(lots))))[:, :periods].sum(
        axis=1
    )
    for j in np.flatnonzero(bill.is_part):  # only the ERP has the orders that MRP plans, so this is an estimate
        stock[everything.items[j]] = max(stock[everything.items[j]] - used[j], 0)
    level = stock_level(plant, lots)[:, periods - 1]
    unplanned = ~released.covers[:, periods - 1] & ~plant.is_product
    stock |= dict(zip(plant.items, np.where(unplanned, np.maximum(level, 0), level).tolist(), strict=True))
    return {item: round(float(quantity), 9) for item, quantity in stock.items()}


def expected_batches(plant: Plant, periods: int) -> list[Record]:
    """Returns the batches after so many periods of the released plan."""
    assert plant.released
    everything, lots = plant.with_parts, lots_of_plan(plant, plant.released)
    bill = bill_of(plant.tables["bom"], everything.items, plant.periods)
    assembled, expired = (
        np.nan_to_num(aligned_to(everything, plant, own))
        for own in (plant.routes.assembled(lots), written_off(plant, lots))
    )
    used = (everything.demand + bill.usage(assembled))[:, :periods].sum(axis=1) + expired[:, periods - 1]
    return batches_left(plant, periods, dict(zip(everything.items, used.tolist(), strict=True)))


def tables_from(plant: Plant, start: Period, new_demand: NewDemand | None) -> Tables:
    """Returns the tables without what lies before `start`, and with their stock as it was.

    With `new_demand`, the forecast gains as many periods as it loses. A list of orders that has come ahead of its
    forecast tells of the new start already, so what it has overdue stays.
    """
    tables, first = plant.tables, parse_period(plant.periods[0])
    periods = start.ordinal - first.ordinal
    plain = plain_forecast(plant)  # adjustments stay in their own table, and would otherwise count twice
    forecast = _forecast_after(plant, plain, periods)
    if new_demand:
        whole = (plain % 1 == 0).all(axis=1)
        new = {"average": plain.mean(axis=1), "last": plain[:, -1], "zero": 0.0 * whole}[new_demand]
        new = np.where(whole, new.round(), new.round(6))
        forecast = np.column_stack([forecast, *[new] * min(periods, len(plant.periods))])

    deviations = {(row["item"], row["period"]): row["sd"] for row in tables["demand"] if row["sd"] is not None}

    def deviation(i: int, t: int) -> float | None:
        return deviations.get((plant.items[i], first.shifted(min(t + periods, len(plant.periods) - 1))))

    current = {row["issued"] for row in tables["plans"] if row["period"] >= start}
    ahead = {(row["table"], row["export"]) for row in tables["known_exports"] if row["ahead"]}
    known = [{**row, "imported": start, "ahead": ""} if row["ahead"] else row for row in tables["known_exports"]]
    return {
        **tables,
        "known_exports": known,
        "work_orders": _work_orders_after(plant, periods, {name for table, name in ahead if table == "work_orders"}),
        "demand": [
            {"item": item, "period": start.shifted(t), "quantity": quantity, "sd": deviation(i, t)}
            for i, item in enumerate(plant.items)
            for t, quantity in enumerate(forecast[i].tolist() if plant.is_product[i] else ())
        ],
        **{
            name: [row for row in tables[name] if row["period"] >= start or (name, row.get("export")) in ahead]
            for name in ("orders", "receipts", "pins", "reserves", "overrides", "run_order")
        },
        "cushions": [row for row in tables["cushions"] if row["period"] is None or row["period"] >= start],
        "plans": [row for row in tables["plans"] if row["issued"] in current],
        "splits": _splits_from(plant, start),
    }


def _splits_from(plant: Plant, start: Period) -> list[Record]:
    """Returns the held quantities of the months to come, each with the periods that it was meant for."""
    lengths = Counter(month_of(parse_period(label)) for label in plant.periods)
    first_month = month_of(parse_period(plant.periods[0]))
    for month in (row["period"] for row in plant.tables["splits"] if plant.tables["outlook"]):
        if month != first_month:
            lengths[month] = len(periods_in(month, start.kind))
    return [
        {**row, "periods": row["periods"] or lengths[row["period"]] or None}
        for row in plant.tables["splits"]
        if row["period"] >= month_of(start)
    ]


def lots_on_their_way(plant: Plant, periods: int) -> list[Record]:
    """Returns receipts for the released lots that start within so many periods, and arrive after them.

    Those that the ERP has numbered stay work orders instead.
    """
    if not plant.released:
        return []
    first, routes = parse_period(plant.periods[0]), plant.routes
    lots, positions = lots_of_plan(plant, plant.released)[:, :periods], positions_of(plant)
    ordered = {
        (k, t)
        for i, t, order in plant.planned_orders
        for k in (routes.of_item(i) if order.route is None else [positions[order.item, order.route]])
    }
    return [
        {
            "item": plant.items[routes.item[k]],
            "period": first.shifted(int(t + routes.lead[k])),
            "quantity": float(lots[k, t] * routes.yields[k]),
            "export": ON_THEIR_WAY,
        }
        for k, t in np.argwhere(lots)
        if t + routes.lead[k] >= periods and (k, t) not in ordered
    ]


def _work_orders_after(plant: Plant, periods: int, ahead: set[str]) -> list[Record]:
    """Returns the work_orders table without the orders that have arrived. Those whose lot has run are on their way."""
    first, orders = parse_period(plant.periods[0]), {order.row: order for order in plant.work_orders}
    rows = []
    for position, row in enumerate(plant.tables["work_orders"]):
        order = orders.get(position)
        if row["export"] in ahead or (order is None and open_quantity(row)) or (order and order.period >= periods):
            rows.append(row)
        elif order and order.arrival >= periods:
            status = "firm" if order.kind == "buy" and order.status != "started" else "started"
            rows.append(
                {**row, "status": status, "awaiting": ARRIVAL, "due": row["due"] or first.shifted(order.arrival)}
            )
    return rows


def resources_after(plant: Plant, periods: int, released: tuple[Plant, Schedule] | None) -> list[Record]:
    """Returns the resources table, with the item that the released plan leaves on each after so many periods.

    Without the schedule as it was `released`, its setups are worked out from the plans table.
    """
    rows = list(plant.tables["resources"])
    if not (rows and plant.released):
        return rows
    then, schedule = released or (plant, Schedule.of_plan(plant, plant.released))
    periods += parse_period(plant.periods[0]).ordinal - parse_period(then.periods[0]).ordinal
    last = last_routes(then, schedule, min(periods, len(then.periods)))
    items = {then.resources[r]: then.items[schedule.routes.item[k]] for r, k in last.items()}
    items = {resource: item for resource, item in items.items() if item in plant.items}
    return [
        {**row, "set_up_for": items.get(row["resource"], row["set_up_for"])} if is_yes(row["keeps_setup"]) else row
        for row in rows
    ]


def continued(rows: Sequence[Record], old_last: Period, first: Period, last: Period) -> list[Record]:
    """Returns rows of capacity or costs for a horizon from `first` to `last`.

    A period after `old_last` repeats that one, unless it has a row of its own or there is one for all periods.
    A shutdown or a holiday at the end is not repeated.
    """
    owner = "resource" if rows and "resource" in rows[0] else "item"
    listed = {(row[owner], row["period"]) for row in rows}
    repeated = [
        {**(_usual_row(rows, row) if owner == "resource" else row), "period": period}
        for row in rows
        if row["period"] == old_last and (row[owner], None) not in listed
        for period in span(max(first, old_last.shifted(1)), last)
        if (row[owner], period) not in listed
    ]
    return [*(row for row in rows if row["period"] is None or row["period"] >= first), *repeated]


def _usual_row(rows: Sequence[Record], last: Record) -> Record:
    """Returns a resource's latest row of capacity that is no brief dip below its median."""
    own = [row for row in rows if row["resource"] == last["resource"] and row["period"] <= last["period"]]
    hours = [row["regular"] or 0.0 for row in own]
    latest = sorted(own, key=lambda row: row["period"], reverse=True)[: _LONGEST_DIP + 1]
    usual = next((row for row in latest if (row["regular"] or 0.0) >= median(hours)), last)
    return {**usual, "extra": 0.0}


def _forecast_after(plant: Plant, plain: Floats, periods: int) -> Floats:
    """Returns the later periods' forecast, with what was consumed across the new start moved to the order's period."""
    first, orders = parse_period(plant.periods[0]), plant.orders + plant.shipped
    rows = {item: i for i, item in enumerate(plant.items)}
    for row in plant.tables["orders"]:
        if row["period"] < first and row["item"] in rows:  # an overdue order consumes nothing
            orders[rows[row["item"]], 0] -= open_quantity(row)
    forecast, factor = plain.copy(), shape_of_plant(plant, plain).factor
    factor = np.where(factor > 0, factor, np.inf)
    reach = (int(read_number(plant.settings[name])) for name in ("consume_backward", "consume_forward"))
    for t, other, consumed in forecast_moves(plant.forecast, orders, *reach):
        if (t < periods) != (other < periods):
            forecast[:, t] += consumed / factor[:, t]
            forecast[:, other] -= consumed / factor[:, other]
    return np.maximum(forecast[:, periods:], 0)
