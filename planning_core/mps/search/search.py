"""The search on one plant under one measure. It works in rounds, each of which gives some goals a task or two.

A round's tasks all start from what was known before it, and their results are merged in order. So the number of cores,
and which task ends first, change nothing.
"""

import logging
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

from planning_core.cores import usable_cores
from planning_core.mps.goal import FULL_SERVICE, Goal, Score, Solution, tolerance_of
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search import work
from planning_core.mps.search.bounds.prices import Prices
from planning_core.mps.search.bounds.proved import Bounds
from planning_core.mps.search.loops.compiling import are_compiled
from planning_core.mps.search.methods import METHODS
from planning_core.mps.search.methods.construction import first_plans
from planning_core.mps.search.problem import LARGE, PROVABLE, TINY, Problem
from planning_core.mps.search.searched_plant import as_searched
from planning_core.mps.search.task import Found, Method, Record, Task
from planning_core.mps.statistics import SearchStatistics, Stage
from planning_core.plant import Plant
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule

_LOGGER = logging.getLogger(__name__)
_MOST_THREADS = 8
_GRACE, _POLLING = 0.7, 0.1  # seconds
_LEAST_GAIN, _LEAST_GAIN_OF_GAP = 2e-5, 0.002  # as shares of a goal's value, and of its gap; less counts as nothing
_NEGLIGIBLE_GAP = 1e-4  # within which one run that gains nothing ends the work on a large plant
_STALLED = 4  # runs in a row that gained nothing
_WASTE = 3  # times that the work of such a run counts, and again for each one before it
_RUNS_OF_A_GOAL = 9  # that its share of the work should allow in each lane
_FIRST_RUN_PER_CELL = 1.5e-5  # work


@dataclass
class _Progress:
    """The work on one goal."""

    number: int
    records: dict[Method, Record] = field(default_factory=dict)
    steps: int = 0  # runs that looked for a plan
    runs_without_gain: int = 0
    is_settled: bool = False
    latest: Solution | None = None
    relaxed: Solution | None = None


