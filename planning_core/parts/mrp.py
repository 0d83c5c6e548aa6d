"""Explosion, netting, lot sizing and offset, level by level; and Haas's two repairs where capacity is exceeded."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planning_core.mps.result import Result
from planning_core.parts.bom import (
    BillOfMaterials,
    PartsAudit,
    audit_parts,
    bill_of_materials,
    bought_instead,
    buildable,
)
from planning_core.parts.repairs import PartOrders, Repair, parts_earlier, products_later
from planning_core.plant import Floats, InputError, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.limits import LARGEST_NUMBER
from planning_core.schedule.instability import absolute_change, differs
from planning_core.schedule.lot_rules import RULES, planned_arrivals
from planning_core.schedule.requirements import running_maximum
from planning_core.schedule.schedule import Schedule, lots_of_plan
from planning_core.text import amount
from planning_core.tolerances import MIN_DIVISOR, SAME

_PLANS_KEPT = 8


@dataclass(frozen=True, eq=False)
class Explosion:
    audit: PartsAudit
    late: Floats  # by part: how much of its first order should have gone out before the horizon
    repair: str = ""


def explode(
    bill: BillOfMaterials, schedule: Floats, rule: str, repair: Repair | None = None, first_level: int = 1
) -> Explosion:
    """Returns the orders for a schedule of shape (all items, periods).

    Levels from `first_level` down are planned anew.
    """
    plant, orders, late = bill.plant, schedule.copy(), np.zeros(len(schedule))
    for rows in bill.levels[first_level:]:
        orders[rows] = 0
    gross, hours = bill.gross(orders), plant.regular + plant.overtime - Schedule.of(plant, orders).load
    for rows in bill.levels[first_level:]:
        parts, lead = plant.only(rows), bill.lead[rows]
        # Pinned orders are supply like any receipt, and no other order goes out in their periods.
        short = (gross[rows] - parts.receipts - shifted(parts.fixed_lots, lead)).cumsum(axis=1) - parts.on_hand[:, None]
        may_arrive = shifted((~parts.is_fixed).astype(float), lead) > 0
        too_soon = np.arange(short.shape[1]) < lead[:, None]
        late[rows] = (running_maximum(np.round(short, 7)) * too_soon).max(axis=1)
        arrivals = planned_arrivals(parts, lead, short, may_arrive, RULES[rule][1])
        released = shifted(arrivals, -lead) + parts.fixed_lots
        if repair:
            stock_room = np.minimum(parts.max_stock[:, None], LARGEST_NUMBER) + short - arrivals.cumsum(axis=1)
            repair(PartOrders(parts, released, shifted(stock_room, -lead), hours))
        orders[rows], hours = released, hours - Schedule.of(parts, released).load
        gross = bill.gross(orders)
    return Explosion(audit_parts(bill, orders), late)


def receipts_to_pull_in(bill: BillOfMaterials, orders: Floats) -> list[tuple[int, int, int]]:
    """Returns each part whose stock runs out before a receipt comes, with the periods of the need and the receipt."""
    plant, found = bill.plant, []
    short = (bill.gross(orders) - plant.receipts).cumsum(axis=1) - plant.on_hand[:, None] > SAME
    for j in np.flatnonzero(bill.is_part & short.any(axis=1) & plant.receipts.any(axis=1)).tolist():
        needed = int(short[j].argmax())
        if len(later := np.flatnonzero(plant.receipts[j, needed + 1 :])):
            found.append((j, needed, needed + 1 + int(later[0])))
    return found


def mrp(bill: BillOfMaterials, schedule: Floats, rule: str, *, repair: bool = True) -> Explosion:
    """Returns the explosion. After an overload it is the repair with fewer backorders, or else the cheaper one."""
    plain = explode(bill, schedule, rule)
    if not (
        repair and plain.audit.overload[(bill.plant.run_time + bill.plant.setup_time)[bill.is_part].any(axis=0)].any()
    ):
        return plain
    repaired = [
        Explosion(audit_parts(bill, buildable(bill, explode(bill, schedule, rule, way).audit.orders)), plain.late, name)
        for name, way in (("parts earlier", parts_earlier), ("products later", products_later))
    ]
    return min(repaired, key=lambda found: (round(found.audit.backorders, 3), found.audit.cost))


@lru_cache(maxsize=_PLANS_KEPT)
def usual_explosion(result: Result, *, repair: bool) -> tuple[BillOfMaterials, Explosion] | None:
    """Returns the parts of a master schedule that leaves them to MRP, by the first lot rule; else None."""
    plant = result.plant
    with suppress(InputError):  # the Parts page reports those
        if plant.tables["bom"] and not plant.plans_parts:
            bill = bill_of_materials(plant, result.lots)
            return bill, mrp(bill, rows_of_all_items(bill, plant, result.lots), next(iter(RULES)), repair=repair)
    return None


def rows_of_all_items(bill: BillOfMaterials, plant: Plant, lots: Floats) -> Floats:
    """Returns a master schedule's lots, by route, as the bill counts them. Shape (all items, periods)."""
    rows, schedule = {item: i for i, item in enumerate(bill.plant.items)}, np.zeros(bill.plant.demand.shape)
    schedule[[rows[item] for item in plant.items]] = plant.routes.summed_by_item(lots * ~bought_instead(plant)[:, None])
    return schedule / bill.plant.starts_per_unit[:, None]


