"""The plant as a search sees it: with prices that steer its plans, but are no part of the cost that is shown."""

from dataclasses import replace

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.lost_sales import lost_sale_prices
from planning_core.schedule.expiry import may_waste

_ABOVE_THE_GAIN = 1.01
_ABOVE_ITS_COST = 2.0


def as_searched(plant: Plant) -> Plant:
    """Returns the plant with lost sales among its backlog costs, and a charge on making what nobody needs."""
    if plant.prices_shortage:
        plant = _with_shortage_priced(plant, lost_sale_prices(plant, plant.shortage_price))
        plant = replace(plant, settings={**plant.settings, "shortage": "last-resort"})
    return _with_surplus_charged(plant) if plant.plans_parts else plant


def with_lack_priced(plant: Plant, factor: float = 1.0) -> Plant:
    """Returns the plant with a high price on shortage, and a lower one on the lack of safety stock.

    Service counts units, so each price is the same for all items.
    """
    dearest = float((_ABOVE_ITS_COST * plant.unit_value + plant.holding_cost.sum(axis=1)).max())
    alike = np.full(len(plant.items), factor)
    plant = replace(
        plant,
        shortage_price=alike * max(float(np.median(plant.shortage_price)), dearest),
        lack_price=alike * _ABOVE_ITS_COST * plant.holding_cost.max(),
    )
    return _with_shortage_priced(plant, plant.shortage_price)


def _with_shortage_priced(plant: Plant, at_the_end: Floats) -> Plant:
    """Returns the plant with these prices on what is still owed at the end. Shape (items,).

    Before then, an item that is never late by choice pays a price well above its cost.
    """
    price = np.where(plant.may_be_late | (plant.backlog_cost > 0), 0.0, plant.shortage_price[:, None])
    price[:, -1] = at_the_end
    return replace(plant, backlog_cost=plant.backlog_cost + price)


def _with_surplus_charged(plant: Plant) -> Plant:
    """Returns the plant with a charge on each unit that is left at the end, of all that it could save on its parts."""
    bill, routes, periods = plant.bill, plant.routes, len(plant.periods)
    holding, unit_cost = plant.holding_cost.copy(), plant.unit_cost.copy()
    never_arrives = np.arange(periods) + routes.lead[routes.first, None] >= periods
    for rows in reversed(bill.levels):
        kept = holding[:, ::-1].cumsum(axis=1)[:, ::-1]  # from each period to the end
        saved = bill.of_parts(kept + (plant.unit_value * may_waste(plant))[:, None]) - plant.unit_cost
        gain = saved * routes.most_by_item(1 / routes.yields)[:, None] - shifted(kept, -routes.lead[routes.first])
        holding[rows, -1] += _ABOVE_THE_GAIN * np.where(never_arrives, 0.0, np.maximum(gain, 0)).max(axis=1)[rows]
        unit_cost[rows] += _ABOVE_THE_GAIN * (never_arrives * np.maximum(saved, 0))[rows]
    if (holding == plant.holding_cost).all() and (unit_cost == plant.unit_cost).all():
        return plant
    return replace(plant, holding_cost=holding, unit_cost=unit_cost)
