"""The search on one plant under one measure: the plans found, the bounds proved and the goals under way."""

import logging
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from planning_core.cores import usable_cores
from planning_core.mps.decomposition.master import MasterSolution
from planning_core.mps.goal import FULL_SERVICE, SERVICE, SERVICE_MARGIN, TRADED, Goal, Score, Solution, tolerance_of
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search.bounds import Bounds
from planning_core.mps.search.goal_search import GoalSearch, StepResult
from planning_core.mps.search.instance import PROVABLE, TINY, Instance
from planning_core.plant import InputError, Plant
from planning_core.schedule.repair import repair
from planning_core.schedule.requirements import lot_for_lot
from planning_core.schedule.schedule import Schedule
from planning_core.solvers import SolveLimits, SolverName, has_glpk
from planning_core.text import listing

CHEAPEST = Goal({"cost": 1.0}, tie_break="instability")
_LOGGER = logging.getLogger(__name__)
_TIE_WORK = 100_000  # nodes x cells


def choose_solver(plant: Plant, options: Options) -> SolverName:
    """Returns the solver to use. GLPK starts quicker and HiGHS scales better; see docs/performance.md."""
    if options.solver != "auto":
        return options.solver
    return "glpk" if plant.demand.size <= TINY and not plant.factory and has_glpk() else "highs"


