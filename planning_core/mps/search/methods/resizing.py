"""Finds the best sizes for a plan's lots, with one linear program."""

from dataclasses import replace

from planning_core.mps.goal import Criterion, Goal, Solution
from planning_core.mps.model.compiled import ModelArrays
from planning_core.mps.search import work
from planning_core.mps.search.problem import PROVABLE
from planning_core.mps.search.task import Found, Method, Task
from planning_core.solvers import Program, Vector
from planning_core.tolerances import FLOAT_ERROR, SAME

_LARGEST_MODEL = 12_000  # routes x periods
_MODEL_SHARE = 0.3  # of the work that is left, which building the model may take
_MODEL_STAGES = ("Resizing lots", "Rounding", "Fix-and-optimise", "Branch and bound")
_SLIGHT = 1e-5  # the weight of cost in a goal that leaves it open, in units held


def has_model(task: Task) -> bool:
    """Returns whether the model has been built, or is worth building."""
    size, affordable = task.problem.size, _MODEL_SHARE * task.work_left
    if (
        size > PROVABLE and "below_safety" not in task.goal.limits
    ):  # service is being settled, and the model will change
        affordable = min(affordable, task.goal_allowance / 2)
    return _is_built(task) or (size <= _LARGEST_MODEL and work.MODEL_PER_CELL * size <= affordable)


def _is_built(task: Task) -> bool:
    return any(stage in task.spent_on for stage in _MODEL_STAGES)


def model_of(task: Task) -> ModelArrays:
    task.work += 0.0 if _is_built(task) else work.MODEL + work.MODEL_PER_CELL * task.problem.size
    return task.problem.model(task.goal)


def with_slight_cost(model: ModelArrays, goal: Goal) -> Program:
    """Returns the goal's program. If that leaves cost open it has a little, or setups would be scattered."""
    program = model.for_goal(goal)
    if "cost" in goal.weights:
        return program
    unit = max(float(model.plant.holding_cost.mean()), SAME)
    typical = float(program.cost[program.cost > 0].min(initial=1.0))
    return replace(program, cost=program.cost + _SLIGHT * typical / unit * model.objectives["cost"])


def resized_values(task: Task, model: ModelArrays, program: Program, plan: Solution) -> Vector | None:
    """Returns the program's best values with the plan's choices; None if these allow none."""
    return task.solve(model.with_choices_of(program, plan.audit.schedule)).values


def with_ties_settled(task: Task, model: ModelArrays, plan: Solution) -> Solution:
    """Returns the best plan with these choices. Ties go by the goal's tie-break, and then to least inventory."""
    goal, plant = task.goal, model.plant
    later: list[Criterion] = [goal.tie_break] if goal.tie_break else []
    if not (plant.holding_cost.all() and plant.backlog_cost[plant.may_be_late].all()):
        later.append("inventory")
    if not later:
        return plan
    program, plans = model.with_choices_of(model.for_goal(goal), plan.audit.schedule), [plan]
    for criterion in (*later, None):
        if (values := task.solve(program).values) is None:
            break
        plans.append(task.audited(model.schedule(values)))
        if criterion:
            least = float(program.cost @ values)
            program = program.with_limit(program.cost, least + FLOAT_ERROR * abs(least))
            program = replace(program, cost=model.objectives[criterion])
    return goal.best(plans) or plan


class Resizing(Method):
    name = "Resizing lots"
    patience = 2
    runs_alone = True

    def supports(self, task: Task) -> bool:
        """It follows a cooling, whose plan may miss a limit by a little. Whole batches leave it nothing to choose."""
        has_free_sizes = not task.problem.plant.by_route.lot_multiple.all()
        return bool(task.latest) and has_free_sizes and has_model(task)

    def run(self, task: Task) -> Found:
        model = model_of(task)
        assert task.latest
        values = resized_values(task, model, with_slight_cost(model, task.goal), task.latest)
        return Found([] if values is None else [task.audited(model.schedule(values))])
