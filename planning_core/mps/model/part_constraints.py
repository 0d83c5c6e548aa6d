"""The constraints on parts and on stock that expires, named as in docs/developer/model.md."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning_core.mps.model.netting import least_taken, period_served
from planning_core.mps.model.variables import LotSizingModel, cells
from planning_core.schedule.expiry import lives, opening_stock_due
from planning_core.schedule.requirements import is_unnetted


def old_stock_expires(m: LotSizingModel) -> Iterator[Any]:
    """Stock is at most the supply whose date has not come, and exactly that where anything is written off."""
    plant, life = m.plant, lives(m.plant)
    opening = np.maximum(plant.on_hand, 0)[:, None]
    fresh_opening, receipts = opening - opening_stock_due(plant), plant.receipts.cumsum(axis=1)
    most = opening + receipts + m.largest.cumulative
    for i, t in cells(m.may_expire):
        recent = range(max(t - life[i] + 1, 0), t + 1)
        fresh = fresh_opening[i, t] + plant.receipts[i, recent].sum() - m.net.stock[i, t]
        beyond_fresh = [(1, m.ahead[i, t]), (-1, m.behind[i, t])]
        beyond_fresh += [(-factor, lot) for earlier in recent for factor, lot in m.arrivals(i, earlier)]
        most_below = float(most[i, t] + m.net.most_behind[i, t])
        yield m.linear(beyond_fresh) <= float(fresh)
        yield m.linear([*beyond_fresh, (-most_below, m.expires[i, t])]) >= float(fresh - most_below)
        yield m.linear([(1, m.write_off[i, t]), (-most[i, t], m.expires[i, t])]) <= 0


def echelon_balances(m: LotSizingModel) -> Iterator[Any]:
    """A part is behind its echelon demand by no more than its parents are behind theirs.

    These rows exclude no plan. They let the inequalities that cover demand hold for parts too.
    """
    bill, ahead, behind = m.plant.bill, m.echelon_ahead, m.echelon_behind
    taken, served = least_taken(m.plant), period_served(m.plant)
    for j, t in cells(np.broadcast_to(is_unnetted(m.plant)[:, None], m.make.shape)):
        carried_in = [(1, ahead[j, t - 1]), (-1, behind[j, t - 1])] if t else []
        flow = m.linear([*carried_in, *m.arrivals(j, t), (-1, ahead[j, t]), (1, behind[j, t])])
        yield flow == float(m.echelon_need[j, t])
        if m.echelon_need[j, t] > 0:
            parents = ((taken[line], bill.parent[line]) for line in bill.lines_of_part[j])
            yield m.linear([(1, behind[j, t]), *((-factor, behind[i, served[i, t]]) for factor, i in parents)]) <= 0
        elif t:
            yield m.linear([(1, behind[j, t]), (-1, behind[j, t - 1])]) <= 0


FAMILIES = (old_stock_expires, echelon_balances)
