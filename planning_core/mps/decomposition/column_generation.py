"""Column generation: solve the master problem, price every item at its duals, add the better columns, repeat."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.exact_pricing import ExactPricing
from planning_core.mps.decomposition.master import MasterSolution, solve_master
from planning_core.mps.decomposition.prices import Duals, item_prices
from planning_core.mps.decomposition.pricing import solve_pricing
from planning_core.mps.goal import Goal
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import Measure, compared_quantities, summed_measure
from planning_core.schedule.requirements import lot_for_lot
from planning_core.solvers import SolverName
from planning_core.tolerances import NEGLIGIBLE, ROUNDOFF

MOST_ROUNDS = 40
_SPARE_COLUMNS = 1000
# The penalty for breaking a row of the master problem starts low, which keeps the first duals moderate.
_FIRST_PENALTY, _PENALTY_GROWTH, LARGEST_PENALTY = 1.0, 3.0, 1e5


def generate_columns(
    plant: Plant,
    measure: Measure,
    solver: SolverName,
    goal: Goal,
    seeds: Sequence[Columns],
    duals: Duals,
    exact: ExactPricing | None,
    tolerance: float,
    deadline: Deadline,
) -> MasterSolution | None:
    """Returns the master problem's solution once pricing gains less than `tolerance` of its value.

    None if some item has no allowed schedule. `seeds` and `duals` come from neighbouring goals, and save most rounds.
    """
    columns = sum(seeds, Columns.of(plant, measure, lot_for_lot(plant))).distinct()
    columns = columns[columns.allowed(plant, goal)]
    if not columns.covers(plant):
        return None
    # With few items to a row, rounding loses far more than a closer solution would gain.
    tolerance = max(tolerance, min(0.001 * plant.regular.size / len(plant.items), 0.002))
    shortfall = goal.allowed_shortfall
    references = [[] if exact else reference_schedules(plant, measure, shortfall, stable=s) for s in (False, True)]
    master, smoothed = None, duals
    rounds_without_gain, penalty = 0, _FIRST_PENALTY
    for round_ in range(MOST_ROUNDS):
        # Duals swing from round to round; pricing at their running mean gives better columns.
        unsmoothed = rounds_without_gain or round_ < 2
        smoothed = duals if unsmoothed else replace(duals, capacity=(duals.capacity + smoothed.capacity) / 2)
        standing = references[bool(duals.weights.get("instability"))]
        if standing and round_ % 2 == 0:
            reference = standing[round_ // 2 % len(standing)]
        else:
            reference = columns.quantity[columns.least(columns.priced(plant, smoothed))]
        prices = item_prices(plant, _with_tie_breaks(goal, smoothed), goal.allowed_shortfall)
        schedules, values = exact.solve(prices) if exact else (reference, np.full(len(reference), np.nan))
        if np.isnan(values).any():
            allowed = deadline if master else deadline.or_at_least(0.5)
            guessed = solve_pricing(plant, measure, prices, reference, allowed)
            schedules = np.where(np.isnan(values)[:, None], guessed, schedules)
        new = Columns.of(plant, measure, schedules)

        priced = columns.priced(plant, duals)
        best = priced[columns.least(priced)]  # each item's dual price in the master problem
        reduced_cost = np.where(new.allowed(plant, goal), new.priced(plant, duals) - best, 0.0)
        entering = reduced_cost < -ROUNDOFF * np.abs(best)
        gained_little = master is not None and -reduced_cost[entering].sum() <= tolerance * master.value
        rounds_without_gain = rounds_without_gain + 1 if gained_little else 0
        penalty_is_final = master is not None and (master.fits or penalty > LARGEST_PENALTY)
        # One round is conclusive only if it priced at the true duals, and no other reference is still to be tried.
        conclusive = 2 if standing or not np.array_equal(smoothed.capacity, duals.capacity) else 1
        if penalty_is_final and rounds_without_gain >= conclusive:
            break
        if master and not penalty_is_final:
            penalty *= _PENALTY_GROWTH

        if not penalty_is_final or entering.any():
            if master and len(columns) > (most := 2 * len(plant.items) + _SPARE_COLUMNS):
                rank = np.where(master.shares > ROUNDOFF, -1, priced - best[columns.item])
                columns = columns[np.sort(np.argsort(rank, kind="stable")[:most])]
            columns += new[entering]
            allowed = deadline if master else deadline.or_at_least(0.5)
            master = solve_master(plant, solver, goal, columns, duals, penalty, allowed) or master
        if master is None:  # out of time: each item's best, whatever the load
            columns = columns[columns.least(columns.priced(plant, duals))]
            return MasterSolution(columns, np.ones(len(columns)), duals, np.inf, fits=False)
        columns, duals = master.columns, master.duals
        if not deadline.left:
            break
    assert master is not None
    return master


def reference_schedules(
    plant: Plant, measure: Measure, allowed_shortfall: AllowedShortfall, *, stable: bool
) -> list[Floats]:
    """Returns schedules that a good plan may resemble, for the pricing problem to take candidate states from."""
    schedules = []
    if stable and summed_measure(measure) == "smooth":
        schedules += [_level_rate(lot_for_lot(plant)), lot_for_lot(plant)]
    elif stable:
        schedules += list(compared_quantities(plant, measure))[:-4:-1]
    if allowed_shortfall.safety_stock and plant.safety_stock.any():
        schedules.append(lot_for_lot(plant, with_safety_stock=False))
    if plant.min_lot.any():
        schedules.append(lot_for_lot(plant))
    return schedules


def _level_rate(need: Floats) -> Floats:
    """Returns the steadiest schedule that is never late and leaves no stock."""
    due, made = need.cumsum(axis=1), np.zeros(len(need))
    rate = np.zeros(need.shape)
    for t in range(need.shape[1]):
        rate[:, t] = np.maximum(((due[:, t:] - made[:, None]) / np.arange(1, need.shape[1] - t + 1)).max(axis=1), 0)
        made = made + rate[:, t]
    return rate


def _with_tie_breaks(goal: Goal, duals: Duals) -> Duals:
    """Returns the duals with small weights on what the goal leaves open, as least shortage leaves cost."""
    weights = dict(duals.weights)
    small = NEGLIGIBLE * max(weights.values())
    if goal.allowed_shortfall.shortage:
        weights["overdue"] = max(weights.get("overdue", 0.0), 0.01 * weights.get("shortage", 0.0))
    if goal.allowed_shortfall.safety_stock:
        weights["below_safety"] = max(weights.get("below_safety", 0.0), small)
    if not weights.get("cost"):
        weights["cost"] = small
    return replace(duals, weights=weights)
