"""Column generation: blend each item's schedules to fit capacity, read the prices, plan each item again, repeat."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.prices import Duals, item_prices
from planning_core.mps.decomposition.pricing import best_schedules
from planning_core.mps.goal import Goal
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import Measure, earlier_quantities, summed_measure
from planning_core.schedule.requirements import lot_for_lot
from planning_core.solvers import Program, SolveLimits, SolverName, run

MOST_ROUNDS = 40
_SPARE_COLUMNS = 1000
# A row may be broken at a fine, which keeps the blend feasible and its prices within bounds. The fine, as a multiple
# of the goal's value per unit of the row, starts low and rises until the blend fits.
_FIRST_FINE, _FINE_GROWTH, LAST_FINE = 1.0, 3.0, 1e5


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """All but a few items have one column with a share of 1: no more are split than there are rows to fit."""

    columns: Columns
    shares: Floats
    duals: Duals
    value: float
    fits: bool


def generate_columns(
    plant: Plant,
    measure: Measure,
    solver: SolverName,
    goal: Goal,
    seeds: Sequence[Columns],
    duals: Duals,
    tolerance: float,
    deadline: Deadline,
) -> MasterSolution | None:
    """`seeds` and `duals` come from neighbouring goals, and spare most rounds. None if some item has no schedule."""
    columns = sum(seeds, Columns.of(plant, measure, lot_for_lot(plant))).distinct()
    columns = columns[columns.allowed(plant, goal)]
    if not columns.covers(plant):
        return None
    # With few items to a row, rounding loses far more than a close blend would gain.
    tolerance = max(tolerance, min(0.001 * plant.regular.size / len(plant.items), 0.002))
    guides = [standing_guides(plant, measure, goal.leeway, stable=stable) for stable in (False, True)]
    blend, probe = None, duals
    quiet, fine = 0, _FIRST_FINE
    for round_ in range(MOST_ROUNDS):
        standing = guides[bool(duals.weights.get("instability"))]
        guided = bool(standing)
        # The blend's prices swing from round to round; columns made for calmer ones are the better ones.
        probe = Duals(duals.capacity if quiet or round_ < 2 else (duals.capacity + probe.capacity) / 2, duals.weights)
        guide = columns.quantity[columns.least(columns.priced(plant, probe))]
        guide = standing[round_ // 2 % len(standing)] if guided and round_ % 2 == 0 else guide
        prices = item_prices(plant, _with_tie_breaks(goal, probe), goal.leeway)
        allowed = deadline if blend else deadline.or_at_least(0.5)
        fresh = Columns.of(plant, measure, best_schedules(plant, measure, prices, guide, allowed))
        priced = columns.priced(plant, duals)
        best = priced[columns.least(priced)]
        gain = (best - fresh.priced(plant, duals)) * fresh.allowed(plant, goal)
        better = gain > 1e-9 * np.abs(best)
        quiet = quiet + 1 if blend and gain[better].sum() <= tolerance * blend.value else 0
        settled = blend and (blend.fits or fine > LAST_FINE)
        if settled and quiet >= (2 if guided or not np.array_equal(probe.capacity, duals.capacity) else 1):
            break
        if blend and not settled:
            fine *= _FINE_GROWTH
        if not settled or better.any():
            if blend and len(columns) > (most := 2 * len(plant.items) + _SPARE_COLUMNS):
                regret = np.where(blend.shares > 1e-9, -1, priced - best[columns.item])
                columns = columns[np.sort(np.argsort(regret, kind="stable")[:most])]
            columns += fresh[better]
            allowed = deadline if blend else deadline.or_at_least(0.5)  # afresh, as pricing has used some
            blend = solve_master(plant, solver, goal, columns, duals, fine, allowed) or blend
        if blend is None:  # out of time: each item's best, whatever the load
            columns = columns[columns.least(columns.priced(plant, duals))]
            return MasterSolution(columns, np.ones(len(columns)), duals, np.inf, fits=False)
        columns, duals = blend.columns, blend.duals
        if not deadline.left:
            break
    assert blend is not None
    return blend


def standing_guides(plant: Plant, measure: Measure, leeway: AllowedShortfall, *, stable: bool) -> list[Floats]:
    """Schedules that a good plan may resemble, and that standing still at cumulative demand would not give."""
    guides = []
    if stable and summed_measure(measure) == "smooth":
        guides += [_level_rate(lot_for_lot(plant)), lot_for_lot(plant)]
    elif stable:
        earlier, weights = earlier_quantities(plant, measure)
        guides += list(earlier * (weights > 0))[:-4:-1]
    if leeway.safety_stock and plant.safety_stock.any():
        guides.append(lot_for_lot(plant, with_safety_stock=False))
    return guides + [lot_for_lot(plant)] * bool(plant.min_lot.any())


def _level_rate(need: Floats) -> Floats:
    """The steadiest schedule that is never late and leaves no stock."""
    due, made = need.cumsum(axis=1), np.zeros(len(need))
    rate = np.zeros(need.shape)
    for t in range(need.shape[1]):
        rate[:, t] = np.maximum(((due[:, t:] - made[:, None]) / np.arange(1, need.shape[1] - t + 1)).max(axis=1), 0)
        made = made + rate[:, t]
    return rate


def _with_tie_breaks(goal: Goal, duals: Duals) -> Duals:
    """A goal such as least shortage leaves most choices open; make them sensibly."""
    weights = dict(duals.weights)
    small = 1e-4 * max(weights.values())
    if goal.leeway.shortage:
        weights["overdue"] = max(weights.get("overdue", 0.0), 0.01 * weights.get("shortage", 0.0))
    if goal.leeway.safety_stock:
        weights["unsafe"] = max(weights.get("unsafe", 0.0), small)
    if not weights.get("cost"):
        weights["cost"] = small
    return Duals(duals.capacity, weights)


def solve_master(
    plant: Plant, solver: SolverName, goal: Goal, columns: Columns, near: Duals, fine: float, deadline: Deadline
) -> MasterSolution | None:
    """The master LP, written as moves away from each item's best column at the last prices, where it starts."""
    limits = goal.soft_limits
    slots = plant.regular.size
    usage = sparse.vstack([columns.loads(plant), *(columns.scores[name][None, :] for name in limits)], format="csc")
    room = np.array([*plant.regular.ravel(), *limits.values()])
    value = columns.weighted(goal.weights)
    base = columns.least(columns.priced(plant, near))
    moves = np.setdiff1d(np.arange(len(columns)), base)
    origin = base[columns.item[moves]]
    movers, row = np.unique(columns.item[moves], return_inverse=True)

    overtime_cost = plant.overtime_cost.ravel()
    overtime = np.vstack([-np.eye(slots), *(overtime_cost * (name == "cost") for name in limits)])
    used = usage[:, base].sum(axis=1)
    sizes = np.array(
        [*np.repeat((used[:slots].reshape(plant.regular.shape)).sum(axis=1), len(plant.periods)), *room[slots:]]
    )
    scale = max(value[base].sum(), value.max(), 1.0)
    sizes[slots:] /= 100  # near the curve's ends, 1% of one criterion can be worth all of the other
    breach = fine * scale / np.maximum(sizes, 1e-3 * np.maximum(abs(usage).max(axis=1).toarray(), 1e-3))
    one_each = sparse.csr_array((np.ones(len(moves)), (row, np.arange(len(moves)))), (len(movers) + 1, len(moves)))
    matrix = sparse.block_array(
        [
            [usage[:, moves] - usage[:, origin], overtime, -sparse.eye_array(len(room), len(room) + 1)],
            [one_each, None, None],
        ],
        format="csr",
    )
    cost = np.concatenate([value[moves] - value[origin], goal.weights.get("cost", 0.0) * overtime_cost, breach, [0.0]])
    program = Program(
        cost=cost,
        offset=float(value[base].sum()),
        matrix=matrix,
        row_lower=np.full(matrix.shape[0], -np.inf),
        row_upper=np.concatenate([room - used, np.ones(len(movers) + 1)]),
        lower=np.zeros(len(cost)),
        upper=np.concatenate([np.ones(len(moves)), plant.overtime.ravel(), np.full(len(room) + 1, np.inf)]),
        integer=np.zeros(len(cost), dtype=bool),
    )
    outcome = run(solver, program, SolveLimits(deadline.left))
    if outcome.values is None or outcome.duals is None:
        return None
    shares = np.zeros(len(columns))
    shares[moves] = outcome.values[: len(moves)]
    shares[base] = 1 - np.bincount(columns.item, shares)
    prices = np.maximum(-outcome.duals[: len(room)], 0)
    weights = {**goal.weights, **dict(zip(limits, prices[slots:].tolist(), strict=True))}
    fits = bool((outcome.values[len(moves) + slots : -1] <= 1e-7 * (1 + sizes)).all())
    return MasterSolution(
        columns, shares, Duals(prices[:slots].reshape(plant.regular.shape), weights), outcome.bound, fits
    )
