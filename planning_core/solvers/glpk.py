"""GLPK through swiglpk, with no glpsol program."""

import re
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import swiglpk as glp

from planning_core.solvers.program import Program, Resolve, SolveLimits, SolverResult, Vector
from planning_core.tolerances import ROUNDOFF

_SECONDS_PER_NODE = 0.004  # GLPK cannot be told to count nodes
_LOCK = threading.Lock()  # the library keeps global state
_BOUND = re.compile(r">=\s+(-?\d\.\d+e[+-]\d+)")
_log: list[str] = []
_hook = _log.append  # GLPK holds no reference of its own, and crashes once the hook is collected


@contextmanager
def _loaded(program: Program) -> Iterator[Any]:
    with _LOCK:
        _log.clear()
        glp.glp_term_hook(_hook)
        problem = glp.glp_create_prob()
        try:
            _load(problem, program)
            yield problem
        finally:
            glp.glp_delete_prob(problem)


@contextmanager
def relaxation(program: Program) -> Iterator[Resolve]:
    with _loaded(program) as problem:

        def resolve(lower: Vector, upper: Vector, seconds: float) -> SolverResult:
            _set_bounds(glp.glp_set_col_bnds, problem, lower, upper)
            solved = _simplex(problem, time.monotonic() + seconds) == glp.GLP_OPT
            return _linear_result(problem, program) if solved else SolverResult("stopped")

        yield resolve


def solve(program: Program, limits: SolveLimits, start: Vector | None) -> SolverResult:
    deadline = time.monotonic() + limits.seconds
    with _loaded(program) as problem:
        status = _simplex(problem, deadline)
        if status != glp.GLP_OPT:
            return SolverResult("infeasible" if status == glp.GLP_NOFEAS else "stopped")
        if program.integer.any():
            if limits.nodes is not None:
                deadline = min(deadline, time.monotonic() + limits.nodes * _SECONDS_PER_NODE)
            result = _branch_and_bound(problem, program, limits.gap, deadline, start)
        else:
            result = _linear_result(problem, program)
        return replace(result, iterations=glp.glp_get_it_cnt(problem))


def _linear_result(problem: Any, program: Program) -> SolverResult:
    rows, columns = program.matrix.shape
    values, duals = _read(glp.glp_get_col_prim, problem, columns), _read(glp.glp_get_row_dual, problem, rows)
    return SolverResult("solved", values, glp.glp_get_obj_val(problem), duals)


def _load(problem: Any, program: Program) -> None:
    rows, columns = program.matrix.shape
    glp.glp_add_rows(problem, rows)
    glp.glp_add_cols(problem, columns)
    lower = np.where(program.integer, np.ceil(program.lower), program.lower)
    upper = np.where(program.integer, np.floor(program.upper), program.upper)
    _set_bounds(glp.glp_set_row_bnds, problem, program.row_lower, program.row_upper)
    _set_bounds(glp.glp_set_col_bnds, problem, lower, upper)
    for j, cost in enumerate([program.offset, *program.cost.tolist()]):
        if cost:
            glp.glp_set_obj_coef(problem, j, float(cost))
    for j in np.flatnonzero(program.integer).tolist():
        glp.glp_set_col_kind(problem, j + 1, glp.GLP_IV)
    entries = program.matrix.tocoo()
    glp.glp_load_matrix(
        problem,
        entries.nnz,
        _array(glp.intArray, (entries.row + 1).tolist()),
        _array(glp.intArray, (entries.col + 1).tolist()),
        _array(glp.doubleArray, entries.data.tolist()),
    )
    glp.glp_scale_prob(problem, glp.GLP_SF_GM | glp.GLP_SF_EQ | glp.GLP_SF_2N)


def _array(kind: Any, values: list[Any]) -> Any:
    """Returns a C array counted from 1. It is filled by hand because as_intArray and as_doubleArray return garbage."""
    array = kind(len(values) + 1)
    for k, value in enumerate(values, 1):
        array[k] = value
    return array


def _set_bounds(setter: Any, problem: Any, lower: Vector, upper: Vector) -> None:
    low, high = np.isfinite(lower), np.isfinite(upper)
    kinds = np.select(
        [lower == upper, low & high, low, high], [glp.GLP_FX, glp.GLP_DB, glp.GLP_LO, glp.GLP_UP], glp.GLP_FR
    )
    bounds = zip(kinds.tolist(), np.where(low, lower, 0.0).tolist(), np.where(high, upper, 0.0).tolist(), strict=True)
    for k, (kind, least, most) in enumerate(bounds, 1):
        setter(problem, k, kind, least, most)


def _milliseconds(deadline: float) -> int:
    return int(min(max((deadline - time.monotonic()) * 1000, 1), 2**31 - 2))


def _read(getter: Any, problem: Any, size: int) -> Vector:
    return np.array([getter(problem, k) for k in range(1, size + 1)])


def _simplex(problem: Any, deadline: float) -> int:
    settings = glp.glp_smcp()
    glp.glp_init_smcp(settings)
    settings.msg_lev = glp.GLP_MSG_OFF
    settings.meth = glp.GLP_DUALP
    settings.tm_lim = _milliseconds(deadline)
    return glp.glp_get_status(problem) if glp.glp_simplex(problem, settings) == 0 else glp.GLP_UNDEF


def _branch_and_bound(
    problem: Any, program: Program, gap: float, deadline: float, start: Vector | None
) -> SolverResult:
    bound = glp.glp_get_obj_val(problem)
    settings = glp.glp_iocp()
    glp.glp_init_iocp(settings)  # presolve stays off: with it, a start is misread
    settings.msg_lev = glp.GLP_MSG_ON  # the log is the only place that shows the bound
    settings.mip_gap = float(gap)
    settings.br_tech = glp.GLP_BR_PCH
    settings.tm_lim = _milliseconds(deadline)
    if start is not None and _read_start(problem, program, start):
        settings.use_sol = glp.GLP_ON
    code = glp.glp_intopt(problem, settings)

    status = glp.glp_mip_status(problem)
    if code not in (0, glp.GLP_ETMLIM, glp.GLP_EMIPGAP):  # it failed, so its status and bound say nothing
        return SolverResult("stopped", None, bound)
    if code == 0 and status == glp.GLP_NOFEAS:
        return SolverResult("infeasible")
    if code in (glp.GLP_ETMLIM, glp.GLP_EMIPGAP) and (logged := _BOUND.findall("".join(_log))):
        bound = max(bound, float(logged[-1]) - ROUNDOFF * abs(float(logged[-1])))  # it is printed to ten digits
    if status not in (glp.GLP_OPT, glp.GLP_FEAS):
        return SolverResult("stopped", None, bound)
    values = _read(glp.glp_mip_col_val, problem, len(program.cost))
    if code == 0 and status == glp.GLP_OPT:
        return SolverResult("solved", values, glp.glp_mip_obj_val(problem))
    return SolverResult("solved" if code == glp.GLP_EMIPGAP else "stopped", values, bound)


def _read_start(problem: Any, program: Program, start: Vector) -> bool:
    """Gives GLPK a first solution. It takes one only from a file, and trusts it to be feasible."""
    rows, columns = program.matrix.shape
    lines = [f"s mip {rows} {columns} f {float(program.cost @ start + program.offset)!r}"]
    lines += [f"i {i} {value!r}" for i, value in enumerate((program.matrix @ start).tolist(), 1)]
    lines += [f"j {j} {value!r}" for j, value in enumerate(start.tolist(), 1)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "start.txt")
        path.write_text("\n".join([*lines, "e o f", ""]), encoding="ascii")
        return glp.glp_read_mip(problem, str(path)) == 0
