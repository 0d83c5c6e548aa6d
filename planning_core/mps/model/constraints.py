"""Capacitated lot sizing in Pyomo: one function for each family of constraints, named as in docs/developer/model.md."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from planning_core.mps.model import matrix_constraints, part_constraints, setup_constraints
from planning_core.mps.model.shop_rules import shop_rules_of
from planning_core.mps.model.valid_inequalities import demand_needs_cover, late_demand_waits
from planning_core.mps.model.variables import LotSizingModel, cells
from planning_core.plant import Plant
from planning_core.schedule.instability import earlier_quantities, is_worst_item, summed_measure
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.schedule.requirements import max_cumulative_production
from planning_core.schedule.schedule import committed_load


def constraint_families(plant: Plant) -> list[Callable[[LotSizingModel], Iterator[Any]]]:
    """Returns the families that every plant has, and then those of this plant's shop rules."""
    return [
        stock_balances,
        lots_need_setups,
        lots_add_up,
        lots_keep_their_sizes,
        load_fits_capacity,
        stock_stays_within_limits,
        backlog_begins_at_zero_stock,
        demand_needs_cover,
        late_demand_waits,
        deviations,
        swings,
        kept_orders_are_exact,
        no_item_exceeds_the_worst,
        shortage_is_peak_overdue,
        shortfall_from_safety_stock,
        shortfall_from_orders,
        volumes_follow_the_aggregate,
        overtime_follows_the_aggregate,
        *setup_constraints.FAMILIES,
        *matrix_constraints.FAMILIES,
        *part_constraints.FAMILIES,
        *shop_rules_of(plant),
    ]


def stock_balances(m: LotSizingModel) -> Iterator[Any]:
    """What comes in and what is made meets the period's demand, or is carried on."""
    for i, t in m.cells:
        carried_in = [(1, m.ahead[i, t - 1]), (-1, m.behind[i, t - 1])] if t else []
        leaving = [*m.usage(i, t), *([(-1, m.write_off[i, t])] if m.may_expire[i, t] else [])]
        flow = m.linear([*carried_in, *m.arrivals(i, t), *leaving, (-1, m.ahead[i, t]), (1, m.behind[i, t])])
        yield flow == float(m.net.need[i, t])


def lots_need_setups(m: LotSizingModel) -> Iterator[Any]:
    """Nothing is made without a setup."""
    for cell in m.cells:
        yield m.linear([(1, m.make[cell]), (-m.largest.quantity[cell], m.setup[cell])]) <= 0


def lots_add_up(m: LotSizingModel) -> Iterator[Any]:
    """An item with several routes makes the sum of their lots, and is set up if any of them is."""
    for i, t in cells(np.broadcast_to(m.routes.has_choice[:, None], m.make.shape)):
        own = m.routes.of_item(i)
        yield m.linear([(-1, m.make[i, t]), *((1, m.lot[k, t]) for k in own)]) == 0
        yield m.linear([(-1, m.setup[i, t]), *((1, m.runs[k, t]) for k in own)]) >= 0
        for k in own:
            yield m.linear([(1, m.lot[k, t]), (-m.largest.lots[k, t], m.runs[k, t])]) <= 0
            yield m.linear([(1, m.runs[k, t]), (-1, m.setup[i, t])]) <= 0


def lots_keep_their_sizes(m: LotSizingModel) -> Iterator[Any]:
    """A lot is at least the minimum, and a whole number of multiples. Fixed lots stand as they are."""
    smallest, multiple = smallest_lot(m.plant.by_route), m.plant.by_route.lot_multiple
    for k, t in cells((smallest > 0)[:, None] & m.is_sized):
        yield m.linear([(1, m.lot[k, t]), (-smallest[k], m.runs[k, t])]) >= 0
    for k, t in cells(m.in_batches):
        yield m.linear([(1 / multiple[k], m.lot[k, t]), (-1, m.batches[k, t])]) == 0


def load_fits_capacity(m: LotSizingModel) -> Iterator[Any]:
    """Run time, setup time and changeover time fit into regular time and overtime."""
    plant, routes = m.plant, m.routes
    # Fixed lots were accepted to within rounding, which must not make the row infeasible.
    regular_time = np.maximum(plant.regular, committed_load(plant) - plant.overtime)
    for (r, t), regular in np.ndenumerate(regular_time):
        times = [(routes.run_time[:, r], m.lot[:, t]), (routes.setup_time[:, r], m.paid[:, t])]
        times.append((routes.changeovers.time * (routes.changeovers.resource == r), m.changeover[:, t]))
        if (line := routes.matrices.line_of(r)) is not None:
            times += [(routes.matrices.time[line], arcs[line, :, :, t]) for arcs in (m.first, m.follows)]
        yield m.total(*times, (-1, m.overtime[r, t])) <= float(regular)


