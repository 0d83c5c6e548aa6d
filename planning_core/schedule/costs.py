"""What a schedule costs, apart from overtime and changeovers, which belong to no single item."""

from typing import NamedTuple

from planning_core.plant import Floats, Plant
from planning_core.schedule.schedule import Schedule


class CostRates(NamedTuple):
    """The rates of a level that does not plan a Plant's items. Each broadcasts to (items, periods)."""

    unit_cost: Floats
    setup_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats


def item_costs(rates: Plant | CostRates, schedule: Schedule, stock: Floats, backlog: Floats) -> dict[str, Floats]:
    """Returns the cost of production, setups, holding and backlog. Shapes (items, periods)."""
    by_item = schedule.routes.summed_by_item
    of_lots = rates.by_route if isinstance(rates, Plant) else rates
    return {
        "production": by_item(of_lots.unit_cost * schedule.lots),
        "setup": by_item(of_lots.setup_cost * schedule.setups),
        "holding": rates.holding_cost * stock,
        "backlog": rates.backlog_cost * backlog,
    }
