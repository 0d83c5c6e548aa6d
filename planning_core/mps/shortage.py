"""Why a plan is short."""

import numpy as np

from planning_core.mps.audit import Audit
from planning_core.plant import Plant
from planning_core.text import amount, listing


def bottlenecks(plant: Plant, audit: Audit) -> dict[str, list[str]]:
    """By resource, the periods in which it had no room for more of an item that is short then or later."""
    overdue = (audit.backlog > 0) & ~plant.may_be_late
    wanted = np.logical_or.accumulate(overdue[:, ::-1], axis=1)[:, ::-1]
    available = plant.regular + plant.overtime
    found = {}
    for r, resource in enumerate(plant.resources):
        uses = (plant.run_time[:, r] + plant.setup_time[:, r] > 0)[:, None]
        spare = available[r] - audit.load[r] - plant.setup_time[:, r, None] * (audit.quantity == 0)
        full = (wanted & uses & (spare <= 1e-6 * np.maximum(available[r], 1))).any(axis=0)
        if full.any():
            found[resource] = [plant.periods[t] for t in np.flatnonzero(full)]
    return found


def explain_shortage(plant: Plant, audit: Audit) -> str:
    """Empty where nothing is short."""
    short = [i for i in np.argsort(-audit.shortages, kind="stable") if audit.shortages[i] > 0]
    if not short:
        return ""
    items = listing([f"{plant.items[i]} ({amount(audit.shortages[i])})" for i in short])
    full = [f"{resource} is full in {listing(periods)}" for resource, periods in bottlenecks(plant, audit).items()]
    cause = "; ".join(full) or "no resource is full, so a longer search may find a plan with less shortage"
    return f"{amount(audit.shortage)} units cannot be made in time: {items}. Cause: {cause}."
