"""Builds a plant's routes, changeovers and bill of materials from its tables."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from planning_core.plant.arrays import Flags, Floats
from planning_core.plant.bill import Bill
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Plant, Record, Tables
from planning_core.plant.routes import Changeovers, Routes
from planning_core.tables.matrices import lines_with_a_matrix, matrices_of
from planning_core.tolerances import MIN_DIVISOR, ROUNDOFF

_BALANCING_ROUNDS = 200
_STEEPNESS = 6  # the power of utilisation that balancing minimises


def made_items(tables: Tables) -> set[str]:
    """Returns the items that have a routing or a bill."""
    return {row["item"] for row in tables["routings"]} | {row["parent"] for row in tables["bom"]}


def route_names_of(tables: Tables, items: Sequence[str]) -> dict[str, list[str]]:
    """Returns each item's routes: those that make it, and then its suppliers.

    An item with no routing has one unnamed route that takes no time, unless it has suppliers and no bill.
    """
    names: dict[str, dict[str, None]] = {item: {} for item in items}
    for row in tables["routings"]:
        names[row["item"]][row["route"] or ""] = None
    only_bought = {row["item"] for row in tables["suppliers"]} - made_items(tables)
    routes = {item: list(own) if own or item in only_bought else [""] for item, own in names.items()}
    for row in tables["suppliers"]:
        routes[row["item"]].append(row["supplier"])
    return routes


def positions_of(plant: Plant) -> dict[tuple[str, str], int]:
    """Returns each route's position, by its item and its name."""
    routes = plant.routes
    return {(plant.items[i], name): k for k, (i, name) in enumerate(zip(routes.item, routes.names, strict=True))}


def routes_of(tables: Tables, resources: Sequence[str], with_lead: Collection[str], periods: int) -> Routes:
    """Returns the routes of all items, with their whole costs. Only the items `with_lead` wait for their own lots."""
    items = {row["item"]: row for row in tables["items"]}
    names = route_names_of(tables, list(items))
    keys = [(item, name) for item, own in names.items() for name in own]
    positions, columns = {key: k for k, key in enumerate(keys)}, {name: r for r, name in enumerate(resources)}
    rows = tables["routings"]
    cells = [positions[row["item"], row["route"] or ""] for row in rows], [columns[row["resource"]] for row in rows]

    def grid(name: str, blank: float = 0.0) -> Floats:
        values = np.full((len(keys), len(resources)), blank)
        values[cells] = [blank if row[name] is None else row[name] for row in rows]
        return values

    uses = np.zeros((len(keys), len(resources)), dtype=bool)
    uses[cells] = True
    keeping = [row["resource"] for row in tables["resources"] if is_yes(row["keeps_setup"])]
    keeps = np.logical_and(uses.any(axis=1), (~uses | np.isin(resources, keeping)).all(axis=1))
    families = [items[item]["family"] for item, _ in keys]
    routes = replace(
        Routes.one_each(grid("run_time"), grid("setup_time")),
        item_count=len(items),
        item=np.repeat(np.arange(len(items)), [len(own) for own in names.values()]),
        names=tuple(name for _, name in keys),
        changeovers=_changeovers(tables, columns, families, uses),
        matrices=matrices_of(tables, resources, families, uses, keeping, periods),
        uses=uses,
        stage=grid("stage"),
        yields=grid("yield", 1.0).prod(axis=1),
        lead=np.array([items[item]["lead_time"] * (item in with_lead) for item, _ in keys], dtype=np.intp),
        keeps_setup=keeps,
        set_up_at_start=keeps & _set_up_at_start(tables, resources, [item for item, _ in keys], uses),
        run_cost=grid("run_cost").sum(axis=1),
        setup_cost=grid("setup_cost").sum(axis=1),
    )
    return _with_suppliers(routes, tables, positions)


def _with_suppliers(routes: Routes, tables: Tables, positions: Mapping[tuple[str, str], int]) -> Routes:
    """Returns the routes with their suppliers' terms. A blank is as in items, unless those figures are for making."""
    made, lead_times = made_items(tables), {row["item"]: row["lead_time"] for row in tables["items"]}
    is_supplier, lead = routes.is_supplier.copy(), routes.lead.copy()
    names = ("price", "order_cost", "min_lot", "lot_multiple")
    terms: dict[str, Any] = {name: np.full(len(routes), np.nan) for name in names}
    for row in tables["suppliers"]:
        k, is_made = positions[row["item"], row["supplier"]], row["item"] in made
        is_supplier[k] = True
        usual_lead = 0 if is_made else lead_times[row["item"]]
        lead[k] = usual_lead if row["lead_time"] is None else row["lead_time"]
        for name, values in terms.items():
            if row[name] is not None:
                values[k] = row[name]
            elif is_made and name != "price":
                values[k] = 0
    return replace(routes, is_supplier=is_supplier, lead=lead, **terms)


def with_usual_shares(routes: Routes, demand: Floats, available: Floats) -> Routes:
    """Returns the routes with each item shared among those that make it. One that is only bought has its first.

    The shares make the resources' utilisation as even as it can be (Frank and Wolfe's method). `demand` is by item and
    `available` by resource, both for an average period.
    """
    shares = np.zeros(len(routes))
    shares[routes.first] = 1
    started = np.maximum(demand, ROUNDOFF)[routes.item] / routes.yields
    time = started[:, None] * routes.run_time / np.maximum(available, ROUNDOFF)
    for round_ in range(_BALANCING_ROUNDS):
        utilisation = shares @ time
        price = time @ (utilisation / max(utilisation.max(initial=0), MIN_DIVISOR)) ** (_STEEPNESS - 1)
        shares *= round_ / (round_ + 2)
        shares[np.lexsort((price, routes.is_supplier, routes.item))[routes.first]] += 2 / (round_ + 2)
    return replace(routes, usual_share=shares)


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


def is_yes(text: str) -> bool:
    return text.lower() in ("yes", "y", "true", "1", "x", "ja")


def _changeovers(tables: Tables, resources: Mapping[str, int], families: list[str], uses: Flags) -> Changeovers:
    family, lines = np.array(families), resources.keys() - lines_with_a_matrix(tables["changeovers"])
    rows = [r for r in tables["changeovers"] if r["resource"] in lines and (r["setup_time"] or r["setup_cost"])]
    members = [(family == row["family"]) & uses[:, resources[row["resource"]]] for row in rows]
    return Changeovers(
        np.array([resources[row["resource"]] for row in rows], dtype=np.intp),
        np.array([row["setup_time"] for row in rows], dtype=float),
        np.array([row["setup_cost"] for row in rows], dtype=float),
        np.array(members, dtype=bool).reshape(len(rows), len(family)),
    ).only(np.arange(len(family)))


def _set_up_at_start(tables: Tables, resources: Sequence[str], items: list[str], uses: Flags) -> Flags:
    """Returns the routes all of whose resources start set up for their item. Shape (routes,)."""
    on = {row["resource"]: row["set_up_for"] for row in tables["resources"]}
    is_on = np.array(items)[:, None] == np.array([on.get(name, "") for name in resources], dtype=str)
    return ~(uses & ~is_on).any(axis=1)
