"""The plan for one cycle of a replay: quick to find, and the same on every run and machine."""

from planning_core.mps.frontier import suggest_quickly
from planning_core.mps.goal import CHEAPEST, Goal, Solution
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search.loops.compiling import compile_all
from planning_core.mps.search.problem import TINY
from planning_core.mps.search.search import Search
from planning_core.mps.search.service import settle_service
from planning_core.mps.solve import within
from planning_core.plant import Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import is_measurable

CYCLE_GAP = 1e-3
# Each goal gets one short run, since more would multiply the time for a few hundredths of a percent, and a longer one
# only if its gap is still wide. The work is the same whatever the time limit.
_RUN, _RUN_PER_CELL, _BRANCHING = 0.02, 2e-5, 1.0
_WIDE_GAP, _LONGER = 0.02, 3
_RUNS_IN_A_CYCLE = 60  # at most


def plan_cycle(
    plant: Plant, options: Options, deadline: Deadline, *, best: bool = False, as_printed: bool = False
) -> tuple[Audit, float]:
    """Returns the chosen plan, and the cost of the cheapest. `as_printed` leaves ties as the solver finds them."""
    if plant.is_free.size > TINY:
        compile_all()  # a cycle's plan must not depend on when that ends
    allowance = _RUN + _RUN_PER_CELL * plant.is_free.size
    budget = _RUNS_IN_A_CYCLE * (allowance + _BRANCHING * (plant.is_free.size <= TINY) / 2)
    search = Search(plant, options, deadline, budget, lanes=1, settles_ties=not as_printed)

    def visit(goal: Goal) -> Solution:
        search.visit([goal], allowance, _BRANCHING)
        if plant.is_free.size > TINY and search.is_open(goal, _WIDE_GAP):
            search.visit([goal], _LONGER * allowance, _BRANCHING)
        plan = search.best(goal)
        assert plan is not None  # settling the service leaves a plan that every one of these goals admits
        return plan

    measurable = is_measurable(plant, options.measure)
    settle_service(search, may_trade=measurable and bool(best or options.price or options.epsilon))
    plan = cheapest = visit(CHEAPEST)
    if not measurable:
        return search.as_shown(plan).audit, search.as_shown(plan).audit.cost
    if best:
        return suggest_quickly(search, visit).audit, search.as_shown(cheapest).audit.cost
    if options.epsilon is not None:
        plan = visit(within(options.epsilon, search, cheapest))
    elif options.price:
        plan = visit(Goal({"cost": 1.0, "instability": options.price}))
    return search.as_shown(plan).audit, search.as_shown(search.best(CHEAPEST) or cheapest).audit.cost
