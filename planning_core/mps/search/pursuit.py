"""The work on one goal, in steps of growing effort: draft by decomposition, improve by neighbourhoods, prove.

A step reads only what it is handed and stops by counting, not by the clock. Steps can therefore run side by side and
still give the same plans on every run.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.master import Blend, generate_columns
from planning_core.mps.decomposition.prices import Duals
from planning_core.mps.decomposition.relaxation import lagrangian_bound
from planning_core.mps.formulation import without_dust
from planning_core.mps.goal import Goal, Plan, rounding
from planning_core.mps.options import Deadline
from planning_core.mps.search.fitting import fitted
from planning_core.mps.search.neighbourhood import Workbench
from planning_core.plant import Flags, Indices
from planning_core.solvers import Effort

# In cells, that is items x periods.
TINY = 64  # branching alone is quickest
SMALL = 400  # every neighbourhood may resize every lot
PROVABLE = 4000  # branching on the whole plant can still tighten the bound

_FIRST_FREED = 60  # setups in a neighbourhood
_PATIENCE = 3  # fruitless steps before a proof is tried


@dataclass
class Findings:
    plans: list[Plan] = field(default_factory=list)
    facts: list[tuple[Goal, float]] = field(default_factory=list)


class Pursuit:
    def __init__(self, bench: Workbench, goal: Goal, seed: int = 0) -> None:
        self.bench, self.goal = bench, goal
        self.blend: Blend | None = None
        self.steps = 0
        self.exhausted = False  # the solver has nothing more to add
        self._targets = np.zeros(0)  # by item: its best value at the draft's prices
        self._fruitless = 0
        self._proofs = 0
        self._freed = float(_FIRST_FREED)
        self._random = np.random.default_rng(seed)

    @property
    def stalled(self) -> bool:
        return self.bench.cells <= TINY or (self.bench.cells <= PROVABLE and self._fruitless >= _PATIENCE)

    def twin(self) -> "Pursuit":
        """The same pursuit with other random choices, for a second core."""
        twin = copy(self)
        twin._random = self._random.spawn(1)[0]
        return twin

    def step(self, best: Plan | None, near: Sequence[Blend], gap: float, deadline: Deadline) -> Findings:
        self.steps += 1
        if self.bench.cells > TINY and self.blend is None:
            return self._draft(best, near, gap, deadline)
        if self.stalled or best is None:
            self._fruitless = 0
            self._proofs += 1
            if self.bench.cells > PROVABLE:
                self.exhausted = True
                return Findings()
            return self.prove(best, Effort(deadline.left, gap, nodes=100 * 4**self._proofs))
        return self.improve(best, gap, deadline)

    def prove(self, best: Plan | None, effort: Effort) -> Findings:
        deadline = Deadline.after(effort.seconds)
        model = self.bench.whole(self.goal)
        setups = None if best is None else best.audit.quantity > 0
        attempt = model.minimise(self.goal, Effort(deadline.left, effort.gap, effort.nodes), setups)
        self.exhausted = attempt.finished
        plan = attempt.plan
        if plan and (self.goal.then or self.bench.cells <= TINY):
            plan = model.settle_ties(self.goal, plan, deadline)
        return Findings([plan] if plan else [], [(self.goal, attempt.bound)] if np.isfinite(attempt.bound) else [])

    def improve(self, best: Plan, gap: float, deadline: Deadline, until: Callable[[], bool] = bool) -> Findings:
        before = self.goal.value(best)
        for _ in range(3):
            if deadline.left and not until():
                items, free = self._neighbourhood(best)
                attempt = self.bench.replan(self.goal, best, items, free, Effort(deadline.left, min(gap, 1e-4), 100))
                plan = self.goal.best([attempt.plan, best]) or best
                gained = self.goal.value(plan) < self.goal.value(best) - rounding(before)
                self._freed = min(self._freed * (0.8 if not attempt.finished else 1.0 if gained else 1.1), SMALL)
                best = plan
        self._fruitless = 0 if self.goal.value(best) < before * (1 - 1e-5) else self._fruitless + 1
        return Findings([best])

    def _draft(self, best: Plan | None, near: Sequence[Blend], gap: float, deadline: Deadline) -> Findings:
        bench, goal = self.bench, self.goal
        plant, measure = bench.plant, bench.measure
        seeds = [blend.columns[blend.shares > 1e-9] for blend in near]
        seeds += [Columns.of(plant, measure, best.audit.quantity)] if best else []
        duals = Duals(np.zeros(plant.regular.shape), goal.weights)
        if near and set(goal.weights) >= {"cost"} and all(blend.duals.weights.get("cost") for blend in near):
            capacity = np.mean([b.duals.capacity / b.duals.weights["cost"] for b in near], axis=0)
            duals = Duals(capacity * goal.weights["cost"], goal.weights)
        blend = generate_columns(
            plant, measure, bench.solver, goal, seeds, duals, max(gap / 10, 1e-4), deadline.share(0.7)
        )
        priced = blend.columns.priced(plant, blend.duals)
        targets = priced[blend.columns.least(priced)]
        used = blend.shares > 1e-9
        self.blend = Blend(blend.columns[used], blend.shares[used], blend.duals, blend.value, blend.fits)
        self._targets = targets
        plans = self._rounded(self.blend, gap, deadline)
        return Findings(plans, [lagrangian_bound(plant, measure, goal, blend.duals, targets, 60, deadline)])

    def _rounded(self, blend: Blend, gap: float, deadline: Deadline) -> list[Plan]:
        """Re-plans the split items exactly, with ever more of the others to make room if they do not fit."""
        bench, columns = self.bench, blend.columns
        quantity = np.zeros(bench.plant.demand.shape)
        np.add.at(quantity, columns.item, blend.shares[:, None] * columns.quantity)
        sometimes_idle = np.zeros(quantity.shape, dtype=bool)
        np.logical_or.at(sometimes_idle, columns.item, columns.quantity == 0)
        mixed = bench.plan(without_dust(bench.plant, bench.measure, quantity))
        split = np.bincount(columns.item) > 1
        if not split.any() and self.goal.admits(mixed):
            return [mixed]
        others = self._random.permutation(np.flatnonzero(~split))
        free = sometimes_idle & (quantity > 0)
        for extra in (4, 16, 64) if blend.fits else ():
            if not deadline.left:
                break
            items = np.sort(np.concatenate([np.flatnonzero(split), others[: extra + split.sum() // 2]]))
            items = np.arange(len(split)) if bench.cells <= SMALL else items
            attempt = bench.replan(self.goal, mixed, items, free, Effort(deadline.left, max(gap, 1e-3), 20))
            if attempt.plan:
                return [attempt.plan]
            free = free | split[:, None]
        return [bench.plan(fitted(bench.plant, mixed.audit.quantity))]

    def _neighbourhood(self, plan: Plan) -> tuple[Indices, Flags]:
        """Some items in a window of periods, favouring items that would rather be planned otherwise."""
        plant, random = self.bench.plant, self._random
        count, periods = plant.demand.shape
        assert self.blend is not None
        paid = Columns.of(plant, self.bench.measure, plan.audit.quantity).priced(plant, self.blend.duals)
        regret = np.maximum(paid - self._targets, 0)
        chance = regret / max(regret.sum(), 1e-12) + 1 / count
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
