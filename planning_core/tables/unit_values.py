"""What a unit is worth with its parts, what making it adds to those, and what it costs not to sell it."""

from dataclasses import replace

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.lost_sales import well_above_cost
from planning_core.plant.numbers import read_number
from planning_core.tables.parse import plain_name
from planning_core.tables.routes import bill_of
from planning_core.tolerances import NEGLIGIBLE

ROLLED_UP = "rolled-up"  # the setting's value, and the kind of the warning
LOOKS_ROLLED_UP = (
    "the unit costs look like standard costs, which include the parts; if so, {} is counted twice. "
    "Set unit_costs to rolled-up if they do, or to added if they do not"
)
_ROLLED_UP_SHARE = 0.9  # of the parents, whose unit costs must cover their parts'


def with_unit_values(plant: Plant) -> Plant:
    """Returns the plant with its values and prices of shortage. Rolled-up unit costs lose their parts' share."""
    bill, routes = bill_of(plant.tables["bom"], plant.items, plant.periods), plant.routes
    value = _listed_costs(plant)
    if plant.settings["unit_costs"].lower() == ROLLED_UP:
        parts_cost = np.minimum(bill.of_parts(value), plant.unit_cost)
        # What is bought takes no parts, so a supplier with no price of its own asks the whole cost.
        asks_whole = routes.is_supplier & np.isnan(routes.price) & parts_cost[routes.item].any(axis=1)
        routes = replace(routes, price=np.where(asks_whole, plant.unit_cost.mean(axis=1)[routes.item], routes.price))
        plant = replace(plant, unit_cost=plant.unit_cost - parts_cost, parts_cost=parts_cost, routes=routes)
    else:
        for rows in reversed(bill.levels):
            value[rows] += bill.of_parts(value)[rows]
    unit_value = np.where(value.any(axis=1), value.mean(axis=1), read_number(plant.settings["unit_value"] or "0"))
    needed = plant.demand + bill.usage(plant.demand)
    setup = routes.most_by_item(
        plant.by_route.setup_cost.max(axis=1) + routes.usual_changeovers.cost @ routes.usual_changeovers.members
    )
    making = np.maximum(unit_value, routes.most_by_item(plant.by_route.unit_cost.max(axis=1)))
    making = making + setup / np.where(needed > 0, needed, np.inf).min(axis=1)
    return replace(plant, unit_value=unit_value, shortage_price=well_above_cost(plant, making))


def cost_counted_twice(plant: Plant) -> float:
    """Returns what the demand's parts would cost a second time if unit costs are rolled up, as they look to be.

    It is 0 where they do not, or the settings say which they are.
    """
    if any(plain_name(row["name"]) == "unit_costs" and row["value"] for row in plant.tables["settings"]):
        return 0.0
    bill, listed = bill_of(plant.tables["bom"], plant.items, plant.periods), _listed_costs(plant)
    of_parts = bill.of_parts(listed)
    is_judged = (of_parts > 0) & (listed > 0)
    covers = listed >= of_parts * (1 - NEGLIGIBLE)
    if not is_judged.any() or covers[is_judged].mean() < _ROLLED_UP_SHARE:
        return 0.0
    needed = plant.demand.copy()
    for rows in bill.levels[1:]:
        needed[rows] += bill.usage(needed)[rows]
    return float((needed * np.minimum(of_parts, listed)).sum())


def _listed_costs(plant: Plant) -> Floats:
    """Returns the unit costs; for an item that is only bought, its first supplier's. Shape (items, periods)."""
    first = plant.routes.first
    return np.where(plant.routes.is_supplier[first, None], plant.by_route.unit_cost[first], plant.unit_cost)
