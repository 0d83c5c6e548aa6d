"""A plant as the record arrays that the compiled loops read."""

import numpy as np

from planning_core.mps.model.largest_lots import LargestLots, first_pieces
from planning_core.mps.model.netting import Netting
from planning_core.mps.search.loops import records as r
from planning_core.mps.search.loops.records import Records, Shop, ranges, records
from planning_core.plant import Floats, Plant
from planning_core.schedule.expiry import lives, may_waste
from planning_core.schedule.instability import Measure, earlier_quantities, item_weights, order_charges, summed_measure
from planning_core.schedule.lot_sizes import lot_rules_apply, smallest_lot
from planning_core.tolerances import ROUNDOFF, ZERO

_SLACK_SHARE = 0.01  # of what the audit lets pass as round-off
_REACH_IN_LOTS, _LEAST_REACH = 2.0, 3  # how far ahead replanning lets a lot cover: in economic lots, and in periods


def shop_of(plant: Plant, measure: Measure, net: Netting, largest: LargestLots) -> Shop:
    routes, bill, by_route = plant.routes, plant.bill, plant.by_route
    of_route, resource = np.nonzero(routes.uses)
    by_parent = np.argsort(bill.parent, kind="stable")
    families, matrices = routes.usual_changeovers, routes.matrices
    in_family = families.members[:, of_route] & (families.resource[:, None] == resource)
    nodes = np.where(matrices.resource[:, None] == resource, matrices.family_of[:, of_route], -1)
    is_sized = lot_rules_apply(plant)[0]
    most_rivals = int(routes.uses.sum(axis=0).max(initial=0))
    rivals = [np.resize(np.flatnonzero(on), most_rivals) for on in routes.uses.T]
    orders, earlier = _instability(plant, measure)
    return Shop(
        items=_items(plant, measure, net, bill.parent[by_parent].astype(float)),
        routes=records(
            r.ROUTE,
            len(routes),
            **ranges("use", of_route, len(routes)),
            item=routes.item,
            yields=routes.yields,
            lead=routes.lead,
            takes_parts=~routes.is_supplier,
            parts_cost=_parts_costs(plant)[routes.item] * ~routes.is_supplier,
            keeps_setup=routes.keeps_setup,
            set_up_at_start=routes.set_up_at_start,
            first_piece=first_pieces(plant, net),
        ),
        lots=records(
            r.LOT,
            is_sized.shape,
            unit_cost=by_route.unit_cost,
            setup_cost=by_route.setup_cost,
            smallest=smallest_lot(by_route)[:, None] * is_sized,
            multiple=by_route.lot_multiple[:, None] * is_sized,
            largest=largest.lots,
            fixed=np.nan_to_num(plant.fixed_by_route),
            is_free=np.isnan(plant.fixed_by_route),
            total_is_fixed=plant.is_fixed[routes.item],
            may_carry=plant.may_carry,
        ),
        uses=records(
            r.USE,
            len(of_route),
            resource=resource,
            run_time=routes.run_time[of_route, resource],
            setup_time=routes.setup_time[of_route, resource],
            family=np.arange(1, len(in_family) + 1) @ in_family - 1,
            node=nodes.max(axis=0, initial=-1),
        ),
        lines=records(r.LINE, bill.quantity.shape, part=bill.part[by_parent, None], quantity=bill.quantity[by_parent]),
        rivals=np.array(rivals, dtype=np.int64).reshape(len(rivals), most_rivals),
        matrices=records(
            r.MATRIX,
            len(matrices),
            resource=matrices.resource,
            size=matrices.exists.sum(axis=1),
            first_family=len(routes.changeovers) + matrices.nothing * np.arange(len(matrices)),
            keeps_family=matrices.keeps_family,
        ),
        turns=records(r.TURN, matrices.time.shape, time=matrices.time, cost=matrices.cost),
        orders=orders,
        earlier=earlier,
    )


