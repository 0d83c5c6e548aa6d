"""The classic master schedule record, with available to promise."""

import numpy as np

from planning_core.fulfilment.waiting import level_for_customers, waiting_for_parts
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.run_order import route_label


def available_to_promise(plant: Plant, audit: Audit) -> Floats:
    """Returns what each supply leaves after the customer orders up to the next one. A deficit draws on earlier supply.

    Opening stock is a supply in the first period, and only there can the figure be negative. What parents take, what
    expires and what waits for a part cannot be promised.
    """
    level = level_for_customers(plant, audit)
    supply = np.diff(level, axis=1, prepend=plant.on_hand[:, None]) + plant.own_demand
    promise, owed = np.zeros(supply.shape), np.zeros(len(supply))
    for t in reversed(range(1, supply.shape[1])):
        owed = owed + plant.orders[:, t]
        promise[:, t], owed = np.maximum(supply[:, t] - owed, 0), np.maximum(owed - supply[:, t], 0)
    promise[:, 0] = plant.on_hand + supply[:, 0] - plant.orders[:, 0] - owed
    # A deficit in the first period comes out of the next supplies.
    promise[:, 1:] = np.diff(
        np.maximum(promise[:, 1:].cumsum(axis=1) + np.minimum(promise[:, :1], 0), 0), axis=1, prepend=0
    )
    return np.round(promise, 6) + 0.0


def periods_of_cover(stock: Floats, need: Floats) -> Floats:
    """Returns how many of the following periods' need each closing stock lasts for. Shapes (periods,).

    Beyond the horizon, the need is taken to be its mean. With no need at all, the cover is infinite.
    """
    cover = np.zeros(len(stock))
    for t in np.flatnonzero(stock > 0):
        due = np.concatenate([[0], need[t + 1 :].cumsum()])
        whole = int(np.searchsorted(due, stock[t], "right")) - 1
        rate = need.mean() if whole == len(due) - 1 else need[t + 1 + whole]
        cover[t] = whole + (stock[t] - due[whole]) / rate if rate > 0 else np.inf
    return cover


def _by_route(plant: Plant, lots: Floats, i: int) -> dict[str, Floats]:
    """Returns a line for each route that an item uses, if it has a choice or a supplier."""
    routes, lines = plant.routes, {}
    for k in routes.of_item(i):
        if lots[k].any() and routes.is_supplier[k]:
            lines[f"Ordered from {routes.names[k]}"] = lots[k]
        elif lots[k].any() and routes.has_choice[i]:
            lines[f"Made: {route_label(plant, k)}"] = lots[k]
    return lines


def record(plant: Plant, audit: Audit, i: int) -> dict[str, Floats]:
    """Returns the lines of an item's record that say something, each by period."""
    schedule, nothing = audit.schedule, np.zeros(len(plant.periods))
    used, arriving = plant.bill.usage(schedule.assembled)[i], plant.routes.arrivals(schedule.lots)[i]
    optional = {
        "Customer orders": plant.orders[i],
        "Used by firm orders": plant.firm_usage[i],
        "Used by parents": used,
        "Safety stock": plant.safety_stock[i],
        "Receipts and firm orders" if plant.work_orders else "Receipts": plant.receipts[i],
        "Lots arriving": arriving if (arriving != audit.quantity[i]).any() else nothing,
        "Written off": audit.write_offs[i],
        "Waiting for parts": waiting_for_parts(plant, audit).units[i],
        "Lost to yield": (audit.quantity - schedule.output)[i],
    }
    return {
        **_by_route(plant, schedule.lots, i),
        **({"Released": plant.released.quantity[i]} if plant.released else {}),
        "Demand": plant.own_demand[i],
        **{label: values for label, values in optional.items() if values.any()},
        "Projected stock": audit.stock[i] - audit.backlog[i],
        "Cover (periods)": periods_of_cover(audit.stock[i], plant.demand[i] + used),
        "Available to promise": available_to_promise(plant, audit)[i],
    }
