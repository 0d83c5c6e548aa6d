"""A plan for products and parts, as the dashboard and the command line show it."""

from dataclasses import replace

import numpy as np
from msgspec import Struct, structs

from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import PlanRow, plan_rows
from planning_core.mps.solve import solve_plant
from planning_core.parts.bom import BillOfMaterials, audit_parts, bill_of_materials, buildable
from planning_core.parts.hierarchy import HierarchyOptions, plan_horizon
from planning_core.parts.mrp import Explosion, mrp, receipts_to_pull_in, rows_of_all_items
from planning_core.plant import Floats, InputError, Plant
from planning_core.schedule.schedule import lots_of_plan
from planning_core.tables.ignored_rules import ignored_rules
from planning_core.text import amount, count, listing, period_name, units
from planning_core.tolerances import SAME


class LateOrder(Struct, frozen=True):
    """How much of a part's first order should have gone out before the horizon."""

    item: str
    quantity: float


class PartsResult(Struct, frozen=True, eq=False, omit_defaults=True):
    cost: float
    costs: dict[str, float]
    backorders: float
    overtime: float
    load: dict[str, Floats]  # by resource, each of shape (periods,)
    shortages: list[PlanRow]
    plan: list[PlanRow]
    notes: list[str]
    late: list[LateOrder] | None = None  # of MRP
    repair: str | None = None  # of MRP: what was moved first to end an overload, if there was one


def master_schedule(plant: Plant, options: Options) -> Floats:
    """Returns this period's released plan, or else the cheapest. Shape (routes, periods)."""
    if (released := plant.released) and released.issued == plant.periods[0] and released.covers[plant.is_product].all():
        return lots_of_plan(plant, released)
    return solve_plant(plant, options, Deadline.after(options.time_limit)).lots


def by_mrp(plant: Plant, options: Options, rule: str, *, repair: bool) -> PartsResult:
    """Returns the master schedule with its parts, planned by MRP under a lot rule."""
    products = master_schedule(plant, replace(options, time_limit=0.7 * options.time_limit))
    bill = bill_of_materials(plant, products)
    explosion = mrp(bill, rows_of_all_items(bill, plant, products), rule, repair=repair)
    late = [LateOrder(bill.plant.items[j], float(explosion.late[j])) for j in np.flatnonzero(explosion.late)]
    result = _result(bill, explosion)
    return structs.replace(
        result, notes=[*result.notes, *ignored_rules(plant, "MRP")], late=late, repair=explosion.repair
    )


def by_hierarchy(plant: Plant, options: HierarchyOptions) -> PartsResult:
    """Returns products and parts as Haas's hierarchy plans them."""
    bill = bill_of_materials(plant)
    if len(bill.levels) < 2:
        cause = "the hierarchy needs a bill of materials: each parent, its parts and their quantities"
        raise InputError.at("bom", cause)
    audit = audit_parts(bill, plan_horizon(bill, options))
    result = _result(bill, Explosion(audit, np.zeros(len(audit.orders))))
    return structs.replace(result, notes=[*result.notes, *ignored_rules(plant, "The hierarchy")])


def as_built(bill: BillOfMaterials, explosion: Explosion) -> PartsResult:
    """Returns MRP's plan with products waiting for their parts, as the hierarchy's do, so that the two compare."""
    return _result(bill, replace(explosion, audit=audit_parts(bill, buildable(bill, explosion.audit.orders))))


def parts_notes(bill: BillOfMaterials, explosion: Explosion) -> list[str]:
    """Returns a sentence for each thing that a planner should know: late or missing parts, repairs and overloads."""
    plant, audit = bill.plant, explosion.audit

    def largest(amounts: Floats) -> str:
        order = [j for j in np.argsort(-amounts, kind="stable") if amounts[j] > 0]
        return listing([f"{plant.items[j]} ({amount(amounts[j])})" for j in order])

    notes = []
    if late_parts := int((explosion.late > 0).sum()):
        notes.append(f"Already late, for {count(late_parts, 'part')}: {largest(explosion.late)}.")
    if audit.missing.any():
        notes.append(f"Used before they can arrive: {largest(audit.missing.max(axis=1))}.")
    if receipts := receipts_to_pull_in(bill, audit.orders):
        moves = [
            f"{plant.items[j]} from {period_name(plant.periods[due])} to {period_name(plant.periods[needed])}"
            for j, needed, due in receipts
        ]
        notes.append(
            f"Before you order more, try to pull in receipts that come after they are needed: {listing(moves)}."
        )
    above = np.maximum(audit.level - plant.max_stock[:, None] - SAME, 0).max(axis=1) * bill.is_part
    if above.any():
        notes.append(f"Above maximum stock: {largest(above)}.")
    if explosion.repair:
        notes.append(f"Part capacity was exceeded, and repaired by moving {explosion.repair} first.")
        if audit.backorders:
            notes.append(f"Products wait: {units(audit.backorders)} of backorder, summed over periods.")
    for r in np.flatnonzero(audit.overload.any(axis=1)):
        periods = listing([plant.periods[t] for t in np.flatnonzero(audit.overload[r])])
        notes.append(f"{plant.resources[r]} is overloaded in {periods}.")
    if len(bill.levels) < 2:
        notes.append("There is no bill of materials, so there are no parts to plan.")
    return notes


def _result(bill: BillOfMaterials, explosion: Explosion) -> PartsResult:
    plant, audit = bill.plant, explosion.audit
    return PartsResult(
        cost=audit.cost,
        costs=audit.costs,
        backorders=audit.backorders,
        overtime=float(audit.overtime.sum()),
        load=dict(zip(plant.resources, audit.load, strict=True)),
        shortages=plan_rows(plant, audit.missing),
        plan=plan_rows(plant, bill.started(audit.orders)),
        notes=parts_notes(bill, explosion),
    )
