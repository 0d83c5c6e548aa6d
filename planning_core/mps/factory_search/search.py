"""The search on a plant with a Factory. It keeps plans, bounds and service as the plain search does."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from planning_core.mps.factory_search.construction import constructed
from planning_core.mps.factory_search.goal_search import PROVABLE, TINY, FactoryGoalSearch, Shared
from planning_core.mps.factory_search.simple_bound import least_cost_at_full_service
from planning_core.mps.goal import Goal, Solution
from planning_core.mps.options import Deadline
from planning_core.mps.search import Search
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from planning_core.solvers import SolveLimits, run

_TIE_NODES = 200
_STEPS_PER_COUNTED_STEP = 2


class FactorySearch(Search):
    def first_plans(self, known: Sequence[Schedule]) -> list[Solution]:
        plant, factory = self.instance.plant, self._shared.factory
        self.bounds.proved.append((Goal({"cost": 1.0}, {"shortage": 0.0}), least_cost_at_full_service(plant, factory)))
        ways = ((1.0, False), (1.0, True), (0.2, True))
        starts = [*known, Schedule.of(plant, plant.fixed_lots)]
        starts += [constructed(plant, factory, weight, overtime_first=first) for weight, first in ways]
        starts += [Schedule.of_plan(plant, plant.released)] if plant.released else []
        plans = [Solution.of(audit(plant, schedule), self.instance.measure) for schedule in starts]
        return [plan for plan in plans if not plan.audit.violations]

    def steps(self, goal: Goal) -> int:
        return self._searches[goal].steps if goal in self._searches else 0

    def is_exhausted(self, goal: Goal) -> bool:
        return goal in self._searches and self._searches[goal].exhausted

    def forget(self, goal: Goal) -> None:
        del self._searches[goal]

    def advance(self, goals: Sequence[Goal], deadline: Deadline) -> None:
        if self.max_steps:
            for goal in goals:
                self.minimise(goal, deadline)
            return
        # With fewer goals than cores, a goal takes two steps side by side.
        searches = [self._search_for(goal) for goal in goals] * (self._threads_for_one_goal if len(goals) == 1 else 1)
        # A large plant's steps would each take all the time that there is.
        share = 1.0 if self._shared.size <= TINY else min(self._threads / self.goals_to_come, 1.0)

        def step(search: FactoryGoalSearch) -> None:
            if deadline.left or search is searches[0]:
                self._step(search, self.gap, deadline, share)

        with ThreadPoolExecutor(self._threads) as threads:
            list(threads.map(step, searches) if self._threads > 1 else map(step, searches))

    def minimise(self, goal: Goal, deadline: Deadline, gap: float | None = None) -> Solution | None:
        search, wanted = self._search_for(goal), self.gap if gap is None else gap
        most_steps = _STEPS_PER_COUNTED_STEP * self.max_steps - 1 if self.max_steps else np.inf

        def work() -> None:
            while self.is_open(goal, wanted) and (deadline.left or not search.steps) and search.steps < most_steps:
                self._step(search, wanted, deadline)

        if self._threads_for_one_goal == 1:
            work()
        else:
            with ThreadPoolExecutor(self._threads) as threads:
                for future in [threads.submit(work) for _ in range(self._threads)]:
                    future.result()
        return self.best(goal)

    def break_ties(self, goal: Goal, plan: Solution, deadline: Deadline) -> Solution:
        if self._shared.size > PROVABLE or not deadline.left:
            return plan
        goal, model = self._with_service(goal), self._shared.model
        limits = {**goal.limits, **{name: plan.score[name] for name in goal.weights}}
        for criterion in (goal.tie_break, "inventory"):
            if (
                criterion
                and plan.score[criterion] > 0
                and (criterion != "inventory" or not model.plant.holding_cost.all())
            ):
                equals = Goal({criterion: 1.0}, limits)
                program, start = model.whole(equals), model.values_of(plan, deadline)
                with self.instance.statistics.stage("Tie-break", equals, plan) as stage:
                    values = run(model.solver, program, SolveLimits(deadline.left, self.gap, _TIE_NODES), start).values
                    values = None if values is None else model.with_whole_numbers(program, values, deadline)
                    stage.plan = None if values is None else model.solution(values)
                plan = equals.best([plan, stage.plan]) or plan
            limits |= {criterion: plan.score[criterion]} if criterion else {}
        return plan

    @cached_property
    def _shared(self) -> Shared:
        return Shared(self.instance, rough=self.max_steps == 1)

    @cached_property
    def _searches(self) -> dict[Goal, FactoryGoalSearch]:
        return {}

    @cached_property
    def _recording(self) -> threading.Lock:
        return threading.Lock()

    @property
    def _threads_for_one_goal(self) -> int:
        return 1 if self._shared.size <= TINY else self._threads

    def _search_for(self, goal: Goal) -> FactoryGoalSearch:
        if goal not in self._searches:
            self._searches[goal] = FactoryGoalSearch(self._shared, self._with_service(goal), len(self._searches))
        return self._searches[goal]

    def _step(self, search: FactoryGoalSearch, gap: float, deadline: Deadline, share: float = 1.0) -> None:
        best = search.goal.best(self.plans)
        strict = self._gap_base(search.goal, best) / (search.goal.value(best) or 1.0) if best else 1.0
        result = search.step(self.plans, gap * strict, deadline, share)
        with self._recording:
            self._record(result)
