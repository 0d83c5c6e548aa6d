"""Plans for products and parts as JSON."""

from dataclasses import replace

import numpy as np

from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import rows
from planning_core.mps.solve import solve_plant
from planning_core.parts.bom import BillOfMaterials, PartsAudit, audit_parts, bill_of_materials, buildable
from planning_core.parts.hierarchy import HierarchyOptions, plan_horizon
from planning_core.parts.mrp import Explosion, mrp, rows_of_all_items
from planning_core.plant import Floats, InputError, Plant
from planning_core.runner import Json
from planning_core.text import amount, count, listing


def master_schedule(plant: Plant, options: Options) -> Floats:
    """This period's released plan, or else the cheapest."""
    if (released := plant.released) and released.issued == plant.periods[0] and released.covers.all():
        return released.quantity
    return solve_plant(plant, options, Deadline.after(options.time_limit)).quantity


def by_mrp(plant: Plant, options: Options, rule: str, *, repair: bool) -> Json:
    bill = bill_of_materials(plant)
    found = mrp(
        bill,
        rows_of_all_items(bill, plant, master_schedule(plant, replace(options, time_limit=0.7 * options.time_limit))),
        rule,
        repair=repair,
    )
    late = [{"item": bill.plant.items[j], "quantity": float(found.late[j])} for j in np.flatnonzero(found.late)]
    return {**describe(bill, found.audit), "late": late, "repair": found.repair, "notes": notes(bill, found)}


def by_hierarchy(plant: Plant, options: HierarchyOptions) -> Json:
    if len((bill := bill_of_materials(plant)).levels) < 2:
        raise InputError.at(
            "bom", "the hierarchy needs a bill of materials: each parent, its parts and their quantities"
        )
    audit = audit_parts(bill, plan_horizon(bill, options))
    return {**describe(bill, audit), "notes": notes(bill, Explosion(audit, np.zeros(len(audit.orders))))}


def as_built(bill: BillOfMaterials, found: Explosion) -> Json:
    """MRP with products waiting for their parts, as the hierarchy's do, so that the two can be compared."""
    return describe(bill, audit_parts(bill, buildable(bill, found.audit.orders)))


def describe(bill: BillOfMaterials, audit: PartsAudit) -> Json:
    plant = bill.plant
    return {
        "cost": audit.cost,
        "costs": audit.costs,
        "backorders": audit.backorders,
        "overtime": float(audit.overtime.sum()),
        "load": dict(zip(plant.resources, audit.load.tolist(), strict=True)),
        "shortages": rows(plant, audit.missing),
        "plan": rows(plant, audit.orders),
    }


def notes(bill: BillOfMaterials, found: Explosion) -> list[str]:
    plant, audit = bill.plant, found.audit

    def named(amounts: Floats) -> str:
        return listing(
            [f"{plant.items[j]} ({amount(amounts[j])})" for j in np.argsort(-amounts, kind="stable") if amounts[j] > 0]
        )

    missing = audit.missing.max(axis=1)
    lines = [f"Already late, for {count(int((found.late > 0).sum()), 'part')}: {named(found.late)}."] * bool(
        found.late.any()
    )
    lines += [f"Used before they can arrive: {named(missing)}."] * bool(missing.any())
    lines += [f"Part capacity was exceeded, and repaired by moving {found.repair} first."] * bool(found.repair)
    lines += [f"Products wait: {amount(audit.backorders)} units of backorder, summed over periods."] * bool(
        found.repair and audit.backorders
    )
    for r in np.flatnonzero(audit.overload.any(axis=1)):
        periods = listing([plant.periods[t] for t in np.flatnonzero(audit.overload[r])])
        lines.append(f"{plant.resources[r]} is overloaded in {periods}.")
    return lines + ["There is no bill of materials, so there are no parts to plan."] * (len(bill.levels) < 2)