def instability_in(shop: Shop, lots: Floats) -> Floats:
    """Returns each item's instability as the loops count it. Shape (items,)."""
    first_routes = shop.items["first_route"]
    quantity = np.add.reduceat(lots, first_routes)
    made, orders = np.vstack([lots, quantity]), shop.orders
    is_touched = np.abs(made - orders["released"]) > ZERO * (1 + orders["released"])
    of_units = (shop.earlier["weight"] * np.abs(made[:, :, None] - shop.earlier["quantity"])).sum(axis=2)
    by_row = ((orders["charge"] * is_touched + of_units) * orders["is_compared"]).sum(axis=1)
    swings = shop.items["swing_weight"] * np.abs(np.diff(quantity, axis=1)).sum(axis=1)
    return np.add.reduceat(by_row[: len(lots)], first_routes) + by_row[len(lots) :] + swings


def _items(plant: Plant, measure: Measure, net: Netting, parents: Floats) -> Records:
    routes, by_route, (count, periods) = plant.routes, plant.by_route, plant.demand.shape
    steps = by_route.lot_multiple * routes.yields
    have_one_step = routes.most_by_item(steps) == -routes.most_by_item(-steps)
    in_all = np.maximum(net.echelon_due.max(axis=1), plant.bill.usage(plant.demand).sum(axis=1))
    families = routes.usual_changeovers
    setup = routes.most_by_item(by_route.setup_cost.max(axis=1) + families.cost @ families.members)
    economic_periods = np.sqrt(2 * setup / np.maximum(plant.holding_cost.mean(axis=1) * in_all / periods, ROUNDOFF))
    return records(
        r.ITEM,
        count,
        **ranges("route", routes.item, count),
        **ranges("line", parents, count),
        step=np.where(have_one_step, steps[routes.first], 0.0),
        slack=_SLACK_SHARE * (ROUNDOFF * np.maximum(in_all, routes.most_by_item(smallest_lot(by_route))) + ZERO),
        swing_weight=item_weights(plant, measure) * (summed_measure(measure) == "smooth"),
        usual_lot=np.maximum(routes.most_by_item(smallest_lot(by_route)), in_all / periods),
        value=plant.unit_value,
        may_waste=may_waste(plant),
        life=lives(plant),
        reach=np.minimum(_REACH_IN_LOTS * economic_periods + _LEAST_REACH, periods),
        longest_lead=routes.most_by_item(routes.lead),
        are_alike=routes.are_alike,
    )


def _parts_costs(plant: Plant) -> Floats:
    """Returns the least unit costs of all that goes into one of each item. Shape (items,)."""
    bill, routes, parts = plant.bill, plant.routes, np.zeros(len(plant.items))
    for rows in reversed(bill.levels):
        on_route = (plant.by_route.unit_cost.mean(axis=1) + parts[routes.item] * ~routes.is_supplier) / routes.yields
        cheapest = -routes.most_by_item(-on_route)
        parts[rows] = np.bincount(bill.parent, bill.quantity.mean(axis=1) * cheapest[bill.part], len(parts))[rows]
    return parts


def _instability(plant: Plant, measure: Measure) -> tuple[Records, Records]:
    """Returns the orders and the earlier quantities, by route and then by item. An only route stands for its item."""
    (of_items, of_routes), routes = plant.compared, plant.routes
    shape = (len(routes) + len(plant.items), len(plant.periods))
    rows_of_items = np.where(routes.has_choice, len(routes) + np.arange(len(plant.items)), routes.first)
    views = [(of_items, rows_of_items, np.arange(len(plant.items)))]
    if of_routes:
        with_choice = np.flatnonzero(routes.has_choice[routes.item])
        views.append((of_routes, with_choice, with_choice))
    found = [earlier_quantities(view, measure) for view, _, _ in views]
    orders, earlier = records(r.ORDER, shape), records(r.EARLIER, (*shape, max(len(quantity) for quantity, _ in found)))
    for (view, rows, own), (quantity, weight) in zip(views, found, strict=True):
        released, charge = order_charges(view, measure)
        orders["released"][rows], orders["charge"][rows] = (released * (charge > 0))[own], charge[own]
        earlier["quantity"][rows, :, : len(quantity)] = quantity[:, own].transpose(1, 2, 0)
        earlier["weight"][rows, :, : len(quantity)] = weight[:, own].transpose(1, 2, 0)
    orders["is_compared"] = (orders["charge"] > 0) | earlier["weight"].any(axis=2)
    most_earlier = (earlier["quantity"] * (earlier["weight"] > 0)).max(axis=2, initial=0)
    orders["released"] = np.where(orders["charge"] > 0, orders["released"], most_earlier)
    return orders, earlier
