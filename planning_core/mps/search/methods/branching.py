"""Branch and bound on the whole model, which alone can prove a plan the best."""

import numpy as np

from planning_core.mps.goal import Solution, tolerance_of
from planning_core.mps.model.compiled import ModelArrays
from planning_core.mps.search.methods.resizing import has_model, model_of, resized_values, with_ties_settled
from planning_core.mps.search.problem import PROVABLE, TINY
from planning_core.mps.search.task import Found, Method, Task
from planning_core.solvers import Program, Vector
from planning_core.tolerances import ROUNDOFF, ZERO

_ALWAYS_PROVABLE = 160  # routes x periods, up to which it can close a gap that is wider than this:
_NARROW = 0.15
_NODE, _NODE_PER_ENTRY = 1e-3, 8e-7  # the work to expect, before a run has shown it
_WITH_FAMILY_ORDERS = 10.0  # times that
_FEWEST_NODES = 20
_MOST_EXTRA_BRANCHINGS = 12  # in depth


class Branching(Method):
    name = "Branch and bound"
    patience = 2
    runs_alone = True

    def supports(self, task: Task) -> bool:
        """It waits until the other methods have stalled, since a good plan to start from saves most of its work."""
        size = task.problem.size
        is_small = size <= _ALWAYS_PROVABLE or (size <= PROVABLE and (task.open_gap <= _NARROW or not task.best))
        return is_small and task.is_stalled and has_model(task)

    def run(self, task: Task) -> Found:
        model, goal = model_of(task), task.goal
        program, before = model.for_goal(goal), task.work
        is_quicker_afresh = task.problem.solver == "glpk" and not task.record.runs
        start = resized_values(task, model, program, task.best) if task.best and not is_quicker_afresh else None
        per_node = task.record.level or _NODE + _NODE_PER_ENTRY * program.matrix.nnz
        if len(model.plant.routes.matrices) and not task.record.level:
            per_node *= _WITH_FAMILY_ORDERS
        nodes = max(int(self.allowance(task) / per_node), _FEWEST_NODES)
        plan, bound, is_settled = _branched(task, model, program, nodes, start, _MOST_EXTRA_BRANCHINGS)
        if plan and task.problem.settles_ties:
            plan = with_ties_settled(task, model, plan)
        return Found([plan] if plan else [], [(goal, bound)], is_settled=is_settled, level=(task.work - before) / nodes)

    def allowance(self, task: Task) -> float:
        """Returns the work to plan for. A tree is lost when its run ends, so that is all that the goal can have."""
        return task.goal_allowance


class QuickProof(Branching):
    """On a tiny plant, branching is done before any other method has started."""

    patience = 1
    is_last_word = True

    def supports(self, task: Task) -> bool:
        return task.problem.size <= TINY and not task.record.runs

    def allowance(self, task: Task) -> float:
        return task.goal_allowance / 2


def with_whole_numbers(task: Task, program: Program, values: Vector) -> Vector | None:
    """Returns the values with exactly whole choices; None if these allow none."""
    integer = np.flatnonzero(program.integer)
    if np.abs(values[integer] - np.rint(values[integer])).max(initial=0) <= ROUNDOFF / 100:
        return values
    return task.solve(program.with_fixed(integer, np.rint(values[integer]))).values


def _branched(
    task: Task, model: ModelArrays, program: Program, nodes: int, start: Vector | None, depth: int
) -> tuple[Solution | None, float, bool]:
    """Returns the best plan found, a lower bound, and whether the search was complete."""
    goal, result = task.goal, task.solve(program, task.gap, nodes, start)
    if result.values is None:
        return None, np.inf if result.status == "infeasible" else result.bound, result.status == "infeasible"
    claimed, values = (
        float(program.cost @ result.values + program.offset),
        with_whole_numbers(task, program, result.values),
    )
    plan = None if values is None else goal.best([task.audited(model.schedule(values))])
    is_as_claimed = plan is not None and goal.value(plan) <= claimed + 10 * tolerance_of(claimed)

    # Solvers take a setup of 0.00001 for 0, which beside a huge lot lets a small one through free of charge.
    is_open = model.read("runs", program.integer.astype(float)) > 0
    unpaid = np.where(is_open & (model.read("runs", result.values) < 0.5), model.read("lot", result.values), 0.0)
    if is_as_claimed or not depth or unpaid.max() <= ZERO:
        return plan, result.bound, result.status == "solved"
    column = model.columns["runs"].ravel()[[unpaid.argmax()]]
    both_ways = (program.with_fixed(column, np.array([value])) for value in (1.0, 0.0))
    plans, bounds, are_complete = zip(
        *(_branched(task, model, way, nodes, None, depth - 1) for way in both_ways), strict=True
    )
    return goal.best([plan, *plans]), max(result.bound, min(bounds)), all(are_complete)