class Search:
    def __init__(
        self,
        plant: Plant,
        options: Options,
        known: Sequence[Schedule] = (),
        *,
        max_steps: int | None = None,
        settle_ties: bool = True,
        decompose: bool = True,
    ) -> None:
        """Starts from the `known` schedules, the released plan and lot for lot.

        `max_steps` bounds the work on a goal by count, on one core. Without `decompose`, only the general search runs.
        """
        solver = choose_solver(plant, options)
        self.instance = Instance(plant, options.measure, solver, settle_ties, decompose, by_count=bool(max_steps))
        self.max_steps = max_steps
        self.gap = options.gap
        self.bounds = Bounds()
        self.service: Score = FULL_SERVICE  # the limits that every plan must keep, once they are settled
        self.service_proved = True
        self.goals_to_come = 1  # which the time must be shared with
        self.on_progress: Callable[[], None] = lambda: None
        self._goal_searches: dict[Goal, GoalSearch] = {}
        # GLPK holds the interpreter's lock, so threads would only take turns.
        self._threads = min(usable_cores(), 8) if self.instance.solver == "highs" and not max_steps else 1
        self.plans = self.first_plans(known)
        if decompose and self.instance.cells > TINY and not plant.factory:
            self.instance.exact_pricing(CHEAPEST.limited(FULL_SERVICE))  # loading takes half a second
        _LOGGER.info(self.instance.description)

    def first_plans(self, known: Sequence[Schedule]) -> list[Solution]:
        """Returns the plans to start from, which keep every rule and need no solver."""
        plant = self.instance.plant
        starts = [schedule.quantity for schedule in known]
        starts += [*([plant.released.quantity] if plant.released else []), lot_for_lot(plant)]
        if plant.safety_stock.any():
            starts.append(lot_for_lot(plant, with_safety_stock=False))
        repaired = [self.instance.solution(repair(plant, quantity)) for quantity in starts]
        if all(plan.audit.violations for plan in repaired):  # of a rule that `repair` does not know
            repaired = [self.instance.solution(plant.fixed_lots)]
        return [plan for plan in repaired if not plan.audit.violations]

    def best(self, goal: Goal) -> Solution | None:
        return self._with_service(goal).best(self.plans)

    def absolute_gap(self, goal: Goal, plan: Solution) -> float:
        """Returns how much better than this plan any plan could be, in the goal's own units."""
        room = goal.value(plan) - self.bounds.on(self._with_service(goal))
        return room if room > tolerance_of(goal.value(plan)) else 0.0

    def is_open(self, goal: Goal, gap: float | None = None) -> bool:
        """Returns whether more work on the goal could still close its gap."""
        best = self.best(goal)
        if best and self.absolute_gap(goal, best) <= (self.gap if gap is None else gap) * self._gap_base(goal, best):
            return False
        return not self.is_exhausted(goal)

    def is_exhausted(self, goal: Goal) -> bool:
        return goal in self._goal_searches and self._goal_searches[goal].exhausted

    def forget(self, goal: Goal) -> None:
        """Drops the work on a goal, whose limits on service are about to change."""
        del self._goal_searches[goal]

    def steps(self, goal: Goal) -> int:
        return self._goal_searches[goal].steps if goal in self._goal_searches else 0

    def advance(self, goals: Sequence[Goal], deadline: Deadline) -> None:
        """Takes one step for each goal, side by side."""
        if self.max_steps:  # a step of branching would be cut short by the clock
            for goal in goals:
                self.minimise(goal, deadline)
        else:
            self._run([self._goal_search(goal) for goal in goals], self.gap, deadline)

    def break_ties(self, goal: Goal, plan: Solution, deadline: Deadline) -> Solution:
        """Returns a plan that is as good for the goal, and the best by its tie-break that is quickly found."""
        if self.instance.cells > PROVABLE or not deadline.left:
            return plan
        goal = self._with_service(goal)
        model = self.instance.whole(goal)
        if goal.tie_break and len(goal.weights) == 1 and plan.score[goal.tie_break] > 0:
            (first,) = goal.weights
            equals = Goal({goal.tie_break: 1.0}, {**goal.limits, first: plan.score[first]})
            limits = SolveLimits(deadline.left, self.gap, nodes=_TIE_WORK // self.instance.cells)
            with self.instance.statistics.stage("Tie-break", equals, plan) as run:
                run.plan = model.minimise(equals, limits, plan.audit.quantity).plan
            plan = equals.best([plan, run.plan]) or plan
        return model.settle_ties(goal, plan, deadline)

    def minimise(self, goal: Goal, deadline: Deadline, gap: float | None = None) -> Solution | None:
        """Returns the best plan found for one goal when its gap, its steps or the deadline is reached."""
        gap = self.gap if gap is None else gap
        goal_search = self._goal_search(goal)
        searches = [goal_search]
        while self.is_open(goal, gap) and (deadline.left or not goal_search.steps):
            if self.max_steps and goal_search.steps >= self.max_steps:
                break
            if all(member.stalled for member in searches) or (goal_search.steps and self.best(goal) is None):
                self._prove(searches, gap, deadline)
                break
            self._run(searches, gap, deadline)
            if len(searches) == 1 and self.instance.solver == "highs":
                searches.append(goal_search.with_other_seed())
        return self.best(goal)

    def settle_service(self, deadline: Deadline) -> None:
        """Finds the service that every later plan must keep.

        That is the least shortage, time overdue, overtime beyond what was granted, time below safety stock and distance
        from the aggregate plan, in this order.
        """
        if self.best(CHEAPEST) is None:
            self.advance([CHEAPEST], deadline.share(0.3))
        if self.best(CHEAPEST) is not None:
            return
        self.forget(CHEAPEST)
        self.service = {}
        for criterion in SERVICE:
            if criterion == "overdue" and (
                not self.service["shortage"] or self.instance.plant.may_be_late[:, :-1].all()
            ):
                continue  # it is 0, or the shortage again
            if criterion == "off_aggregate" and not self.instance.plant.bands:
                continue
            if criterion == "extra_overtime" and not self.instance.plant.withholds_overtime:
                continue
            goal = Goal({criterion: 1.0})
            least = self.minimise(goal, deadline.share(0.35), 0.0 if self.instance.cells <= TINY else self.gap)
            if least is None:
                broken = self.instance.solution(self.instance.plant.fixed_lots).audit.violations
                raise InputError.at("Master schedule", f"no plan was found that keeps every rule: {listing(broken, 3)}")
            proved = self.absolute_gap(goal, least) <= self.gap * goal.value(least)
            self.service_proved &= proved
            # An unproved least is an accident of the search; holding to it exactly would leave no plan to choose.
            margin = 0.0 if proved or criterion == "shortage" else SERVICE_MARGIN
            self.service = {**self.service, criterion: least.score[criterion] * (1 + margin)}

    def _with_service(self, goal: Goal) -> Goal:
        return goal.limited(self.service)

    def _gap_base(self, goal: Goal, plan: Solution) -> float:
        """Returns what a gap is relative to: cost alone, if the goal weighs it, as that is what a curve states."""
        return plan.score["cost"] if "cost" in goal.weights else goal.value(plan)

    def _goal_search(self, goal: Goal) -> GoalSearch:
        if goal not in self._goal_searches:
            self._goal_searches[goal] = GoalSearch(
                self.instance, self._with_service(goal), seed=len(self._goal_searches)
            )
        return self._goal_searches[goal]

    def _run(self, goal_searches: Sequence[GoalSearch], gap: float, deadline: Deadline) -> None:
        # Every start is chosen before any step runs, so that the order in which they end changes nothing.
        starts = [
            (goal_search, goal_search.goal.best(self.plans), self._neighbouring_masters(goal_search.goal))
            for goal_search in goal_searches
        ]

        def step(start: tuple[GoalSearch, Solution | None, list[MasterSolution]]) -> StepResult:
            goal_search, best, masters = start
            if not deadline.left and start is not starts[0]:
                return StepResult()
            strict = self._gap_base(goal_search.goal, best) / (goal_search.goal.value(best) or 1.0) if best else 1.0
            return goal_search.step(best, masters, gap * strict, deadline)

        with ThreadPoolExecutor(self._threads) as threads:
            for result in threads.map(step, starts) if self._threads > 1 else map(step, starts):
                self._record(result)

    def _prove(self, searches: Sequence[GoalSearch], gap: float, deadline: Deadline) -> None:
        """Branches on the whole plant, while a second core goes on improving in case the proof runs out of time."""
        prover, best = searches[0], searches[0].goal.best(self.plans)
        if self.instance.cells > PROVABLE:
            return
        if self.max_steps:
            prover.steps += 1
            self._record(prover.branch_and_bound(best, SolveLimits(deadline.or_at_least(0.2).left, gap)))
            return
        with ThreadPoolExecutor(1) as thread:
            proof = thread.submit(prover.branch_and_bound, best, SolveLimits(deadline.or_at_least(0.2).left, gap))
            while best and len(searches) > 1 and self._threads > 1 and deadline.left and not proof.done():
                best = searches[1].improve(best, deadline, until=proof.done)
            self._record(proof.result())
        if best and not prover.exhausted:
            self._record(StepResult([best]))

    def _neighbouring_masters(self, goal: Goal) -> list[MasterSolution]:
        """Returns the master solutions on either side of a goal along the curve."""
        solved = [
            goal_search.master
            for goal_search in self._goal_searches.values()
            if goal_search.master and goal_search.master.fits
        ]

        def side(master: MasterSolution) -> float:
            for name, limit in goal.limits.items():
                if name in TRADED:
                    return float(master.shares @ master.columns.scores[name]) - limit
            weights = master.duals.weights
            return weights.get("instability", 0.0) - goal.weights.get("instability", 0.0) * weights.get("cost", 0.0)

        below, above = [b for b in solved if side(b) <= 0], [b for b in solved if side(b) > 0]
        return [*sorted(below, key=side)[-1:], *sorted(above, key=side)[:1]]

    def _record(self, result: StepResult) -> None:
        self.bounds.proved += [(goal, bound) for goal, bound in result.bounds if math.isfinite(bound)]
        for plan in result.plans:
            if not plan.audit.violations and not any(_dominates(known, plan) for known in self.plans):
                self.plans = [*(known for known in self.plans if not _dominates(plan, known)), plan]
        self.on_progress()


def _dominates(plan: Solution, other: Solution) -> bool:
    """Returns whether `plan` is as good on every criterion. Inventory only decides between otherwise equal plans."""
    margins = {name: (other.score[name] - value) / tolerance_of(value) for name, value in plan.score.items()}
    inventory = margins.pop("inventory")
    return min(margins.values()) >= -1 and (max(margins.values()) > 1 or inventory >= -1)
