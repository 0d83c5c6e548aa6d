"""Builds a plant's routes, changeovers and bill of materials from its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planning_core.plant.arrays import Flags, Floats
from planning_core.plant.factory import Bill, Changeovers, Factory, Routes
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import EarlierPlan, Plant, Record, Tables
from planning_core.tolerances import MIN_DIVISOR

_BALANCING_ROUNDS = 200
_STEEPNESS = 6  # the power of utilisation that balancing minimises


@dataclass(frozen=True, eq=False)
class Routings:
    """The routings table, over some items and resources. An item with no row has one route that takes no time."""

    positions: Mapping[tuple[str, str], int]  # by item and the route's name
    routes: Routes
    uses: Floats  # (routes, resources): 1 where the route has a row
    run_cost: Floats  # (routes,)
    setup_cost: Floats

    @classmethod
    def of(cls, rows: Sequence[Record], items: Sequence[str], resources: Sequence[str]) -> "Routings":
        names: dict[str, dict[str, None]] = {item: {} for item in items}
        rows = [row for row in rows if row["item"] in names]
        for row in rows:
            names[row["item"]][row["route"] or ""] = None
        keys = [(i, item, name) for i, item in enumerate(items) for name in names[item] or ("",)]
        positions = {(item, name): k for k, (_, item, name) in enumerate(keys)}
        columns = {resource: r for r, resource in enumerate(resources)}
        cells = [positions[row["item"], row["route"] or ""] for row in rows], [columns[row["resource"]] for row in rows]

        def grid(name: str) -> Floats:
            values = np.zeros((len(keys), len(resources)))
            values[cells] = [row.get(name, 1.0) for row in rows]
            return values

        routes = Routes(len(items), np.array([i for i, _, _ in keys]), grid("run_time"), grid("setup_time"))
        return cls(positions, routes, grid(""), grid("run_cost").sum(axis=1), grid("setup_cost").sum(axis=1))

    def usual_times(self, demand: Floats, available: Floats) -> tuple[Floats, Floats]:
        """Returns run and setup times by item and resource, for the levels that do not choose routes.

        An item is shared among its routes so that the resources' utilisation is as even as it can be (Frank and Wolfe's
        method). `demand` is by item and `available` by resource, both for an average period.
        """
        routes = self.routes
        if not routes.has_choice.any():
            return routes.run_time, routes.setup_time
        time = (np.maximum(demand, MIN_DIVISOR**0.1)[routes.item, None] * routes.run_time) / np.maximum(available, 1e-9)
        shares = np.zeros(len(routes.item))
        shares[routes.first] = 1
        for round_ in range(_BALANCING_ROUNDS):
            utilisation = shares @ time
            price = time @ (utilisation / max(utilisation.max(), MIN_DIVISOR)) ** (_STEEPNESS - 1)
            shares *= round_ / (round_ + 2)
            shares[np.lexsort((price, routes.item))[routes.first]] += 2 / (round_ + 2)
        run, setup = (routes.summed_by_item(shares[:, None] * t) for t in (routes.run_time, routes.setup_time))
        return run, setup


def bill_of(rows: Sequence[Record], items: Sequence[str], periods: Sequence[str]) -> Bill:
    positions, horizon = {item: i for i, item in enumerate(items)}, [parse_period(label) for label in periods]
    quantity = [
        [
            row["quantity"] * (1 + row["scrap"]) * ((row["valid_from"] or t) <= t <= (row["valid_to"] or t))
            for t in horizon
        ]
        for row in rows
    ]
    parent, part = (np.array([positions[row[key]] for row in rows], dtype=np.intp) for key in ("parent", "part"))
    return Bill(len(items), parent, part, np.array(quantity, dtype=float).reshape(len(rows), len(horizon)))


def plans_parts_together(plant: Plant) -> bool:
    return plant.settings["plan_parts"].lower() == "together"


def with_factory(plant: Plant) -> Plant:
    """Returns the plant with its Factory, or as it is if it needs none."""
    tables, together = plant.tables, plans_parts_together(plant)
    may_have_rules = tables["changeovers"] or tables["resources"] or np.isfinite(plant.max_lot).any()
    has_levels = together and bool(tables["bom"] or plant.lead_time.any())
    if not (may_have_rules or has_levels or any(row["route"] for row in tables["routings"])):
        return plant
    routings = Routings.of(tables["routings"], plant.items, plant.resources)
    routes, uses = routings.routes, routings.uses > 0
    keeping = {row["resource"] for row in tables["resources"] if is_yes(row["keeps_setup"])}
    keeps = np.logical_and(uses.any(axis=1), ~(uses & ~np.isin(plant.resources, list(keeping))).any(axis=1))
    changeovers = changeovers_of(plant, routings)
    has_rules = keeps.any() or len(changeovers.resource) or np.isfinite(plant.max_lot).any()
    if not (has_rules or has_levels or routes.has_choice.any()):
        return plant

    plans = _with_lots(plant, routings)
    fixed = _fixed_lots(plant, routings, plans)
    choice = routes.has_choice[routes.item]  # the costs of an only route are in its item's
    families = [family or f"\0{item}" for item, family in zip(plant.items, plant.families, strict=True)]
    factory = Factory(
        routes=routes,
        route_names=tuple(name for _, name in routings.positions),
        run_cost=np.where(choice, routings.run_cost, 0.0),
        setup_cost=np.where(choice, routings.setup_cost, 0.0),
        keeps_setup=keeps,
        set_up_at_start=keeps & _set_up_at_start(plant, routings),
        family=np.unique(families, return_inverse=True)[1][routes.item],
        uses=uses,
        fixed=fixed,
        changeovers=changeovers,
        bill=bill_of(tables["bom"] if together else (), plant.items, plant.periods),
        lead=(plant.lead_time if together else 0 * plant.lead_time).astype(np.intp),
    )
    # An item's quantity is fixed where a pin says so without naming a route, or where all its routes are.
    by_pin = routes.summed_by_item((~np.isnan(_route_pins(plant, routings))).astype(float)) > 0
    on_all_routes = routes.summed_by_item(fixed)
    total = np.where(plant.pinned, plant.fixed, np.where(by_pin | ~np.isnan(on_all_routes), on_all_routes, plant.fixed))
    return replace(
        plant,
        factory=factory,
        earlier_plans=plans,
        fixed=total,
        pinned=plant.pinned | by_pin,
        may_be_late=plant.may_be_late & ~factory.bill.is_part[:, None],
    )


def is_yes(text: str) -> bool:
    return text.lower() in ("yes", "y", "true", "1", "x", "ja")


def changeovers_of(plant: Plant, routings: Routings) -> Changeovers:
    resources = {name: r for r, name in enumerate(plant.resources)}
    family = np.array(plant.families)[routings.routes.item]
    listed = [
        (row, (family == row["family"]) & (routings.uses[:, resources[row["resource"]]] > 0))
        for row in plant.tables["changeovers"]
        if row["resource"] in resources and (row["setup_time"] or row["setup_cost"])
    ]
    rows = [row for row, members in listed if members.any()]
    return Changeovers(
        np.array([resources[row["resource"]] for row in rows], dtype=np.intp),
        np.array([row["setup_time"] for row in rows], dtype=float),
        np.array([row["setup_cost"] for row in rows], dtype=float),
        np.array([members for _, members in listed if members.any()], dtype=bool).reshape(len(rows), len(family)),
    )


def _set_up_at_start(plant: Plant, routings: Routings) -> Flags:
    """Returns the routes all of whose resources start set up for their item. Shape (routes,)."""
    on = {row["resource"]: row["set_up_for"] for row in plant.tables["resources"]}
    is_on = np.array(plant.items)[routings.routes.item, None] == np.array(
        [on.get(r, "") for r in plant.resources], dtype=str
    )
    return ~((routings.uses > 0) & ~is_on).any(axis=1)


def _lots_of(rows: Sequence[Record], plant: Plant, routings: Routings, blank: float) -> Floats:
    """Returns the rows that name one of an item's several routes, as an array of shape (routes, periods)."""
    periods = {parse_period(label): t for t, label in enumerate(plant.periods)}
    lots = np.full((len(routings.positions), len(periods)), blank)
    for row in rows:
        if row["route"] and row["period"] in periods and (row["item"], row["route"]) in routings.positions:
            lots[routings.positions[row["item"], row["route"]], periods[row["period"]]] = row["quantity"]
    return np.where(routings.routes.has_choice[routings.routes.item, None], lots, np.nan)


