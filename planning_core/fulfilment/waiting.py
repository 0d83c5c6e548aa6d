"""Lots that wait for a part. The stock figures count them as made, but no customer gets them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planning_core.plant import Floats, Indices, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.bill import Bill
from planning_core.schedule.audit import Audit
from planning_core.schedule.requirements import running_maximum
from planning_core.tables.routes import bill_of
from planning_core.tolerances import REPORTABLE

_PLANS_KEPT = 8


class Waiting(NamedTuple):
    units: Floats  # (items, periods): the good units that should have arrived by then, and have not
    parts: dict[int, set[str]]  # by item, the parts that it waits for and that do not themselves wait for any
    lacking: dict[str, Floats]  # by such a part, what its parents are owed at each period's end


@lru_cache(maxsize=_PLANS_KEPT)
def waiting_for_parts(plant: Plant, audit: Audit) -> Waiting:
    """Returns what waits. Where MRP plans the parts, one is lacking only within its lead time."""
    if not plant.tables.get("bom") or (plant.plans_parts and not audit.backlog[plant.bill.is_part].any()):
        return Waiting(np.zeros(plant.demand.shape), {}, {})
    whole = plant if plant.plans_parts else plant.with_parts
    positions = {item: i for i, item in enumerate(whole.items)}
    rows = [positions[item] for item in plant.items]
    bill = plant.bill if plant.plans_parts else bill_of(plant.tables["bom"], whole.items, whole.periods)
    starts, lead, good = np.zeros(whole.demand.shape), whole.lead_time.astype(np.intp), 1 / whole.starts_per_unit
    starts[rows], lead[rows] = audit.schedule.assembled, plant.routes.lead[plant.routes.first]
    good[rows] = plant.routes.yields[plant.routes.first]
    level = whole.on_hand[:, None] + (whole.receipts - whole.demand).cumsum(axis=1)
    level[rows] = audit.stock - audit.backlog
    if not plant.plans_parts:
        _order_parts(whole, bill, starts, level)
    for order in plant.work_orders:
        if (
            order.status == "firm"
            and order.takes_hours
            and order.item in positions
            and order.period < len(plant.periods)
        ):
            starts[positions[order.item], max(order.period, 0)] += order.quantity
    found = _through_the_bill(whole, bill, starts, level, lead, good)
    return Waiting(
        found.units[rows], {i: found.parts[j] for i, j in enumerate(rows) if j in found.parts}, found.lacking
    )


def _order_parts(whole: Plant, bill: Bill, starts: Floats, level: Floats) -> None:
    """Adds to the starts and the levels the parts' own orders, each just in time or as early as it can come."""
    lead = whole.lead_time.astype(np.intp)
    for rows in bill.levels[1:]:
        level[rows] -= bill.usage(starts).cumsum(axis=1)[rows]
        due = running_maximum(-level[rows])
        ordered = shifted(due, -lead[rows], np.nan)
        ordered = np.where(np.isnan(ordered), due[:, -1:], ordered)
        level[rows] += shifted(ordered, lead[rows])
        starts[rows] += np.diff(ordered, axis=1, prepend=0) * whole.starts_per_unit[rows, None]


def _through_the_bill(plant: Plant, bill: Bill, starts: Floats, level: Floats, lead: Indices, good: Floats) -> Waiting:
    """Returns what waits, from the deepest parts up. A part goes to its parents first, and to their earliest lots."""
    found = Waiting(np.zeros(level.shape), {}, {})
    own_demand = plant.own_demand.cumsum(axis=1) + np.maximum(-plant.on_hand, 0)[:, None]
    for rows in reversed(bill.levels[1:]):
        owed = np.maximum(found.units - level - own_demand, 0)
        for j in rows[(owed[rows] > REPORTABLE).any(axis=1)].tolist():
            causes = set(found.parts.get(j, ()))
            if (by_itself := np.maximum(-level[j] - own_demand[j], 0)).max() > REPORTABLE:
                found.lacking[plant.items[j]] = by_itself
                causes.add(plant.items[j])
            lines = bill.lines_of_part[j]
            taken = (bill.quantity[lines] * starts[bill.parent[lines]]).sum(axis=0)
            # By period, the share of each period's use so far that has not been supplied.
            supplied = taken.cumsum() - owed[j]
            unsupplied = np.tril(
                np.clip((taken.cumsum() - supplied[:, None]) / np.where(taken > 0, taken, np.inf), 0, 1)
            )
            for line in lines:
                i = int(bill.parent[line])
                waits = unsupplied @ (starts[i] * good[i] * (bill.quantity[line] > 0))
                if waits.max() > REPORTABLE:
                    found.units[i] = np.maximum(found.units[i], shifted(waits[None], lead[[i]])[0])
                    found.parts.setdefault(i, set()).update(causes)
    return found


def level_for_customers(plant: Plant, audit: Audit) -> Floats:
    """Returns stock less backlog, without what waits for parts. Shape (items, periods)."""
    return audit.stock - audit.backlog - waiting_for_parts(plant, audit).units
