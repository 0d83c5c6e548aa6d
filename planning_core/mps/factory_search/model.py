"""The whole model of a plant with a Factory, the programs that are cut from it, and the plans in its values."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from planning_core.mps.goal import Criterion, Goal, Solution
from planning_core.mps.model.compiled import ModelArrays, batches_of
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.mps.options import Deadline
from planning_core.mps.search.cleaning import cleaned_lots
from planning_core.plant import Flags, Indices, Plant
from planning_core.plant.factory import Factory
from planning_core.schedule.audit import audit
from planning_core.schedule.carry_over import without_idle_setups
from planning_core.schedule.instability import Measure
from planning_core.schedule.schedule import Schedule
from planning_core.solvers import Program, SolveLimits, SolverName, Vector, run
from planning_core.tolerances import ROUNDOFF, SAME, ZERO

_OF_ROUTES = ("lot", "lot_setup", "paid", "carried", "through", "batches", "route_deviation", "route_kept")
_OF_ITEMS = (
    "make",
    "setup",
    "ahead",
    "behind",
    "late",
    "deviation",
    "kept",
    "backlog",
    "below_safety",
    "echelon_ahead",
    "echelon_behind",
)
_OF_RESOURCES = ("overtime", "extra_overtime", "no_setup", "no_changeover", "changeover", "stays")
_SHARES_OF_DEMAND = ("worst-change", "worst-global", "worst-local")
_PRIORITIES = {"shortage": 10.0, "cost": 0.01}  # of limits that are not met
_SLIGHT = 1e-5  # the weight of a criterion that the goal leaves open, against the goal's own


@dataclass(frozen=True, eq=False)
class FactoryModel:
    """It allows shortage, so that it always has a solution. A goal's limits then rule that out."""

    plant: Plant
    factory: Factory
    measure: Measure
    solver: SolverName
    arrays: ModelArrays

    @classmethod
    def build(cls, plant: Plant, factory: Factory, measure: Measure, solver: SolverName) -> "FactoryModel":
        return cls(plant, factory, measure, solver, ModelArrays.build(plant, measure, AllowedShortfall(True, True)))

    @property
    def program(self) -> Program:
        return self.arrays.program

    @cached_property
    def places(self) -> tuple[Indices, Indices]:
        """Each column's item and period, with -1 where it has none."""
        item, period = np.full((2, len(self.program.cost) + 1), -1)  # the extra place takes the columns of -1
        columns = self.arrays.columns
        for name in (name for name in (*_OF_ROUTES, *_OF_ITEMS, *_OF_RESOURCES) if name in columns):
            period[columns[name]] = np.arange(len(self.plant.periods))
            if name not in _OF_RESOURCES:
                item[columns[name]] = (
                    self.factory.routes.item if name in _OF_ROUTES else np.arange(len(columns[name]))
                )[:, None]
        item[columns["short"]] = np.arange(len(self.plant.items))
        return item[:-1], period[:-1]

    def is_one_of(self, *names: str) -> Flags:
        """Returns which columns belong to these variables."""
        marked = np.zeros(len(self.program.cost) + 1, dtype=bool)
        for name in (name for name in names if name in self.arrays.columns):
            marked[self.arrays.columns[name]] = True
        return marked[:-1]

    @cached_property
    def _by_column(self) -> sparse.csc_array:
        return self.program.matrix.tocsc()

    def score(self, criterion: Criterion, values: Vector) -> float:
        return float(self.arrays.objectives[criterion] @ values) + self._constant(criterion)

    def _constant(self, criterion: Criterion) -> float:
        return float(np.sum(self.arrays.constants.get(criterion, 0.0)))

    def objective(self, goal: Goal, unmet: list[Criterion]) -> Vector:
        """Returns the goal's costs, with a penalty on the limits that are not met, and slight weights against ties."""
        objectives, plant = self.arrays.objectives, self.plant
        unit = max(float(np.median(plant.holding_cost)), float(plant.holding_cost.mean()), SAME)
        cost = np.sum([weight * objectives[name] for name, weight in goal.weights.items()], axis=0)
        # What holding a unit is worth in the goal's terms.
        worth = goal.weights["cost"] * unit if "cost" in goal.weights else 1.0
        per_unit = max(plant.demand.sum(axis=1).mean(), 1.0) if self.measure in _SHARES_OF_DEMAND else 1.0
        if "cost" not in goal.weights:
            worth /= per_unit if "instability" in goal.weights else 1.0
            cost += _SLIGHT * worth / unit * objectives["cost"]
        if "instability" not in goal.weights:
            cost += _SLIGHT * worth * per_unit * objectives["instability"]
        penalty = max(np.abs(cost).max(), 100 * worth)
        return cost + penalty * sum(objectives[name] * _PRIORITIES.get(name, 1.0) for name in unmet)

    def restricted(self, cost: Vector, limits: dict[Criterion, float], values: Vector, free: Indices) -> Program:
        """Returns the program of some columns, with the others held at `values`, which stay feasible in it."""
        program, columns, start = self.program, self._by_column[:, free], values[free]
        rows = np.unique(columns.indices)
        matrix = columns.tocsr()[rows]
        activity, own = program.matrix[rows] @ values, matrix @ start
        lower, upper = (
            np.minimum(program.row_lower[rows] - activity, 0),
            np.maximum(program.row_upper[rows] - activity, 0),
        )
        is_equation = program.row_lower[rows] == program.row_upper[rows]
        lower[is_equation] = upper[is_equation] = 0
        sliced = Program(
            cost[free],
            0.0,
            matrix,
            own + lower,
            own + upper,
            program.lower[free],
            program.upper[free],
            program.integer[free],
        )
        for name, limit in limits.items():
            if (factors := self.arrays.objectives[name][free]).any():
                sliced = _limited(sliced, factors, float(factors @ start) + max(limit - self.score(name, values), 0.0))
        return sliced

    def whole(self, goal: Goal) -> Program:
        """Returns the program whose optimum is exactly the goal's."""
        program = replace(
            self.program,
            cost=np.sum([weight * self.arrays.objectives[name] for name, weight in goal.weights.items()], axis=0),
            offset=sum(weight * self._constant(name) for name, weight in goal.weights.items()),
        )
        for name, limit in goal.limits.items():
            if (factors := self.arrays.objectives[name]).any():
                program = _limited(program, factors, limit - self._constant(name))
        return program

    def values_of(self, plan: Solution, deadline: Deadline) -> Vector | None:
        """Returns the model's values for a plan, or None if the model excludes it as needlessly large."""
        if plan.values is not None:
            return plan.values
        schedule, program = plan.audit.schedule, self.program
        lower, upper = np.append(program.lower, 0), np.append(program.upper, 0)
        for name, given in (("lot", schedule.lots), ("carried", schedule.carried), ("paid", schedule.setups)):
            columns = self.arrays.columns[name]
            lower[columns] = upper[columns] = np.clip(given, lower[columns], upper[columns])
        cost = np.sum(list(self.arrays.objectives.values()), axis=0)
        held = replace(program, cost=cost, lower=lower[:-1], upper=upper[:-1])
        return run(self.solver, held, SolveLimits(deadline.left, 0.01)).values

    def with_choices_of(self, program: Program, plan: Solution, *, sizes_too: bool) -> Program:
        """Returns the program with the plan's setups and carried setups; with `sizes_too`, its batches as well."""
        schedule = plan.audit.schedule
        choices = {"paid": schedule.setups.astype(float), "carried": schedule.carried.astype(float)}
        choices |= {"batches": batches_of(self.plant.by_route, schedule.lots)} if sizes_too else {}
        return self.arrays.with_choices(program, choices)

    def solution(self, values: Vector) -> Solution:
        """Returns the audited plan, whether or not it keeps every rule."""
        read = self.arrays.read
        made = np.where(read("lot_setup", values) > 0.5, read("lot", values), 0.0)
        lots = cleaned_lots(self.plant, self.measure, made)
        carried = without_idle_setups(self.factory, lots > 0, read("carried", values) > 0.5)
        plan = Solution.of(audit(self.plant, Schedule.carrying(self.factory, lots, carried)), self.measure)
        return replace(plan, values=values)

    def with_whole_numbers(self, program: Program, values: Vector, deadline: Deadline) -> Vector | None:
        """Returns the values with exactly whole choices. A setup of 0.000001 lets a small lot through for nothing."""
        integer = np.flatnonzero(program.integer)
        if np.abs(values[integer] - np.rint(values[integer])).max(initial=0) <= ROUNDOFF / 100:
            return values
        fixed = program.with_fixed(integer, np.rint(values[integer]))
        return run(self.solver, fixed, SolveLimits(deadline.or_at_least(0.5).left)).values


def _limited(program: Program, factors: Vector, limit: float) -> Program:
    """Returns the program with a limit. One of 0 on a sum of variables that cannot be negative becomes their bounds."""
    if limit <= ZERO and (factors >= 0).all() and not program.lower[factors > 0].any():
        return replace(program, upper=np.where(factors > 0, 0.0, program.upper))
    return program.with_limit(factors, limit)
