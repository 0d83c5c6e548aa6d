"""One run of one method on one goal. It reads only what it is handed, so tasks can run side by side in any order."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from planning_core.mps.curve import break_even_prices
from planning_core.mps.goal import SERVICE, TRADED, Goal, Solution
from planning_core.mps.options import Deadline
from planning_core.mps.search import work
from planning_core.mps.search.bounds.prices import Prices
from planning_core.mps.search.problem import Problem
from planning_core.mps.statistics import Stage
from planning_core.schedule.schedule import Schedule
from planning_core.solvers import Program, SolveLimits, SolverResult, Vector, run
from planning_core.tolerances import SAME

_BEYOND_THE_CURVE = 3  # times the last price, for a limit that no plan has reached yet


@dataclass
class Record:
    """How a method has done on a goal."""

    runs: int = 0
    failures: int = 0  # runs in a row that gained nothing
    effort: float = 0.0  # its work, with that which gained nothing counted several times over
    level: float = 0.0  # the method's own note of how large its next run should be


@dataclass
class Found:
    plans: list[Solution] = field(default_factory=list)  # which may break a rule or a limit
    bounds: list[tuple[Goal, float]] = field(default_factory=list)
    prices: Prices | None = None
    relaxed: Solution | None = None
    is_rough: bool = False  # the last of the plans may gain from resizing
    is_settled: bool = False  # the goal has been solved, or has no plan
    level: float = 0.0


@dataclass
class Task:
    problem: Problem
    goal: Goal
    plans: Sequence[Solution]  # all that keep every rule
    drafts: Sequence[Solution]  # that may be near a good plan, though they break a rule or a limit
    relaxed: Solution | None  # what the items do at this goal's prices, if that is nearly a plan
    latest: Solution | None  # of this goal's last cooling, unless its lots have been resized since
    prices: Sequence[Prices]
    spent_on: Mapping[Stage, float]  # by the whole search, as shares of its budget
    record: Record
    steps: int  # the runs of any method that have looked for a plan for this goal
    is_stalled: bool  # the last few runs on this goal gained nothing
    gap: float  # that is wanted, as a share of the goal's value
    open_gap: float  # that has been proved, likewise
    allowance: float  # the work that a run should keep to
    goal_allowance: float  # the most that this goal can still have
    work_left: float  # in the whole search
    seed: tuple[int, ...]
    deadline: Deadline
    work: float = 0.0
    cut_short: bool = False

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @cached_property
    def best(self) -> Solution | None:
        return self.goal.best(self.plans)

    @cached_property
    def priced_goal(self) -> Goal:
        """The goal with a price of change in place of a limit on cost or instability: where the curve crosses it."""
        goal = self.goal
        if not TRADED & set(goal.limits):
            return goal
        served = Goal({}, goal.service)
        points = [(plan.score["cost"], plan.score["instability"]) for plan in self.plans if served.admits(plan)]
        steps = [(price, *points[k]) for price, k in break_even_prices(points)]
        for price, cost, total in steps[1:]:
            if cost > goal.limits.get("cost", np.inf) or total <= goal.limits.get("instability", -np.inf):
                return Goal({"cost": 1.0, "instability": price}, goal.service)
        price, cost, total = steps[-1]
        affordable = (goal.limits.get("cost", cost) - cost) / max(total, SAME)
        return Goal({"cost": 1.0, "instability": _BEYOND_THE_CURVE * max(price, affordable, SAME)}, goal.service)

    def nearest(self, goal: Goal, plans: Sequence[Solution]) -> Solution:
        """Returns the best of these plans within the goal's limits, or else the one that is nearest to them."""

        def distance(plan: Solution) -> list[float]:
            excess = (max(plan.score[name] - goal.limits.get(name, np.inf), 0.0) for name in SERVICE)
            return [len(plan.audit.violations), *excess, goal.value(plan)]

        return goal.best(plans) or min(plans, key=distance)

    def audited(self, schedule: Schedule) -> Solution:
        self.work += work.AUDIT + work.AUDIT_PER_CELL * self.problem.size
        return self.problem.solution(schedule)

    def solve(
        self, program: Program, gap: float = 0.0, nodes: int | None = None, start: Vector | None = None
    ) -> SolverResult:
        solver = self.problem.solver
        result = run(solver, program, SolveLimits(self.deadline.left, gap, nodes), start)
        has_orders = len(self.problem.plant.routes.matrices) and program.integer.any()
        self.work += work.of_solving(program, result) * (work.WITH_FAMILY_ORDERS if has_orders else 1.0)
        self.cut_short |= solver == "glpk" and result.status == "stopped"  # its nodes are limited by the clock
        return result


class Method(ABC):
    """A way of finding plans or bounds. The search knows none by name."""

    name: ClassVar[Stage]
    patience: ClassVar[int]  # runs in a row that may gain nothing, before it is given up on for a goal
    weight: ClassVar[float] = 1.0  # what its work counts for when turns are shared out
    needs_loops: ClassVar[bool] = False
    runs_alone: ClassVar[bool] = False  # a second run at the same time would find the same
    is_last_word: ClassVar[bool] = False  # it is expected to settle its goal

    @abstractmethod
    def supports(self, task: Task) -> bool:
        """Returns whether it can do anything for this plant and goal, with the plans and the work that there are."""

    def is_awaited(self, task: Task) -> bool:
        """Returns whether no other method should work on the goal until this run has ended."""
        return self.is_last_word

    @abstractmethod
    def run(self, task: Task) -> Found:
        """Returns what it finds, and adds what that took to the task's work."""
