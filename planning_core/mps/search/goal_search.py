"""The work on one goal, in steps: a first plan, then fix-and-optimise, then branch and bound on the whole model.

A step reads only what it is handed and stops by counting, not by the clock. Steps can therefore run side by side and
still give the same plans on every run.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.master import MasterSolution
from planning_core.mps.goal import OF_AGGREGATE, Goal, Solution
from planning_core.mps.options import Deadline
from planning_core.mps.search.accelerator import Accelerator
from planning_core.mps.search.fix_and_optimise import FixAndOptimise
from planning_core.mps.search.instance import PROVABLE, TINY, Instance
from planning_core.mps.search.relax_and_fix import relax_and_fix, with_small_cost
from planning_core.plant import Floats
from planning_core.schedule.instability import is_worst_item
from planning_core.schedule.requirements import lot_for_lot
from planning_core.solvers import SolveLimits
from planning_core.tolerances import FLOAT_ERROR, SAME, SOLVER_NOISE

_FIRST_BOUND_ROUNDS, _LATER_BOUND_ROUNDS = 25, 200
_NEIGHBOURHOODS_PER_STEP = 3
_PATIENCE = 3  # steps without improvement before a proof is tried


@dataclass
class StepResult:
    plans: list[Solution] = field(default_factory=list)
    bounds: list[tuple[Goal, float]] = field(default_factory=list)


class GoalSearch:
    def __init__(self, instance: Instance, goal: Goal, seed: int = 0) -> None:
        self.instance, self.goal = instance, goal
        self.steps = 0
        self.exhausted = False  # more steps would add nothing
        self._accelerator = Accelerator(instance, goal.for_decomposition if instance.plant.bands else goal)
        self._fix_and_optimise = FixAndOptimise(instance, goal)
        self._steps_without_gain = 0
        self._proofs = 0
        self._random = np.random.default_rng(seed)

    @property
    def master(self) -> MasterSolution | None:
        return self._accelerator.master

    @property
    def stalled(self) -> bool:
        """Whether branching on the whole model is now the best use of time."""
        cells = self.instance.cells
        return cells <= TINY or (cells <= PROVABLE and self._steps_without_gain >= _PATIENCE)

    def with_other_seed(self) -> "GoalSearch":
        """Returns the same search with other random choices, for a second core."""
        other = copy(self)
        other._random, other._fix_and_optimise = self._random.spawn(1)[0], copy(self._fix_and_optimise)
        other._accelerator = copy(self._accelerator)
        return other

    def step(
        self, best: Solution | None, neighbours: Sequence[MasterSolution], gap: float, deadline: Deadline
    ) -> StepResult:
        """Returns what one more step finds. `neighbours` are the master solutions of similar goals."""
        self.steps += 1
        if self.instance.cells > TINY and self.steps == 1:
            return self._first_step(best, neighbours, gap, deadline)
        if self.stalled or best is None:
            self._steps_without_gain = 0
            self._proofs += 1
            if self.instance.cells > PROVABLE:
                self.exhausted = True
                return StepResult()
            return self.branch_and_bound(best, SolveLimits(deadline.left, gap, nodes=100 * 4**self._proofs))
        result = StepResult([self.improve(best, deadline)])
        if self.steps == 2 and self.master and self.master.duals.weights.get("instability"):
            result.bounds.append(self._accelerator.bound(_LATER_BOUND_ROUNDS, deadline))
        return result

    def branch_and_bound(self, best: Solution | None, limits: SolveLimits) -> StepResult:
        goal, instance, deadline = self.goal, self.instance, Deadline.after(limits.seconds)
        with instance.statistics.stage("Branch and bound", goal, best) as run:
            whole = instance.whole(goal)
            lots = None if best is None or (self.steps == 1 and instance.solver == "glpk") else best.audit.quantity
            result = whole.minimise(goal, SolveLimits(deadline.left, limits.gap, limits.nodes), lots)
            self.exhausted = result.finished
            run.plan, run.bound = result.plan, result.bound
            if run.plan and instance.settles_ties:
                run.plan = whole.settle_ties(goal, run.plan, deadline)
        return StepResult([run.plan] if run.plan else [], [(goal, result.bound)])

    def improve(self, best: Solution, deadline: Deadline, until: Callable[[], bool] = lambda: False) -> Solution:
        """Returns the best plan after a few choices of columns and neighbourhoods of fix-and-optimise."""
        before = self.goal.value(best)
        for _ in range(_NEIGHBOURHOODS_PER_STEP):
            chosen = self._accelerator.choose_columns(best, self._random) if deadline.left and not until() else None
            best = self.goal.best([best, chosen]) or best
            if deadline.left and not until():
                with self.instance.statistics.stage("Fix-and-optimise", self.goal, best) as run:
                    best = run.plan = self._fix_and_optimise.improve(best, self._chances(best), self._random, deadline)
        gained = self.goal.value(best) < before * (1 - SOLVER_NOISE)
        self._steps_without_gain = 0 if gained else self._steps_without_gain + 1
        return best

    def _first_step(
        self, best: Solution | None, neighbours: Sequence[MasterSolution], gap: float, deadline: Deadline
    ) -> StepResult:
        """Returns the decomposition's plans and bound, and those of the general search where they fall short."""
        instance, accelerator = self.instance, self._accelerator
        if not instance.decomposes:
            start = best or instance.solution(lot_for_lot(instance.plant))
            return self._general_search(StepResult(), start, best, deadline)
        allowed = deadline.share(0.5) if instance.unsupported else deadline
        result = StepResult(accelerator.first_plans(best, neighbours, gap, self._random, allowed))
        if not result.plans:
            self.exhausted = True
            return result
        if not accelerator.caps_items:
            result.bounds.append(accelerator.bound(_FIRST_BOUND_ROUNDS, allowed))
        last = result.plans[-1]
        breaks_unsupported_rule = last.audit.violations or any(last.score[name] for name in OF_AGGREGATE)
        rounding_failed = self.master and self.master.fits and self.goal.best([best, *result.plans]) is None
        if deadline.left and best and instance.cells <= PROVABLE and self.goal.best(result.plans) is None:
            result.plans.append(self._resized(best, deadline))
            breaks_unsupported_rule = breaks_unsupported_rule and bool(instance.unsupported)
        if deadline.left and (breaks_unsupported_rule or rounding_failed):
            return self._general_search(result, last, best, deadline)
        return result

    def _resized(self, best: Solution, deadline: Deadline) -> Solution:
        """Returns the best plan with the setups of `best`. With no time to spare, few other setups fit at all."""
        with self.instance.statistics.stage("Resizing lots", self.goal, best) as run:
            run.plan = self.instance.whole(self.goal).dive(self.goal, best.audit.quantity, None, deadline)
        return self.goal.best([best, run.plan]) or best

    def _general_search(
        self, result: StepResult, start: Solution, best: Solution | None, deadline: Deadline
    ) -> StepResult:
        """Returns `result` with what the model alone adds: by resizing the lots of `start`, and by relax-and-fix."""
        goal, instance, stage = self.goal, self.instance, self.instance.statistics.stage
        small, plans, bounds = instance.cells <= PROVABLE, list(result.plans), list(result.bounds)
        resized = None
        if instance.unsupported and self.master:
            with stage("Resizing lots", goal, best) as run:
                with_cost = with_small_cost(instance, goal)
                resized = run.plan = instance.whole(goal).dive(with_cost, start.audit.quantity, None, deadline)
            plans += [resized] if resized else []
        if small:
            with stage("Linear bound", goal, best) as run:
                run.bound = instance.whole(goal).linear_bound(goal, deadline)
                bounds.append((goal, run.bound))
        if small or not resized:
            with stage("Relax-and-fix", goal, goal.best([best, resized])) as run:
                run.plan = relax_and_fix(instance, goal, start, self._random, deadline)
            plans += [run.plan] if run.plan else []
        return StepResult(plans, bounds)

    def _chances(self, plan: Solution) -> Floats:
        """Returns each item's chance of being freed. It is higher where the duals favour another schedule."""
        plant, measure = self.instance.plant, self.instance.measure
        columns = Columns.of(plant, measure, plan.audit.quantity)
        regrets = self._accelerator.regrets(columns)
        chances = regrets / max(regrets.sum(), FLOAT_ERROR) + 1 / len(plant.items)
        if is_worst_item(measure) and "instability" in self.goal.weights:
            chances[columns.scores["instability"] >= plan.score["instability"] * (1 - SAME)] += 1
        return chances
