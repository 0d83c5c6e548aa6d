"""One plan: the cheapest, the best at a price of change λ, or the steadiest within an extra cost ε."""

from collections.abc import Sequence

from planning_core.mps.goal import Goal, Solution
from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import Result
from planning_core.mps.search import CHEAPEST, Search
from planning_core.mps.searching import search_type
from planning_core.mps.surplus import without_free_surplus
from planning_core.plant import Plant
from planning_core.schedule.instability import is_measurable
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import SAME


def solve_plant(plant: Plant, options: Options, deadline: Deadline, known: Sequence[Schedule] = ()) -> Result:
    """Returns the plan that the options ask for. `known` are schedules to start from."""
    search = search_type(plant)(plant, options, known)
    search.settle_service(deadline)
    measurable = is_measurable(plant, options.measure)
    if measurable and options.epsilon is not None:
        # The budget hangs on the cheapest cost, and near it a little money buys a great deal of stability.
        cheapest, cost_gap = _minimise(search, CHEAPEST, deadline.share(0.35), options.gap / 100)
        budget = Goal({"instability": 1.0}, {"cost": (1 + options.epsilon) * cheapest.score["cost"]}, tie_break="cost")
        plan, gap = _minimise(search, budget, deadline.share(0.97), options.gap)
        goal, gap = budget, max(gap, cost_gap)
    else:
        price = options.price if measurable else None
        goal = Goal({"cost": 1.0, "instability": price}, tie_break="instability") if price else CHEAPEST
        plan, gap = _minimise(search, goal, deadline.share(0.97), options.gap)
    plan = without_free_surplus(plant, options.measure, search.break_ties(goal, plan, deadline))
    proved = search.service_proved and gap <= options.gap * (1 + SAME)
    return Result(
        plant, options.measure, plan.audit, "optimal" if proved else "feasible", gap, search.instance.statistics.stages
    )


def _minimise(search: Search, goal: Goal, deadline: Deadline, gap: float) -> tuple[Solution, float]:
    plan = search.minimise(goal, deadline, gap)
    assert plan is not None  # settling the service leaves a plan that every one of these goals admits
    return plan, search.absolute_gap(goal, plan) / (goal.value(plan) or 1.0)
