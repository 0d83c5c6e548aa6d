"""One interface to GLPK and HiGHS: a Program goes in, and a SolverResult comes out."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

from planning_core.plant import InputError
from planning_core.solvers.program import Program, Resolve, SolveLimits, SolverName, SolverResult, Vector
from planning_core.solvers.scaling import Scaling

if TYPE_CHECKING:
    from planning_core.solvers.highs import Growing, Repriced, Similar

__all__ = [
    "Program",
    "SolveLimits",
    "SolverName",
    "SolverResult",
    "Vector",
    "growing",
    "has_glpk",
    "relaxation",
    "repriced",
    "run",
    "similar",
]


@cache
def has_glpk() -> bool:
    """Returns whether swiglpk is installed. It has no wheel for the newest Python, nor for Windows on ARM."""
    return find_spec("swiglpk") is not None


def _module(solver: SolverName) -> ModuleType:
    if solver == "glpk" and not has_glpk():
        raise InputError.at("solver", "GLPK is not installed here; choose auto or highs, or pip install swiglpk")
    return import_module(f"{__name__}.{solver}")


@contextmanager
def relaxation(solver: SolverName, program: Program) -> Iterator[Resolve]:
    """Yields a function that solves the relaxation for given bounds, each time starting from the last basis."""
    program.check()
    scaling = Scaling.of(program)
    scaled = scaling.scaled(program) if scaling else program
    with _module(solver).relaxation(scaled.relaxed()) as resolve:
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
    solve, scaling = _module(solver).solve, Scaling.of(program)
    if scaling is None:
        return solve(program, limits, start)
    return scaling.unscaled(solve(scaling.scaled(program), limits, None if start is None else start / scaling.columns))


def repriced(program: Program) -> "Repriced":
    """Returns the relaxation, for solving with one cost after another. Only HiGHS offers this, and the next two."""
    return _module("highs").Repriced(program)


def similar() -> "Similar":
    """Returns a solver for relaxations of one shape, which starts each from an earlier basis."""
    return _module("highs").Similar()


def growing(program: Program) -> "Growing":
    """Returns the linear program, for adding columns between one solve and the next."""
    return _module("highs").Growing(program)
