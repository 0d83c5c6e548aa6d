"""The constraints on carried setups and changeovers, named as in docs/developer/model.md."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning_core.mps.model.largest_lots import first_pieces
from planning_core.mps.model.variables import LotSizingModel, cells
from planning_core.solvers.builder import Terms


def setups_are_paid_or_carried(m: LotSizingModel) -> Iterator[Any]:
    """A lot's setup is made in its period or carried into it, and never both."""
    for cell in cells(m.may_be_carried):
        spare = m.linear([(1, m.paid[cell]), (1, m.carried[cell]), (-1, m.runs[cell])])
        if m.runs_when_set_up[cell]:
            yield spare == 0
        else:
            yield spare >= 0
            yield m.linear([(1, m.paid[cell]), (1, m.carried[cell])]) <= 1
            yield m.linear([(1, m.paid[cell]), (-1, m.runs[cell])]) <= 0


def one_setup_is_carried(m: LotSizingModel) -> Iterator[Any]:
    """A resource carries at most one route's setup into a period."""
    for r, t in cells(m.routes.uses.T @ m.may_be_carried):
        yield m.total((1, m.carried[m.routes.uses[:, r], t])) <= 1


def carried_setups_were_made(m: LotSizingModel) -> Iterator[Any]:
    """A carried setup was made in the period before, with a first piece at least, or passed through that period."""
    first_piece = first_pieces(m.plant, m.net)
    for k, t in cells(m.may_be_carried[:, 1:]):
        fresh: Terms = [(1, m.carried[k, t + 1])]
        if m.may_pass_through[k, t]:
            fresh.append((-1, m.through[k, t]))
            yield m.linear([(1, m.through[k, t]), (-1, m.carried[k, t])]) <= 0
        yield m.linear([*fresh, (-1, m.paid[k, t])]) <= 0
        if piece := min(first_piece[k], m.largest.lots[k, t]):
            yield m.linear([*((piece * factor, variable) for factor, variable in fresh), (-1, m.lot[k, t])]) <= 0


def no_setup_interrupts_a_carry(m: LotSizingModel) -> Iterator[Any]:
    """While a setup passes through a period, nothing else is set up on its resources."""
    uses = m.routes.uses
    for r, t in cells(uses.T @ m.may_pass_through):
        yield m.total((1, m.through[uses[:, r], t]), (-1, m.no_setup[r, t])) <= 0
        for paid in m.paid[uses[:, r], t]:
            yield m.linear([(1, paid), (1, m.no_setup[r, t])]) <= 1


def changeovers_are_paid(m: LotSizingModel) -> Iterator[Any]:
    """A family's lot needs the changeover, unless the period opens in that family."""
    changeovers = m.routes.changeovers
    for c, t in np.ndindex(m.changeover.shape):
        members, r = np.flatnonzero(changeovers.members[c]), changeovers.resource[c]
        in_family: Terms = [(-1, m.changeover[c, t]), *((-1, w) for w in m.carried[members, t] if w is not None)]
        for k in members:
            yield m.linear([(1, m.runs[k, t]), *in_family]) <= 0
        if len(members) > 1:  # this excludes no plan, and makes a full period pay a whole changeover
            time = float(m.plant.regular[r, t] + m.plant.overtime[r, t])
            runs = [(m.routes.run_time[k, r], m.lot[k, t]) for k in members]
            yield m.linear([*runs, *((time * factor, variable) for factor, variable in in_family)]) <= 0


def no_family_interrupts_another(m: LotSizingModel) -> Iterator[Any]:
    """A period closes in a family without its changeover only if it opened in it, and no other family ran."""
    changeovers, uses = m.routes.changeovers, m.routes.uses
    for c, t in cells(m.may_stay):
        members = changeovers.members[c]
        yield m.total((1, m.carried[members, t + 1]), (-1, m.changeover[c, t]), (-1, m.stays[c, t])) <= 0
        yield m.total((1, m.stays[c, t]), (-1, m.carried[members, t])) <= 0
    for r, t in np.ndindex(m.plant.regular.shape):
        if not len(listed := np.flatnonzero((changeovers.resource == r) & m.may_stay[:, t])):
            continue
        yield m.total((1, m.stays[listed, t]), (-1, m.no_changeover[r, t])) == 0
        for k in np.flatnonzero(uses[:, r]):
            own = [(-1, m.stays[c, t]) for c in listed[changeovers.members[listed, k]]]
            yield m.linear([(1, m.paid[k, t]), (1, m.no_changeover[r, t]), *own]) <= 1


FAMILIES = (
    setups_are_paid_or_carried,
    one_setup_is_carried,
    carried_setups_were_made,
    no_setup_interrupts_a_carry,
    changeovers_are_paid,
    no_family_interrupts_another,
)
