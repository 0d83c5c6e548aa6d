"""One interface to GLPK and HiGHS: a Program in, an Outcome out."""

from importlib import import_module

from planning_core.solvers.program import Effort, Outcome, Program, SolverName, Vector

__all__ = ["Effort", "Outcome", "Program", "SolverName", "Vector", "run"]


def run(solver: SolverName, program: Program, effort: Effort, start: Vector | None = None) -> Outcome:
    """`start`, if given, must be feasible. A solver's library is loaded only when it is first used."""
    program.check()
    if effort.seconds <= 0:
        return Outcome("stopped")
    return import_module(f"{__name__}.{solver}").solve(program, effort, start)
