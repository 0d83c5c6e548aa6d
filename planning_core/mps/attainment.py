"""How far a released plan was kept, judged by the tables of a later period."""

import numpy as np
from msgspec import Struct

from planning_core.mps.result import Result
from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.periods import parse_period


class Attainment(Struct, frozen=True):
    first: str  # the periods that have passed
    last: str
    planned: float  # good units of products that were to arrive
    made: float | None  # None where nothing tells, like the rest
    kept: float | None  # the share of each product's planned units that came. More of one makes up for no other
    on_time: float | None  # the share of the order lines due, or without any of the demand, that is no longer owed


def attainment(released: Result, today: Plant) -> Attainment | None:
    """Returns what became of the periods between the two plants' first; None if the plan covers none of them."""
    then = released.plant
    passed = parse_period(today.periods[0]).ordinal - parse_period(then.periods[0]).ordinal
    if not 0 < passed <= len(then.periods):
        return None
    rows = {item: i for i, item in enumerate(today.items)}
    products = [i for i in np.flatnonzero(then.is_product).tolist() if then.items[i] in rows]
    items = [then.items[i] for i in products]
    planned = (then.routes.arrivals(released.lots) + then.receipts)[products, :passed].sum(axis=1)
    stock = today.on_hand[[rows[item] for item in items]]

    # Both are upper limits: a cancelled order is not listed, and a return adds to stock. So the lower one counts.
    estimates, sold = [], _sold(today, items, then.periods[:passed])
    if _is_fresh(today, "work_orders"):
        estimates.append(planned - _still_open(then, today, items, passed))
    has_balance = sold is not None and not today.has_uncounted_stock
    if sold is not None and has_balance:
        used = then.bill.usage(released.audit.schedule.assembled) + then.firm_usage + released.audit.write_offs
        used[:, 0] -= then.shipped[:, 0] + then.expired_stock  # they had left the stock already
        estimates.append(stock - then.on_hand[products] + sold + used[products, :passed].sum(axis=1))
    made = np.maximum(np.min(estimates, axis=0), 0) if estimates else None

    on_time = _lines_on_time(then, today, passed)
    if on_time is None and sold is not None and has_balance and sold.any():
        on_time = 1 - float(np.minimum(np.maximum(-stock, 0), sold).sum() / sold.sum())
    return Attainment(
        then.periods[0],
        then.periods[passed - 1],
        float(planned.sum()),
        None if made is None else float(made.sum()),
        None if made is None or not planned.any() else float(np.minimum(made, planned).sum() / planned.sum()),
        on_time,
    )


def _is_fresh(plant: Plant, table: str) -> bool:
    """Returns whether a list of the table has come for the horizon's first period."""
    return any(
        row["table"] == table and str(row["imported"]) == plant.periods[0] for row in plant.tables["known_exports"]
    )


def _sold(plant: Plant, items: list[str], periods: tuple[str, ...]) -> Floats | None:
    """Returns each item's actual demand in these periods; None unless the actuals have all of them."""
    wanted, listed, sold = set(map(parse_period, periods)), set(), dict.fromkeys(items, 0.0)
    for row in plant.tables["actuals"]:
        if row["period"] in wanted and row["item"] in sold:
            sold[row["item"]] += row["quantity"]
            listed.add(row["period"])
    return np.array(list(sold.values())) if listed == wanted else None


def _still_open(then: Plant, today: Plant, items: list[str], passed: int) -> Floats:
    """Returns each item's units that were to have arrived, and that the ERP still lists."""
    were_due = {order.label for order in then.work_orders if order.arrival < passed}
    units = dict.fromkeys(items, 0.0)
    for order in today.work_orders:
        if order.item in units and (order.arrival < 0 or order.label in were_due):
            units[order.item] += order.good_quantity
    return np.array(list(units.values()))


def _lines_on_time(then: Plant, today: Plant, passed: int) -> float | None:
    def keys(plant: Plant, lines: Flags) -> set[tuple[object, ...]]:
        rows = (plant.tables["orders"][row] for row in plant.order_book.row[lines].tolist())
        return {(row["item"], row["order"] or row["period"], row["line"]) for row in rows}

    due = keys(then, (then.order_book.period < passed) & ~then.order_book.is_overdue)
    if not (due and _is_fresh(today, "orders")):
        return None
    return 1 - len(due & keys(today, today.order_book.quantity > 0)) / len(due)
