"""The Pyomo model, compiled once and then solved for any Goal."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from planning_core.mps.audit import audit, stock_and_backlog
from planning_core.mps.goal import Criterion, Goal, Plan, rounding
from planning_core.mps.measures import Measure, comparisons
from planning_core.mps.options import Deadline
from planning_core.plant import Flags, Floats, Plant
from planning_core.solvers import Effort, Program, SolverName, Vector, run

_PYOMO = threading.Lock()  # building a model is not thread-safe
_DEEPEST_LEAK = 12


@dataclass(frozen=True)
class Attempt:
    plan: Plan | None
    bound: float  # on the goal, among plans that keep the fixed setups
    finished: bool


class Formulation:
    def __init__(self, plant: Plant, measure: Measure, solver: SolverName, *, allow_shortage: bool) -> None:
        self.plant, self.measure, self.solver = plant, measure, solver
        with _PYOMO:
            from planning_core.mps.model import lot_sizing_model  # Pyomo is slow to load, and not always needed
            from planning_core.solvers.compiler import compile_model

            model = lot_sizing_model(plant, measure, allow_shortage=allow_shortage)
            self._compiled = compile_model(model)
        self._make = self._compiled.columns(model.make.values()).reshape(plant.demand.shape)
        self._setup = self._compiled.columns(model.setup.values()).reshape(plant.demand.shape)

    def minimise(self, goal: Goal, effort: Effort, setups: Flags | None = None, free: Flags | None = None) -> Attempt:
        """Starts from `setups`, if given, and keeps those outside `free`."""
        deadline = Deadline.after(effort.seconds)
        program = self._program(goal)
        start = None
        if setups is not None:
            start = run(self.solver, self._fixed(program, setups), Effort(deadline.left)).values
            if free is not None:
                program = self._fixed(program, setups, ~free)
        attempt = self._search(goal, program, replace(effort, seconds=deadline.left), start, _DEEPEST_LEAK)
        return replace(attempt, plan=goal.best([attempt.plan, self._plan(start)]))

    def settle_ties(self, goal: Goal, plan: Plan, deadline: Deadline) -> Plan:
        """Of the plans with these setups, the best; then the best by the tie-break; then the one that holds least."""
        program = self._fixed(self._program(goal), plan.audit.quantity > 0)
        later: list[Criterion] = [goal.then] if goal.then else []
        if not (self.plant.holding_cost.all() and self.plant.backlog_cost[self.plant.may_be_late].all()):
            later.append("held")
        values = run(self.solver, program, Effort(deadline.left)).values
        plans = [plan, self._plan(values)]
        for criterion in later:
            if values is not None:
                program = program.with_limit(program.cost, float(program.cost @ values))
                program = replace(program, cost=self._compiled.objectives[criterion][0])
                values = run(self.solver, program, Effort(deadline.left)).values
                plans.append(self._plan(values))
        return goal.best(plans) or plan

    def _program(self, goal: Goal) -> Program:
        objectives, program = self._compiled.objectives, self._compiled.program
        for criterion, limit in goal.limits.items():
            coefficients, constant = objectives[criterion]
            program = program.with_limit(coefficients, limit - constant)
        return replace(
            program,
            cost=np.sum([weight * objectives[criterion][0] for criterion, weight in goal.weights.items()], axis=0),
            offset=sum(weight * objectives[criterion][1] for criterion, weight in goal.weights.items()),
        )

    def _fixed(self, program: Program, setups: Flags, where: Flags | bool = True) -> Program:
        cells = where & (self._setup >= 0)
        columns = self._setup[cells]
        return program.with_fixed(columns, np.clip(setups[cells], program.lower[columns], program.upper[columns]))

    def _search(self, goal: Goal, program: Program, effort: Effort, start: Vector | None, depth: int) -> Attempt:
        deadline = Deadline.after(effort.seconds)
        outcome = run(self.solver, program, effort, start)
        if outcome.values is None:
            infeasible = outcome.status == "infeasible"
            return Attempt(None, np.inf if infeasible else outcome.bound, infeasible)
        made, setup = outcome.values[self._make], np.where(self._setup >= 0, outcome.values[self._setup], 0.0)
        claimed = float(program.cost @ outcome.values + program.offset)

        def honest(plan: Plan | None) -> bool:
            return plan is not None and goal.admits(plan) and goal.value(plan) <= claimed + 10 * rounding(claimed)

        plan = self._plan(outcome.values)
        if not honest(plan):
            rounded = run(self.solver, self._fixed(program, setup > 0.5), Effort(deadline.or_at_least(0.5).left))
            plan = goal.best([plan, self._plan(rounded.values)])
        # Solvers take a setup of 0.00001 for 0, which beside a huge lot lets a small one through free of charge.
        open_to_choice = (self._setup >= 0) & program.integer[self._setup]
        leaks = np.where(open_to_choice & (setup < 0.5), made, 0.0)
        if honest(plan) or not depth or leaks.max() <= 1e-7:
            return Attempt(plan, outcome.bound, outcome.status == "solved")
        column = self._setup.ravel()[[leaks.argmax()]]
        branches = [
            self._search(goal, branch, replace(effort, seconds=deadline.left), None, depth - 1)
            for branch in (program.with_fixed(column, np.array([value])) for value in (1.0, 0.0))
        ]
        return Attempt(
            goal.best([plan, *(branch.plan for branch in branches)]),
            max(outcome.bound, min(branch.bound for branch in branches)),
            all(branch.finished for branch in branches),
        )

    def _plan(self, values: Vector | None) -> Plan | None:
        if values is None:
            return None
        made = np.where((self._setup >= 0) & (values[self._setup] > 0.5), values[self._make], 0.0)
        return Plan.of(audit(self.plant, without_dust(self.plant, self.measure, made)), self.measure)


def without_dust(plant: Plant, measure: Measure, quantity: Floats) -> Floats:
    """Takes out a solver's rounding, so that 40 is 40 and a millionth of a unit is neither a lot nor a shortage."""
    for near in (np.round(quantity, 4), *comparisons(plant, measure)[0]):
        quantity = np.where(np.abs(quantity - near) <= 2e-8 + 1e-13 * near, near, quantity)
    quantity = np.where(quantity > 1e-7, quantity, 0.0)
    backlog = stock_and_backlog(plant, quantity)[1]
    for i in np.flatnonzero(((backlog > 0) & (backlog < 1e-5)).any(axis=1)):
        owed = 0.0
        for t in np.flatnonzero((backlog[i] > 0) & (backlog[i] < 1e-5)):
            if backlog[i, t] > owed and len(lots := np.flatnonzero(quantity[i, : t + 1])):
                quantity[i, lots[-1]] += backlog[i, t] - owed
                owed = backlog[i, t]
    return quantity
