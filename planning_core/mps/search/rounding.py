"""From a blend of schedules to one plan."""

import numpy as np

from planning_core.mps.decomposition.master import MasterSolution
from planning_core.mps.goal import Goal, Solution
from planning_core.mps.options import Deadline
from planning_core.mps.search.instance import SMALL, Instance
from planning_core.mps.search.subproblem import without_dust
from planning_core.plant import Indices
from planning_core.schedule.repair import repair
from planning_core.solvers import SolveLimits


def rounded(
    bench: Instance, goal: Goal, blend: MasterSolution, random: np.random.Generator, deadline: Deadline
) -> Solution:
    """Re-plans the split items, with ever more of the others to make room if they do not fit."""
    columns = blend.columns
    quantity = np.zeros(bench.plant.demand.shape)
    np.add.at(quantity, columns.item, blend.shares[:, None] * columns.quantity)
    sometimes_idle = np.zeros(quantity.shape, dtype=bool)
    np.logical_or.at(sometimes_idle, columns.item, columns.quantity == 0)
    mixed = bench.plan(without_dust(bench.plant, bench.measure, quantity))
    split = np.bincount(columns.item) > 1
    if not split.any() and goal.admits(mixed):
        return mixed

    others = random.permutation(np.flatnonzero(~split))
    lots = mixed.audit.quantity
    free = sometimes_idle & (lots > 0)
    # Rounding needs slack, so a limit is priced at first, and then met by resizing lots.
    traded = set(goal.soft_limits) & set(blend.duals.weights)
    kept = {name: limit for name, limit in goal.limits.items() if name not in traded}
    priced = Goal({name: w for name, w in blend.duals.weights.items() if name not in kept}, kept)

    def with_helpers(extra: int) -> Indices:
        return np.union1d(np.flatnonzero(split), others if bench.cells <= SMALL else others[: extra + split.sum() // 2])

    for extra, branch in ((8, False), (32, False), (32, True)) if blend.fits else ():
        if not deadline.left:
            break
        items = with_helpers(extra)
        part = bench.part(priced, mixed, items)
        if branch:
            found = part.model.minimise(part.goal, SolveLimits(deadline.left, 0.02, 20), lots[items], free[items]).plan
        else:
            found = part.model.dive(part.goal, lots[items], free[items], deadline)
        if (plan := part.merged(found)) and traded and deadline.left:
            items = with_helpers(64)
            part, lots = bench.part(goal, plan, items), plan.audit.quantity[items]
            return part.merged(part.model.dive(part.goal, lots, np.zeros(lots.shape, bool), deadline)) or plan
        if plan:
            return plan
        free = np.ones_like(free)
    return bench.plan(repair(bench.plant, mixed.audit.quantity))
