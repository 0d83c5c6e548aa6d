"""Solving the model for a Goal, and turning what the solver returns into an audited plan."""

from dataclasses import dataclass, replace

import numpy as np

from planning_core.mps.goal import Criterion, Goal, Solution, rounding
from planning_core.mps.model.compiled import DISCRETE, ModelArrays
from planning_core.mps.options import Deadline
from planning_core.mps.search.dive import dive
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.audit import audit, service_gaps, stock_and_backlog
from planning_core.schedule.instability import Measure, differs, earlier_quantities, order_charges
from planning_core.schedule.requirements import round_to_multiple
from planning_core.solvers import Program, SolveLimits, SolverName, Vector, run

_DEEPEST_LEAK = 12


@dataclass(frozen=True)
class Attempt:
    plan: Solution | None
    bound: float  # on the goal, among plans that keep the fixed setups
    finished: bool


@dataclass(frozen=True, eq=False)
class Formulation:
    plant: Plant
    measure: Measure
    solver: SolverName
    arrays: ModelArrays

    def minimise(
        self, goal: Goal, effort: SolveLimits, lots: Floats | None = None, free: Flags | None = None
    ) -> Attempt:
        """Starts from `lots`, if given, and keeps their setups and batches outside `free`."""
        deadline = Deadline.after(effort.seconds)
        program = self.arrays.for_goal(goal)
        start = None
        if lots is not None:
            start = run(self.solver, self._like(program, lots), SolveLimits(deadline.left)).values
            if free is not None:
                program = self._like(program, lots, ~free)
        attempt = self._search(goal, program, replace(effort, seconds=deadline.left), start, _DEEPEST_LEAK)
        return replace(attempt, plan=goal.best([attempt.plan, self._plan(start)]))

    def settle_ties(self, goal: Goal, plan: Solution, deadline: Deadline) -> Solution:
        """Of the plans with these setups, the best; then the best by the tie-break; then the one that holds least."""
        later: list[Criterion] = [goal.then] if goal.then else []
        if not (self.plant.holding_cost.all() and self.plant.backlog_cost[self.plant.may_be_late].all()):
            later.append("held")
        if not later:
            return plan
        program = self._like(self.arrays.for_goal(goal), plan.audit.quantity)
        values = run(self.solver, program, SolveLimits(deadline.left)).values
        plans = [plan, self._plan(values)]
        for criterion in later:
            if values is not None:
                program = program.with_limit(program.cost, float(program.cost @ values))
                program = replace(program, cost=self.arrays.objectives[criterion])
                values = run(self.solver, program, SolveLimits(deadline.left)).values
                plans.append(self._plan(values))
        return goal.best(plans) or plan

    def dive(self, goal: Goal, lots: Floats, free: Flags, deadline: Deadline) -> Solution | None:
        """Keeps the setups of `lots` outside `free`, and chooses everything else."""
        program = self.arrays.with_choices(self.arrays.for_goal(goal), {"setup": (lots > 0).astype(float)}, ~free)
        return goal.best([self._plan(dive(self.solver, self.arrays, program, deadline))])

    def relaxed_bound(self, goal: Goal, deadline: Deadline) -> float:
        return run(self.solver, self.arrays.for_goal(goal).relaxed(), SolveLimits(deadline.left)).bound

    def _like(self, program: Program, lots: Floats, where: Flags | bool = True) -> Program:
        multiple, released = self.plant.lot_multiple[:, None], order_charges(self.plant, self.measure)[0]
        batches = np.rint(lots / np.where(multiple > 0, multiple, 1))
        choices = {"setup": (lots > 0) * 1.0, "batches": batches, "kept": ~differs(lots, released) * 1.0}
        return self.arrays.with_choices(program, choices, where)

    def _search(self, goal: Goal, program: Program, effort: SolveLimits, start: Vector | None, depth: int) -> Attempt:
        deadline = Deadline.after(effort.seconds)
        outcome = run(self.solver, program, effort, start)
        if outcome.values is None:
            infeasible = outcome.status == "infeasible"
            return Attempt(None, np.inf if infeasible else outcome.bound, infeasible)
        made, setup = (self.arrays.read(name, outcome.values) for name in ("make", "setup"))
        claimed = float(program.cost @ outcome.values + program.offset)

        def honest(plan: Solution | None) -> bool:
            return plan is not None and goal.admits(plan) and goal.value(plan) <= claimed + 10 * rounding(claimed)

        plan = self._plan(outcome.values)
        if not honest(plan):
            choices = {name: np.rint(self.arrays.read(name, outcome.values)) for name in DISCRETE}
            rounded = run(
                self.solver, self.arrays.with_choices(program, choices), SolveLimits(deadline.or_at_least(0.5).left)
            )
            plan = goal.best([plan, self._plan(rounded.values)])
        # Solvers take a setup of 0.00001 for 0, which beside a huge lot lets a small one through free of charge.
        open_to_choice = self.arrays.read("setup", program.integer.astype(float)) > 0
        leaks = np.where(open_to_choice & (setup < 0.5), made, 0.0)
        if honest(plan) or not depth or leaks.max() <= 1e-7:
            return Attempt(plan, outcome.bound, outcome.status == "solved")
        column = self.arrays.columns["setup"].ravel()[[leaks.argmax()]]
        branches = [
            self._search(goal, branch, replace(effort, seconds=deadline.left), None, depth - 1)
            for branch in (program.with_fixed(column, np.array([value])) for value in (1.0, 0.0))
        ]
        return Attempt(
            goal.best([plan, *(branch.plan for branch in branches)]),
            max(outcome.bound, min(branch.bound for branch in branches)),
            all(branch.finished for branch in branches),
        )

    def _plan(self, values: Vector | None) -> Solution | None:
        if values is None:
            return None
        made = self.arrays.read("make", values) * (self.arrays.read("setup", values) > 0.5)
        return Solution.of(audit(self.plant, without_dust(self.plant, self.measure, made)), self.measure)


def without_dust(plant: Plant, measure: Measure, quantity: Floats) -> Floats:
    """Takes out a solver's rounding, so that 40 is 40 and a millionth of a unit is neither a lot nor a shortage."""
    for near in (np.round(quantity, 4), *earlier_quantities(plant, measure)[0]):
        quantity = np.where(np.abs(quantity - near) <= 2e-8 + 1e-13 * near, near, quantity)
    whole = round_to_multiple(plant, quantity)
    quantity = np.where(np.abs(whole - quantity) <= 1e-5 * plant.lot_multiple[:, None], whole, quantity)
    quantity = np.where(differs(quantity, plant.min_lot[:, None], 1e-8), quantity, plant.min_lot[:, None])
    quantity = np.where(plant.is_fixed, plant.fixed, np.where(quantity > 1e-7, quantity, 0.0))
    stock, backlog = stock_and_backlog(plant, quantity)
    below_safety = service_gaps(plant, stock, backlog)[1]
    dust = np.maximum(backlog * (backlog < 1e-5), below_safety * (below_safety < 1e-5))
    for i in np.flatnonzero(dust.any(axis=1) & (plant.lot_multiple == 0)):
        added = 0.0
        for t in np.flatnonzero(dust[i]):
            if dust[i, t] > added and len(lots := np.flatnonzero((quantity[i] * ~plant.is_fixed[i])[: t + 1])):
                quantity[i, lots[-1]] += dust[i, t] - added
                added = dust[i, t]
    return quantity
