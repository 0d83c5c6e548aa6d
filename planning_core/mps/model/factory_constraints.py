"""The constraints of a plant with a Factory, named as in docs/model.md."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning_core.mps.model.shop_rules import Family
from planning_core.mps.model.variables import LotSizingModel, cells
from planning_core.plant import Floats
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.schedule.requirements import shelf_life_slack
from planning_core.solvers.builder import Terms


def factory_families() -> list[Family]:
    return [
        lots_add_up,
        setups_are_paid_or_carried,
        one_setup_is_carried,
        carried_setups_were_made,
        no_setup_interrupts_a_carry,
        changeovers_are_paid,
        no_family_interrupts_another,
        parts_do_not_expire,
        echelon_balances,
    ]


def lots_add_up(m: LotSizingModel) -> Iterator[Any]:
    """An item with several routes makes the sum of their lots, and is set up if any of them is."""
    for i, t in cells(np.broadcast_to(m.routes.has_choice[:, None], m.make.shape)):
        own = m.routes.of_item(i)
        yield m.linear([(-1, m.make[i, t]), *((1, m.lot[k, t]) for k in own)]) == 0
        yield m.linear([(-1, m.setup[i, t]), *((1, m.lot_setup[k, t]) for k in own)]) >= 0
        for k in own:
            yield m.linear([(1, m.lot[k, t]), (-m.largest_on_route[k, t], m.lot_setup[k, t])]) <= 0
            yield m.linear([(1, m.lot_setup[k, t]), (-1, m.setup[i, t])]) <= 0


def setups_are_paid_or_carried(m: LotSizingModel) -> Iterator[Any]:
    """A lot's setup is made in its period or carried into it, and never both."""
    v = m.on_routes
    for cell in cells(v.may_be_carried):
        spare = m.linear([(1, v.paid[cell]), (1, v.carried[cell]), (-1, v.lot_setup[cell])])
        if v.runs_when_set_up[cell]:
            yield spare == 0
        else:
            yield spare >= 0
            yield m.linear([(1, v.paid[cell]), (1, v.carried[cell])]) <= 1
            yield m.linear([(1, v.paid[cell]), (-1, v.lot_setup[cell])]) <= 0


def one_setup_is_carried(m: LotSizingModel) -> Iterator[Any]:
    """A resource carries at most one route's setup into a period."""
    for r, t in np.ndindex(m.plant.regular.shape):
        yield m.total((1, m.on_routes.carried[m.factory.uses[:, r], t])) <= 1


def carried_setups_were_made(m: LotSizingModel) -> Iterator[Any]:
    """A carried setup was made in the period before, with a first piece at least, or passed through that period."""
    v, first_piece = m.on_routes, _first_pieces(m)
    for k, t in cells(v.may_be_carried[:, 1:]):
        fresh: Terms = [(1, v.carried[k, t + 1])]
        if v.may_pass_through[k, t]:
            fresh.append((-1, v.through[k, t]))
            yield m.linear([(1, v.through[k, t]), (-1, v.carried[k, t])]) <= 0
        yield m.linear([*fresh, (-1, v.paid[k, t])]) <= 0
        if piece := min(first_piece[m.routes.item[k]], m.largest_on_route[k, t]):
            yield m.linear([*((piece * factor, variable) for factor, variable in fresh), (-1, v.lot[k, t])]) <= 0


def no_setup_interrupts_a_carry(m: LotSizingModel) -> Iterator[Any]:
    """While a setup passes through a period, nothing else is set up on its resources."""
    v, uses = m.on_routes, m.factory.uses
    for r, t in cells(uses.T @ v.may_pass_through):
        yield m.total((1, v.through[uses[:, r], t]), (-1, v.no_setup[r, t])) <= 0
        for paid in v.paid[uses[:, r], t]:
            yield m.linear([(1, paid), (1, v.no_setup[r, t])]) <= 1


