"""Work is counted, and not timed, so that a search gives the same plans on every run and any number of cores.

Its unit is the second that it takes one core of an ordinary machine. The clock only aborts.
"""

from planning_core.plant import Plant
from planning_core.solvers import Program, SolverResult

LANES = 2  # the cores that a time limit is sized for, and the tasks that work on one goal at once

# What each thing takes.
AUDIT, AUDIT_PER_CELL = 2e-3, 1e-6
CONSTRUCTION_PER_PERIOD, CONSTRUCTION_PER_CELL = 6e-4, 1.5e-6  # for each level of the bill
MODEL, MODEL_PER_CELL = 0.02, 3.5e-4
_SOLVING, _PER_ENTRY = 1e-3, 1e-6
_ITERATION, _ITERATION_PER_ROW = 2e-5, 3e-8  # of the simplex method
_NODE, _BRANCHING_ITERATION, _BRANCHING_ITERATION_PER_ROW = 1.3e-3, 1.2e-4, 1.6e-8
WITH_FAMILY_ORDERS = 2.0  # times as long for branching, in which the solver then looks for many more cuts
_PER_COUNT = 1.5e-3  # a variable that counts batches

_START_UP, _LEAST_USABLE = 2.6, 0.4  # seconds for loading libraries and tables; and the share that is left at least
_USED_SHARE = 0.7  # of the rest, which leaves a margin for a slower machine
_ONE_CORE_SHARE, _SHORT_LIMIT_BONUS, _LEAST_PER_CELL = 0.36, 2.8, 1.2e-3


def budget(time_limit: float) -> float:
    """Returns the work for each lane."""
    return _USED_SHARE * max(time_limit - _START_UP, _LEAST_USABLE * time_limit)


def budget_of_curve(time_limit: float, plant: Plant) -> float:
    """Returns the same for a curve, which nearly always takes all that it is given.

    A long limit is enough for one core to do both lanes, unless the plant is so large that it would get too little.
    """
    for_one_core = _SHORT_LIMIT_BONUS + _ONE_CORE_SHARE * time_limit
    return min(budget(time_limit), max(for_one_core, _LEAST_PER_CELL * plant.is_free.size))


def of_iterations(count: int, rows: int) -> float:
    return count * (_ITERATION + _ITERATION_PER_ROW * rows)


def of_solving(program: Program, result: SolverResult) -> float:
    setting_up, rows = _SOLVING + _PER_ENTRY * program.matrix.nnz, program.matrix.shape[0]
    if not program.integer.any():
        return setting_up + of_iterations(result.iterations, 0)
    setting_up += _PER_COUNT * int((program.integer & (program.upper > 1)).sum())
    return (
        setting_up
        + _NODE * result.nodes
        + result.iterations * (_BRANCHING_ITERATION + _BRANCHING_ITERATION_PER_ROW * rows)
    )
