"""Every scenario's least cost had it been known. In a small model, one branch-and-bound tree finds them all.

Scenarios differ only in the bounds of the demand columns. So the duals of one scenario's relaxation bound all the
others at that node, and most of them are pruned without ever being solved. The tree branches on how many setups there
have been so far, since forbidding a single setup only moves it to its neighbour.
"""

from dataclasses import replace
from functools import cache
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planning_core.capacity_risk.by_family import for_known_demand, splits_by_family
from planning_core.capacity_risk.flow_shop import FlowShop
from planning_core.capacity_risk.search import for_one_demand, reserving_model
from planning_core.mps.options import Deadline
from planning_core.plant import Floats
from planning_core.solvers import Program, SolveLimits, SolverName, relaxation, similar
from planning_core.solvers.builder import CompiledModel
from planning_core.solvers.program import Resolve
from planning_core.tolerances import ROUNDOFF, ZERO

MOST_SETUPS = 30  # beyond that, a solver's cuts and heuristics are worth more than the shared tree
_WHOLE = ZERO
_COST = {"reserving": 1, "running": 1}


def in_hindsight(shop: FlowShop, demands: Floats, solver: SolverName, limits: SolveLimits) -> tuple[Floats, Floats]:
    """Returns each scenario's least cost had it been known, and a lower bound on it. Shapes (scenarios,)."""
    deadline, peak = Deadline.after(limits.seconds), demands.max(axis=0)
    model = cache(lambda: reserving_model(shop, peak, peak))
    if shop.setup_cost.size <= MOST_SETUPS:
        return _Tree(model(), demands, limits.gap).solve(solver, deadline)
    found, relaxations = list[tuple[float, float]](), similar() if splits_by_family(shop, 1, solver) else None
    for k, demand in enumerate(demands):
        own = SolveLimits(deadline.left / (len(demands) - k), limits.gap)
        quick = relaxations and for_known_demand(shop, demand, own, relaxations)
        last = quick or for_one_demand(shop, model(), demand, solver, own)
        found.append((last.value, last.bound))
        if deadline.left <= limits.seconds / 2 * (1 - (k + 1) / len(demands)):
            break
    if len(rest := demands[len(found) :]):  # time is running out, so they keep the last one's setups
        kept = _relaxed(model().fixed("setup", last.reservation.setup), rest, solver)
        found += zip(kept, _relaxed(model(), rest, solver, deadline), strict=True)
    costs, bounds = np.array(found).T
    return costs, bounds


def _relaxed(model: CompiledModel, demands: Floats, solver: SolverName, deadline: Deadline | None = None) -> Floats:
    """Returns the linear program's cost for each demand. After the deadline, only what the last duals say of it."""
    program = replace(model.program, cost=model.weighted(_COST))
    cells, flat = model.columns["demand"].ravel(), demands.reshape(len(demands), -1)
    lower, upper, found = program.lower.copy(), program.upper.copy(), np.zeros(len(flat))
    with relaxation(solver, program) as resolve:
        for s, demand in enumerate(flat):
            lower[cells] = upper[cells] = demand
            outcome = resolve(lower, upper, 600)
            assert outcome.duals is not None  # every sale may be lost
            found[s:] = np.maximum(outcome.bound - (flat[s:] - demand) @ (outcome.duals @ program.matrix)[cells], 0)
            if deadline and not deadline.left:
                break
    return found


class _Node(NamedTuple):
    counts: Floats  # the least and the most of each
    bounds: Floats  # by scenario
    branch: tuple[int, int, int, float] | None = None  # the scenario, side and count branched on, and how far it moved


