"""Finds the best prices by column generation. It takes few rounds, but each is dear where there are many rows.

The master problem is the best mix of the schedules that each item has come up with. Its dual prices are held in a box
around the best so far (Marsten's boxstep): a row may be exceeded at the box's upper price, and its slack is sold at the
lower one. So it always has a solution, and its prices do not swing.
"""

import numpy as np
from scipy import sparse

from planning_core.mps.options import Deadline
from planning_core.mps.search import work
from planning_core.mps.search.bounds.activities import SHARED
from planning_core.mps.search.bounds.relaxation import Priced, Relaxation
from planning_core.plant import Floats
from planning_core.solvers import Program, growing
from planning_core.tolerances import MIN_DIVISOR, ROUNDOFF, SAME

FIRST_COLD_BOX, FIRST_WARM_BOX = 0.3, 0.05  # as shares of a row's typical price and its own
_WIDENING, _NARROWING, _SMALLEST_BOX = 2.0, 0.7, 0.005
_GOOD_STEP = 0.5  # of the gain that the master problem promised
_TYPICAL_PRICE_SHARE = 0.3
_MOST_ROUNDS = 200
_ROUND, _ROUND_PER_ITEM = 3e-3, 1.5e-5  # work
_TYPICAL_COST = 100.0  # what that of an item is scaled to


def by_master(
    relaxation: Relaxation, duals: Floats, box: float, tolerance: float, most_work: float, deadline: Deadline
) -> tuple[Priced, bool]:
    """Returns the best prices found, and whether no others could raise the bound by more than the share `tolerance`."""
    best = latest = relaxation.at(duals)
    if best.bound == -np.inf or relaxation.work >= most_work:
        return best, best.bound == -np.inf
    master = _Master(relaxation, best)
    for _ in range(_MOST_ROUNDS):
        if relaxation.work >= most_work or not deadline.left or latest.bound == -np.inf:
            break
        reach = box * (_TYPICAL_PRICE_SHARE * relaxation.scale + best.duals)
        lowest, highest = np.maximum(best.duals - reach, 0), best.duals + reach
        if not (solved := master.solve(latest, lowest, highest, deadline)):
            break
        value, duals = solved
        is_held = ((duals > highest - SAME * reach) | ((duals < lowest + SAME * reach) & (lowest > 0))).any()
        if value - best.bound <= tolerance * abs(value) and (not is_held or box >= FIRST_COLD_BOX):
            return best, True
        latest = relaxation.at(duals)
        if latest.bound - best.bound >= _GOOD_STEP * (value - best.bound) - tolerance * abs(value) / 10 and is_held:
            box *= _WIDENING
        elif latest.bound < best.bound:
            box = max(box * _NARROWING, _SMALLEST_BOX)
        best = max(best, latest, key=lambda priced: priced.bound)
    return best, False


class _Master:
    """Its columns are each row's excess and slack, what the items share, and then the items' schedules.

    A schedule is held as its difference from the item's first, so that the simplex method starts from those.
    """

    def __init__(self, relaxation: Relaxation, first: Priced) -> None:
        self.relaxation, owner = relaxation, relaxation.activities.owner
        self.items, self.owned = relaxation.activities.owners, np.flatnonzero(owner != SHARED)
        self.money = _TYPICAL_COST * self.items / relaxation.typical_value
        self.row_factors = self.money * np.maximum(relaxation.scale + first.duals, MIN_DIVISOR**0.1)
        self.matrix = sparse.csr_array(sparse.diags_array(self.row_factors) @ relaxation.matrix)
        self.base = np.where(owner != SHARED, first.activities, 0.0)
        self.least = np.zeros(self.items)  # each item's reduced cost in the last solution

        shared = np.flatnonzero((relaxation.upper > 0) & (np.diff(self.matrix.tocsc().indptr) > 0))
        rows = sparse.eye_array(len(relaxation.limit))
        matrix = sparse.hstack([-rows, rows, self.matrix[:, shared]])
        left = self.row_factors * relaxation.limit - self.matrix @ self.base
        self.program = growing(
            Program(
                cost=np.concatenate([np.zeros(2 * len(left)), self.money * relaxation.cost[shared]]),
                offset=self.money * float(relaxation.cost @ self.base + relaxation.constant),
                matrix=sparse.vstack([matrix, sparse.csr_array((self.items, matrix.shape[1]))], format="csr"),
                row_lower=np.concatenate([left, np.full(self.items, -np.inf)]),
                row_upper=np.concatenate([left, np.ones(self.items)]),
                lower=np.zeros(matrix.shape[1]),
                upper=np.concatenate([np.full(2 * len(left), np.inf), relaxation.upper[shared]]),
                integer=np.zeros(matrix.shape[1], dtype=bool),
            )
        )

    def solve(self, latest: Priced, lowest: Floats, highest: Floats, deadline: Deadline) -> tuple[float, Floats] | None:
        """Returns the value and the prices of the best mix, with the latest schedules that could improve it."""
        relaxation, owned, rows = self.relaxation, self.owned, len(lowest)
        differences = (latest.activities - self.base)[owned]
        by_item = sparse.csr_array(
            (differences, (owned, relaxation.activities.owner[owned])), (len(self.base), self.items)
        )
        cost, usage = self.money * (relaxation.cost @ by_item), sparse.csc_array(self.matrix @ by_item)
        per_row = self.money / self.row_factors
        entering = np.flatnonzero(cost + (latest.duals * per_row) @ usage < self.least - ROUNDOFF * _TYPICAL_COST)
        columns = sparse.vstack([usage, sparse.eye_array(self.items)], format="csc")
        self.program.add_columns(cost[entering], columns[:, entering])

        result = self.program.minimise(np.concatenate([highest * per_row, -lowest * per_row]), deadline.left)
        relaxation.work += (
            _ROUND + _ROUND_PER_ITEM * self.items + work.of_iterations(result.iterations, rows + self.items)
        )
        if result.duals is None:
            return None
        self.least = result.duals[rows:]
        return result.bound / self.money, np.clip(-result.duals[:rows] / per_row, lowest, highest)
