"""One plan: the cheapest, the best at a price of change λ, or the steadiest within an extra cost ε."""

from collections.abc import Sequence

from planning_core.mps.goal import CHEAPEST, Goal, Solution
from planning_core.mps.options import Deadline, Options
from planning_core.mps.released_order import in_released_order
from planning_core.mps.result import Result, Status
from planning_core.mps.search import work
from planning_core.mps.search.problem import PROVABLE
from planning_core.mps.search.search import Search
from planning_core.mps.search.service import settle_service
from planning_core.mps.surplus import without_free_surplus
from planning_core.plant import Plant
from planning_core.schedule.controllable import cost_for_epsilon
from planning_core.schedule.instability import is_measurable
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import SAME

_FOR_THE_CHEAPEST, _FOR_THE_GOAL = 0.35, 0.95  # shares of the work that is left
_FINER = 100  # times the gap that is asked for
_TIE_WORK = 1.0  # the most that breaking a tie may take


def solve_plant(plant: Plant, options: Options, deadline: Deadline, known: Sequence[Schedule] = ()) -> Result:
    """Returns the plan that the options ask for. `known` are schedules to start from."""
    search = Search(plant, options, deadline, work.budget(options.time_limit), known)
    measurable, gap = is_measurable(plant, options.measure), 0.0
    settle_service(search, may_trade=measurable and bool(options.price or options.epsilon))
    price = options.price if measurable else None
    goal = Goal({"cost": 1.0, "instability": price}, tie_break="instability") if price else CHEAPEST
    if measurable and options.epsilon is not None:
        # The budget hangs on the cheapest cost, and near it a little money buys a great deal of stability.
        cheapest, gap = _minimise(search, CHEAPEST, _FOR_THE_CHEAPEST, options.gap / _FINER)
        goal = within(options.epsilon, search, cheapest)
    plan, own_gap = _minimise(search, goal, _FOR_THE_GOAL, options.gap)
    return result_of(search, _with_tie_broken(search, goal, plan), max(gap, own_gap))


def within(epsilon: float, search: Search, cheapest: Solution) -> Goal:
    """Returns the goal of the steadiest plan within an extra cost."""
    budget = cheapest.score["cost"] + epsilon * cost_for_epsilon(search.plant, search.as_shown(cheapest).audit)
    return Goal({"instability": 1.0}, {"cost": budget}, tie_break="cost")


def result_of(search: Search, plan: Solution, gap: float) -> Result:
    plant, measure = search.plant, search.problem.measure
    is_proved = search.service_proved and gap <= search.gap * (1 + SAME)
    audit = in_released_order(plant, search.as_shown(without_free_surplus(search.problem.plant, measure, plan)).audit)
    status: Status = "optimal" if is_proved else "feasible"
    stages, least = search.statistics.stages, search.least_shortage
    return Result(
        plant,
        measure,
        audit,
        status,
        min(gap, 1.0),
        stages,
        search.cut_short,
        least_shortage=least,
        service_proved=search.service_proved,
    )


def _minimise(search: Search, goal: Goal, share: float, gap: float) -> tuple[Solution, float]:
    plan = search.minimise(goal, share, gap)
    assert plan is not None  # settling the service leaves a plan that every one of these goals admits
    return plan, search.absolute_gap(goal, plan) / (goal.value(search.as_shown(plan)) or goal.value(plan) or 1.0)


def _with_tie_broken(search: Search, goal: Goal, plan: Solution) -> Solution:
    """Returns a plan that is as good for the goal, and the best by its tie-break that is quickly found."""
    if not (goal.tie_break and len(goal.weights) == 1 and plan.score[goal.tie_break] > 0):
        return plan
    if search.problem.size > PROVABLE or search.absolute_gap(goal, plan) > search.gap * goal.value(plan) * (1 + SAME):
        return plan
    (first,) = goal.weights
    equals = Goal({goal.tie_break: 1.0}, {**goal.limits, first: plan.score[first]})
    search.methods = [
        method for method in search.methods if not method.needs_loops
    ]  # annealing meets no limit so exactly
    search.visit([equals], _TIE_WORK, _TIE_WORK)
    return search.best(equals) or plan
