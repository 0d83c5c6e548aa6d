"""The master problem: the best mix of each item's columns within capacity, the goal's limits and the aggregate plan.

    minimise    sum_k value[k] share[k] + overtime cost + penalty . excess
    subject to  sum_k usage[:, k] share[k] - overtime - excess <= available    the linking rows
                sum of share[k] over an item's columns = 1

It is solved with the share of one key column per item substituted out, as 1 less the item's other shares. The simplex
method then starts from the key columns, and an item with a single column needs no row. docs/search.md derives this.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planning_core.mps.decomposition.columns import Columns, volume_rows
from planning_core.mps.decomposition.prices import Duals
from planning_core.mps.goal import Goal
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, Plant
from planning_core.solvers import Program, SolveLimits, SolverName, run
from planning_core.tolerances import ZERO


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """Most items have one column with a share of 1: no more items are split than there are linking rows."""

    columns: Columns
    shares: Floats  # (columns,)
    duals: Duals
    value: float
    fits: bool  # no linking row is exceeded


def solve_master(
    plant: Plant, solver: SolverName, goal: Goal, columns: Columns, last: Duals, penalty: float, deadline: Deadline
) -> MasterSolution | None:
    """Returns the optimal mix, or None if time runs out. The key columns are the best at the `last` duals.

    Exceeding a linking row by its own size costs `penalty` times the goal's value.
    """
    limits, capacity_rows = goal.soft_limits, plant.regular.size
    value = columns.weighted(goal.weights)
    volumes, volume_limits = volume_rows(plant, goal, columns)
    scores = (columns.scores[name][None, :] for name in limits)
    usage = sparse.vstack([columns.loads(plant), *scores, volumes], format="csc")
    available = np.array([*plant.regular.ravel(), *limits.values(), *volume_limits])
    linking_rows = len(available)

    key = columns.least(columns.priced(plant, last))
    others = np.setdiff1d(np.arange(len(columns)), key)
    key_of_other = key[columns.item[others]]
    key_usage = usage[:, key].sum(axis=1)

    # Variables, in order: the other columns' shares, overtime, and the excess of each linking row. One spare excess
    # column and one spare item row keep the program from being empty.
    overtime_cost = plant.overtime_cost.ravel()
    overtime_usage = np.vstack(
        [
            -np.eye(capacity_rows),
            *(overtime_cost if name == "cost" else np.zeros(capacity_rows) for name in limits),
            np.zeros((len(volume_limits), capacity_rows)),
        ]
    )
    items_with_choice, item_row = np.unique(columns.item[others], return_inverse=True)
    item_rows = len(items_with_choice) + 1
    at_most_one = sparse.csr_array((np.ones(len(others)), (item_row, np.arange(len(others)))), (item_rows, len(others)))
    excess_usage = -sparse.eye_array(linking_rows, linking_rows + 1)
    matrix = sparse.block_array(
        [[usage[:, others] - usage[:, key_of_other], overtime_usage, excess_usage], [at_most_one, None, None]],
        format="csr",
    )
    sizes = _row_sizes(plant, key_usage, available)
    smallest_sizes = 0.001 * np.maximum(abs(usage).max(axis=1).toarray(), 0.001)
    excess_cost = penalty * max(value[key].sum(), value.max(), 1.0) / np.maximum(sizes, smallest_sizes)
    cost = np.concatenate(
        [value[others] - value[key_of_other], goal.weights.get("cost", 0.0) * overtime_cost, excess_cost, [0.0]]
    )
    program = Program(
        cost=cost,
        offset=float(value[key].sum()),
        matrix=matrix,
        row_lower=np.full(matrix.shape[0], -np.inf),
        row_upper=np.concatenate([available - key_usage, np.ones(item_rows)]),
        lower=np.zeros(len(cost)),
        upper=np.concatenate(
            [np.ones(len(others)), goal.most_overtime(plant).ravel(), np.full(linking_rows + 1, np.inf)]
        ),
        integer=np.zeros(len(cost), dtype=bool),
    )
    result = run(solver, program, SolveLimits(deadline.left))
    if result.values is None or result.duals is None:
        return None

    shares = np.zeros(len(columns))
    shares[others] = result.values[: len(others)]
    shares[key] = 1 - np.bincount(columns.item, shares)
    excess = result.values[len(others) + capacity_rows : -1]
    prices = np.maximum(-result.duals[:linking_rows], 0)
    of_hours, of_limits, of_volumes = np.split(prices, [capacity_rows, capacity_rows + len(limits)])
    weights, volume = {**goal.weights, **dict(zip(limits, of_limits.tolist(), strict=True))}, None
    if len(of_volumes) and (bands := plant.bands):
        volume = np.zeros(bands.upper.shape)
        volume[np.isfinite(bands.upper)] = np.subtract(*np.split(of_volumes, 2))
    duals = Duals(of_hours.reshape(plant.regular.shape), weights, volume)
    return MasterSolution(columns, shares, duals, result.bound, fits=bool((excess <= ZERO * (1 + sizes)).all()))


def _row_sizes(plant: Plant, key_usage: Floats, available: Floats) -> Floats:
    """Returns what each linking row's excess is measured against: its resource's whole load, or 1% of its limit.

    Near the ends of the curve, 1% of one criterion can be worth all of the other.
    """
    capacity_rows = plant.regular.size
    whole_load = key_usage[:capacity_rows].reshape(plant.regular.shape).sum(axis=1)
    return np.concatenate([np.repeat(whole_load, len(plant.periods)), np.abs(available[capacity_rows:]) / 100])