def numbers_of_orders(bill: BillOfMaterials) -> dict[tuple[str, str], str]:
    """Returns the ERP's planned orders in words, by the period of their release and their item."""
    plant, labels = bill.plant, dict[tuple[str, str], list[str]]()
    for _, t, order in plant.planned_orders:
        labels.setdefault((plant.periods[t], order.item), []).append(f"{order.label} ({amount(order.quantity)})")
    return {cell: ", ".join(own) for cell, own in labels.items()}


def orders_changed(bill: BillOfMaterials, plant: Plant, lots: Floats, rule: str) -> tuple[int, float]:
    """Returns how many part orders differ from those that the released plan calls for today, and by how many units."""
    if not (released := plant.released):
        return 0, 0.0
    before = np.where(released.covers[plant.routes.item], lots_of_plan(plant, released), lots)
    old, new = (
        explode(bill, rows_of_all_items(bill, plant, schedule), rule).audit.orders[bill.is_part]
        for schedule in (before, lots)
    )
    return int(differs(old, new).sum()), float(absolute_change(new, old).sum())


def pegging(bill: BillOfMaterials, orders: Floats, part: int) -> dict[int, Floats]:
    """Returns a part's gross requirement by the product, or own demand, that it is for. Supply is used first in, first
    out.
    """
    plant, used_in, gross = bill.plant, bill.uses.T.tocsr(), bill.gross(orders)
    lines = bill.lines
    above, waiting = {part}, [part]
    while waiting:
        waiting += [parent for parent in used_in[[waiting.pop()]].indices.tolist() if parent not in above]
        above.update(waiting)
    purposes: dict[int, dict[int, Floats]] = {}
    for item in (item for rows in bill.levels for item in rows.tolist() if item in above):
        wanted = {item: plant.demand[item]} if plant.demand[item].any() else {}
        for line in lines.lines_of_part[item]:
            for product, quantities in purposes.get(int(lines.parent[line]), {}).items():
                wanted[product] = wanted.get(product, 0) + lines.quantity[line] * quantities
        if item == part:
            return {product: quantities for product, quantities in wanted.items() if quantities.any()}
        purposes[item] = (
            _first_in_first_out(bill, orders, gross, item, wanted) if bill.is_part[item] else {item: orders[item]}
        )
    return {}


def _first_in_first_out(
    bill: BillOfMaterials, orders: Floats, gross: Floats, item: int, wanted: dict[int, Floats]
) -> dict[int, Floats]:
    """Returns what each of an item's orders is for. One that serves no requirement is for the item's own stock."""
    before = bill.plant.on_hand[item] + shifted(bill.plant.receipts[[item]].cumsum(axis=1), -bill.lead[[item]])[0]
    ends, due = before + orders[item].cumsum(), gross[item].cumsum()
    overlap = np.maximum(np.minimum.outer(ends, due) - np.maximum.outer(ends - orders[item], due - gross[item]), 0)
    shares = (
        overlap / np.maximum(overlap.sum(axis=1, keepdims=True), MIN_DIVISOR) / np.maximum(gross[item], MIN_DIVISOR)
        if overlap.any()
        else overlap
    )
    found = {product: orders[item] * (shares @ quantities) for product, quantities in wanted.items()}
    return found | {item: found.get(item, 0) + orders[item] * ~overlap.any(axis=1)}
