"""Where only the worst item counts, a goal comes down to a cap that every item must keep, and then to cost alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.master import LAST_FINE, MasterSolution, solve_master, standing_guides
from planning_core.mps.decomposition.prices import Duals, item_prices
from planning_core.mps.decomposition.pricing import best_schedules
from planning_core.mps.goal import TRADED, Goal
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import Measure
from planning_core.schedule.requirements import lot_for_lot
from planning_core.solvers import SolverName

_ROUNDS = 12
_CAPS = 60  # tried in each round


def capped_blend(
    plant: Plant, measure: Measure, solver: SolverName, goal: Goal, seeds: Sequence[Columns], deadline: Deadline
) -> tuple[Goal, MasterSolution] | None:
    """The cheapest plan under the cap that suits the goal, as a goal and as a blend."""
    cheapest = Goal({"cost": 1.0}, {name: limit for name, limit in goal.limits.items() if name not in TRADED})
    columns = sum(seeds, Columns.of(plant, measure, lot_for_lot(plant))).distinct()
    columns = columns[columns.allowed(plant, goal)]
    if not columns.covers(plant):
        return None
    duals, fine, found = Duals(np.zeros(plant.regular.shape), cheapest.weights), 1.0, None
    first = columns[columns.least(columns.scores["cost"])]
    own_price = (1 + first.scores["cost"]) / (first.scores["instability"].mean() + 1e-9)  # each item searches its own
    guides = standing_guides(plant, measure, goal.leeway, stable=True)
    for round_ in range(_ROUNDS):
        prices = item_prices(plant, duals, goal.leeway)
        guide = guides[round_ // 2 % len(guides)] if guides and round_ % 2 == 0 else first.quantity
        for factor in (0.0, 1e3, 1.0) if round_ < 2 else (0.0, 1.0):
            own = replace(prices, change=factor * own_price)
            fresh = Columns.of(plant, measure, best_schedules(plant, measure, own, guide, deadline.or_at_least(0.1)))
            columns = (columns + fresh[fresh.allowed(plant, goal)]).distinct()
        cap = _best_cap(plant, goal, columns, duals)
        own_price = own_price * (1 + 8 / (1 + round_)) ** np.where(fresh.scores["instability"] > cap, 1, -1)
        within = columns[columns.scores["instability"] <= cap]
        blend = solve_master(plant, solver, cheapest, within, duals, fine, deadline.or_at_least(0.1))
        if blend:
            found, duals = (cheapest.limited({"instability": cap}), blend), blend.duals
            first = within[within.least(within.priced(plant, duals))]
            fine = fine if blend.fits else min(3 * fine, LAST_FINE)
        if not deadline.left:
            break
    return found


def _best_cap(plant: Plant, goal: Goal, columns: Columns, duals: Duals) -> float:
    own, priced = columns.scores["instability"], columns.priced(plant, duals)
    lowest = own[columns.least(own)].max()
    if "instability" in goal.limits:
        return max(goal.limits["instability"], lowest)
    caps = np.unique(np.quantile(own[own >= lowest], np.linspace(0, 1, _CAPS), method="lower"))
    order = np.argsort(columns.item, kind="stable")
    starts = np.flatnonzero(np.diff(columns.item[order], prepend=-1))
    costs: Floats = np.array(
        [np.minimum.reduceat(np.where(own <= c, priced, np.inf)[order], starts).sum() for c in caps]
    )
    if "cost" in goal.limits:
        affordable = costs - (duals.capacity * plant.regular).sum() <= goal.limits["cost"]
        return float(caps[affordable.argmax() if affordable.any() else -1])
    return float(caps[(goal.weights["cost"] * costs + goal.weights["instability"] * caps).argmin()])
