"""The functions that programs may rely on; docs/api.md lists them."""

from collections.abc import Callable

from planning_core.mps.curve import Curve
from planning_core.mps.frontier import trace_curve
from planning_core.mps.options import CURVE_GAP, CURVE_SECONDS, SOLVE_GAP, SOLVE_SECONDS, Deadline, Options, Solver
from planning_core.mps.result import Result
from planning_core.mps.solve import solve_plant
from planning_core.plant import Plant
from planning_core.schedule.instability import Measure


def solve(
    plant: Plant,
    *,
    measure: Measure = "change",
    lambda_: float | None = None,
    epsilon: float | None = None,
    solver: Solver = "auto",
    gap: float = SOLVE_GAP,
    time_limit: float = SOLVE_SECONDS,
) -> Result:
    """Returns the best plan at a price of change, or the steadiest within an extra cost; with neither, the cheapest."""
    options = Options(measure, solver, gap, time_limit, lambda_, epsilon)
    return solve_plant(plant, options, Deadline.after(time_limit))


def frontier(
    plant: Plant,
    *,
    measure: Measure = "change",
    solver: Solver = "auto",
    gap: float = CURVE_GAP,
    time_limit: float = CURVE_SECONDS,
    on_progress: Callable[[Curve], None] | None = None,
) -> Curve:
    """Returns the curve of cost against instability. `on_progress` is called with the curve so far."""
    return trace_curve(plant, Options(measure, solver, gap, time_limit), Deadline.after(time_limit), on_progress)
