"""One interface to GLPK and HiGHS: a Program goes in, and a SolverResult comes out."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from planning_core.solvers.program import Program, Resolve, SolveLimits, SolverName, SolverResult, Vector
from planning_core.solvers.scaling import Scaling

__all__ = ["Program", "SolveLimits", "SolverName", "SolverResult", "Vector", "relaxation", "run"]


@contextmanager
def relaxation(solver: SolverName, program: Program) -> Iterator[Resolve]:
    """Yields a function that solves the relaxation for given bounds, each time starting from the last basis."""
    program.check()
    scaling = Scaling.of(program)
    scaled = scaling.scaled(program) if scaling else program
    with import_module(f"{__name__}.{solver}").relaxation(scaled.relaxed()) as resolve:
        if scaling is None:
            yield resolve
        else:
            factors = scaling.columns
            yield lambda lower, upper, seconds: scaling.unscaled(resolve(lower / factors, upper / factors, seconds))


def run(solver: SolverName, program: Program, limits: SolveLimits, start: Vector | None = None) -> SolverResult:
    """Returns what the solver finds. `start` must be feasible. A solver's library is loaded when it is first used."""
    program.check()
    if limits.seconds <= 0:
        return SolverResult("stopped")
    solve, scaling = import_module(f"{__name__}.{solver}").solve, Scaling.of(program)
    if scaling is None:
        return solve(program, limits, start)
    return scaling.unscaled(solve(scaling.scaled(program), limits, None if start is None else start / scaling.columns))
