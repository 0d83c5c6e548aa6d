"""Service comes before cost, so a search first finds the service that all its plans must keep."""

from planning_core.mps.goal import CHEAPEST, SERVICE, SERVICE_MARGIN, Criterion, Goal
from planning_core.mps.search.problem import TINY
from planning_core.mps.search.search import Search
from planning_core.plant import InputError
from planning_core.schedule.schedule import Schedule
from planning_core.text import listing

# Shares of the work that is left: for a plan that serves in full, and else for each kind of service.
_FOR_FULL_SERVICE, _FOR_EACH_KIND = 0.25, 0.2
_MOST_ATTEMPTS = 6


def settle_service(search: Search) -> None:
    """Sets the search's limits on service.

    They are the least shortage, time overdue, overtime beyond what was granted, time below safety stock and distance
    from the aggregate plan, in this order.
    """
    end = (1 - _FOR_FULL_SERVICE) * search.work_left
    allowance = (search.work_left - end) / _MOST_ATTEMPTS
    while not search.best(CHEAPEST) and search.is_open(CHEAPEST) and search.work_left > end and search.can_go_on:
        search.advance([CHEAPEST] * search.lanes, allowance, search.work_left - end)
    if search.best(CHEAPEST):
        return
    search.forget(CHEAPEST)
    search.service, plant = {}, search.problem.plant
    for criterion in (name for name in SERVICE if _can_differ(search, name)):
        goal = Goal({criterion: 1.0})
        least = search.minimise(goal, _FOR_EACH_KIND, 0.0 if search.problem.size <= TINY else search.gap)
        if least is None:
            broken = search.problem.solution(Schedule.of_lots(plant, plant.committed_lots)).audit.violations
            raise InputError.at("Master schedule", f"no plan was found that keeps every rule: {listing(broken, 3)}")
        proved = search.absolute_gap(goal, least) <= search.gap * goal.value(least)
        search.service_proved &= proved
        # An unproved least is an accident of the search; holding to it exactly would leave no plan to choose.
        margin = 0.0 if proved or criterion == "shortage" else SERVICE_MARGIN
        search.service = {**search.service, criterion: least.score[criterion] * (1 + margin)}


def _can_differ(search: Search, criterion: Criterion) -> bool:
    plant = search.problem.plant
    if criterion == "overdue":  # else it is 0, or the shortage again
        return bool(search.service["shortage"]) and not plant.may_be_late[:, :-1].all()
    if criterion == "extra_overtime":
        return plant.withholds_overtime
    return criterion != "off_aggregate" or plant.bands is not None
