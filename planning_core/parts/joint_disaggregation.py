"""Haas's disaggregation of families and parts together: the least sum of weight / quantity under linear limits.

She solves it by Frank-Wolfe. Each term has one variable, so tangents from below close the gap in far fewer programs.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planning_core.plant import Floats, Indices
from planning_core.solvers import Program, SolveLimits, SolverName, run
from planning_core.tolerances import NEGLIGIBLE, ROUNDOFF, SAME, ZERO

_ROUNDS = 40


def share_jointly(
    weights: Floats,
    bounds: tuple[Floats, Floats],
    group: Indices,
    totals: Floats,
    limits: tuple[Floats, Floats],
    solver: SolverName,
) -> Floats:
    """Returns quantities that sum to each group's total, with limits[0] @ quantities <= limits[1].

    Where that cannot be, lower bounds are met as far as possible, and then totals.
    """
    size, (matrix, most) = len(weights), limits
    lower, upper = bounds[0], np.minimum(bounds[1], totals[group])
    lower = np.minimum(lower, upper)
    rows = sparse.vstack(
        [sparse.csr_array((np.ones(size), (group, np.arange(size))), (len(totals), size)), sparse.csr_array(matrix)]
    )
    # Each quantity in two pieces, of which the one up to its lower bound counts for far more.
    reach = Program(
        *(-np.repeat([1e3, 1.0], size), 0.0, sparse.hstack([rows, rows], format="csr")),
        *(np.full(rows.shape[0], -np.inf), np.concatenate([totals, np.maximum(most, 0)])),
        *(np.zeros(2 * size), np.concatenate([lower, upper - lower]), np.zeros(2 * size, dtype=bool)),
    )
    values = run(solver, reach, SolveLimits(60)).values
    if values is None:  # making nothing is always possible, but presolve can lose that among tiny limits
        values = run(solver, reach, SolveLimits(60, presolve=False)).values
    assert values is not None
    best = values[:size] + values[size:]
    lower, reached = np.minimum(lower, best), np.bincount(group, best, len(totals))
    if not len(active := np.flatnonzero((weights > 0) & (upper > SAME))):
        return best
    scale, floor = weights[active] / upper[active], NEGLIGIBLE * upper[active]
    program = Program(
        np.concatenate([np.zeros(size), scale / scale.sum()]),
        0.0,
        sparse.hstack([rows, sparse.csr_array((rows.shape[0], len(active)))], format="csr"),
        np.concatenate([reached * (1 - ROUNDOFF / 10), np.full(len(most), -np.inf)]),
        reach.row_upper,
        np.concatenate([lower, np.ones(len(active))]),
        np.concatenate([upper, np.full(len(active), np.inf)]),
        np.zeros(size + len(active), dtype=bool),
    )
    each, at = np.arange(len(active)), [upper[active] * share for share in (0.03, 0.1, 0.3, 0.6)]
    for _ in range(_ROUNDS):
        for point in at:  # upper / quantity lies above its tangent there
            entries = (
                np.concatenate([upper[active] / point**2, np.ones(len(each))]),
                (np.tile(each, 2), np.concatenate([active, size + each])),
            )
            program = replace(
                program,
                matrix=sparse.vstack(
                    [program.matrix, sparse.csr_array(entries, (len(each), len(program.cost)))], format="csr"
                ),
                row_lower=np.concatenate([program.row_lower, 2 * upper[active] / point]),
                row_upper=np.concatenate([program.row_upper, np.full(len(each), np.inf)]),
            )
        if (outcome := run(solver, program, SolveLimits(60))).values is None:
            break
        best, at = outcome.values[:size], [np.maximum(outcome.values[active], floor)]
        if program.cost[size:] @ (upper[active] / at[0]) <= outcome.bound * (1 + ZERO):
            break
    return np.where(best > SAME, best, 0.0)
