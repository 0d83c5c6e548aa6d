"""What the plans, pins and work orders say of the routes of items that have several."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning_core.plant.arrays import Floats
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import EarlierPlan, Plant, Record, Tables
from planning_core.schedule.order_quantities import are_same_order
from planning_core.tables.routes import positions_of, route_names_of


def item_pins(tables: Tables) -> list[Record]:
    """Returns the pins that hold an item's whole quantity: those that name no route, or its only one."""
    if not tables["pins"]:
        return []
    routes = route_names_of(tables, [row["item"] for row in tables["items"]])
    return [row for row in tables["pins"] if not row["route"] or len(routes[row["item"]]) < 2]


def with_lots_by_route(plant: Plant) -> Plant:
    """Returns the plant with the earlier plans' lots by route, and with those that are pinned or frozen."""
    routes = plant.routes
    if not routes.has_choice.any():
        return plant
    plans = _with_lots(plant)
    fixed = _lots_of([row for row in plant.tables["pins"] if row["route"]], plant, np.nan)
    by_pin = routes.any_by_item(~np.isnan(fixed))
    if plans and plans[-1].lots is not None:
        is_frozen = (plant.is_fixed & ~plant.pinned)[routes.item]
        fixed = np.where(is_frozen & np.isnan(fixed), plans[-1].lots, fixed)
    # An item's quantity is fixed where a pin says so without naming a route, or where all its routes are.
    on_all_routes = routes.summed_by_item(fixed)
    follows_routes = ~plant.pinned & (by_pin | ~np.isnan(on_all_routes))
    total = np.where(follows_routes, on_all_routes, plant.fixed)
    return replace(plant, earlier_plans=plans, fixed=total, fixed_routes=fixed, pinned=plant.pinned | by_pin)


def lots_unknown_to_erp(plant: Plant, issued: str) -> Floats:
    """Returns a plan's lots of the kind that the ERP does not list, for items of whose other kind it has the orders."""
    is_unknown = plant.is_in_erp[plant.routes.item] & ~plant.route_is_in_erp
    rows = [row for row in plant.tables["plans"] if str(row["issued"]) == issued] if is_unknown.any() else []
    return np.where(is_unknown[:, None], _lots_of(rows, plant, 0.0), 0.0)


def _lots_of(rows: Sequence[Record], plant: Plant, blank: float) -> Floats:
    """Returns the rows that are for one of an item's several routes, as an array of shape (routes, periods)."""
    routes, positions = plant.routes, positions_of(plant)
    periods = {parse_period(label): t for t, label in enumerate(plant.periods)}
    lots = np.full((len(routes), len(periods)), blank)
    for row in rows:
        if row["period"] in periods and (key := (row["item"], row["route"] or "")) in positions:
            lots[positions[key], periods[row["period"]]] = row["quantity"]
    return np.where(routes.has_choice[routes.item, None], lots, np.nan)


def _with_lots(plant: Plant) -> tuple[EarlierPlan, ...]:
    """Returns the earlier plans, with the lots by route of each item whose every lot is on one of its routes."""
    by_issue: dict[Period, list[Record]] = {}
    for row in plant.tables["plans"]:
        by_issue.setdefault(row["issued"], []).append(row)
    plans, routes = [], plant.routes
    has_unnamed_route = routes.any_by_item(np.array(routes.names) == "")
    for plan in plant.earlier_plans:
        rows = by_issue.get(parse_period(plan.issued), [])
        lots, naming = _lots_of(rows, plant, 0.0), {row["item"] for row in rows if row["route"]}
        if plan is plant.earlier_plans[-1] and plant.is_in_erp.any():
            lots = _with_routes_of_orders(plant, plan, lots)
            naming |= {order.item for _, _, order in plant.planned_orders if order.route is not None}
        adds_up = np.isclose(routes.summed_by_item(lots), plan.quantity).all(axis=1)
        by_route = adds_up & (has_unnamed_route | [item in naming for item in plant.items])
        plans.append(replace(plan, lots=np.where(by_route[routes.item, None], lots, np.nan)))
    return tuple(plans)


def _with_routes_of_orders(plant: Plant, baseline: EarlierPlan, released: Floats) -> Floats:
    """Returns the released lots by route, with the ERP's planned orders in the cells whose quantity is theirs."""
    routes, positions = plant.routes, positions_of(plant)
    ordered = 0 * released + lots_unknown_to_erp(plant, baseline.issued)
    for _, t, order in plant.planned_orders:
        if order.route is not None:
            ordered[positions[order.item, order.route], t] += order.quantity
    ordered = np.where(are_same_order(ordered, released), released, ordered)
    is_ordered = plant.is_in_erp[:, None] & np.isclose(routes.summed_by_item(ordered), baseline.quantity)
    return np.where(is_ordered[routes.item], ordered, released)
