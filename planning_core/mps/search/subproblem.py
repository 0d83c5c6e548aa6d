"""Solves the model of some items, or all, and turns what the solver returns into an audited plan."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planning_core.mps.goal import Criterion, Goal, Score, Solution, tolerance_of
from planning_core.mps.model.compiled import DISCRETE, ModelArrays, batches_of
from planning_core.mps.options import Deadline
from planning_core.mps.search.cleaning import cleaned_quantities
from planning_core.mps.search.dive import dive
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.instability import Measure, differs, order_charges
from planning_core.solvers import Program, SolveLimits, SolverName, Vector, run
from planning_core.tolerances import ZERO

_MOST_EXTRA_BRANCHINGS = 12  # in depth


@dataclass(frozen=True)
class SubproblemResult:
    plan: Solution | None
    bound: float  # on the goal, among plans that keep the fixed setups; without the other items' score
    finished: bool


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Goals, plans and the arrays `lots` and `free` are always those of the whole plant."""

    plant: Plant
    measure: Measure
    solver: SolverName
    arrays: ModelArrays  # of `items` alone
    items: Indices
    held_quantity: Floats  # (all items, periods): what the other items make
    of_others: Score  # and what they add to the score

    def program(self, goal: Goal) -> Program:
        return self.arrays.for_goal(goal, self.of_others)

    def minimise(
        self, goal: Goal, limits: SolveLimits, lots: Floats | None = None, free: Flags | None = None
    ) -> SubproblemResult:
        """Returns what branching finds. It starts from `lots`, and keeps their setups and batches outside `free`."""
        deadline = Deadline.after(limits.seconds)
        program, start = self.program(goal), None
        if lots is not None:
            start = run(self.solver, self._with_choices_of(program, lots), SolveLimits(deadline.left)).values
            if free is not None:
                program = self._with_choices_of(program, lots, ~free[self.items])
        result = self._branch(goal, program, replace(limits, seconds=deadline.left), start, _MOST_EXTRA_BRANCHINGS)
        return replace(result, plan=goal.best([result.plan, self.solution(start)]))

    def settle_ties(self, goal: Goal, plan: Solution, deadline: Deadline) -> Solution:
        """Returns the best plan with these setups; ties go by the goal's tie-break, and then to least inventory."""
        later: list[Criterion] = [goal.tie_break] if goal.tie_break else []
        if not (self.plant.holding_cost.all() and self.plant.backlog_cost[self.plant.may_be_late].all()):
            later.append("inventory")
        if not later:
            return plan
        program = self._with_choices_of(self.program(goal), plan.audit.quantity)
        values = run(self.solver, program, SolveLimits(deadline.left)).values
        plans = [plan, self.solution(values)]
        for criterion in later:
            if values is not None:
                program = program.with_limit(program.cost, float(program.cost @ values))
                program = replace(program, cost=self.arrays.objectives[criterion])
                values = run(self.solver, program, SolveLimits(deadline.left)).values
                plans.append(self.solution(values))
        return goal.best(plans) or plan

    def dive(
        self, goal: Goal, lots: Floats, free: Flags | None, deadline: Deadline, kept: Flags | None = None
    ) -> Solution | None:
        """Returns a plan within the goal's limits that keeps the setups of `lots` outside `free`, if one is found.

        The orders in `kept` stay as released, and no others are tried.
        """
        setups = {"setup": (lots[self.items] > 0).astype(float)}
        program = self.arrays.with_choices(self.program(goal), setups, True if free is None else ~free[self.items])
        if kept is not None:
            program = self.arrays.with_choices(program, {"kept": kept[self.items].astype(float)})
        return goal.best([self.solution(dive(self.solver, self.arrays, program, deadline))])

    def linear_bound(self, goal: Goal, deadline: Deadline) -> float:
        return run(self.solver, self.program(goal).relaxed(), SolveLimits(deadline.left)).bound

    def solution(self, values: Vector | None) -> Solution | None:
        """Returns the audited plan of the whole plant, whether or not it keeps every rule."""
        if values is None:
            return None
        made = np.where(self.arrays.read("setup", values) > 0.5, self.arrays.read("make", values), 0.0)
        quantity = self.held_quantity.copy()
        quantity[self.items] = cleaned_quantities(self._free_items, self.measure, made)
        return Solution.of(audit_quantities(self.plant, quantity), self.measure)

    @cached_property
    def _free_items(self) -> Plant:
        return self.plant if len(self.items) == len(self.plant.items) else self.plant.only(self.items)

    def _with_choices_of(self, program: Program, lots: Floats, where: Flags | bool = True) -> Program:
        plant, lots = self._free_items, lots[self.items]
        kept = ~differs(lots, order_charges(plant, self.measure)[0])
        choices = {"setup": (lots > 0).astype(float), "batches": batches_of(plant, lots), "kept": kept.astype(float)}
        return self.arrays.with_choices(program, choices, where)

    def _branch(
        self, goal: Goal, program: Program, limits: SolveLimits, start: Vector | None, depth: int
    ) -> SubproblemResult:
        deadline = Deadline.after(limits.seconds)
        result = run(self.solver, program, limits, start)
        if result.values is None:
            infeasible = result.status == "infeasible"
            return SubproblemResult(None, np.inf if infeasible else result.bound, infeasible)
        claimed = float(program.cost @ result.values + program.offset)
        claimed += sum(weight * self.of_others.get(name, 0.0) for name, weight in goal.weights.items())

        def is_as_claimed(plan: Solution | None) -> bool:
            return plan is not None and goal.admits(plan) and goal.value(plan) <= claimed + 10 * tolerance_of(claimed)

        plan = self.solution(result.values)
        if not is_as_claimed(plan):
            choices = {name: np.rint(self.arrays.read(name, result.values)) for name in DISCRETE}
            rounded = self.arrays.with_choices(program, choices)
            values = run(self.solver, rounded, SolveLimits(deadline.or_at_least(0.5).left)).values
            plan = goal.best([plan, self.solution(values)])
        # Solvers take a setup of 0.00001 for 0, which beside a huge lot lets a small one through free of charge.
        made, setup = (self.arrays.read(name, result.values) for name in ("make", "setup"))
        open_to_choice = self.arrays.read("setup", program.integer.astype(float)) > 0
        unpaid_lots = np.where(open_to_choice & (setup < 0.5), made, 0.0)
        if is_as_claimed(plan) or not depth or unpaid_lots.max() <= ZERO:
            return SubproblemResult(plan, result.bound, result.status == "solved")
        column = self.arrays.columns["setup"].ravel()[[unpaid_lots.argmax()]]
        branches = [
            self._branch(goal, branch, replace(limits, seconds=deadline.left), None, depth - 1)
            for branch in (program.with_fixed(column, np.array([value])) for value in (1.0, 0.0))
        ]
        return SubproblemResult(
            goal.best([plan, *(branch.plan for branch in branches)]),
            max(result.bound, min(branch.bound for branch in branches)),
            all(branch.finished for branch in branches),
        )
