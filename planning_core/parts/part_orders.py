"""The orders and records of parts, whether the master schedule planned them or MRP did."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from planning_core.fulfilment.remedies import remedies
from planning_core.mps.result import Result
from planning_core.parts.bom import BillOfMaterials
from planning_core.parts.mrp import Explosion, rows_of_all_items
from planning_core.plant import Floats, Plant
from planning_core.plant.periods import parse_period
from planning_core.schedule.costs import item_costs
from planning_core.tables.routes import made_items, route_names_of


class PartOrder(NamedTuple):
    release: str
    part: str
    description: str
    quantity: float
    due: str
    late: float | None  # the units that should have been ordered before the horizon
    supplier: str


@dataclass(frozen=True, eq=False)
class PlannedParts:
    """Its arrays have the shape (all items, periods)."""

    orders: list[PartOrder]  # the earliest first
    cost: float
    started: Floats
    as_in_bill: Floats  # the same in the bill's good units, from which requirements follow
    arrivals: Floats
    level: Floats
    lead_times: list[list[int]]  # each item's

    @classmethod
    def of_schedule(cls, bill: BillOfMaterials, result: Result) -> Self:
        plant, audit, routes = result.plant, result.audit, result.plant.routes
        orders = []
        for t, k in np.argwhere(result.lots.T * bill.is_part[routes.item]).tolist():
            supplier = routes.names[k] if routes.is_supplier[k] else ""
            orders.append(_order(plant, routes.item[k], t, result.lots[k, t], routes.lead[k], supplier))
        # What a lead time keeps from coming should have been ordered before the horizon.
        found = remedies(plant, audit).bottlenecks
        late = {each.name: sum(each.lacks.values()) for each in found if each.cause.obstacle == "lead time"}
        orders = [order._replace(late=late.pop(order.part, None)) for order in orders]
        by_item = np.sum(list(item_costs(plant, audit.schedule, audit.stock, audit.backlog).values()), axis=0)
        return cls(
            orders=orders,
            cost=float(by_item[bill.is_part].sum()),
            started=result.quantity,
            as_in_bill=rows_of_all_items(bill, plant, result.lots),
            arrivals=routes.arrivals(result.lots),
            level=audit.stock - audit.backlog,
            lead_times=[sorted({int(routes.lead[k]) for k in routes.of_item(i)}) for i in range(len(plant.items))],
        )

    @classmethod
    def of_mrp(cls, bill: BillOfMaterials, explosion: Explosion) -> Self:
        plant, audit = bill.plant, explosion.audit
        first_routes = {item: names[0] for item, names in route_names_of(plant.tables, plant.items).items()}
        made = made_items(plant.tables)
        started, orders = bill.started(audit.orders), []
        for t, j in np.argwhere(started.T * bill.is_part).tolist():
            supplier = "" if plant.items[j] in made else first_routes[plant.items[j]]
            order = _order(plant, j, t, started[j, t], bill.lead[j], supplier)
            orders.append(order._replace(late=float(explosion.late[j])) if t == 0 and explosion.late[j] else order)
        return cls(
            orders=orders,
            cost=audit.costs["parts"],
            started=started,
            as_in_bill=audit.orders,
            arrivals=bill.arrivals(audit.orders),
            level=audit.level,
            lead_times=[[lead] for lead in bill.lead.tolist()],
        )


def _order(plant: Plant, item: int, t: int, quantity: float, lead: int, supplier: str) -> PartOrder:
    due = str(parse_period(plant.periods[t]).shifted(int(lead)))
    return PartOrder(
        plant.periods[t], plant.items[item], plant.descriptions[item], float(quantity), due, None, supplier
    )
