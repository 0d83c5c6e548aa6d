"""The plant as the levels see it that choose no routes."""

from dataclasses import replace

import numpy as np

from planning_core.plant.bill import Bill
from planning_core.plant.plant import EarlierPlan, Plant


def usual_mix(plant: Plant) -> Plant:
    """Returns the plain plant in which each item is made on its routes in their usual shares, counted in good units.

    An item that is only bought has the terms of its first supplier.
    """
    if plant.is_plain:
        return plant
    routes, by_route = plant.routes, plant.by_route
    first, starts = routes.first, routes.usual(1 / routes.yields)
    is_bought = routes.is_supplier[first]  # routes that make an item come before its suppliers
    return replace(
        plant.with_times(plant.run_time, plant.setup_time),
        starts_per_unit=starts,
        unit_cost=np.where(is_bought[:, None], by_route.unit_cost[first], plant.unit_cost * starts[:, None]),
        setup_cost=np.where(is_bought[:, None], by_route.setup_cost[first], plant.setup_cost),
        lead_time=np.where(is_bought, routes.lead[first], plant.lead_time),
        min_lot=by_route.min_lot[first] / starts,
        lot_multiple=by_route.lot_multiple[first] / starts,
        max_lot=plant.max_lot / starts,
        fixed=plant.fixed / starts[:, None],
        fixed_routes=None,
        earlier_plans=tuple(EarlierPlan(p.issued, p.quantity / starts[:, None], p.covers) for p in plant.earlier_plans),
        bill=Bill.empty(*plant.demand.shape),
    )
