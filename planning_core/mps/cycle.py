"""The plan for one cycle of a replay: quick to find, and the same on every run and machine."""

from planning_core.mps.frontier import suggest_quickly
from planning_core.mps.goal import Goal, Score
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search import CHEAPEST
from planning_core.mps.searching import search_type
from planning_core.plant import Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import is_measurable

CYCLE_GAP = 1e-3
_STEPS = 1  # more would multiply the time for a few tenths of a percent


def plan_cycle(
    plant: Plant, options: Options, deadline: Deadline, *, best: bool = False, as_printed: bool = False
) -> tuple[Audit, float]:
    """Returns the chosen plan, and the cost of the cheapest. `as_printed` leaves ties as the solver finds them."""
    search = search_type(plant)(plant, options, max_steps=_STEPS, settle_ties=not as_printed)
    search.settle_service(deadline)
    plan = cheapest = search.minimise(CHEAPEST, deadline.share(0.5))
    assert cheapest is not None
    if not is_measurable(plant, options.measure):
        return cheapest.audit, cheapest.audit.cost
    if best:
        return suggest_quickly(search, options, deadline).audit, cheapest.audit.cost
    if options.epsilon is not None:
        budget: Score = {"cost": (1 + options.epsilon) * cheapest.audit.cost}
        plan = search.minimise(Goal({"instability": 1.0}, budget, tie_break="cost"), deadline)
    elif options.price:
        plan = search.minimise(Goal({"cost": 1.0, "instability": options.price}), deadline)
    return (plan or cheapest).audit, (search.best(CHEAPEST) or cheapest).audit.cost
