"""Constraints that exclude no plan, and keep the relaxation from buying a lot with a fraction of a setup."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning_core.mps.model.variables import LotSizingModel
from planning_core.solvers.builder import Terms
from planning_core.tolerances import ROUNDOFF, SAME

_SPARE_PERIODS, _SHORTEST_RUN, _LONGEST_RUN = 2, 3, 8


def demand_needs_cover(m: LotSizingModel) -> Iterator[Any]:
    """Demand in a run of periods comes from earlier stock or a setup within the run, or else is late."""
    need, (cover_periods, late_periods) = m.echelon_need, _run_lengths(m)
    for i, last in m.cells:
        if need[i, last] <= 0:
            continue
        late = m.late if late_periods[i] > 1 else m.echelon_behind
        terms: Terms = []
        due = 0.0
        for t in range(last, max(last - cover_periods[i], -1), -1):
            due += need[i, t]
            at_start, within = _setups(m, i, t)
            if m.may_fall_behind_echelon[i, t] and need[i, t] > 0:
                terms.append((1, late[i, t]))
            stock = [(1, m.echelon_ahead[i, t - 1])] if t else []
            if cover := [*terms, *((due, setup) for setup in at_start), *stock]:  # else the balance has no solution
                yield m.linear(cover) >= float(due)
            terms += [(due, setup) for setup in within]


def late_demand_waits(m: LotSizingModel) -> Iterator[Any]:
    """Demand that is late stays in the backlog until the next setup."""
    need, (_, late_periods) = m.echelon_need, _run_lengths(m)
    for i, last in m.cells:
        if late_periods[i] == 1 or not m.may_fall_behind_echelon[i, last]:
            continue
        terms: Terms = [(1, m.echelon_behind[i, last])]
        for first in range(last, max(last - late_periods[i], -1), -1):
            if m.may_fall_behind_echelon[i, first] and need[i, first] > 0:
                terms.append((-1, m.late[i, first]))
                setups = [
                    (need[i, first:t].sum(), setup) for t in range(first + 1, last + 1) for setup in _setups(m, i, t)[0]
                ]
                yield m.linear(terms + setups) >= 0


def _setups(m: LotSizingModel, i: int, t: int) -> tuple[list[Any], list[Any]]:
    """Returns the variables by which an item can arrive in a period: if a run starts there, and if it goes on.

    Within a run, a carried setup has been counted where it was made, if within the horizon.
    """
    routes, own = m.routes, m.routes.of_item(i)
    starts = [(k, t - routes.lead[k]) for k in own if t >= routes.lead[k]]
    is_one_period = len(starts) == len(own) and len({start for _, start in starts}) == 1
    running = [m.setup[i, starts[0][1]]] if is_one_period else [m.runs[cell] for cell in starts]
    if not any(routes.keeps_setup[k] for k in own):
        return running, running
    paid, carried = [m.paid[cell] for cell in starts], [m.carried[cell] for cell in starts if m.may_be_carried[cell]]
    from_before = [m.carried[k, 0] for k, start in starts if start == 0 and m.may_be_carried[k, 0]]
    return running if all(m.runs_when_set_up[cell] for cell in starts) else paid + carried, paid + from_before


def _run_lengths(m: LotSizingModel) -> tuple[list[int], list[int]]:
    """Returns, by item, how many periods each family spans: a little more than an economic lot would."""
    plant = m.plant
    demand = np.where(plant.bill.is_part, m.echelon_need.mean(axis=1), plant.demand.mean(axis=1))
    holding, backlog, changeovers = (
        plant.holding_cost.mean(axis=1),
        plant.backlog_cost.mean(axis=1),
        m.routes.usual_changeovers,
    )
    setup = (plant.by_route.setup_cost.mean(axis=1) + changeovers.cost @ changeovers.members)[m.routes.first]
    economic_periods = np.sqrt(2 * setup / np.maximum(holding * demand, ROUNDOFF))
    cover = np.clip(np.ceil(economic_periods) + _SPARE_PERIODS, _SHORTEST_RUN, _LONGEST_RUN)
    late = np.where(plant.may_be_late.any(axis=1), np.ceil(cover * holding / np.maximum(backlog, ROUNDOFF) - SAME), 1)
    return cover.astype(int).tolist(), np.clip(late, 1, cover).astype(int).tolist()