def _route_pins(plant: Plant, routings: Routings) -> Floats:
    return _lots_of(plant.tables["pins"], plant, routings, np.nan)


def _with_lots(plant: Plant, routings: Routings) -> tuple[EarlierPlan, ...]:
    """Returns the earlier plans, with the lots by route of each item whose every lot names one of its routes."""
    by_issue: dict[Period, list[Record]] = {}
    for row in plant.tables["plans"]:
        by_issue.setdefault(row["issued"], []).append(row)
    plans, routes = [], routings.routes
    for plan in plant.earlier_plans:
        rows = by_issue.get(parse_period(plan.issued), [])
        lots, naming = _lots_of(rows, plant, routings, 0.0), {row["item"] for row in rows if row["route"]}
        if plan is plant.earlier_plans[-1] and plant.is_in_erp.any():
            lots = _with_routes_of_orders(plant, routings, plan, lots)
            naming |= {order.item for _, _, order in plant.planned_orders if order.route}
        adds_up = np.isclose(routes.summed_by_item(lots), plan.quantity).all(axis=1)
        by_route = adds_up & np.array([item in naming for item in plant.items])
        plans.append(replace(plan, lots=np.where(by_route[routes.item, None], lots, np.nan)))
    return tuple(plans)


def _with_routes_of_orders(plant: Plant, routings: Routings, baseline: EarlierPlan, released: Floats) -> Floats:
    """Returns the released lots by route, with the ERP's planned orders in the cells whose quantity is theirs."""
    routes, ordered = routings.routes, 0 * released
    for _, t, order in plant.planned_orders:
        if order.route is not None:
            ordered[routings.positions[order.item, order.route], t] += order.quantity
    is_ordered = plant.is_in_erp[:, None] & np.isclose(routes.summed_by_item(ordered), baseline.quantity)
    return np.where(is_ordered[routes.item], ordered, released)


def _fixed_lots(plant: Plant, routings: Routings, plans: Sequence[EarlierPlan]) -> Floats:
    """Returns the pinned and frozen lots by route, with NaN where free. Shape (routes, periods)."""
    routes = routings.routes
    lots = np.where(routes.has_choice[routes.item, None], np.nan, plant.fixed[routes.item])
    if plans and plans[-1].lots is not None:
        frozen = (plant.is_fixed & ~plant.pinned)[routes.item]
        lots = np.where(frozen & np.isnan(lots), plans[-1].lots, lots)
    pins = _route_pins(plant, routings)
    return np.where(np.isnan(pins), lots, pins)


def item_pins(tables: Tables) -> list[Record]:
    """Returns the pins that hold an item's whole quantity: those that name no route, or its only one."""
    routes: dict[str, set[str]] = {}
    for row in tables["routings"] if tables["pins"] else ():
        routes.setdefault(row["item"], set()).add(row["route"])
    return [row for row in tables["pins"] if not row["route"] or len(routes.get(row["item"], ())) < 2]
