"""What each stage of a search did. Every run of a stage is also logged, which `--verbose` shows."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planning_core.mps.goal import Goal, Solution

Stage = Literal[
    "Pricing", "Replanning", "Annealing", "Resizing lots", "Rounding", "Fix-and-optimise", "Branch and bound"
]
_LOGGER = logging.getLogger(__name__)


@dataclass(frozen=True)
class StageStatistics:
    stage: str  # stored plans may name stages of an earlier release
    runs: int = 0
    seconds: float = 0.0  # summed over the cores
    improvements: int = 0  # runs that found a better plan than the one they were given


class SearchStatistics:
    def __init__(self) -> None:
        self._stages: dict[Stage, StageStatistics] = {}

    @property
    def stages(self) -> tuple[StageStatistics, ...]:
        """The stages that have run, in the order of their first run."""
        return tuple(self._stages.values())

    def note(
        self,
        stage: Stage,
        goal: Goal,
        seconds: float,
        work: float,
        plans: Sequence[Solution],
        bounds: Sequence[tuple[Goal, float]],
        *,
        improved: bool,
    ) -> None:
        """Counts and logs a run."""
        so_far = self._stages.get(stage, StageStatistics(stage))
        self._stages[stage] = StageStatistics(
            stage, so_far.runs + 1, so_far.seconds + seconds, so_far.improvements + improved
        )
        found = [f"{seconds:.2f} s for work of {work:.2f}"]
        for plan in plans:
            verdict = "no better" if goal.admits(plan) else "breaks a rule or limit"
            found.append(f"plan {goal.value(plan):,.2f} ({'the best so far' if improved else verdict})")
        found += ({np.inf: "infeasible", -np.inf: "no bound"}.get(bound, f"bound {bound:,.2f}") for _, bound in bounds)
        _LOGGER.info("%-17s  %s: %s", stage, goal, ", ".join(found))


def statistics_rows(stages: Sequence[StageStatistics]) -> list[list[str]]:
    """Returns a header, and a row of text for each stage."""
    rows = [[s.stage, f"{s.runs:,}", f"{s.improvements:,}", f"{s.seconds:,.2f}"] for s in stages]
    return [["Stage", "Runs", "Runs that found a better plan", "Seconds, on all cores"], *rows]