def stock_stays_within_limits(m: LotSizingModel) -> Iterator[Any]:
    """Production is never further ahead than maximum stock, or zero closing stock, allows."""
    room = max_cumulative_production(m.plant) - m.net.need.cumsum(axis=1)
    for cell in cells(np.isfinite(room)):
        yield m.linear([(1, m.ahead[cell]), (-1, m.behind[cell])]) <= float(room[cell])


def backlog_begins_at_zero_stock(m: LotSizingModel) -> Iterator[Any]:
    """Where netting leaves stock, being behind is backlog only beyond that."""
    for cell in cells(m.has_base_stock):
        yield m.linear([(1, m.behind[cell]), (-1, m.backlog[cell])]) <= float(m.net.stock[cell])


def deviations(m: LotSizingModel) -> Iterator[Any]:
    """A cell's deviation is at least each linear piece of its distance from the earlier quantities.

    Each piece is tied to the setup, since with no setup the distance is all that was planned before.
    """
    for c in m.compared:
        earlier, weights = earlier_quantities(c.plant, m.measure)
        weights = weights / np.where(c.weight > 0, c.weight, 1)[:, None]
        for i, t in cells(weights.sum(axis=0) > 0):
            quantities, weight = earlier[:, i, t], weights[:, i, t]
            all_cancelled = float(weight @ quantities)
            for corner in sorted({0.0, *quantities[weight > 0].tolist()}):
                passed = np.where(quantities <= corner, weight, 0.0)
                slope, refund = 2 * passed.sum() - weight.sum(), 2 * passed @ quantities
                yield (
                    m.linear([(1, c.deviation[i, t]), (-slope, c.make[i, t]), (refund, c.setup[i, t])]) >= all_cancelled
                )


def swings(m: LotSizingModel) -> Iterator[Any]:
    """Under the smooth measures, a cell's deviation is at least the rise or fall from the period before."""
    if summed_measure(m.measure) != "smooth":
        return
    for i, t in m.cells:
        for sign in (1, -1) if t else ():
            yield m.linear([(1, m.compared[0].deviation[i, t]), (sign, m.make[i, t]), (-sign, m.make[i, t - 1])]) >= 0


def kept_orders_are_exact(m: LotSizingModel) -> Iterator[Any]:
    """An order counts as untouched only if exactly its released quantity is made."""
    for c in m.compared:
        for cell in cells(c.may_be_kept):
            released, largest = c.released[cell], c.largest[cell]
            yield m.linear([(1, c.make[cell]), (-released, c.kept[cell])]) >= 0
            yield m.linear([(1, c.make[cell]), (largest - released, c.kept[cell]), (-largest, c.setup[cell])]) <= 0
            yield m.linear([(1, c.kept[cell]), (-1, c.setup[cell])]) <= 0


def no_item_exceeds_the_worst(m: LotSizingModel) -> Iterator[Any]:
    """Under the worst-item measures, `worst` is at least each item's instability."""
    if not is_worst_item(m.measure):
        return
    for i in np.flatnonzero(m.compared[0].weight).tolist():
        (terms, constant), weight = m.instability_of(i), m.compared[0].weight[i]
        unweighted = [(factor / weight, variable) for factor, variable in terms]
        yield m.linear([*unweighted, (-1 / weight, m.worst[0])], constant / weight) <= 0


def shortage_is_peak_overdue(m: LotSizingModel) -> Iterator[Any]:
    """An item is short by the most that it owes at a time when it may not be late."""
    for i, t in cells(m.may_be_overdue):
        yield m.linear([(1, m.short[i]), (-1, m.owed((i, t)))]) >= 0


def shortfall_from_safety_stock(m: LotSizingModel) -> Iterator[Any]:
    """Being behind eats into safety stock once any stock above it is gone."""
    for i, t in cells(m.may_lack_safety):
        above = m.net.stock[i, t] - m.plant.safety_stock[i, t]
        yield m.linear([(1, m.behind[i, t]), (-1, m.below_safety[i, t])]) <= float(above)


def shortfall_from_orders(m: LotSizingModel) -> Iterator[Any]:
    """Being behind falls on the orders that are being served once all that ranks below them has given way."""
    for cell in cells(m.may_miss_orders):
        above = m.net.stock[cell] - m.plant.wanted_level[cell]
        yield m.linear([(1, m.behind[cell]), (-1, m.late_orders[cell])]) <= float(above)


def volumes_follow_the_aggregate(m: LotSizingModel) -> Iterator[Any]:
    """A type's volume in a month keeps to its band, or else `outside` takes up the distance."""
    for row, limit in enumerate(m.volumes.limit):
        yield m.total((m.volumes.per_unit[[row]].toarray().reshape(m.lot.shape), m.lot), (-1, m.outside[row])) <= float(
            limit
        )


def overtime_follows_the_aggregate(m: LotSizingModel) -> Iterator[Any]:
    """Overtime keeps to what the aggregate plan granted, or else `extra_overtime` takes up the rest."""
    for cell in cells(m.plant.granted_overtime < m.plant.overtime):
        yield m.overtime[cell] - m.extra_overtime[cell] <= float(m.plant.granted_overtime[cell])
