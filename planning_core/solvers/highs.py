"""HiGHS through highspy."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from planning_core.solvers.program import Program, Resolve, SolveLimits, SolverResult, Vector
from planning_core.tolerances import ZERO

_Status = highspy.HighsModelStatus
_PRIMAL_SIMPLEX = 4
# On a strong formulation with a good start, restarts and sub-MIP heuristics cost several times what they save.
_PLAIN_BRANCHING = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 1,
}


class _RefusedError(ValueError):
    """HiGHS does not accept a program, as with an entry above 1e15. Like any run that fails, that proves nothing."""


def loaded(program: Program, options: Mapping[str, Any]) -> Any:
    highs = highspy.Highs()
    # More than one thread can hang, and makes runs differ.
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS does not accept {name} = {value}")
    matrix = program.matrix
    status = highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), program.offset),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise _RefusedError
    return highs


@contextmanager
def relaxation(program: Program) -> Iterator[Resolve]:
    try:
        highs = loaded(program, {})
    except _RefusedError:
        yield lambda *_: SolverResult("stopped")
        return

    def resolve(lower: Vector, upper: Vector, seconds: float) -> SolverResult:
        highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # its clock runs on from solve to solve
        return _run_linear(highs)

    yield resolve


def _run_linear(highs: Any) -> SolverResult:
    return SolverResult("stopped") if highs.run() == highspy.HighsStatus.kError else _linear_result(highs)


def _linear_result(highs: Any) -> SolverResult:
    if highs.getModelStatus() != _Status.kOptimal:
        return SolverResult("stopped")
    solution = highs.getSolution()
    return SolverResult("solved", np.array(solution.col_value), highs.getObjectiveValue(), np.array(solution.row_dual))


def solve(program: Program, limits: SolveLimits, start: Vector | None) -> SolverResult:
    options = {
        "time_limit": float(limits.seconds),
        "mip_rel_gap": float(limits.gap),
        "mip_abs_gap": ZERO,
        **({} if limits.nodes is None else {"mip_max_nodes": min(limits.nodes, highspy.kHighsIInf)}),
        **({} if limits.presolve else {"presolve": "off"}),
        **({} if start is None else _PLAIN_BRANCHING),
    }
    try:
        highs = loaded(program, options)
    except _RefusedError:
        return SolverResult("stopped")
    is_mip = bool(program.integer.any())
    if is_mip and start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    if highs.run() == highspy.HighsStatus.kError:
        return SolverResult("stopped")
    info = highs.getInfo()
    return replace(
        _result(highs, is_mip), iterations=max(info.simplex_iteration_count, 0), nodes=max(info.mip_node_count, 0)
    )


def _result(highs: Any, is_mip: bool) -> SolverResult:
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return SolverResult("infeasible")
    solved = status == _Status.kOptimal
    if not is_mip:
        return _linear_result(highs)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bounded = solved or status in (_Status.kTimeLimit, _Status.kSolutionLimit)
    return SolverResult(
        "solved" if solved else "stopped",
        np.array(solution.col_value) if found else None,
        info.mip_dual_bound if bounded and np.isfinite(info.mip_dual_bound) else -np.inf,
    )


class Repriced:
    """A linear program that is solved again and again with other costs, each time from the last basis."""

    def __init__(self, program: Program) -> None:
        self._program = program.relaxed()
        self._highs: Any = None

    def fix(self, columns: NDArray[np.intp], values: Vector) -> None:
        self._program = self._program.with_fixed(columns, values)

    def minimise(self, cost: Vector, seconds: float) -> SolverResult:
        """Returns the optimum, whose value leaves out the program's offset."""
        if seconds <= 0:
            return SolverResult("stopped")
        try:
            highs = self._highs = self._highs or loaded(replace(self._program, offset=0.0), {"presolve": "off"})
        except _RefusedError:
            return SolverResult("stopped")
        columns = np.arange(len(cost), dtype=np.int32)
        highs.changeColsCost(len(cost), columns, cost)
        highs.changeColsBounds(len(cost), columns, self._program.lower, self._program.upper)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        return _run_linear(highs)


class Similar:
    """Linear programs of one shape, each solved from the basis of an earlier one."""

    def __init__(self) -> None:
        self._basis: Any = None

    def minimise(self, program: Program, seconds: float, *, remember: bool = True) -> SolverResult:
        # Working out steepest-edge weights for a given basis would take longer than it saves.
        warm = {} if self._basis is None else {"simplex_dual_edge_weight_strategy": 1}
        try:
            highs = loaded(program.relaxed(), {"presolve": "off", "time_limit": float(seconds), **warm})
        except _RefusedError:
            return SolverResult("stopped")
        if self._basis is not None:
            highs.setBasis(self._basis)
        result = _run_linear(highs)
        if remember and result.values is not None:
            self._basis = highs.getBasis()
        return result


class Growing:
    """A linear program that gains columns, and is solved each time from the last basis. No variable is negative."""

    def __init__(self, program: Program) -> None:
        self._highs = loaded(program, {"presolve": "off", "simplex_strategy": _PRIMAL_SIMPLEX})

    def add_columns(self, cost: Vector, matrix: sparse.csc_array) -> None:
        starts, rows = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addCols(
            len(cost), cost, 0 * cost, np.full(len(cost), np.inf), matrix.nnz, starts, rows, matrix.data
        )

    def minimise(self, first_costs: Vector, seconds: float) -> SolverResult:
        """Returns the optimum, with other costs for the first columns."""
        highs = self._highs
        highs.changeColsCost(len(first_costs), np.arange(len(first_costs), dtype=np.int32), first_costs)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        return replace(_run_linear(highs), iterations=max(highs.getInfo().simplex_iteration_count, 0))
