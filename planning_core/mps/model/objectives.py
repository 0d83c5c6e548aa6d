"""One objective for each criterion that a Goal can weigh or limit."""

from typing import Any

import numpy as np

from planning_core.mps.model.variables import LotSizingModel, cells
from planning_core.plant import Floats
from planning_core.schedule.instability import is_worst_item


def objectives(m: LotSizingModel) -> tuple[dict[str, Any], dict[str, Floats]]:
    """Returns the expressions by criterion, and their constant terms by item.

    The constants are kept apart so that the model of some items is a slice of the whole.
    """
    plant, worst_only = m.plant, is_worst_item(m.measure)

    def carrying(holding: Floats, backlog: Floats) -> list[tuple[Floats, Any]]:
        # Where there is base stock, falling behind saves holding it, and `backlog` is what is owed beyond it.
        behind = np.where(m.has_base_stock, -holding, backlog)
        return [(holding, m.ahead), (behind, m.behind), (holding + backlog, m.backlog)]

    by_item = [m.instability_of(i) for i in range(len(plant.items))]
    ones = np.ones(plant.demand.shape)
    expressions = {
        "cost": m.total(
            (plant.unit_cost, m.make),
            (plant.setup_cost[m.routes.item], m.paid),
            *_costs_of_routes(m),
            *carrying(plant.holding_cost, plant.backlog_cost),
            (plant.overtime_cost, m.overtime),
        ),
        "instability": m.total((1, m.worst)) if worst_only else m.linear([t for terms, _ in by_item for t in terms]),
        "shortage": m.total((1, m.short)),
        "overdue": m.linear([(1, m.owed(cell)) for cell in cells(m.may_be_overdue)]),
        "below_safety": m.total((1, m.below_safety)),
        "extra_overtime": m.total((1, m.extra_overtime)),
        "off_aggregate": m.total((1, m.outside)),
        "inventory": m.total(*carrying(ones, ones)),
    }
    constants = {
        "cost": (plant.holding_cost * m.net.stock).sum(axis=1),
        "instability": np.array([0.0 if worst_only else constant for _, constant in by_item]),
    }
    return expressions, constants


def _costs_of_routes(m: LotSizingModel) -> list[tuple[Floats, Any]]:
    if not (factory := m.plant.factory):
        return []
    rates = (factory.run_cost, factory.setup_cost, factory.changeovers.cost)
    return [
        (rate[:, None], variable) for rate, variable in zip(rates, (m.lot, m.paid, m.on_routes.changeover), strict=True)
    ]
