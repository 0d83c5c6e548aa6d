"""From the master problem's mix of columns to one plan."""

import numpy as np

from planning_core.mps.decomposition.master import MasterSolution
from planning_core.mps.goal import Goal, Solution
from planning_core.mps.options import Deadline
from planning_core.mps.search.cleaning import cleaned_quantities
from planning_core.mps.search.instance import SMALL, Instance
from planning_core.plant import Indices
from planning_core.schedule.instability import counts_orders, differs, order_charges
from planning_core.schedule.repair import repair
from planning_core.solvers import SolveLimits

_KEPT_SHARES = (0.45, 0.7, 0.999)


def rounded(
    instance: Instance, goal: Goal, master: MasterSolution, random: np.random.Generator, deadline: Deadline
) -> Solution:
    """Returns a plan in which the split items are planned again, with more and more others to make room.

    If that fails, it returns the repaired mix, which may break the goal's limits or an unsupported rule.
    """
    plant, columns = instance.plant, master.columns
    quantity = np.zeros(plant.demand.shape)
    np.add.at(quantity, columns.item, master.shares[:, None] * columns.quantity)
    sometimes_idle = np.zeros(quantity.shape, dtype=bool)
    np.logical_or.at(sometimes_idle, columns.item, columns.quantity == 0)
    mixed = instance.solution(cleaned_quantities(plant, instance.measure, quantity))
    split = np.bincount(columns.item) > 1
    if not split.any() and goal.admits(mixed):
        return mixed

    others = random.permutation(np.flatnonzero(~split))
    lots = mixed.audit.quantity
    free = sometimes_idle & (lots > 0)
    # Rounding needs slack, so a limit is priced at first, and then met by resizing lots.
    priced_limits = set(goal.soft_limits) & set(master.duals.weights)
    kept = {name: limit for name, limit in goal.limits.items() if name not in priced_limits}
    priced = Goal({name: weight for name, weight in master.duals.weights.items() if name not in kept}, kept)

    released = order_charges(plant, instance.measure)[0]
    # The relaxation says little about which orders to keep, so those stay that most of the mix keeps.
    keeping, shares = np.zeros(quantity.shape), _KEPT_SHARES if counts_orders(plant, instance.measure) else (1.0,)
    np.add.at(keeping, columns.item, master.shares[:, None] * ~differs(columns.quantity, released[columns.item]))

    def split_items_and(extra: int) -> Indices:
        count = len(others) if instance.cells <= SMALL else extra + split.sum() // 2
        return np.union1d(np.flatnonzero(split), others[:count])

    for extra, branch in ((8, False), (32, False), (32, True)) if master.fits else ():
        if not deadline.left:
            break
        subproblem = instance.subproblem(priced, mixed, split_items_and(extra))
        if branch:
            plan = subproblem.minimise(priced, SolveLimits(deadline.left, 0.02, 20), lots, free).plan
        else:
            plan = priced.best(subproblem.dive(priced, lots, free, deadline, keeping > share) for share in shares)
        if plan and priced_limits and deadline.left:
            subproblem = instance.subproblem(goal, plan, split_items_and(64))
            return (
                subproblem.dive(goal, plan.audit.quantity, None, deadline, ~differs(plan.audit.quantity, released))
                or plan
            )
        if plan:
            return plan
        free = np.ones_like(free)
    return instance.solution(repair(plant, lots))
