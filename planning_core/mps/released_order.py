"""Puts a plan's runs back into the order that was released, wherever another order does not pay."""

import numpy as np

from planning_core.plant import Plant
from planning_core.schedule.audit import Audit, audit
from planning_core.schedule.listed_order import ListedOrders, Slot, holding_to
from planning_core.schedule.run_order import RunOrders
from planning_core.schedule.schedule import Schedule, overtime_needed
from planning_core.tolerances import ROUNDOFF

_MOST_SINGLE_TRIALS = 12  # of one line in one period, the earliest first


def in_released_order(plant: Plant, plan: Audit) -> Audit:
    """Returns the plan with as much of the released order as costs nothing: on all lines, or else on each."""
    listed, schedule = ListedOrders.of(plant), plan.schedule
    if not listed.positions or not (len(plant.routes.matrices) or plant.routes.keeps_setup.any()):
        return plan
    if not (reordered := reordered_slots(plant, schedule)):
        return plan
    held = set(listed.positions) - set(reordered)
    by_line = [[slot for slot in reordered if slot[0] == r] for r in dict.fromkeys(r for r, _ in reordered)]
    for slots in (reordered, *by_line, *([slot] for slot in reordered[:_MOST_SINGLE_TRIALS])):
        if held.issuperset(slots):
            continue
        trial = Schedule.of_lots(holding_to(plant, listed, {*held, *slots, *listed.kept}), schedule.lots, schedule)
        if _is_no_worse(plant, trial, schedule):
            schedule, held = trial, {*held, *slots}
    if schedule is plan.schedule:
        return plan
    done = audit(plant, Schedule(plant.routes, schedule.lots, schedule.carried, schedule.places))
    return plan if done.violations else done


def reordered_slots(plant: Plant, schedule: Schedule) -> list[Slot]:
    """Returns the resources and periods whose runs are not in their listed order, the earliest first."""
    orders, found = RunOrders(plant, schedule), []
    for slot, listed in orders.listed.positions.items():
        positions = [listed[run.key] for run in orders.on(*slot) if run.quantity and run.key in listed]
        if positions != sorted(positions):
            found.append(slot)
    return sorted(found, key=lambda slot: slot[::-1])


def _is_no_worse(plant: Plant, trial: Schedule, schedule: Schedule) -> bool:
    def cost(own: Schedule) -> float:
        overtime = plant.overtime_cost * overtime_needed(own.load, plant.regular)
        return float((plant.by_route.setup_cost * own.setups).sum() + own.changeover_costs.sum() + overtime.sum())

    room = np.maximum(plant.regular + np.minimum(plant.overtime, plant.granted_overtime), schedule.load)
    return bool((trial.load <= room * (1 + ROUNDOFF)).all() and cost(trial) <= cost(schedule) * (1 + ROUNDOFF))
