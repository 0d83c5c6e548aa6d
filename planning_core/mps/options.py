"""How a search is run, checked once for the command line, the dashboard and the Python API."""

import math
import time
from dataclasses import dataclass
from typing import Literal, get_args

from planning_core.plant import Plant, ProblemLog
from planning_core.schedule.instability import MEASURES, Measure

Solver = Literal["auto", "glpk", "highs"]
LARGEST_SETTING = 1e12
SOLVE_GAP, SOLVE_SECONDS = 1e-6, 60.0
CURVE_GAP, CURVE_SECONDS = 1e-4, 30.0


@dataclass(frozen=True)
class Options:
    measure: Measure = "change"
    solver: Solver = "auto"
    gap: float = CURVE_GAP
    time_limit: float = CURVE_SECONDS
    price: float | None = None  # λ
    epsilon: float | None = None

    def __post_init__(self) -> None:
        log = ProblemLog()
        for name, value, choices in (("measure", self.measure, MEASURES), ("solver", self.solver, get_args(Solver))):
            if value not in choices:
                log.error(name, f"'{value}' is not one of {', '.join(choices)}")
        numbers = {"gap": self.gap, "time limit": self.time_limit, "lambda": self.price, "epsilon": self.epsilon}
        for name, number in numbers.items():
            if number is not None and not (math.isfinite(number) and 0 <= number <= LARGEST_SETTING):
                log.error(name, f"{number} is not a number from 0 to {LARGEST_SETTING:,.0f}")
        if self.time_limit == 0:
            log.error("time limit", "it must be more than 0 seconds")
        if self.price is not None and self.epsilon is not None:
            log.error("lambda and epsilon", "give one of them, not both")
        log.raise_errors()


@dataclass(frozen=True)
class Deadline:
    at: float  # on the monotonic clock

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        return max(self.at - time.monotonic(), 0.0)

    def share(self, part: float) -> "Deadline":
        return Deadline.after(part * self.left)

    def or_at_least(self, seconds: float) -> "Deadline":
        """Returns a deadline that leaves at least this long, for a last step without which the work would be lost."""
        return Deadline.after(max(self.left, seconds))


def default_time_limit(plant: Plant) -> int:
    """Returns seconds that the dashboard gives a curve unless told otherwise."""
    return 10 if plant.demand.size <= 500 else 15 if plant.demand.size <= 5000 else 60
