"""The work on one goal, in steps. Each step takes the method that has lately served the goal best."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from planning_core.mps.compiling import ANNEALING
from planning_core.mps.curve import break_even, lower_hull, undominated
from planning_core.mps.factory_search.annealing import Cooling, anneal
from planning_core.mps.factory_search.model import FactoryModel
from planning_core.mps.factory_search.neighbourhoods import FixAndOptimise, dived, met_limits, resized
from planning_core.mps.goal import SERVICE, TRADED, Criterion, Goal, Solution
from planning_core.mps.options import Deadline
from planning_core.mps.search.goal_search import StepResult
from planning_core.mps.search.instance import Instance
from planning_core.schedule.instability import is_worst_item
from planning_core.solvers import SolveLimits, run
from planning_core.tolerances import SAME, SOLVER_NOISE

_LIMITS: tuple[Criterion, ...] = (*SERVICE, "cost", "instability")
Method = Literal["anneal", "dive", "fix and optimise", "bound", "branch"]

# Sizes in routes x periods.
TINY = 48  # branching alone is quickest
PROVABLE = 700  # branching on the whole model can still close the gap
_ALWAYS_PROVABLE, _PROVABLE_SHARE = 160, 0.85  # above this size, only from a bound that is this share of the best
MODELLED = 8000  # the whole model is quick to build
# Sizes in the model's coefficients.
_QUICK_RELAXATION, _LARGEST_RELAXATION = 40_000, 150_000
_SECONDS_FOR_A_LARGE_RELAXATION = 8

_MOVES_PER_CELL, _MOST_DOUBLINGS = 1800, 5
_HEATS = (1.0, 0.3, 1.0, 0.1, 2.0, 0.3)  # of successive coolings
_NEIGHBOURHOODS_PER_STEP = 3  # few, since two cores that improve the same plan keep only one result
_CLOSE = 1.015
# What a second of each method counts for. Coolings gain most, but only when they are long.
_EFFORT: dict[Method, float] = {"anneal": 0.4, "dive": 1, "fix and optimise": 1, "bound": 1, "branch": 1}


class Shared:
    """What the searches for all goals have in common. The model is built on first use."""

    def __init__(self, instance: Instance, *, rough: bool) -> None:
        factory = instance.plant.factory
        assert factory is not None
        self.instance, self.factory, self.size = instance, factory, factory.fixed.size
        self.rough = rough  # one cooling must do, as a replay plans hundreds of times
        self.has_large_bound = False
        self._building = threading.Lock()

    @property
    def model(self) -> FactoryModel:
        with self._building:
            return self._model

    @cached_property
    def _model(self) -> FactoryModel:
        instance = self.instance
        return FactoryModel.build(instance.plant, self.factory, instance.measure, instance.solver)

    def can_anneal(self) -> bool:
        return self.instance.decomposes and ANNEALING.are_compiled(wait=self.instance.by_count)


@dataclass
class _Record:
    """The method with the least `effort` goes next. Time that brought nothing counts several times over."""

    runs: int = 0
    failures: int = 0  # in a row
    effort: float = 0.0
    seconds: float = 0.1  # of the last run


@dataclass
class FactoryGoalSearch:
    shared: Shared
    goal: Goal
    seed: int
    steps: int = 0
    exhausted: bool = False
    _records: dict[Method, _Record] = field(default_factory=dict)
    _prices: list[float] = field(default_factory=list)  # that were tried for a limit on cost or instability
    _annealed_well: bool = False  # the last cooling ended within every rule and limit of service
    _bound_found: float = 0.0
    _doublings: int = 0  # of the length of a cooling
    _choosing: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self._fix_and_optimise = FixAndOptimise(self.goal)

    def step(self, plans: Sequence[Solution], gap: float, deadline: Deadline, share: float = 1.0) -> StepResult:
        """Returns what one more step finds, given all plans so far. Several threads may take steps at once.

        A step keeps to its `share` of the time that is left, unless it is a bound, which is worthless if cut short.
        """
        best, start = self.goal.best(plans), self._nearest(plans)
        with self._choosing:
            method = self._next_method(best, start, deadline)
            record = self._records.setdefault(method, _Record())
            self.steps, record.runs, expected = self.steps + 1, record.runs + 1, record.seconds
            record.effort += expected  # so that another thread takes another method
            random, runs, began = np.random.default_rng([self.seed, self.steps]), record.runs, time.monotonic()
        deadline = deadline if method == "bound" else deadline.share(share)
        match method:
            case "anneal":
                result = self._anneal(plans, best, runs, random, deadline)
            case "dive":
                result = self._dive(best, deadline)
            case "bound":
                result = self._bound(deadline)
            case "branch":
                result = self._branch(best, runs, gap, deadline)
            case _:
                result = self._improve(start, random, deadline)
        found = self._nearest([*plans, *result.plans])
        gained = found is not start and not (best and found and self._ratio(found, best) > 1 - SOLVER_NOISE)
        # A cooling that comes close is worth repeating at twice the length.
        close = method == "anneal" and any(self._is_close(plan, best) for plan in result.plans)
        self._doublings = min(self._doublings + close, _MOST_DOUBLINGS)
        record.failures, record.seconds = 0 if gained else record.failures + 1, time.monotonic() - began
        record.effort += (
            record.seconds
            * _EFFORT[method]
            * (1 if gained else 2 if close or method != "anneal" else 8 * record.failures)
            - expected
        )
        return result

    def _ratio(self, plan: Solution, best: Solution) -> float:
        return self.goal.value(plan) / max(self.goal.value(best), SAME)

    def _is_close(self, plan: Solution, best: Solution | None) -> bool:
        return self.goal.admits(plan) and (best is None or self._ratio(plan, best) < _CLOSE)

    def _next_method(self, best: Solution | None, start: Solution | None, deadline: Deadline) -> Method:
        shared, runs = self.shared, {method: record.runs for method, record in self._records.items()}
        if shared.size <= TINY or start is None:
            return "branch"
        methods: list[Method] = ["anneal"] if shared.can_anneal() else []
        if methods and (
            "anneal" not in runs or shared.rough or (shared.size > MODELLED and (best or runs["anneal"] < 3))
        ):
            return "anneal"
        coefficients = shared.model.program.matrix.nnz
        if "dive" not in runs and coefficients <= _QUICK_RELAXATION and not (methods and self._annealed_well):
            return "dive"
        if "bound" not in runs and self.steps >= 1 and self._may_bound(coefficients, deadline):
            return "bound"
        methods.append("fix and optimise")
        stalled = all(
            self._records.get(method, _Record()).failures >= (2 if method == "anneal" else 8) for method in methods
        )
        is_near = best is not None and self._bound_found > _PROVABLE_SHARE * self.goal.value(best)
        methods += ["branch"] if stalled and shared.size <= (PROVABLE if is_near else _ALWAYS_PROVABLE) else []
        return min(methods, key=lambda method: self._records.get(method, _Record()).effort)

    def _may_bound(self, coefficients: int, deadline: Deadline) -> bool:
        """Returns whether the relaxation is worth its time. A large one is solved once for all goals."""
        if coefficients <= _QUICK_RELAXATION:
            return True
        shared, has_time = self.shared, deadline.left > _SECONDS_FOR_A_LARGE_RELAXATION
        if (
            coefficients > _LARGEST_RELAXATION
            or shared.has_large_bound
            or not has_time
            or "cost" not in self.goal.weights
        ):
            return False
        shared.has_large_bound = True
        return True

    def _nearest(self, plans: Sequence[Solution]) -> Solution | None:
        """Returns the best plan within the limits, or else the one that is nearest to them."""
        goal = self.goal

        def excess(plan: Solution) -> list[float]:
            return [max(plan.score[name] - goal.limits.get(name, np.inf), 0.0) for name in _LIMITS]

        usable = [plan for plan in plans if not plan.audit.violations]
        return goal.best(usable) or min(usable, key=lambda plan: (*excess(plan), goal.value(plan)), default=None)

    def _anneal(
        self,
        plans: Sequence[Solution],
        best: Solution | None,
        runs: int,
        random: np.random.Generator,
        deadline: Deadline,
    ) -> StepResult:
        goal, shared, instance = self.goal, self.shared, self.shared.instance
        service = {name: limit for name, limit in goal.limits.items() if name not in TRADED}
        price = self._price(plans, Goal({"cost": 1.0}, service))
        start = Goal({"cost": 1.0, "instability": price}, service).best(plans) if set(goal.weights) <= TRADED else best
        start = start or self._nearest(plans)
        assert start is not None
        if is_worst_item(instance.measure):  # the loops know only sums, so the worst item's price is spread over all
            price /= np.sqrt(len(instance.plant.items))
        doublings = 0 if TRADED & set(goal.limits) else self._doublings
        moves = _MOVES_PER_CELL * instance.cells * 2**doublings
        cooling = Cooling(moves, _HEATS[(runs - 1) % len(_HEATS)], int(random.integers(2**62)))
        with instance.statistics.stage("Annealing", goal, best) as stage:
            allowed = deadline.share(0.9 if shared.size <= MODELLED else 0.97)
            plan = stage.plan = anneal(instance.plant, instance.measure, goal, price, start, cooling, allowed)
        self._annealed_well = not (plan.audit.violations or met_limits(Goal({}, service), plan)[1])
        is_exact = self._annealed_well and instance.plant.lot_multiple.all()
        if shared.size > MODELLED or shared.rough or not deadline.left or is_exact:
            return StepResult([plan])
        with instance.statistics.stage("Resizing lots", goal, goal.best([best, plan])) as stage:
            stage.plan = resized(shared.model, goal, plan, deadline)
        return StepResult([*([stage.plan] if stage.plan else []), plan])

    def _price(self, plans: Sequence[Solution], served: Goal) -> float:
        """Returns the price of instability to anneal at. For a limit, that at which the curve so far crosses it."""
        goal = self.goal
        if not (limited := TRADED & set(goal.limits)):
            return goal.weights.get("instability", 0.0) / goal.weights["cost"] if "cost" in goal.weights else 0.0
        points = [(plan.score["cost"], plan.score["instability"]) for plan in plans if served.admits(plan)] or [
            (1.0, 1.0)
        ]
        points = [points[k] for k in undominated(points)]
        hull = [points[k] for k in lower_hull(points)]
        is_beyond = [
            cost > goal.limits["cost"] if "cost" in limited else total <= goal.limits["instability"]
            for cost, total in hull
        ]
        if any(is_beyond[1:]):
            after = is_beyond.index(True, 1)
            price = break_even(hull[after - 1], hull[after])
        else:
            cost, total = hull[-1]
            price = max(
                4 * max(self._prices, default=0.0), 3 * (goal.limits.get("cost", 1.02 * cost) - cost) / max(total, SAME)
            )
        self._prices.append(price)
        return price

    def _dive(self, best: Solution | None, deadline: Deadline) -> StepResult:
        with self.shared.instance.statistics.stage("Relax-and-fix", self.goal, best) as stage:
            plan = stage.plan = dived(self.shared.model, self.goal, deadline)
        if plan and not plan.audit.violations:  # its setups are worth a few more, even if it is not yet the best
            return StepResult([plan, *self._improve(plan, np.random.default_rng(self.seed), deadline).plans])
        return StepResult()

    def _improve(self, plan: Solution | None, random: np.random.Generator, deadline: Deadline) -> StepResult:
        assert plan is not None
        for _ in range(_NEIGHBOURHOODS_PER_STEP):
            if deadline.left:
                with self.shared.instance.statistics.stage("Fix-and-optimise", self.goal, plan) as stage:
                    plan = stage.plan = self._fix_and_optimise.improve(self.shared.model, plan, random, deadline)
        return StepResult([plan])

    def _bound(self, deadline: Deadline) -> StepResult:
        model = self.shared.model
        with self.shared.instance.statistics.stage("Linear bound", self.goal, None) as stage:
            limits = SolveLimits(deadline.left, interior_point=model.program.matrix.nnz > _QUICK_RELAXATION)
            bound = stage.bound = run(model.solver, model.whole(self.goal).relaxed(), limits).bound
        self._bound_found = bound
        return StepResult([], [(self.goal, bound)])

    def _branch(self, best: Solution | None, runs: int, gap: float, deadline: Deadline) -> StepResult:
        model, goal = self.shared.model, self.goal
        with self.shared.instance.statistics.stage("Branch and bound", goal, best) as stage:
            program, start = model.whole(goal), model.values_of(best, deadline) if best else None
            nodes = None if self.shared.size <= TINY or best is None else 100 * 4**runs
            result = run(model.solver, program, SolveLimits(deadline.or_at_least(0.2).left, gap, nodes), start)
            values = None if result.values is None else model.with_whole_numbers(program, result.values, deadline)
            plan = stage.plan = None if values is None else model.solution(values)
            stage.bound = np.inf if result.status == "infeasible" else result.bound
        self.exhausted |= result.status != "stopped"
        tidied = resized(model, goal, plan, deadline) if plan and self.shared.instance.settles_ties else None
        return StepResult([p for p in (tidied, plan) if p], [(goal, stage.bound)])
