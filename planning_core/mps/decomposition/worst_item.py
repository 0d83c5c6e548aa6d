"""The worst-item measures. A goal then comes down to a cap that every item must keep, and to least cost under it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning_core.mps.decomposition.column_generation import LARGEST_PENALTY, reference_schedules
from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.master import MasterSolution, solve_master
from planning_core.mps.decomposition.prices import Duals, item_prices
from planning_core.mps.decomposition.pricing import solve_pricing
from planning_core.mps.goal import TRADED, Goal
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import Measure
from planning_core.schedule.requirements import lot_for_lot
from planning_core.solvers import SolverName
from planning_core.tolerances import ROUNDOFF

_ROUNDS = 12
_CAPS = 60  # tried in each round


def solve_with_cap(
    plant: Plant, measure: Measure, solver: SolverName, goal: Goal, seeds: Sequence[Columns], deadline: Deadline
) -> tuple[Goal, MasterSolution] | None:
    """Returns the goal of least cost under the cap that suits `goal`, and its master solution.

    None if some item has no allowed schedule.
    """
    cheapest = Goal({"cost": 1.0}, {name: limit for name, limit in goal.limits.items() if name not in TRADED})
    columns = sum(seeds, Columns.of(plant, measure, lot_for_lot(plant))).distinct()
    columns = columns[columns.allowed(plant, goal)]
    if not columns.covers(plant):
        return None
    duals, penalty, found = Duals(np.zeros(plant.regular.shape), cheapest.weights), 1.0, None
    leading = columns[columns.least(columns.scores["cost"])]
    change_price = (1 + leading.scores["cost"]) / (leading.scores["instability"].mean() + ROUNDOFF)  # one for each item
    references = reference_schedules(plant, measure, goal.allowed_shortfall, stable=True)
    for round_ in range(_ROUNDS):
        prices = item_prices(plant, duals, goal.allowed_shortfall)
        reference = references[round_ // 2 % len(references)] if references and round_ % 2 == 0 else leading.quantity
        for factor in (0.0, 1e3, 1.0) if round_ < 2 else (0.0, 1.0):
            with_change = replace(prices, change=factor * change_price)
            fresh = Columns.of(
                plant, measure, solve_pricing(plant, measure, with_change, reference, deadline.or_at_least(0.1))
            )
            columns = (columns + fresh[fresh.allowed(plant, goal)]).distinct()
        cap = _best_cap(plant, goal, columns, duals)
        change_price = change_price * (1 + 8 / (1 + round_)) ** np.where(fresh.scores["instability"] > cap, 1, -1)
        within = columns[columns.scores["instability"] <= cap]
        master = solve_master(plant, solver, cheapest, within, duals, penalty, deadline.or_at_least(0.1))
        if master:
            found, duals = (cheapest.limited({"instability": cap}), master), master.duals
            leading = within[within.least(within.priced(plant, duals))]
            penalty = penalty if master.fits else min(3 * penalty, LARGEST_PENALTY)
        if not deadline.left:
            break
    return found


def _best_cap(plant: Plant, goal: Goal, columns: Columns, duals: Duals) -> float:
    """Returns the cap on each item's instability that is best for the goal, among the columns at hand."""
    of_column, priced = columns.scores["instability"], columns.priced(plant, duals)
    lowest = of_column[columns.least(of_column)].max()
    if "instability" in goal.limits:
        return max(goal.limits["instability"], lowest)
    caps = np.unique(np.quantile(of_column[of_column >= lowest], np.linspace(0, 1, _CAPS), method="lower"))
    order = np.argsort(columns.item, kind="stable")
    starts = np.flatnonzero(np.diff(columns.item[order], prepend=-1))
    costs: Floats = np.array(
        [np.minimum.reduceat(np.where(of_column <= c, priced, np.inf)[order], starts).sum() for c in caps]
    )
    if "cost" in goal.limits:
        affordable = costs - (duals.capacity * plant.regular).sum() <= goal.limits["cost"]
        return float(caps[affordable.argmax() if affordable.any() else -1])
    return float(caps[(goal.weights["cost"] * costs + goal.weights["instability"] * caps).argmin()])