class Search:
    def __init__(
        self,
        plant: Plant,
        options: Options,
        deadline: Deadline,
        budget: float,
        known: Sequence[Schedule] = (),
        *,
        lanes: int = work.LANES,
        settles_ties: bool = True,
        methods: Sequence[Method] = METHODS,
    ) -> None:
        """`budget` is each lane's work, and `known` are schedules to start from."""
        self.plant, self.options = plant, options
        self.problem = Problem(as_searched(plant), options, settles_ties=settles_ties)
        self.gap, self.deadline, self.lanes, self.methods = options.gap, deadline, lanes, methods
        self.budget = budget
        self.bounds, self.statistics = Bounds(), SearchStatistics()
        self.service: Score = FULL_SERVICE  # the limits that every plan must keep, once they are settled
        self.service_proved = True
        self.least_shortage: float | None = None  # set where the plans may give up a little more
        self.cut_short = False  # the clock has decided something
        self.on_progress: Callable[[], None] = lambda: None
        self.plans: list[Solution] = []
        self._prices: list[Prices] = []
        self._progress: dict[Goal, _Progress] = {}
        self._spent_on: dict[Stage, float] = {}
        self._shown: WeakKeyDictionary[Solution, Solution] = WeakKeyDictionary()
        self._goals_so_far = 0
        self._lacks_loops = False
        _LOGGER.info(self.problem)

        first, spent = first_plans(self.problem, known)
        self.work_left = self.budget - spent
        if self.problem.size > TINY and self.work_left > 0:
            are_compiled()  # loading the loops can take all of a short limit, and a moment more then gains a great deal
            self.deadline = deadline.or_at_least(min(self.work_left, _GRACE))
        self.first_plans = first
        self._start_from(first)

    def turn_to(self, plant: Plant, *, service_aims: Score | None = None) -> None:
        """Goes on with the same plant under other levels of service or prices. Only the plans carry over."""
        schedules = list(dict.fromkeys(plan.audit.schedule for plan in (*self.plans, *self._drafts)))
        self.problem = Problem(plant, self.options, settles_ties=self.problem.settles_ties, service_aims=service_aims)
        self.bounds, self.plans, self._prices, self._progress, self._spent_on = Bounds(), [], [], {}, {}
        self._start_from([self.problem.solution(schedule) for schedule in schedules])
        self.work_left -= len(schedules) * (work.AUDIT + work.AUDIT_PER_CELL * self.problem.size)
        self.budget = max(self.work_left, work.AUDIT)

    def _start_from(self, plans: Sequence[Solution]) -> None:
        self._keep(plans)
        first = {plan.audit.schedule for plan in self.first_plans}
        flawed = (plan for plan in plans if plan.audit.violations or plan.score["shortage"])
        self._drafts = [plan for plan in flawed if plan.audit.schedule in first]

    @property
    def can_go_on(self) -> bool:
        self.cut_short |= self.work_left > 0 and not self.deadline.left
        return self.work_left > 0 and self.deadline.left > 0

    def best(self, goal: Goal) -> Solution | None:
        return goal.limited(self.service).best(self.plans)

    def as_shown(self, plan: Solution) -> Solution:
        """Returns the plan with the plant's own costs, and none of the prices that only steer the search."""
        if self.problem.plant is self.plant:
            return plan
        if plan not in self._shown:
            self._shown[plan] = Solution.of(audit(self.plant, plan.audit.schedule), self.problem.measure)
        return self._shown[plan]

    def absolute_gap(self, goal: Goal, plan: Solution) -> float:
        """Returns how much better than this plan any plan could be, in the goal's own units."""
        room = goal.value(plan) - self.bounds.on(goal.limited(self.service))
        return room if room > tolerance_of(goal.value(plan)) else 0.0

    def is_open(self, goal: Goal, gap: float | None = None) -> bool:
        """Returns whether more work on the goal could still close its gap."""
        best = self.best(goal)
        if best and self.absolute_gap(goal, best) <= (self.gap if gap is None else gap) * _gap_base(goal, best):
            return False
        return not self._progress_of(goal).is_settled

    def steps(self, goal: Goal) -> int:
        """Returns the runs that have looked for a plan for the goal."""
        return self._progress_of(goal).steps

    def forget(self, goal: Goal) -> None:
        """Drops the work on a goal, whose limits on service are about to change."""
        self._progress.pop(goal, None)

    def minimise(self, goal: Goal, share: float = 1.0, gap: float | None = None) -> Solution | None:
        """Returns the best plan for a goal once its gap is closed, work no longer pays, or its share is spent."""
        allowed = share * self.work_left
        end = self.work_left - allowed
        while self.is_open(goal, gap) and self.work_left > end and self.can_go_on:
            left = self.work_left - end
            allowance = min(allowed / _RUNS_OF_A_GOAL, left)
            if self.problem.size > LARGE:  # short runs first, as they often close the gap that was asked for
                allowance = min(allowance, _FIRST_RUN_PER_CELL * self.problem.size * 2 ** self.steps(goal))
            self.advance([goal] * self.lanes, allowance, left, gap)
        return self.best(goal)

    def visit(self, goals: Sequence[Goal], allowance: float, goal_allowance: float) -> None:
        """Runs rounds until a plan has been looked for once more for each goal, and not only prices."""
        before = {goal: self.steps(goal) for goal in goals}
        while (
            goals := [goal for goal in goals if self.steps(goal) == before[goal] and self.is_open(goal)]
        ) and self.can_go_on:
            self.advance(goals * max(self.lanes // len(goals), 1), allowance, goal_allowance)

    def advance(self, goals: Sequence[Goal], allowance: float, goal_allowance: float, gap: float | None = None) -> None:
        """Runs a round, with a task of about `allowance` for each goal that some method can still serve."""
        chosen: list[tuple[Goal, Method, Task]] = []
        for goal in goals:
            if any(other is goal and method.is_awaited(task) for other, method, task in chosen):
                continue
            self._lacks_loops = False
            busy = [method for other, method, _ in chosen if other is goal]
            task = self._task(goal, min(allowance, self.work_left), min(goal_allowance, self.work_left), gap)
            if found := self._next_method(self._progress_of(goal), task, busy):
                method, task = found
                if any(other is method for _, other, _ in chosen[: max(len(chosen) - self.lanes + 1, 0)]):
                    task.spent_on = {method.name: 0.0, **task.spent_on}  # what it builds once will be there by then
                chosen.append((goal, method, task))
            elif self._lacks_loops and self.problem.size > PROVABLE:  # the model alone gets such a plant nowhere
                time.sleep(min(_POLLING, self.deadline.left))
            elif not busy:
                self._progress_of(goal).is_settled = True

        def run(method: Method, task: Task) -> tuple[Found, float]:
            started = time.monotonic()
            return method.run(task) if task.deadline.left else Found(), time.monotonic() - started

        # GLPK holds the interpreter's lock, so threads would only take turns.
        threads = (
            min(usable_cores(), _MOST_THREADS, len(chosen)) if self.problem.solver == "highs" and self.lanes > 1 else 1
        )
        with ThreadPoolExecutor(max(threads, 1)) as pool:
            results = (
                (pool.map if threads > 1 else map)(run, *zip(*(own[1:] for own in chosen), strict=True))
                if chosen
                else ()
            )
            for (goal, method, task), (result, seconds) in zip(chosen, results, strict=True):
                self._merge(goal, method, task, result, seconds)
        self.work_left -= _longest_lane([task.work for _, _, task in chosen], self.lanes)
        self.cut_short |= not self.deadline.left
        self.on_progress()

    def _progress_of(self, goal: Goal) -> _Progress:
        if goal not in self._progress:
            self._progress[goal] = _Progress(self._goals_so_far)
            self._goals_so_far += 1
        return self._progress[goal]

    def _task(self, goal: Goal, allowance: float, goal_allowance: float, gap: float | None) -> Task:
        progress, best = self._progress_of(goal), self.best(goal)
        value = (goal.value(best) or 1.0) if best else 1.0
        return Task(
            problem=self.problem,
            goal=goal.limited(self.service),
            plans=self.plans,
            drafts=self._drafts,
            relaxed=progress.relaxed,
            latest=progress.latest,
            prices=self._prices,
            spent_on={stage: spent / (self.lanes * self.budget) for stage, spent in self._spent_on.items()},
            record=Record(),
            steps=progress.steps,
            is_stalled=progress.runs_without_gain >= _STALLED,
            gap=(self.gap if gap is None else gap) * (_gap_base(goal, best) / value if best else 1.0),
            open_gap=self.absolute_gap(goal, best) / value if best else 1.0,
            allowance=allowance,
            goal_allowance=goal_allowance,
            work_left=self.work_left,
            seed=(progress.number,),
            deadline=self.deadline,
        )

    def _next_method(self, progress: _Progress, task: Task, busy: Sequence[Method]) -> tuple[Method, Task] | None:
        """Returns the first method that has not had a turn, or else the one with least effort; None if none is left."""
        for is_stalled in dict.fromkeys((task.is_stalled, True)):
            candidates = []
            for position, method in enumerate(self.methods):
                record = progress.records.setdefault(method, Record())
                runs = record.runs + busy.count(method)
                own = replace(
                    task, record=replace(record, runs=runs), is_stalled=is_stalled, seed=(*task.seed, position, runs)
                )
                if (
                    record.failures < method.patience
                    and not (method.runs_alone and method in busy)
                    and method.supports(own)
                ):
                    candidates.append((runs > 0, method in busy, record.effort, position, own))
            for *_, position, own in sorted(candidates, key=lambda candidate: candidate[:-1]):
                if self._is_ready(method := self.methods[position]):
                    return method, own
        return None

    def _is_ready(self, method: Method) -> bool:
        if method.needs_loops and not are_compiled():  # just after installing
            self.cut_short = self._lacks_loops = True
            return False
        return True

    def _merge(self, goal: Goal, method: Method, task: Task, found: Found, seconds: float) -> None:
        progress, before = self._progress_of(goal), self.best(goal)
        gap_before = self.absolute_gap(goal, before) if before else math.inf
        self._keep(found.plans)
        self.bounds.add(found.bounds, self.plans)
        if prices := found.prices:
            others = (
                p for p in self._prices if (p.goal.weights, p.goal.limits) != (prices.goal.weights, prices.goal.limits)
            )
            self._prices = [*others, prices]

        best = self.best(goal)
        if before and best:
            least = max(_LEAST_GAIN * goal.value(before), _LEAST_GAIN_OF_GAP * gap_before)
            gained = gap_before - self.absolute_gap(goal, best) > least
        else:
            gained = best is not None
        record = progress.records[method]
        record.runs, record.level = record.runs + 1, found.level
        record.failures = 0 if gained else record.failures + 1
        record.effort += task.work * method.weight * (1 + _WASTE * record.failures)
        progress.runs_without_gain = 0 if gained else progress.runs_without_gain + 1
        progress.steps += not (found.prices or (method.is_last_word and not found.is_settled))
        is_good_enough = best and self.absolute_gap(goal, best) <= _NEGLIGIBLE_GAP * goal.value(best)
        progress.is_settled |= found.is_settled or bool(is_good_enough and self.problem.size > PROVABLE and not gained)
        progress.relaxed = found.relaxed
        if found.prices is None:
            progress.latest = found.plans[-1] if found.is_rough else None
        self._spent_on[method.name] = self._spent_on.get(method.name, 0.0) + task.work
        self.cut_short |= task.cut_short
        self.statistics.note(
            method.name, task.goal, seconds, task.work, found.plans[-1:], found.bounds, improved=best is not before
        )

    def _keep(self, plans: Sequence[Solution]) -> None:
        for plan in plans:
            if not plan.audit.violations and not any(_dominates(known, plan) for known in self.plans):
                self.plans = [*(known for known in self.plans if not _dominates(plan, known)), plan]


def _gap_base(goal: Goal, plan: Solution) -> float:
    """Returns what a gap is relative to: cost alone, if the goal weighs it, as that is what a curve states."""
    return plan.score["cost"] if "cost" in goal.weights else goal.value(plan)


def _longest_lane(works: Sequence[float], lanes: int) -> float:
    """Returns how long a round takes if each task goes to the lane that is free first."""
    ends = [0.0] * lanes
    for each in works:
        ends[ends.index(min(ends))] += each
    return max(ends)


def _dominates(plan: Solution, other: Solution) -> bool:
    """Returns whether `plan` is as good on every criterion. Inventory only decides between otherwise equal plans."""
    margins = {name: (other.score[name] - value) / tolerance_of(value) for name, value in plan.score.items()}
    inventory = margins.pop("inventory")
    return min(margins.values()) >= -1 and (max(margins.values()) > 1 or inventory >= -1)
