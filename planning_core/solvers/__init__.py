"""One interface to GLPK and HiGHS: a Program in, an Outcome out."""

from contextlib import AbstractContextManager
from importlib import import_module

from planning_core.solvers.program import Effort, Outcome, Program, Resolve, SolverName, Vector

__all__ = ["Effort", "Outcome", "Program", "SolverName", "Vector", "relaxation", "run"]


def relaxation(solver: SolverName, program: Program) -> AbstractContextManager[Resolve]:
    """The linear program, kept loaded so that each solve with other bounds starts from the last basis."""
    program.check()
    return import_module(f"{__name__}.{solver}").relaxation(program.relaxed())


def run(solver: SolverName, program: Program, effort: Effort, start: Vector | None = None) -> Outcome:
    """`start`, if given, must be feasible. A solver's library is loaded only when it is first used."""
    program.check()
    if effort.seconds <= 0:
        return Outcome("stopped")
    return import_module(f"{__name__}.{solver}").solve(program, effort, start)
