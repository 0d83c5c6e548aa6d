"""The constraints on parts, named as in docs/model.md."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning_core.mps.model.netting import least_taken, period_served
from planning_core.mps.model.variables import LotSizingModel, cells
from planning_core.schedule.requirements import cumulative_fixed_lots, shelf_life_slack


def parts_do_not_expire(m: LotSizingModel) -> Iterator[Any]:
    """Each free lot of a part is used within its shelf life, after all that is older."""
    plant, routes, periods = m.plant, m.routes, len(m.plant.periods)
    slack, fixed = shelf_life_slack(plant), cumulative_fixed_lots(plant)
    for j in np.flatnonzero(plant.bill.is_part & (plant.shelf_life < periods)).tolist():
        life = int(plant.shelf_life[j])
        for t in range(routes.shortest_lead[j], periods - life):
            terms = [term for earlier in range(t + 1) for term in m.arrivals(j, earlier)]
            terms += [term for earlier in range(t + life + 1) for term in m.usage(j, earlier)]
            starts = [(k, t - routes.lead[k]) for k in routes.of_item(j) if t >= routes.lead[k]]
            free = [m.runs[cell] for cell in starts if plant.is_free[cell]]
            # Older supply that is too much by itself only counts if a free lot arrives on top of it.
            for older in [[(-slack[j, t], runs)] for runs in free] if free and slack[j, t] < 0 else [[]]:
                yield m.linear(terms + older) <= float(max(slack[j, t], 0) + fixed[j, t])


def echelon_balances(m: LotSizingModel) -> Iterator[Any]:
    """A part is behind its echelon demand by no more than its parents are behind theirs.

    These rows exclude no plan. They let the inequalities that cover demand hold for parts too.
    """
    bill, ahead, behind = m.plant.bill, m.echelon_ahead, m.echelon_behind
    taken, served = least_taken(m.plant), period_served(m.plant)
    for j, t in cells(np.broadcast_to(bill.is_part[:, None], m.make.shape)):
        carried_in = [(1, ahead[j, t - 1]), (-1, behind[j, t - 1])] if t else []
        flow = m.linear([*carried_in, *m.arrivals(j, t), (-1, ahead[j, t]), (1, behind[j, t])])
        yield flow == float(m.echelon_need[j, t])
        if m.echelon_need[j, t] > 0:
            parents = ((taken[line], bill.parent[line]) for line in bill.lines_of_part[j])
            yield m.linear([(1, behind[j, t]), *((-factor, behind[i, served[i, t]]) for factor, i in parents)]) <= 0
        elif t:
            yield m.linear([(1, behind[j, t]), (-1, behind[j, t - 1])]) <= 0


FAMILIES = (parts_do_not_expire, echelon_balances)
