"""Work is counted, and not timed, so that a search gives the same plans on every run and any number of cores.

Its unit is the second that it takes one core of an ordinary machine. The clock only aborts.
"""

from planning_core.solvers import Program, SolverResult

LANES = 2  # the cores that a time limit is sized for, and the tasks that work on one goal at once

# What each thing takes.
AUDIT, AUDIT_PER_CELL = 2e-3, 1e-6
CONSTRUCTION_PER_PERIOD, CONSTRUCTION_PER_CELL = 6e-4, 1.5e-6  # for each level of the bill
MODEL, MODEL_PER_CELL = 0.02, 3.5e-4
_SOLVING, _PER_ENTRY = 1e-3, 1e-6
_ITERATION, _ITERATION_PER_ROW = 2e-5, 3e-8  # of the simplex method
_NODE, _BRANCHING_ITERATION, _BRANCHING_ITERATION_PER_ROW = 1.3e-3, 1.2e-4, 1.6e-8

_START_UP, _LEAST_USABLE = 2.2, 0.4  # seconds for loading libraries and tables; and the share that is left at least
_SHORT_SHARE, _LONG_SHARE, _LONG_BONUS = 0.8, 0.36, 2.8


def budget(time_limit: float) -> float:
    """Returns the work for each lane.

    A short limit keeps a margin for a slower machine, and a long one is enough for one core to do both lanes.
    """
    usable = max(time_limit - _START_UP, _LEAST_USABLE * time_limit)
    return min(_SHORT_SHARE * usable, _LONG_BONUS + _LONG_SHARE * time_limit)


def of_iterations(count: int, rows: int) -> float:
    return count * (_ITERATION + _ITERATION_PER_ROW * rows)


def of_solving(program: Program, result: SolverResult) -> float:
    setting_up, rows = _SOLVING + _PER_ENTRY * program.matrix.nnz, program.matrix.shape[0]
    if not program.integer.any():
        return setting_up + of_iterations(result.iterations, 0)
    return (
        setting_up
        + _NODE * result.nodes
        + result.iterations * (_BRANCHING_ITERATION + _BRANCHING_ITERATION_PER_ROW * rows)
    )
