"""The work on one goal, in steps of growing effort: draft by decomposition, improve by neighbourhoods, prove.

A step reads only what it is handed and stops by counting, not by the clock. Steps can therefore run side by side and
still give the same plans on every run.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.lagrangian_bound import lagrangian_bound
from planning_core.mps.decomposition.master import MasterSolution, generate_columns
from planning_core.mps.decomposition.prices import Duals
from planning_core.mps.decomposition.worst_item import capped_blend
from planning_core.mps.goal import Goal, Solution, rounding
from planning_core.mps.options import Deadline
from planning_core.mps.search.instance import PROVABLE, SMALL, TINY, Instance
from planning_core.mps.search.rounding import rounded
from planning_core.plant import Flags, Indices
from planning_core.schedule.instability import is_worst_item
from planning_core.solvers import SolveLimits

_FIRST_FREED = 60  # setups in a neighbourhood
_FIRST_BOUND_ROUNDS, _LATER_BOUND_ROUNDS = 25, 200
_AIMS = 4
_PATIENCE = 3  # fruitless steps before a proof is tried


@dataclass
class StepResult:
    plans: list[Solution] = field(default_factory=list)
    facts: list[tuple[Goal, float]] = field(default_factory=list)


class GoalSearch:
    def __init__(self, bench: Instance, goal: Goal, seed: int = 0) -> None:
        self.bench, self.goal = bench, goal
        self.blend: MasterSolution | None = None
        self.steps = 0
        self.exhausted = False  # the solver has nothing more to add
        self._favourites: Columns | None = None  # each item's best schedule at the draft's prices
        self._fruitless = 0
        self._proofs = 0
        self._freed = float(_FIRST_FREED)
        self._random = np.random.default_rng(seed)

    @property
    def stalled(self) -> bool:
        return self.bench.cells <= TINY or (self.bench.cells <= PROVABLE and self._fruitless >= _PATIENCE)

    def twin(self) -> "GoalSearch":
        """The same pursuit with other random choices, for a second core."""
        twin = copy(self)
        twin._random = self._random.spawn(1)[0]
        return twin

    def step(self, best: Solution | None, near: Sequence[MasterSolution], gap: float, deadline: Deadline) -> StepResult:
        self.steps += 1
        if self.bench.cells > TINY and self.blend is None:
            if not self.bench.plant.bands:
                return self._draft(self.goal, best, near, gap, deadline)
            return self._steered(self._draft(self.goal.unbanded, best, near, gap, deadline.share(0.5)), deadline)
        if self.stalled or best is None:
            self._fruitless = 0
            self._proofs += 1
            if self.bench.cells > PROVABLE:
                self.exhausted = True
                return StepResult()
            return self.prove(best, SolveLimits(deadline.left, gap, nodes=100 * 4**self._proofs))
        log = self.improve(best, deadline)
        if self.steps == 2 and self.blend and self.blend.duals.weights.get("instability"):
            log.facts.append(self._bound(_LATER_BOUND_ROUNDS, deadline))
        return log

    def prove(self, best: Solution | None, effort: SolveLimits) -> StepResult:
        deadline = Deadline.after(effort.seconds)
        model = self.bench.whole(self.goal)
        lots = None if best is None or (self.steps == 1 and self.bench.solver == "glpk") else best.audit.quantity
        attempt = model.minimise(self.goal, SolveLimits(deadline.left, effort.gap, effort.nodes), lots)
        self.exhausted = attempt.finished
        plan = attempt.plan
        if plan and self.bench.settles_ties:
            plan = model.settle_ties(self.goal, plan, deadline)
        return StepResult([plan] if plan else [], [(self.goal, attempt.bound)] if np.isfinite(attempt.bound) else [])

    def improve(self, best: Solution, deadline: Deadline, until: Callable[[], bool] = bool) -> StepResult:
        before = self.goal.value(best)
        for _ in range(3):
            if deadline.left and not until():
                items, free = self._neighbourhood(best)
                part, lots = self.bench.part(self.goal, best, items), best.audit.quantity[items]
                attempt = part.model.minimise(part.goal, SolveLimits(deadline.left, 1e-4, 100), lots, free[items])
                plan = self.goal.best([best, part.merged(attempt.plan)]) or best
                gained = self.goal.value(plan) < self.goal.value(best) - rounding(before)
                self._freed = min(self._freed * (0.8 if not attempt.finished else 1.0 if gained else 1.1), SMALL)
                best = plan
        self._fruitless = 0 if self.goal.value(best) < before * (1 - 1e-5) else self._fruitless + 1
        return StepResult([best])

    def _steered(self, draft: StepResult, deadline: Deadline) -> StepResult:
        """Bends a draft to the aggregate plan: by a dive on the whole model or, in a large plant, by resizing lots."""
        if not draft.plans or not deadline.left or not draft.plans[-1].score["off_aggregate"]:
            return draft
        model, lots = self.bench.whole(self.goal), draft.plans[-1].audit.quantity
        goal = self.goal
        if "cost" not in goal.weights:  # or the dive would scatter setups
            goal = replace(
                goal, weights={**goal.weights, "cost": 1e-6 / max(self.bench.plant.holding_cost.mean(), 1e-3)}
            )
        if self.bench.cells > PROVABLE:
            return StepResult([*draft.plans, *filter(None, [model.dive(goal, lots, lots < 0, deadline)])], draft.facts)
        bound = model.relaxed_bound(self.goal, deadline)
        dives = [model.dive(goal, lots, free, deadline) for free in (lots >= 0, lots < 0)]
        return StepResult([*draft.plans, *filter(None, dives)], [*draft.facts, (self.goal, bound)])

    def _draft(
        self, goal: Goal, best: Solution | None, near: Sequence[MasterSolution], gap: float, deadline: Deadline
    ) -> StepResult:
        bench = self.bench
        plant, measure = bench.plant, bench.measure
        seeds = [blend.columns[blend.shares > 1e-9] for blend in near]
        seeds += [Columns.of(plant, measure, best.audit.quantity)] if best else []
        if is_worst_item(measure) and "instability" in {*goal.weights, *goal.limits}:
            capped = capped_blend(plant, measure, bench.solver, goal, seeds, deadline.share(0.7))
            self.exhausted = capped is None
            return StepResult([self._adopt(*capped, deadline)] if capped else [])
        duals = Duals(np.zeros(plant.regular.shape), goal.weights)
        if near and set(goal.weights) >= {"cost"} and all(blend.duals.weights.get("cost") for blend in near):
            capacity = np.mean([b.duals.capacity / b.duals.weights["cost"] for b in near], axis=0)
            duals = Duals(capacity * goal.weights["cost"], goal.weights)
        plans: list[Solution] = []
        aim = goal
        for _ in range(_AIMS):
            tolerance, allowed = max(gap / 10, 1e-4), deadline.share(0.7)
            blend = generate_columns(plant, measure, bench.solver, aim, seeds, duals, tolerance, allowed)
            if blend is None:
                self.exhausted = True
                return StepResult()
            plans.append(self._adopt(goal, blend, deadline))
            # Rounding can overshoot a limit; then aim lower by a little more than that.
            over = {name: plans[-1].score[name] - limit for name, limit in goal.soft_limits.items()}
            if goal.admits(plans[-1]) or max(over.values(), default=0) <= 0 or not (blend.fits and deadline.left):
                break
            aim = aim.limited(
                {name: max(aim.limits[name] - 1.5 * max(excess, 0), 1e-9) for name, excess in over.items()}
            )
            seeds, duals = [blend.columns], blend.duals
        return StepResult(plans, [self._bound(_FIRST_BOUND_ROUNDS, deadline)])

    def _adopt(self, goal: Goal, blend: MasterSolution, deadline: Deadline) -> Solution:
        used = blend.shares > 1e-9
        self.blend = replace(blend, columns=blend.columns[used], shares=blend.shares[used])
        self._favourites = blend.columns[blend.columns.least(blend.columns.priced(self.bench.plant, blend.duals))]
        return rounded(self.bench, goal, self.blend, self._random, deadline)

    def _bound(self, rounds: int, deadline: Deadline) -> tuple[Goal, float]:
        assert self.blend and self._favourites
        bench = self.bench
        return lagrangian_bound(
            bench.plant, bench.measure, self.goal.unbanded, self.blend.duals, self._favourites, rounds, deadline
        )

    def _neighbourhood(self, plan: Solution) -> tuple[Indices, Flags]:
        """Some items in a window of periods, favouring items that would rather be planned otherwise."""
        plant, random = self.bench.plant, self._random
        count, periods = plant.demand.shape
        assert self.blend and self._favourites
        own = Columns.of(plant, self.bench.measure, plan.audit.quantity)
        paid = own.priced(plant, self.blend.duals)
        regret = np.maximum(paid - self._favourites.priced(plant, self.blend.duals), 0)
        chance = regret / max(regret.sum(), 1e-12) + 1 / count
        if is_worst_item(self.bench.measure) and "instability" in self.goal.weights:
            chance += own.scores["instability"] >= plan.score["instability"] * (1 - 1e-6)
        length = int(np.clip(random.integers(5, 15), self._freed / count, None).clip(1, periods))
        chosen = random.choice(
            count, int(np.clip(self._freed / length, 1, count)), replace=False, p=chance / chance.sum()
        )
        first = int(np.clip(random.integers(-length // 2, periods - length // 2), 0, periods - length))
        free = np.zeros(plant.demand.shape, dtype=bool)
        free[chosen, first : first + length] = True
        if self.bench.cells <= SMALL:
            return np.arange(count), free
        return np.union1d(chosen, random.choice(count, min(len(chosen), count), replace=False)), free