class _Tree:
    def __init__(self, model: CompiledModel, demands: Floats, gap: float) -> None:
        self.program, self.demands, self.gap = _with_counts(model), demands.reshape(len(demands), -1), gap
        self._cells, self._counts = model.columns["demand"].ravel(), slice(len(model.program.cost), None)
        self._demand_rows = self.program.matrix[:, self._cells].T.toarray()
        self.best = np.full(len(demands), np.inf)
        self._tried: set[bytes] = set()
        # By side and count: how far branching raised the bound per unit moved, and how often that was seen.
        self._seen = np.ones((2, model.columns["setup"].size))
        self._gains = self._seen * self.program.cost.max()

    def solve(self, solver: SolverName, deadline: Deadline) -> tuple[Floats, Floats]:
        limits = np.array([self.program.lower[self._counts], self.program.upper[self._counts]])
        node: _Node | None = _Node(limits, np.zeros(len(self.best)))
        later, order, proved = list[tuple[float, int, _Node]](), count(), np.full(len(self.best), np.inf)
        with relaxation(solver, self.program) as resolve:
            while node and (deadline.left or np.isinf(self.best).any()):
                if branching := self._bound(resolve, node):
                    other, node = self._children(node, *branching)
                    heappush(later, (other.bounds.mean(), next(order), other))
                else:  # a dive has ended, and the next starts from the lowest bound
                    proved, node = np.minimum(proved, node.bounds), heappop(later)[2] if later else None
        for rest in filter(None, (node, *(entry[2] for entry in later))):
            proved = np.minimum(proved, rest.bounds)
        return self.best, np.minimum(self.best, proved)

    def _children(self, node: _Node, scenario: int, counts: Floats) -> list[_Node]:
        """Returns the two nodes of the branching that has raised bounds most so far. The nearer side comes last."""
        moves = np.array([counts % 1, 1 - counts % 1])
        scores = np.maximum(moves * self._gains / self._seen, ROUNDOFF).prod(axis=0)
        k, children = int(np.argmax(np.where(moves.min(axis=0) > _WHOLE, scores, -1))), []
        for side in (0, 1) if moves[0, k] > 0.5 else (1, 0):
            limits = node.counts.copy()
            limits[1 - side, k] = np.floor(counts[k]) + side
            children.append(_Node(limits, node.bounds.copy(), (scenario, side, k, moves[side, k])))
        return children

    def _bound(self, resolve: Resolve, node: _Node) -> tuple[int, Floats] | None:
        """Returns a scenario that is not pruned at the node, with its setup counts, or None. It raises the node's
        bounds.
        """
        lower, upper, bounds = self.program.lower.copy(), self.program.upper.copy(), node.bounds
        lower[self._counts], upper[self._counts] = node.counts
        waiting, branch = np.ones(len(bounds), dtype=bool), node.branch
        while (waiting := waiting & (bounds < self.best * (1 - self.gap))).any():
            s = (
                branch[0]
                if branch
                else int(np.argmin(np.where(waiting, bounds / np.maximum(self.best, ROUNDOFF), np.inf)))
            )
            lower[self._cells] = upper[self._cells] = self.demands[s]
            outcome, waiting[s] = resolve(lower, upper, 600), False
            if outcome.values is None or outcome.duals is None:  # no demand can mend that, as every sale may be lost
                bounds[:] = np.inf
                break
            if branch:
                self._gains[branch[1:3]] += max(outcome.bound - bounds[s], 0) / branch[3]
                self._seen[branch[1:3]] += 1
                branch = None
            slopes = -self._demand_rows @ outcome.duals
            np.maximum(bounds, outcome.bound + (self.demands - self.demands[s]) @ slopes, out=bounds)
            if outcome.bound >= self.best[s] * (1 - self.gap):
                continue
            whole = np.rint(counts := outcome.values[self._counts]) + 0.0
            if np.abs(counts - whole).max() > _WHOLE:
                return s, counts
            self.best[s] = outcome.bound
            if whole.tobytes() not in self._tried:
                self._tried.add(whole.tobytes())
                self._bound(resolve, _Node(np.array([whole, whole]), bounds.copy()))  # they may serve others too
        return None


def _with_counts(model: CompiledModel) -> Program:
    """Returns the program with a column for each setup, which counts its family's setups at that stage up to then."""
    program, setups = model.program, model.columns["setup"].ravel()
    size, used = len(setups), np.flatnonzero(setups >= 0)
    steps = model.columns["setup"].shape[-1]
    so_far = sparse.kron(sparse.eye_array(size // steps), np.tri(steps))
    picked = sparse.csr_array((np.ones(len(used)), (used, setups[used])), shape=(size, len(program.cost)))
    return Program(
        np.pad(model.weighted(_COST), (0, size)),
        0.0,
        sparse.block_array([[program.matrix, None], [so_far @ picked, -sparse.eye_array(size)]], format="csr"),
        np.pad(program.row_lower, (0, size)),
        np.pad(program.row_upper, (0, size)),
        np.pad(program.lower, (0, size)),
        np.pad(program.upper, (0, size), constant_values=steps),
        np.pad(program.integer, (0, size)),
    )
