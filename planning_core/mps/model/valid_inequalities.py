"""Constraints that exclude no plan, and keep the relaxation from buying a lot with a fraction of a setup."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning_core.mps.model.variables import LotSizingModel
from planning_core.solvers.builder import Terms
from planning_core.tolerances import ROUNDOFF, SAME


def demand_needs_cover(m: LotSizingModel) -> Iterator[Any]:
    """Demand in a run of periods comes from earlier stock or a setup within the run, or else is late."""
    need, (cover_periods, late_periods) = m.cover.need, _run_lengths(m)
    for i, last in m.cells:
        if need[i, last] <= 0:
            continue
        late = m.late if late_periods[i] > 1 else m.cover.behind
        terms: Terms = []
        due = 0.0
        for t in range(last, max(last - cover_periods[i], -1), -1):
            due += need[i, t]
            at_start, within = _setups(m, i, t)
            if m.cover.may_fall_behind[i, t] and need[i, t] > 0:
                terms.append((1, late[i, t]))
            stock = [(1, m.cover.ahead[i, t - 1])] if t else []
            yield m.linear([*terms, *((due, setup) for setup in at_start), *stock]) >= float(due)
            terms += [(due, setup) for setup in within]


def late_demand_waits(m: LotSizingModel) -> Iterator[Any]:
    """Demand that is late stays in the backlog until the next setup."""
    need, (_, late_periods) = m.cover.need, _run_lengths(m)
    for i, last in m.cells:
        if late_periods[i] == 1 or not m.cover.may_fall_behind[i, last]:
            continue
        terms: Terms = [(1, m.cover.behind[i, last])]
        for first in range(last, max(last - late_periods[i], -1), -1):
            if m.cover.may_fall_behind[i, first] and need[i, first] > 0:
                terms.append((-1, m.late[i, first]))
                setups = [(need[i, first:t].sum(), m.setup[i, t]) for t in range(first + 1, last + 1)]
                yield m.linear(terms + setups) >= 0


def _setups(m: LotSizingModel, i: int, t: int) -> tuple[list[Any], list[Any]]:
    """Returns the variables by which an item can run in a period: if a run of periods starts there, and if it goes on.

    Within a run, a carried setup has been counted already where it was made.
    """
    factory = m.plant.factory
    if not (factory and factory.keeps_setup[routes := m.routes.of_item(i)].any()):
        return [m.setup[i, t]], [m.setup[i, t]]
    paid, carried = list(m.paid[routes, t]), [w for w in m.on_routes.carried[routes, t] if w is not None]
    return [m.setup[i, t]] if m.on_routes.runs_when_set_up[routes, t].all() else paid + carried, paid


def _run_lengths(m: LotSizingModel) -> tuple[list[int], list[int]]:
    """Returns, by item, how many periods each family spans: a little more than an economic lot would."""
    plant = m.plant
    demand = np.where(m.cover.is_echelon, m.cover.need.mean(axis=1), plant.demand.mean(axis=1))
    setup, holding, backlog = (c.mean(axis=1) for c in (plant.setup_cost, plant.holding_cost, plant.backlog_cost))
    if factory := plant.factory:
        changeover = factory.changeovers.cost @ factory.changeovers.members
        setup = setup + (factory.setup_cost + changeover)[factory.routes.first]
    economic_periods = np.sqrt(2 * setup / np.maximum(holding * demand, ROUNDOFF))
    cover = np.clip(np.ceil(economic_periods) + 2, 3, 8)
    late = np.where(plant.may_be_late.any(axis=1), np.ceil(cover * holding / np.maximum(backlog, ROUNDOFF) - SAME), 1)
    return cover.astype(int).tolist(), np.clip(late, 1, cover).astype(int).tolist()
