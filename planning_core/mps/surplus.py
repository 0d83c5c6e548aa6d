"""Takes needless units out of a plan. Where stock costs nothing, no goal tells such a plan from one without them."""

import numpy as np

from planning_core.mps.goal import Solution, tolerance_of
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.audit import audit
from planning_core.schedule.expiry import lives, may_waste, written_off
from planning_core.schedule.instability import Measure, compared_quantities
from planning_core.schedule.lot_sizes import lot_at_least, smallest_lot
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import SAME


def without_free_surplus(plant: Plant, measure: Measure, plan: Solution) -> Solution:
    """Returns the plan with no more than is needed of items that are free to keep or expire, if it is then no worse."""
    is_free = (plant.holding_cost[:, -1] == 0) | (may_waste(plant) & plan.audit.write_offs.any(axis=1))
    if not is_free.any():
        return plan
    everything = np.arange(len(plant.items))
    for rows in plant.bill.levels:  # parents first, which frees their parts
        schedule = plan.audit.schedule
        lots = _trimmed_lots(plant, measure, plan, is_free & np.isin(everything, rows))
        if (lots != schedule.lots).any():
            trimmed = Solution.of(audit(plant, Schedule.of_lots(plant, lots, schedule)), measure)
            is_no_worse = all(trimmed.score[name] <= was + tolerance_of(was) for name, was in plan.score.items())
            if is_no_worse and not trimmed.audit.violations:
                plan = trimmed
    return plan


def _trimmed_lots(plant: Plant, measure: Measure, plan: Solution, items: Flags) -> Floats:
    """Returns the lots with these items' surplus taken off the latest ones. What an earlier plan had stays."""
    schedule = plan.audit.schedule
    lots, routes, by_route = schedule.lots.copy(), schedule.routes, plant.by_route
    wasted = written_off(plant, lots) * may_waste(plant)[:, None]
    spare = plan.audit.stock - plant.safety_stock + wasted
    beyond_earlier = schedule.quantity - compared_quantities(plant, measure).max(axis=0, initial=0)
    is_open = items[routes.item, None] & plant.is_free
    least_cut = np.where(lots > smallest_lot(by_route)[:, None], by_route.lot_multiple[:, None], lots)
    most_cut = np.minimum(spare[routes.item, -1:] / routes.yields[:, None], beyond_earlier[routes.item])
    for k, t in np.argwhere(is_open & (lots > 0) & (most_cut > np.maximum(least_cut - SAME, SAME)))[::-1]:
        i = routes.item[k]
        arrival = t + routes.lead[k]
        # What expired before this lot's own date came of an older one.
        older = wasted[i, min(arrival + lives(plant)[i], wasted.shape[1]) - 1] if arrival + lives(plant)[i] else 0.0
        unused = (spare[i, arrival:] - np.minimum(wasted[i, arrival:], older)).min(initial=np.inf)
        if (room := min(unused / routes.yields[k], beyond_earlier[i, t])) > SAME:
            smaller = min(lot_at_least(by_route, lots[:, t] - room)[k], lots[k, t])
            spare[i, arrival:] -= (lots[k, t] - smaller) * routes.yields[k]
            beyond_earlier[i, t] -= lots[k, t] - smaller
            lots[k, t] = smaller
    return lots
