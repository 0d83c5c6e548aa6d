"""The resources that are full where a plan is short, and the items that depend on them."""

import numpy as np

from planning_core.plant import Flags, Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.schedule.schedule import time_taken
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
        if (line := routes.matrices.line_of(r)) is not None:
            is_absent = ~routes.matrices.visits(schedule.lots > 0)[line]
            spare = spare - routes.matrices.members[line].T @ (
                routes.matrices.time[line].max(axis=0)[:, None] * is_absent
            )
        full = (wanted & (run_time + setup_time > 0) & (spare <= SAME * np.maximum(available[r], 1))).any(axis=0)
        if full.any():
            found[resource] = [plant.periods[t] for t in np.flatnonzero(full)]
    return found


def held_back(plant: Plant, full: dict[str, list[str]], lacks: Flags) -> Flags:
    """Returns where an item lacks something, or shares a bottleneck with one that does. Shape (items, periods).

    `full` are the plan's `bottlenecks`. An item shares the resources of its parts, and its parts are held back with it.
    """
    bill = plant.bill
    needs = plant.routes.any_by_item(plant.routes.uses) & np.isin(plant.resources, list(full))
    for _ in bill.levels:
        np.logical_or.at(needs, bill.parent, needs[bill.part])
    return _with_their_parts(plant, lacks | (needs @ (needs.T @ lacks)))


def until_lines_have_room(plant: Plant, full: dict[str, list[str]]) -> Flags:
    """Returns the periods up to the last that a full resource can reach, by the lead times. Shape (periods,)."""
    last_full = [plant.periods.index(periods[-1]) for periods in full.values()]
    longest_lead = plant.routes.lead[plant.routes.uses.any(axis=1)].max(initial=0)
    last = max(last_full) + len(plant.bill.levels) * longest_lead if full else -1
    return np.arange(len(plant.periods)) <= last


def _with_their_parts(plant: Plant, marked: Flags) -> Flags:
    """Returns the marks, and the same on all parts of a marked item. The first axis is the item."""
    marked = marked.copy()
    for _ in plant.bill.levels:
        np.logical_or.at(marked, plant.bill.part, marked[plant.bill.parent])
    return marked
