"""One interface to GLPK and HiGHS: a Program goes in, and a SolverResult comes out."""

from contextlib import AbstractContextManager
from importlib import import_module

from planning_core.solvers.program import Program, Resolve, SolveLimits, SolverName, SolverResult, Vector

__all__ = ["Program", "SolveLimits", "SolverName", "SolverResult", "Vector", "relaxation", "run"]


def relaxation(solver: SolverName, program: Program) -> AbstractContextManager[Resolve]:
    """Returns a function that solves the relaxation for given bounds, each time starting from the last basis."""
    program.check()
    return import_module(f"{__name__}.{solver}").relaxation(program.relaxed())


def run(solver: SolverName, program: Program, limits: SolveLimits, start: Vector | None = None) -> SolverResult:
    """Returns what the solver finds. `start` must be feasible. A solver's library is loaded when it is first used."""
    program.check()
    if limits.seconds <= 0:
        return SolverResult("stopped")
    return import_module(f"{__name__}.{solver}").solve(program, limits, start)
