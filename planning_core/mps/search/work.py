"""Work is counted, and not timed, so that a search gives the same plans on every run and any number of cores.

Its unit is the second that it takes one core of an ordinary machine. The clock only aborts.
"""

from planning_core.solvers import Program, SolverResult

LANES = 2  # the cores that a time limit is sized for, and the tasks that work on one goal at once

# What each thing takes.
PIECE = 1.6e-8  # of the recursion
TRANSFER = 4.5e-7
AUDIT, AUDIT_PER_CELL = 2e-3, 1e-6
CONSTRUCTION_PER_PERIOD, CONSTRUCTION_PER_CELL = 6e-4, 1.5e-6  # for each level of the bill
MODEL, MODEL_PER_CELL = 0.01, 4e-4
_LINEAR_PROGRAM, _LINEAR_PER_ENTRY = 1e-3, 1e-6
_BRANCHING, _BRANCHING_PER_ENTRY, _NODE = 0.01, 1e-5, 5e-4
_ITERATION, _ITERATION_PER_ROW = 3e-5, 3e-8

_START_UP = 1.3  # seconds for loading libraries and tables
_SHORT_SHARE, _LONG_SHARE, _LONG_BONUS = 0.62, 0.35, 2.4


def budget(time_limit: float) -> float:
    """Returns the work for each lane. It leaves a short limit a margin for a slower machine, and a long one for one core."""
    usable = max(time_limit - _START_UP, time_limit / 2)
    return min(_SHORT_SHARE * usable, _LONG_BONUS + _LONG_SHARE * time_limit)


def of_iterations(count: int, rows: int) -> float:
    return count * (_ITERATION + _ITERATION_PER_ROW * rows)


def of_solving(program: Program, result: SolverResult) -> float:
    entries, iterations = program.matrix.nnz, of_iterations(result.iterations, program.matrix.shape[0])
    if program.integer.any():
        return _BRANCHING + _BRANCHING_PER_ENTRY * entries + _NODE * result.nodes + iterations
    return _LINEAR_PROGRAM + _LINEAR_PER_ENTRY * entries + iterations
