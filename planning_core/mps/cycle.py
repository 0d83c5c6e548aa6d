"""The plan for one cycle of a replay: quick to find, and the same on every run and machine."""

from planning_core.mps.frontier import suggest_quickly
from planning_core.mps.goal import CHEAPEST, Goal
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search.search import Search
from planning_core.mps.search.service import settle_service
from planning_core.mps.solve import within
from planning_core.plant import Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import is_measurable

CYCLE_GAP = 1e-3
_STEPS = 1  # more would multiply the time for a few tenths of a percent
_WORK, _WORK_PER_CELL = 3.0, 2e-3  # the most for a cycle, whatever the time limit
_SHARE = 0.25  # of that, for a goal


def plan_cycle(
    plant: Plant, options: Options, deadline: Deadline, *, best: bool = False, as_printed: bool = False
) -> tuple[Audit, float]:
    """Returns the chosen plan, and the cost of the cheapest. `as_printed` leaves ties as the solver finds them."""
    budget = _WORK + _WORK_PER_CELL * plant.is_free.size
    search = Search(plant, options, deadline, budget=budget, lanes=1, settles_ties=not as_printed)
    settle_service(search)
    plan = cheapest = search.minimise(CHEAPEST, _SHARE, most_steps=_STEPS)
    assert cheapest is not None
    if not is_measurable(plant, options.measure):
        return cheapest.audit, cheapest.audit.cost
    if best:
        return suggest_quickly(search, _SHARE, _STEPS).audit, cheapest.audit.cost
    if options.epsilon is not None:
        plan = search.minimise(within(options.epsilon, cheapest.audit.cost), _SHARE, most_steps=_STEPS)
    elif options.price:
        plan = search.minimise(Goal({"cost": 1.0, "instability": options.price}), _SHARE, most_steps=_STEPS)
    return (plan or cheapest).audit, (search.best(CHEAPEST) or cheapest).audit.cost
