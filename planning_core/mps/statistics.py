"""What each stage of a search did. Every run of a stage is also logged, which `--verbose` shows."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planning_core.mps.goal import Goal, Solution

Stage = Literal[
    "Column generation",
    "Choosing columns",
    "Rounding",
    "Lagrangian bound",
    "Annealing",
    "Resizing lots",
    "Linear bound",
    "Relax-and-fix",
    "Fix-and-optimise",
    "Branch and bound",
    "Tie-break",
]
_LOGGER = logging.getLogger(__name__)


@dataclass(frozen=True)
class StageStatistics:
    stage: Stage
    runs: int = 0
    seconds: float = 0.0  # summed over the cores
    improvements: int = 0  # runs that found a better plan than the one they were given


@dataclass
class StageRun:
    """What one run of a stage found."""

    plan: Solution | None = None
    bound: float | None = None


class SearchStatistics:
    def __init__(self) -> None:
        self._stages: dict[Stage, StageStatistics] = {}
        self._lock = threading.Lock()

    @property
    def stages(self) -> tuple[StageStatistics, ...]:
        """The stages that have run, in the order of their first run."""
        with self._lock:
            return tuple(self._stages.values())

    @contextmanager
    def stage(self, stage: Stage, goal: Goal, best: Solution | None) -> Iterator[StageRun]:
        """Times and logs a run of a stage, which enters what it finds. `best` is the best plan before it."""
        run, started = StageRun(), time.monotonic()
        yield run
        seconds, improved = time.monotonic() - started, goal.best([best, run.plan]) is not best
        with self._lock:
            so_far = self._stages.get(stage, StageStatistics(stage))
            self._stages[stage] = StageStatistics(
                stage, so_far.runs + 1, so_far.seconds + seconds, so_far.improvements + improved
            )
        found = [f"{seconds:.2f} s"]
        if run.plan:
            verdict = (
                "better than its start"
                if improved
                else "no better"
                if goal.admits(run.plan)
                else "breaks a rule or limit"
            )
            found.append(f"plan {goal.value(run.plan):,.2f} ({verdict})")
        if run.bound is not None:
            found.append({np.inf: "infeasible", -np.inf: "no bound"}.get(run.bound, f"bound {run.bound:,.2f}"))
        elif not run.plan and stage != "Column generation":
            found.append("no plan")
        _LOGGER.info("%-17s  %s: %s", stage, goal, ", ".join(found))


def statistics_rows(stages: Sequence[StageStatistics]) -> list[list[str]]:
    """Returns a header, and a row of text for each stage."""
    rows = [[s.stage, f"{s.runs:,}", f"{s.improvements:,}", f"{s.seconds:,.2f}"] for s in stages]
    return [["Stage", "Runs", "Runs that found a better plan", "Seconds, on all cores"], *rows]
