"""One objective for each criterion that a Goal can weigh or limit."""

from typing import Any

import numpy as np

from planning_core.mps.model.variables import LotSizingModel, cells
from planning_core.plant import Floats
from planning_core.schedule.expiry import cost_of_sure_write_offs
from planning_core.schedule.instability import is_worst_item


def objectives(m: LotSizingModel) -> tuple[dict[str, Any], dict[str, float]]:
    """Returns the expressions by criterion, and their constant terms."""
    plant, worst_only = m.plant, is_worst_item(m.measure)

    def carrying(holding: Floats, backlog: Floats) -> list[tuple[Floats, Any]]:
        # Where there is base stock, falling behind saves holding it, and `backlog` is what is owed beyond it.
        behind = np.where(m.has_base_stock, -holding, backlog)
        return [(holding, m.ahead), (behind, m.behind), (holding + backlog, m.backlog)]

    by_item = [m.instability_of(i) for i in range(len(plant.items))]
    ones = np.ones(plant.demand.shape)
    expressions = {
        "cost": m.total(
            (plant.by_route.unit_cost, m.lot),
            (plant.by_route.setup_cost, m.paid),
            (m.routes.changeovers.cost[:, None], m.changeover),
            *((m.routes.matrices.cost[..., None], arcs) for arcs in (m.first, m.follows)),
            *carrying(plant.holding_cost, plant.backlog_cost),
            (plant.unit_value[:, None], m.write_off),
            (plant.lack_price[:, None], m.below_safety),
            (plant.overtime_cost, m.overtime),
        ),
        "instability": m.total((1, m.worst)) if worst_only else m.linear([t for terms, _ in by_item for t in terms]),
        "late": m.total((1, m.late_orders)),
        "shortage": m.total((1, m.short)),
        "overdue": m.linear([(1, m.owed(cell)) for cell in cells(m.may_be_overdue)]),
        "below_safety": m.total((1, m.below_safety)),
        "extra_overtime": m.total((1, m.extra_overtime)),
        "off_aggregate": m.total((1, m.outside)),
        "inventory": m.total(*carrying(ones, ones)),
    }
    constants = {
        "cost": float((plant.holding_cost * m.net.stock).sum()) + cost_of_sure_write_offs(plant),
        "instability": 0.0 if worst_only else sum(constant for _, constant in by_item),
        "inventory": float(m.net.stock.sum()),
    }
    return expressions, constants
