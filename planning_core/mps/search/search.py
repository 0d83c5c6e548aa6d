"""Everything known about one plant under one measure: the plans found, the bounds proved, the goals under way."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from planning_core.mps.decomposition.master import MasterSolution
from planning_core.mps.goal import FULL_SERVICE, SERVICE, SERVICE_MARGIN, TRADED, Goal, Score, Solution, rounding
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search.bounds import Bounds
from planning_core.mps.search.goal_search import GoalSearch, StepResult
from planning_core.mps.search.instance import PROVABLE, TINY, Instance
from planning_core.plant import Floats, Plant
from planning_core.schedule.repair import repair
from planning_core.schedule.requirements import lot_for_lot
from planning_core.solvers import SolveLimits, SolverName

CHEAPEST = Goal({"cost": 1.0}, then="instability")
_TIE_WORK = 100_000  # nodes x cells


def choose_solver(plant: Plant, options: Options) -> SolverName:
    """GLPK starts quicker, HiGHS scales better; docs/performance.md has the measurement."""
    if options.solver != "auto":
        return options.solver
    return "glpk" if plant.demand.size <= TINY else "highs"


class Search:
    def __init__(
        self,
        plant: Plant,
        options: Options,
        known: Sequence[Floats] = (),
        *,
        max_steps: int | None = None,
        settle_ties: bool = True,
    ) -> None:
        """`known` are schedules to start from. `max_steps` bounds the work on a goal by count, on one core."""
        self.bench = Instance(plant, options.measure, choose_solver(plant, options), settle_ties)
        self.max_steps = max_steps
        self.gap = options.gap
        self.bounds = Bounds()
        self.service: Score = FULL_SERVICE  # the limits that every plan must keep, once they are settled
        self.service_proved = True
        self.on_findings: Callable[[], None] = lambda: None
        self._pursuits: dict[Goal, GoalSearch] = {}
        # GLPK holds the interpreter's lock, so threads would only take turns.
        self._threads = min(os.cpu_count() or 1, 8) if self.bench.solver == "highs" and not max_steps else 1
        starts = [*known, *([plant.released.quantity] if plant.released else []), lot_for_lot(plant)]
        starts += [lot_for_lot(plant, with_safety_stock=False)] * bool(plant.safety_stock.any())
        self.plans = [
            plan for quantity in starts if not (plan := self.bench.plan(repair(plant, quantity))).audit.violations
        ]

    def best(self, goal: Goal) -> Solution | None:
        return self._served(goal).best(self.plans)

    def shortfall(self, goal: Goal, plan: Solution) -> float:
        """How much better than this plan any plan could be, in the goal's own units."""
        room = goal.value(plan) - self.bounds.on(self._served(goal))
        return room if room > rounding(goal.value(plan)) else 0.0

    def is_open(self, goal: Goal, gap: float | None = None) -> bool:
        best = self.best(goal)
        if best and self.shortfall(goal, best) <= (self.gap if gap is None else gap) * self._yardstick(goal, best):
            return False
        return not (goal in self._pursuits and self._pursuits[goal].exhausted)

    def steps(self, goal: Goal) -> int:
        return self._pursuits[goal].steps if goal in self._pursuits else 0

    def advance(self, goals: Sequence[Goal], deadline: Deadline) -> None:
        """One step for each goal, side by side."""
        if self.max_steps:  # a step of branching would be cut short by the clock
            for goal in goals:
                self.minimise(goal, deadline)
        else:
            self._run([self._pursuit(goal) for goal in goals], self.gap, deadline)

    def among_equals(self, goal: Goal, plan: Solution, deadline: Deadline) -> Solution:
        """Of the plans that are as good as this one for the goal, the best that is quickly found by its tie-break."""
        if self.bench.cells > PROVABLE or not deadline.left:
            return plan
        goal = self._served(goal)
        model = self.bench.whole(goal)
        if goal.then and len(goal.weights) == 1 and plan.score[goal.then] > 0:
            (first,) = goal.weights
            equals = Goal({goal.then: 1.0}, {**goal.limits, first: plan.score[first]})
            effort = SolveLimits(deadline.left, self.gap, nodes=_TIE_WORK // self.bench.cells)
            plan = equals.best([plan, model.minimise(equals, effort, plan.audit.quantity).plan]) or plan
        return model.settle_ties(goal, plan, deadline)

    def minimise(self, goal: Goal, deadline: Deadline, gap: float | None = None) -> Solution | None:
        """All effort on one goal, until its gap is reached."""
        gap = self.gap if gap is None else gap
        pursuit = self._pursuit(goal)
        pair = [pursuit]
        while self.is_open(goal, gap) and (deadline.left or not pursuit.steps):
            if self.max_steps and pursuit.steps >= self.max_steps:
                break
            if all(member.stalled for member in pair) or (pursuit.steps and self.best(goal) is None):
                self._finish(pair, gap, deadline)
                break
            self._run(pair, gap, deadline)
            if len(pair) == 1 and self.bench.solver == "highs":
                pair.append(pursuit.twin())
        return self.best(goal)

    def settle_service(self, deadline: Deadline) -> None:
        """Least shortage, time overdue, time below safety stock and distance from the aggregate plan, in that order."""
        if self.best(CHEAPEST) is None:
            self.advance([CHEAPEST], deadline.share(0.3))
        if self.best(CHEAPEST) is not None:
            return
        del self._pursuits[CHEAPEST]
        self.service = {}
        for criterion in SERVICE:
            if criterion == "overdue" and (not self.service["shortage"] or self.bench.plant.may_be_late[:, :-1].all()):
                continue  # it is 0, or the shortage again
            if criterion == "off_aggregate" and not self.bench.plant.bands:
                continue
            goal = Goal({criterion: 1.0})
            least = self.minimise(goal, deadline.share(0.35), 0.0 if self.bench.cells <= TINY else self.gap)
            assert least is not None  # the fitted schedules are admitted
            proved = self.shortfall(goal, least) <= self.gap * goal.value(least)
            self.service_proved &= proved
            # An unproved least is an accident of the search; holding to it exactly would leave no plan to choose.
            margin = 0.0 if proved or criterion == "shortage" else SERVICE_MARGIN
            self.service = {**self.service, criterion: least.score[criterion] * (1 + margin)}

    def _served(self, goal: Goal) -> Goal:
        return goal.limited(self.service)

    def _yardstick(self, goal: Goal, plan: Solution) -> float:
        """What a gap is relative to. Cost alone is stricter than cost and priced change, and is what a curve states."""
        return plan.score["cost"] if "cost" in goal.weights else goal.value(plan)

    def _pursuit(self, goal: Goal) -> GoalSearch:
        if goal not in self._pursuits:
            self._pursuits[goal] = GoalSearch(self.bench, self._served(goal), seed=len(self._pursuits))
        return self._pursuits[goal]

    def _run(self, pursuits: Sequence[GoalSearch], gap: float, deadline: Deadline) -> None:
        # Every start is chosen before any step runs, so that the order in which they end changes nothing.
        starts = [(pursuit, pursuit.goal.best(self.plans), self._near(pursuit.goal)) for pursuit in pursuits]

        def step(start: tuple[GoalSearch, Solution | None, list[MasterSolution]]) -> StepResult:
            pursuit, best, near = start
            if not deadline.left and start is not starts[0]:
                return StepResult()
            strict = self._yardstick(pursuit.goal, best) / (pursuit.goal.value(best) or 1.0) if best else 1.0
            return pursuit.step(best, near, gap * strict, deadline)

        with ThreadPoolExecutor(self._threads) as threads:
            for log in threads.map(step, starts) if self._threads > 1 else map(step, starts):
                self._take(log)

    def _finish(self, pair: Sequence[GoalSearch], gap: float, deadline: Deadline) -> None:
        """Branches on the whole plant, while a second core goes on improving in case the proof runs out of time."""
        prover, best = pair[0], pair[0].goal.best(self.plans)
        if self.bench.cells > PROVABLE:
            return
        if self.max_steps:
            prover.steps += 1
            self._take(prover.prove(best, SolveLimits(deadline.or_at_least(0.2).left, gap)))
            return
        with ThreadPoolExecutor(1) as thread:
            proof = thread.submit(prover.prove, best, SolveLimits(deadline.or_at_least(0.2).left, gap))
            while best and len(pair) > 1 and self._threads > 1 and deadline.left and not proof.done():
                best = pair[1].improve(best, deadline, until=proof.done).plans[0]
            self._take(proof.result())
        if best and not prover.exhausted:
            self._take(StepResult([best]))

    def _near(self, goal: Goal) -> list[MasterSolution]:
        """The drafts on either side of a goal along the curve."""
        drafts = [pursuit.blend for pursuit in self._pursuits.values() if pursuit.blend and pursuit.blend.fits]

        def side(blend: MasterSolution) -> float:
            for name, limit in goal.limits.items():
                if name in TRADED:
                    return float(blend.shares @ blend.columns.scores[name]) - limit
            weights = blend.duals.weights
            return weights.get("instability", 0.0) - goal.weights.get("instability", 0.0) * weights.get("cost", 0.0)

        below, above = [b for b in drafts if side(b) <= 0], [b for b in drafts if side(b) > 0]
        return [*sorted(below, key=side)[-1:], *sorted(above, key=side)[:1]]

    def _take(self, log: StepResult) -> None:
        self.bounds.facts += [fact for fact in log.facts if math.isfinite(fact[1])]
        for plan in log.plans:
            if not plan.audit.violations and not any(_as_good(known, plan) for known in self.plans):
                self.plans = [*(known for known in self.plans if not _as_good(plan, known)), plan]
        self.on_findings()


def _as_good(plan: Solution, other: Solution) -> bool:
    """What is held counts only between plans that are otherwise the same."""
    margins = {name: (other.score[name] - value) / rounding(value) for name, value in plan.score.items()}
    held = margins.pop("held")
    return min(margins.values()) >= -1 and (max(margins.values()) > 1 or held >= -1)
