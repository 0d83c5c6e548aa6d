"""The aggregate plan's options."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from planning_core.aggregate.model import Priced
from planning_core.mps.options import Options, Solver
from planning_core.plant import Floats, ProblemLog

ModelName = Literal["hours", "workforce", "goal-a", "goal-b", "goal-c"]
Replanning = Literal["scratch", "frozen", "exception", "reference"]
GOALS = ("horizon", "capacity", "periods", "cost")


@dataclass(frozen=True)
class AggregateOptions:
    model: ModelName = "hours"
    way: Replanning = "reference"
    frozen_months: int = 3
    price: float | None = None
    epsilon: float | None = None
    priced: Priced = "make"
    whole_workers: bool = False
    subcontracting: bool = True
    service_level: float | None = None
    goals: tuple[str, ...] | None = None
    solver: Solver = "auto"
    gap: float = 0.0
    time_limit: float = 60.0
    fading_months: int = 0  # with more than 0, a change counts less each month, and nothing after so many

    def __post_init__(self) -> None:
        Options("change", self.solver, self.gap, self.time_limit, self.price, self.epsilon)
        log = ProblemLog()
        for name, kind in (("model", ModelName), ("way", Replanning), ("priced", Priced)):
            if getattr(self, name) not in get_args(kind):
                log.error(name, f"'{getattr(self, name)}' is not one of {', '.join(get_args(kind))}")
        if self.service_level is not None and not 0.5 <= self.service_level < 1:
            log.error("service level", f"{self.service_level} is not from 0.5 to below 1; 0.95 is 95%")
        if self.goals is not None and sorted(self.goals) != sorted(GOALS):
            log.error("goals", f"give each of {', '.join(GOALS)} once, the most important first")
        if self.frozen_months < 0:
            log.error("frozen months", "it must be 0 or more")
        if self.fading_months < 0:
            log.error("fading months", "it must be 0 or more")
        log.raise_errors()

    def change_weights(self, months: int) -> Floats:
        """Returns what a change counts for in each month. Over two months that is Thomas's 60 and 30, as 1 and 0.5."""
        return np.maximum(1 - np.arange(months) / self.fading_months, 0) if self.fading_months else np.ones(months)

    @property
    def goal_order(self) -> tuple[str, ...]:
        """Variant b has a goal for each period alike, and those come first."""
        return tuple(self.goals or (("horizon", "periods", "capacity", "cost") if self.model == "goal-b" else GOALS))
