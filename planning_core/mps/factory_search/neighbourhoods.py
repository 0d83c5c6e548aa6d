"""Fix-and-optimise and diving on a FactoryModel. Both work on the values of all its variables."""

from dataclasses import dataclass, replace

import numpy as np

from planning_core.mps.factory_search.model import FactoryModel
from planning_core.mps.goal import TRADED, Criterion, Goal, Score, Solution, tolerance_of
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, Indices
from planning_core.schedule.instability import instability_by_item, is_worst_item
from planning_core.solvers import Program, SolveLimits, Vector, relaxation, run
from planning_core.tolerances import NEGLIGIBLE, SAME

_NODES = 30
_ALL_QUANTITIES_FREE = 400  # cells; in a plant this small, every neighbourhood may resize every lot
_MARGIN = 2  # periods on either side of the window in which lots may be resized
_DIVE_SHARE = 0.15  # of the undecided choices, fixed at once


def met_limits(goal: Goal, plan: Solution) -> tuple[dict[Criterion, float], list[Criterion]]:
    """Returns the limits that the plan meets, and the names of the others."""
    met = {name: limit for name, limit in goal.limits.items() if plan.score[name] <= limit + tolerance_of(limit)}
    return met, [name for name in goal.limits if name not in met]


def resized(model: FactoryModel, goal: Goal, plan: Solution, deadline: Deadline) -> Solution | None:
    """Returns the best plan with these setups and carried setups. The given one may break any rule."""
    met, unmet = met_limits(goal, plan)
    if plan.audit.violations:  # so the service that it shows may not be possible
        met, unmet = {}, list(goal.limits)
    for limits, penalised in ((goal.limits, []), (met, unmet)) if unmet else ((met, unmet),):
        program = replace(model.whole(Goal(goal.weights, limits)), cost=model.objective(goal, penalised))
        program = model.with_choices_of(program, plan, sizes_too=not unmet)
        values = run(model.solver, program, SolveLimits(deadline.left, NEGLIGIBLE, 1)).values
        if values is not None and (values := model.with_whole_numbers(program, values, deadline)) is not None:
            return model.solution(values)
    return None


def dived(model: FactoryModel, goal: Goal, deadline: Deadline) -> Solution | None:
    """Returns a plan from the whole model's relaxation. Service is priced, since rounding may need to give some up."""
    traded: Score = {name: limit for name, limit in goal.limits.items() if name in TRADED}
    cost = model.objective(goal, [name for name in goal.limits if name not in traded])
    values = _dive(model, replace(model.whole(Goal(goal.weights, traded)), cost=cost), deadline)
    return None if values is None else model.solution(values)


def _dive(model: FactoryModel, program: Program, deadline: Deadline) -> Vector | None:
    """Returns whole values, by fixing the largest fractional choices and solving again; None at a dead end."""
    lower, upper, integer = program.lower, program.upper, np.flatnonzero(program.integer)
    is_count = program.upper[integer] > 1  # batches, which are rounded once the setups stand
    with relaxation(model.solver, program) as resolve:
        values = resolve(lower, upper, deadline.left).values
        while values is not None:
            fraction = values[integer] - np.floor(values[integer] + SAME)
            if not (undecided := fraction > SAME).any():
                return model.with_whole_numbers(replace(program, lower=lower, upper=upper), values, deadline)
            undecided = undecided & ~is_count if (undecided & ~is_count).any() else undecided
            order = np.flatnonzero(undecided)[np.argsort(-fraction[undecided], kind="stable")]
            order = order[: int(_DIVE_SHARE * len(order)) + 1]
            columns = integer[order[fraction[order] >= min(0.55, fraction[order[0]])]]
            above = np.ceil(values[columns])
            for count, upwards in ((len(columns), True), (1, True), (1, False))[len(columns) == 1 :]:
                trial = lower.copy(), upper.copy()
                trial[0 if upwards else 1][columns[:count]] = above[:count] - (0 if upwards else 1)
                if (values := resolve(*trial, deadline.left).values if deadline.left else None) is not None:
                    lower, upper = trial
                    break
    return None


