"""Solving the model for a Goal, and turning what the solver returns into an audited plan."""

from dataclasses import dataclass, replace

import numpy as np

from planning_core.mps.arrays import ModelArrays
from planning_core.mps.audit import audit, stock_and_backlog
from planning_core.mps.goal import Criterion, Goal, Plan, rounding
from planning_core.mps.measures import Measure, comparisons
from planning_core.mps.options import Deadline
from planning_core.plant import Flags, Floats, Plant
from planning_core.solvers import Effort, Program, SolverName, Vector, relaxation, run

_DEEPEST_LEAK = 12
_DEEPEST_DIVE = 60


@dataclass(frozen=True)
class Attempt:
    plan: Plan | None
    bound: float  # on the goal, among plans that keep the fixed setups
    finished: bool


@dataclass(frozen=True, eq=False)
class Formulation:
    plant: Plant
    measure: Measure
    solver: SolverName
    arrays: ModelArrays

    def minimise(self, goal: Goal, effort: Effort, setups: Flags | None = None, free: Flags | None = None) -> Attempt:
        """Starts from `setups`, if given, and keeps those outside `free`."""
        deadline = Deadline.after(effort.seconds)
        program = self.arrays.for_goal(goal)
        start = None
        if setups is not None:
            start = run(self.solver, self.arrays.with_setups(program, setups), Effort(deadline.left)).values
            if free is not None:
                program = self.arrays.with_setups(program, setups, ~free)
        attempt = self._search(goal, program, replace(effort, seconds=deadline.left), start, _DEEPEST_LEAK)
        return replace(attempt, plan=goal.best([attempt.plan, self._plan(start)]))

    def settle_ties(self, goal: Goal, plan: Plan, deadline: Deadline) -> Plan:
        """Of the plans with these setups, the best; then the best by the tie-break; then the one that holds least."""
        later: list[Criterion] = [goal.then] if goal.then else []
        if not (self.plant.holding_cost.all() and self.plant.backlog_cost[self.plant.may_be_late].all()):
            later.append("held")
        if not later:
            return plan
        program = self.arrays.with_setups(self.arrays.for_goal(goal), plan.audit.quantity > 0)
        values = run(self.solver, program, Effort(deadline.left)).values
        plans = [plan, self._plan(values)]
        for criterion in later:
            if values is not None:
                program = program.with_limit(program.cost, float(program.cost @ values))
                program = replace(program, cost=self.arrays.objectives[criterion][0])
                values = run(self.solver, program, Effort(deadline.left)).values
                plans.append(self._plan(values))
        return goal.best(plans) or plan

    def dive(self, goal: Goal, setups: Flags, free: Flags, deadline: Deadline) -> Plan | None:
        """Quicker than branching, and nearly as good: relax, settle the clearest setups, and repeat."""
        arrays = self.arrays
        program = arrays.for_goal(goal)
        with relaxation(self.solver, arrays.with_setups(program, setups, ~free)) as resolve:

            def relaxed(setups: Flags, free: Flags) -> Vector | None:
                bounded = arrays.with_setups(program, setups, ~free)
                return resolve(bounded.lower, bounded.upper, deadline.left) if deadline.left else None

            values = relaxed(setups, free)
            for depth in range(_DEEPEST_DIVE):
                if values is None:
                    break
                share = arrays.read("setup", values)
                undecided = free & (arrays.read("make", values) > 1e-7) & (share < 1 - 1e-9)
                if not undecided.any():
                    return goal.best([self._plan(values)])
                # One for each item at a time, since an item's fractional setups are alternatives to each other.
                share = np.where(undecided, share, -1.0)
                several = np.arange(share.shape[1]) == share.argmax(axis=1)[:, None]
                several &= share >= min(np.quantile(share[several & undecided], max(0.7 - depth / 20, 0)), 0.8)
                one = np.arange(share.size).reshape(share.shape) == share.argmax()
                for cells, made in ((several, True), (one, True), (one, False)):
                    trial = np.where(cells, made, setups), free & ~cells
                    if (values := relaxed(*trial)) is not None:
                        setups, free = trial
                        break
        return None

    def _search(self, goal: Goal, program: Program, effort: Effort, start: Vector | None, depth: int) -> Attempt:
        deadline = Deadline.after(effort.seconds)
        outcome = run(self.solver, program, effort, start)
        if outcome.values is None:
            infeasible = outcome.status == "infeasible"
            return Attempt(None, np.inf if infeasible else outcome.bound, infeasible)
        made, setup = (self.arrays.read(name, outcome.values) for name in ("make", "setup"))
        claimed = float(program.cost @ outcome.values + program.offset)

        def honest(plan: Plan | None) -> bool:
            return plan is not None and goal.admits(plan) and goal.value(plan) <= claimed + 10 * rounding(claimed)

        plan = self._plan(outcome.values)
        if not honest(plan):
            rounded = run(
                self.solver, self.arrays.with_setups(program, setup > 0.5), Effort(deadline.or_at_least(0.5).left)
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

    def _plan(self, values: Vector | None) -> Plan | None:
        if values is None:
            return None
        made = self.arrays.read("make", values) * (self.arrays.read("setup", values) > 0.5)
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