def changeovers_are_paid(m: LotSizingModel) -> Iterator[Any]:
    """A family's lot needs the changeover, unless the period opens in that family."""
    v, changeovers = m.on_routes, m.factory.changeovers
    for c, t in np.ndindex(v.changeover.shape):
        members, r = np.flatnonzero(changeovers.members[c]), changeovers.resource[c]
        in_family: Terms = [(-1, v.changeover[c, t]), *((-1, w) for w in v.carried[members, t] if w is not None)]
        for k in members:
            yield m.linear([(1, v.lot_setup[k, t]), *in_family]) <= 0
        if len(members) > 1:  # this excludes no plan, and makes a full period pay a whole changeover
            time = float(m.plant.regular[r, t] + m.plant.overtime[r, t])
            runs = [(m.routes.run_time[k, r], v.lot[k, t]) for k in members]
            yield m.linear([*runs, *((time * factor, variable) for factor, variable in in_family)]) <= 0


def no_family_interrupts_another(m: LotSizingModel) -> Iterator[Any]:
    """A period closes in a family without its changeover only if it opened in it, and no other family ran."""
    v, changeovers, uses = m.on_routes, m.factory.changeovers, m.factory.uses
    for c, t in cells(v.may_stay):
        members = changeovers.members[c]
        yield m.total((1, v.carried[members, t + 1]), (-1, v.changeover[c, t]), (-1, v.stays[c, t])) <= 0
        yield m.total((1, v.stays[c, t]), (-1, v.carried[members, t])) <= 0
    for r, t in np.ndindex(m.plant.regular.shape):
        if not len(listed := np.flatnonzero((changeovers.resource == r) & v.may_stay[:, t])):
            continue
        yield m.total((1, v.stays[listed, t]), (-1, v.no_changeover[r, t])) == 0
        for k in np.flatnonzero(uses[:, r]):
            own = [(-1, v.stays[c, t]) for c in listed[changeovers.members[listed, k]]]
            yield m.linear([(1, v.paid[k, t]), (1, v.no_changeover[r, t]), *own]) <= 1


def parts_do_not_expire(m: LotSizingModel) -> Iterator[Any]:
    """Each free lot of a part is used within its shelf life, after all that is older."""
    plant, bill = m.plant, m.factory.bill
    slack, periods = shelf_life_slack(plant.by_arrival, plant.shelf_life), len(plant.periods)
    for j in np.flatnonzero(bill.is_part & (plant.shelf_life < periods)):
        life, lead, lines = int(plant.shelf_life[j]), m.factory.lead[j], bill.lines_of_part[j]
        for t in range(lead, periods - life):
            free = ~plant.is_fixed[j, : t - lead + 1]
            used = (-bill.quantity[lines, : t + life + 1], m.make[bill.parent[lines], : t + life + 1])
            older = (max(-slack[j, t], 0) if free[-1] else 0, m.setup[j, t - lead])
            yield m.total((free, m.make[j, : t - lead + 1]), used, older) <= float(max(slack[j, t], 0))


def echelon_balances(m: LotSizingModel) -> Iterator[Any]:
    """A part is behind its echelon demand by no more than it and its parents are behind theirs.

    These rows exclude no plan. They let the inequalities that cover demand hold for parts too.
    """
    cover, bill, last = m.cover, m.factory.bill, len(m.plant.periods) - 1
    for j, t in cells(np.broadcast_to(cover.is_echelon[:, None], m.make.shape)):
        carried_in = [(1, cover.ahead[j, t - 1]), (-1, cover.behind[j, t - 1])] if t else []
        yield m.linear([*carried_in, (1, m.make[j, t]), (-1, cover.ahead[j, t]), (1, cover.behind[j, t])]) == float(
            cover.need[j, t]
        )
        if cover.need[j, t] > 0:
            due = min(t + m.factory.lead[j], last)
            above = [
                (-bill.quantity[line].min(), cover.behind[bill.parent[line], due]) for line in bill.lines_of_part[j]
            ]
            yield m.linear([(1, cover.behind[j, t]), (-1, m.behind[j, due]), *above]) <= 0
        elif t:
            yield m.linear([(1, cover.behind[j, t]), (-1, cover.behind[j, t - 1])]) <= 0


def _first_pieces(m: LotSizingModel) -> Floats:
    """Returns the least that a setup makes before it is carried on: a unit, or less where units are large. By item."""
    usual = np.maximum(m.cover.need.mean(axis=1), m.plant.demand.mean(axis=1))
    power = np.floor(np.log10(np.where(usual > 0, usual / 100, 1)))
    return np.where(smallest_lot(m.plant) > 0, 0.0, 10 ** np.clip(power, -3, 0))