@dataclass
class FixAndOptimise:
    goal: Goal
    free_cells: float = 24.0  # shrinks while the solver cannot finish, and grows while it finds nothing better

    def improve(self, model: FactoryModel, plan: Solution, random: np.random.Generator, deadline: Deadline) -> Solution:
        """Returns the best plan in one neighbourhood, or the plan itself, which need not meet the limits."""
        if (values := model.values_of(plan, deadline)) is None:
            return plan
        met, unmet = met_limits(self.goal, plan)
        cost, free = model.objective(self.goal, unmet), self._neighbourhood(model, plan, random)
        program = model.restricted(cost, met, values, free)
        program = replace(program, offset=float(cost @ values - program.cost @ values[free]))
        if random.random() < 0.3:
            found = _dive(model, program, deadline)
        else:
            result = run(model.solver, program, SolveLimits(deadline.left, NEGLIGIBLE / 10, _NODES), values[free])
            found = None if result.values is None else model.with_whole_numbers(program, result.values, deadline)
            self.free_cells = float(np.clip(self.free_cells * (1.05 if result.status == "solved" else 0.8), 10, 150))
        before = float(program.cost @ values[free])
        if found is None or program.cost @ found >= before - tolerance_of(before + program.offset):
            return replace(plan, values=values)
        values = values.copy()
        values[free] = found
        better = model.solution(values)
        return plan if better.audit.violations or set(met) - set(met_limits(self.goal, better)[0]) else better

    def _neighbourhood(self, model: FactoryModel, plan: Solution, random: np.random.Generator) -> Indices:
        """Returns the free columns: the choices of related items in a window, and the quantities of further ones."""
        count, periods = model.plant.demand.shape
        cells = self.free_cells * np.sqrt(count / len(model.factory.routes.item))
        length = periods if random.random() < 0.2 else min(int(random.integers(3, 9)), periods)
        size = int(np.clip(cells / length, 1, count))
        length = int(np.clip(cells / size, length, periods))
        first = int(np.clip(random.integers(-length // 2, periods - length // 2), 0, periods - length))
        order = np.argsort(random.exponential(size=count) / self._affinities(model, plan, random))
        chosen, resized_too = np.zeros((2, count + 1), dtype=bool)  # the last place is for columns of no item
        chosen[order[:size]] = resized_too[order[: 3 * size]] = chosen[-1] = resized_too[-1] = True
        item, period = model.places
        in_window = (period < 0) | ((period >= first) & (period < first + length))
        nearby = resized_too[item] & (
            (period < 0) | ((period >= first - _MARGIN) & (period < first + length + _MARGIN))
        )
        is_choice = model.program.integer & ~model.is_one_of("carried", "batches")
        everywhere = ~model.program.integer & (count * periods <= _ALL_QUANTITIES_FREE)
        return np.flatnonzero(np.where(is_choice, chosen[item] & in_window, nearby | everywhere))

    def _affinities(self, model: FactoryModel, plan: Solution, random: np.random.Generator) -> Floats:
        """Returns how likely each item is to be freed with a random one: by resource, by family and by the bill."""
        factory, audit = model.factory, plan.audit
        routes, bill, count = factory.routes, factory.bill, len(model.plant.items)
        chances = 1 + count * (audit.shortages + audit.below_safety.sum(axis=1) > 0) * (random.random() < 0.3)
        if is_worst_item(model.measure) and "instability" in self.goal.weights:
            worst = instability_by_item(model.plant, model.measure, audit.schedule) >= plan.score["instability"] * (
                1 - SAME
            )
            chances = chances + 3 * count * worst
        seed = random.choice(count, p=chances / chances.sum())
        related = np.arange(count) == seed
        for _ in range(2):
            lines = related[bill.parent] | related[bill.part]
            related[bill.parent[lines]] = related[bill.part[lines]] = True
        uses, family = routes.summed_by_item(factory.uses.astype(float)) > 0, factory.family[routes.first]
        on_resource = uses[:, random.choice(np.flatnonzero(uses[seed]))] if uses[seed].any() else 0
        weights = (
            0.03
            + on_resource
            + 20 * related * (random.random() < 0.6)
            + 10 * (family == family[seed]) * (random.random() < 0.7)
        )
        return weights + 1000 * (np.arange(count) == seed)
