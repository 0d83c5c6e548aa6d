"""Relax-and-fix: builds a plan from the model alone, so it keeps every rule that the model has, at any size."""

import math
from dataclasses import replace

import numpy as np

from planning_core.mps.goal import OF_AGGREGATE, Goal, Score, Solution
from planning_core.mps.model.compiled import DISCRETE
from planning_core.mps.options import Deadline
from planning_core.mps.search.dive import dive
from planning_core.mps.search.instance import PROVABLE, Instance
from planning_core.mps.search.subproblem import Subproblem
from planning_core.solvers import Program, SolveLimits, Vector, run
from planning_core.tolerances import NEGLIGIBLE, SAME

_BLOCK_CELLS = 800  # the simplex method's time per cell grows with the size of its program
_MOST_SWEEPS = 3
_WINDOW_SETUPS, _WINDOW_NODES, _WINDOW_GAP = 120, 50, 0.002


def relax_and_fix(
    instance: Instance, goal: Goal, start: Solution, random: np.random.Generator, deadline: Deadline
) -> Solution | None:
    """Returns a plan within the goal's limits, or None.

    A large plant is planned in random blocks of items, with the others held where they are. They begin at `start`,
    which may break any rule.
    """
    goal = with_small_cost(instance, goal)
    if instance.cells <= PROVABLE:
        whole = instance.whole(goal)
        program = whole.program(goal)
        plan = goal.best([whole.solution(dive(instance.solver, whole.arrays, program, deadline))])
        return plan or goal.best([whole.solution(fix_by_periods(whole, program, deadline))])

    plan, best, item_count = start, None, len(instance.plant.items)
    for _ in range(_MOST_SWEEPS):
        blocks = np.array_split(
            random.permutation(item_count), min(math.ceil(instance.cells / _BLOCK_CELLS), item_count)
        )
        for done, items in enumerate(blocks):
            if not deadline.left:
                return best
            block = instance.subproblem(goal, plan, np.sort(items))
            program = _with_share_of_excess(block, goal, plan, 1 / (len(blocks) - done))
            values = dive(instance.solver, block.arrays, program, deadline)
            plan = block.solution(fix_by_periods(block, program, deadline) if values is None else values) or plan
            best = goal.best([best, plan])
        if best:
            break
    return best


def with_small_cost(instance: Instance, goal: Goal) -> Goal:
    """Returns the goal with a small weight on cost if it has none, as a dive would otherwise scatter setups."""
    if "cost" in goal.weights:
        return goal
    return replace(goal, weights={**goal.weights, "cost": SAME / max(instance.plant.holding_cost.mean(), 0.001)})


def fix_by_periods(subproblem: Subproblem, program: Program, deadline: Deadline) -> Vector | None:
    """Returns values found by branching on a window of periods, with the earlier ones fixed and the later relaxed.

    It is slower than a dive, and gets past choices at which a dive is stuck. None if a window has no solution.
    """
    columns = subproblem.arrays.columns
    items, periods = columns["setup"].shape
    period = np.full(len(program.cost) + 1, periods - 1)  # a shop rule's own variables come last
    for name in DISCRETE:
        period[columns[name]] = np.arange(periods)  # columns of -1 go to the extra place
    period, step = period[:-1], max(_WINDOW_SETUPS // (2 * items), 1)
    for first in range(0, periods, step):
        window = replace(program, integer=program.integer & (period < first + 2 * step))
        values = run(subproblem.solver, window, SolveLimits(deadline.left, _WINDOW_GAP, _WINDOW_NODES)).values
        if values is None or first + 2 * step >= periods:
            return values
        settled = np.flatnonzero(program.integer & (period < first + step))
        program = program.with_fixed(settled, np.rint(values[settled]))
    return None


def _with_share_of_excess(block: Subproblem, goal: Goal, plan: Solution, share: float) -> Program:
    """Returns the block's program, in which it is to remove a share of what the plan exceeds.

    The rows that it shares with other blocks may be broken at a high penalty, so it always has a solution.
    """
    shared_limits = {*goal.soft_limits, *OF_AGGREGATE} & set(goal.limits)
    limits: Score = {
        name: plan.score[name] + share * (limit - plan.score[name])
        for name, limit in goal.limits.items()
        if name in shared_limits
    }
    program, arrays = block.program(goal.limited(limits)), block.arrays
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    lower[arrays.linking_rows] += (1 - share) * np.minimum(arrays.excess, 0)
    upper[arrays.linking_rows] += (1 - share) * np.maximum(arrays.excess, 0)

    rows = np.concatenate([arrays.linking_rows, np.arange(len(arrays.program.row_lower), len(lower))])
    sizes = abs(program.matrix[rows])
    largest = np.maximum(sizes.max(axis=1).toarray(), SAME)
    smallest = np.array([row[row > 0].min(initial=top) for row, top in zip(sizes.toarray(), largest, strict=True)])
    # Far more than moving any one variable could save per unit of the row.
    penalty = 100 * np.abs(program.cost).max() / np.maximum(smallest, NEGLIGIBLE * largest)
    return replace(program, row_lower=lower, row_upper=upper).with_elastic_rows(rows, penalty)
