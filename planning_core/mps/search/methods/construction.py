"""The plans that a search starts from. They need no solver."""

from collections.abc import Sequence

import numpy as np

from planning_core.fulfilment.remedies import topped_up
from planning_core.mps.goal import Solution
from planning_core.mps.released_plan import carried_on
from planning_core.mps.search import work
from planning_core.mps.search.problem import LARGE, Problem
from planning_core.plant import Plant
from planning_core.schedule.construction import constructed, repaired
from planning_core.schedule.instability import differs, summed_measure
from planning_core.schedule.lot_rules import level_rate, lot_for_lot, silver_meal
from planning_core.schedule.schedule import Schedule

_MOST_REPAIRED_CELLS = 60_000  # routes x periods, over all known plans
_MOST_TOPPED_UP_CELLS = 10_000


def first_plans(problem: Problem, known: Sequence[Schedule]) -> tuple[list[Solution], float]:
    """Returns plans, some of which may break a rule, and the work that they took.

    They are the known schedules and the released plan, as they are and repaired, and lots by a simple rule or two.
    A large plant's work may not last to its steady end, so it also gets the released plan carried on to the horizon.
    """
    plant = problem.plant
    given = [*known, *([Schedule.of_plan(plant, plant.released)] if plant.released else [])]
    plans = [problem.solution(_with_fixed_lots(plant, schedule)) for schedule in given]
    flawed = [
        schedule
        for schedule, plan in zip(given, plans, strict=True)
        if plan.audit.violations or (plan.audit.schedule.lots != schedule.lots).any()
    ]
    stride = len(flawed) * problem.size // _MOST_REPAIRED_CELLS + 1
    built = [repaired(plant, schedule.lots) for schedule in flawed[::-stride]]
    # A scenario may have just the hours that one of the known plans lacks.
    short = [plan.audit for plan in plans[: len(known)] if plan.score["shortage"] and not plan.audit.violations]
    built += [topped_up(plant, audit) for audit in short[:: len(short) * problem.size // _MOST_TOPPED_UP_CELLS + 1]]
    rules = [level_rate] * (summed_measure(problem.measure) == "smooth") + [silver_meal, lot_for_lot]
    by_rule = [constructed(plant, rule) for rule in rules]
    if problem.size > LARGE and (steadiest := carried_on(plant, by_rule[-1])):
        built.append(repaired(plant, steadiest.lots))
    built += by_rule
    plans += map(problem.solution, built)
    if plans[-1].score["shortage"] and plant.safety_stock.any():
        built.append(constructed(plant, lot_for_lot, with_safety_stock=False))
        plans.append(problem.solution(built[-1]))
    if all(plan.audit.violations for plan in plans):  # of a rule that construction does not know
        plans.append(problem.solution(Schedule.of_lots(plant, plant.committed_lots)))
    each = work.CONSTRUCTION_PER_PERIOD * len(plant.periods) + work.CONSTRUCTION_PER_CELL * problem.size
    return plans, len(built) * len(plant.bill.levels) * each + len(plans) * (
        work.AUDIT + work.AUDIT_PER_CELL * problem.size
    )


def _with_fixed_lots(plant: Plant, schedule: Schedule) -> Schedule:
    """Returns the schedule with today's pins and frozen lots in their cells."""
    lots = np.where(np.isnan(plant.fixed_by_route), schedule.lots, plant.fixed_by_route)
    is_off = differs(plant.routes.summed_by_item(lots), plant.fixed)[plant.routes.item]
    return Schedule.of_lots(plant, np.where(is_off, plant.committed_lots, lots), schedule)
