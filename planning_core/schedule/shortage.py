"""Why a plan is short."""

from dataclasses import replace

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.routes import Changeovers
from planning_core.schedule.audit import Audit
from planning_core.schedule.construction import constructed
from planning_core.schedule.lot_rules import lot_for_lot
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.schedule.schedule import time_taken
from planning_core.schedule.stock import service_gaps, stock_and_backlog
from planning_core.text import amount, listing
from planning_core.tolerances import NEGLIGIBLE, SAME


def bottlenecks(plant: Plant, audit: Audit) -> dict[str, list[str]]:
    """Returns, by resource, the periods in which it had no room for more of an item that is lacking then or later.

    What a lacking item is made of counts as lacking too.
    """
    lacking = _with_their_parts(plant, ((audit.backlog > 0) & ~plant.may_be_late) | (audit.below_safety > 0))
    schedule, by_route = audit.schedule, plant.by_route
    routes = schedule.routes
    wanted = (np.logical_or.accumulate(lacking[:, ::-1], axis=1)[:, ::-1] & ~plant.is_fixed)[routes.item]
    available, idle = plant.regular + plant.overtime, ~(schedule.setups | schedule.carried)
    least_more = np.where(idle, smallest_lot(by_route)[:, None], by_route.lot_multiple[:, None])
    found = {}
    for r, resource in enumerate(plant.resources):
        run_time, setup_time = routes.run_time[:, r, None], routes.setup_time[:, r, None]
        spare = available[r] - audit.load[r] - time_taken(run_time, setup_time, least_more * (1 - NEGLIGIBLE), idle)
        if len(changeovers := routes.changeovers):
            unpaid = (changeovers.time * (changeovers.resource == r))[:, None] * ~schedule.changeovers
            spare = spare - idle * (changeovers.members.T @ unpaid)
        full = (wanted & (run_time + setup_time > 0) & (spare <= SAME * np.maximum(available[r], 1))).any(axis=0)
        if full.any():
            found[resource] = [plant.periods[t] for t in np.flatnonzero(full)]
    return found


def _with_their_parts(plant: Plant, marked: Flags) -> Flags:
    """Returns the marks, and the same on all parts of a marked item. The first axis is the item."""
    marked = marked.copy()
    for _ in plant.bill.levels:
        np.logical_or.at(marked, plant.bill.part, marked[plant.bill.parent])
    return marked


def _causes_in_supply(plant: Plant, audit: Audit, lacking: Flags) -> list[str]:
    """Returns the causes that lie in lead times, in parts that ran out, and in the largest lot."""
    bill, involved = plant.bill, _with_their_parts(plant, lacking)
    gaps = (audit.backlog > 0) | (audit.below_safety > 0)
    within_lead = np.arange(len(plant.periods)) < plant.routes.shortest_lead[:, None]
    ran_out = audit.stock <= np.maximum(smallest_lot(plant), 1)[:, None] * bill.usage(np.ones(audit.stock.shape))
    too_late = involved & ((gaps | (ran_out & bill.is_part[:, None])) & within_lead).any(axis=1)
    at_most = plant.routes.any_by_item(audit.schedule.lots >= plant.by_route.max_lot[:, None] * (1 - SAME))
    return [
        f"{cause} {listing([plant.items[i] for i in np.flatnonzero(rows)])}"
        for rows, cause in (
            (too_late, "lead time keeps more from arriving in time for"),
            (involved & at_most.any(axis=1), "max_lot limits"),
            (involved & ~lacking & plant.is_fixed.any(axis=1), "pinned or frozen quantities limit the parts"),
        )
        if rows.any()
    ]


def _without_anything_shared(plant: Plant) -> Plant:
    """Returns the plant without the causes that are named apart: time, parts, lead times and largest lots."""
    alone = plant.only(np.arange(len(plant.items)))
    routes = replace(alone.routes.on(np.zeros(0, dtype=np.intp)), lead=0 * plant.routes.lead)
    routes = replace(routes, changeovers=Changeovers.none(len(routes)), keeps_setup=np.zeros(len(routes), dtype=bool))
    no_time = plant.regular[:0]
    return replace(
        alone,
        routes=routes,
        regular=no_time,
        overtime=no_time,
        max_lot=np.full(len(plant.items), np.inf),
        shelf_life=np.where(plant.bill.is_part, np.inf, plant.shelf_life),
    )


def shortage_sentences(plant: Plant, audit: Audit) -> list[str]:
    """Returns a sentence on what is short, and one on what falls below safety stock, where each applies."""

    def largest(amounts: Floats) -> str:
        order = [i for i in np.argsort(-amounts, kind="stable") if amounts[i] > 0]
        return listing([f"{plant.items[i]} ({amount(amounts[i])})" for i in order])

    sentences = []
    if audit.shortage:
        sentences.append(f"{amount(audit.shortage)} units cannot be made in time: {largest(audit.shortages)}.")
    below_safety = np.where(audit.shortages == 0, audit.below_safety.max(axis=1), 0.0)
    if below_safety.any():
        sentences.append(f"Stock falls below its safety level for {largest(below_safety)}.")
    return sentences


def explain_shortage(plant: Plant, audit: Audit) -> str:
    """Returns what is lacking and why; an empty text where nothing is short and safety stock holds."""
    if not (facts := shortage_sentences(plant, audit)):
        return ""
    lacking = (audit.shortages > 0) | audit.below_safety.any(axis=1)
    causes = [f"{resource} is full in {listing(periods)}" for resource, periods in bottlenecks(plant, audit).items()]
    # What is lacking even with all capacity to itself is down to the item's own rules.
    alone = _without_anything_shared(plant)
    overdue, below = service_gaps(alone, *stock_and_backlog(alone, constructed(alone, lot_for_lot).lots))
    by_own_rules = lacking & (overdue + below > 0).any(axis=1)
    fixed = plant.is_fixed.any(axis=1)
    for rows, rules in (
        (by_own_rules & fixed, "pinned or frozen quantities"),
        (
            by_own_rules & ~fixed,
            "lot sizes and shelf life"
            if np.isfinite(plant.shelf_life[by_own_rules]).any()
            else "lot sizes and max_stock",
        ),
    ):
        if rows.any():
            causes.append(f"{rules} hold back {listing([plant.items[i] for i in np.flatnonzero(rows)])}")
    causes += _causes_in_supply(plant, audit, lacking)
    cause = "; ".join(causes) or "no resource is full, so another shop rule holds it back, or the search was cut short"
    return f"{' '.join(facts)} Cause: {cause}."
