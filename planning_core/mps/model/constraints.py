"""Capacitated lot sizing in Pyomo: one method per family of constraints, named as in docs/model.md.

The model works on netted demand: `ahead` and `behind` say how far production is from just meeting it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, NonNegativeIntegers, NonNegativeReals, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from planning_core.mps.model.netting import AllowedShortfall, largest_lots, netting
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.audit import load_of
from planning_core.schedule.instability import (
    Measure,
    earlier_quantities,
    is_worst_item,
    item_weights,
    order_charges,
    summed_measure,
)
from planning_core.schedule.requirements import max_cumulative_production, smallest_lot

Terms = list[tuple[Any, Any]]  # a factor and a variable


def lot_sizing_model(plant: Plant, measure: Measure, leeway: AllowedShortfall) -> Any:
    """Has an objective for each criterion, for a Goal to weigh or limit."""
    return _Builder(plant, measure, leeway).model


def _linear(terms: Terms, constant: float = 0.0) -> Any:
    """Several times quicker than Pyomo's operators."""
    monomials = [MonomialTermExpression((float(factor), variable)) for factor, variable in terms if factor]
    return LinearExpression([*monomials, float(constant)])


def _cells(where: Flags) -> list[tuple[int, int]]:
    return [(i, t) for i, t in np.argwhere(where).tolist()]


def _run_lengths(plant: Plant) -> tuple[list[int], list[int]]:
    """By item, how many periods the cover and waiting rows span: a little more than an economic lot would."""
    setup, holding, backlog = (c.mean(axis=1) for c in (plant.setup_cost, plant.holding_cost, plant.backlog_cost))
    economic_periods = np.sqrt(2 * setup / np.maximum(holding * plant.demand.mean(axis=1), 1e-9))
    cover = np.clip(np.ceil(economic_periods) + 2, 3, 8)
    late = np.where(plant.may_be_late.any(axis=1), np.ceil(cover * holding / np.maximum(backlog, 1e-9) - 1e-6), 1)
    return cover.astype(int).tolist(), np.clip(late, 1, cover).astype(int).tolist()


class _Builder:
    def __init__(self, plant: Plant, measure: Measure, leeway: AllowedShortfall) -> None:
        self.plant = plant
        self.measure = measure
        self.net = netting(plant, leeway)
        self.need, self.may_owe = self.net.need, self.net.most_behind > 0
        self.largest = largest_lots(plant, measure, self.net)
        self.cushioned = self.may_owe & (self.net.stock > 0)  # being behind uses up stock before anything is owed
        self.overdue = self.may_owe & ~plant.may_be_late & ~plant.before_first_free_period
        self.unsafe = self.may_owe & (plant.safety_stock > 0)[:, None] & ~plant.before_first_free_period
        self.released, self.order_charge = order_charges(plant, measure)
        self.scale = item_weights(plant, measure)  # kept out of the rows, where a tiny one would defeat tolerances
        self.cover_periods, self.late_periods = _run_lengths(plant)
        self.cells = list(np.ndindex(plant.demand.shape))
        self.model = ConcreteModel()
        self._variables()
        for family in (
            self._stock_balances,
            self._lots_need_setups,
            self._lots_keep_their_sizes,
            self._load_fits_capacity,
            self._stock_stays_within_limits,
            self._backlog_begins_at_zero_stock,
            self._demand_needs_cover,
            self._late_demand_waits,
            self._swings if summed_measure(measure) == "smooth" else self._deviations,
            self._kept_orders_are_exact,
            self._no_item_exceeds_the_worst,
            self._shortage_is_peak_overdue,
            self._shortfall_from_safety_stock,
            self._volumes_follow_the_aggregate,
        ):
            constraints = ConstraintList()
            self.model.add_component(family.__name__.lstrip("_"), constraints)
            for constraint in family():
                constraints.add(constraint)
        self._objectives()

    def _variables(self) -> None:
        m, plant = self.model, self.plant
        items, periods = map(range, plant.demand.shape)
        m.make = Var(items, periods, within=NonNegativeReals)
        m.setup = Var(items, periods, within=Binary)
        m.ahead = Var(items, periods, within=NonNegativeReals)
        m.behind = Var(items, periods, within=NonNegativeReals)
        m.late = Var(items, periods, within=NonNegativeReals)  # the part of a period's own demand that is late
        m.deviation = Var(items, periods, within=NonNegativeReals)
        m.short = Var(items, within=NonNegativeReals)
        m.overtime = Var(range(len(plant.resources)), periods, within=NonNegativeReals)
        m.worst = Var(within=NonNegativeReals)
        m.outside = Var(range(plant.bands.planned.size if plant.bands else 0), within=NonNegativeReals)
        # These exist only for the cells that need them.
        m.backlog = Var(_cells(self.cushioned), within=NonNegativeReals)
        m.below_safety = Var(_cells(self.unsafe), within=NonNegativeReals)
        m.batches = Var(_cells((plant.lot_multiple > 0)[:, None] & ~plant.is_fixed), within=NonNegativeIntegers)
        m.kept = Var(_cells((self.order_charge > 0) & (self.released > 0)), within=Binary)

        free_setup = (plant.setup_cost == 0) & ~(plant.setup_time.any(axis=1) | (smallest_lot(plant) > 0))[:, None]
        always = plant.is_fixed | (free_setup & (self.order_charge == 0))
        for cell in self.cells:
            m.make[cell].setub(float(self.largest[cell]))
            m.behind[cell].setub(float(self.net.most_behind[cell]))
            if self.largest[cell] <= 0:
                m.setup[cell].setub(0)
            elif always[cell]:
                m.setup[cell].setlb(1)
        for cell in _cells(plant.is_fixed):
            m.make[cell].setlb(float(plant.fixed[cell]))
        for cell in m.batches:
            m.batches[cell].setub(round(self.largest[cell] / plant.lot_multiple[cell[0]]))
        for cell, most in np.ndenumerate(plant.overtime):
            m.overtime[cell].setub(float(most))

    def _stock_balances(self) -> Iterator[Any]:
        """What comes in and what is made meets the period's demand, or is carried on."""
        m = self.model
        for i, t in self.cells:
            carried_in = [(1, m.ahead[i, t - 1]), (-1, m.behind[i, t - 1])] if t else []
            flow = _linear([*carried_in, (1, m.make[i, t]), (-1, m.ahead[i, t]), (1, m.behind[i, t])])
            yield flow == float(self.need[i, t])

    def _lots_need_setups(self) -> Iterator[Any]:
        """Nothing is made without a setup."""
        m = self.model
        for cell in self.cells:
            yield _linear([(1, m.make[cell]), (-self.largest[cell], m.setup[cell])]) <= 0

    def _lots_keep_their_sizes(self) -> Iterator[Any]:
        """A lot is at least the minimum, and a whole number of multiples. Fixed lots stand as they are."""
        m, plant = self.model, self.plant
        smallest = smallest_lot(plant)
        for cell in _cells((smallest > 0)[:, None] & ~plant.is_fixed):
            yield _linear([(1, m.make[cell]), (-smallest[cell[0]], m.setup[cell])]) >= 0
        for cell in m.batches:
            yield _linear([(1 / plant.lot_multiple[cell[0]], m.make[cell]), (-1, m.batches[cell])]) == 0

    def _stock_stays_within_limits(self) -> Iterator[Any]:
        """Production is never further ahead than maximum stock, or zero closing stock, allows."""
        m, room = self.model, max_cumulative_production(self.plant) - self.need.cumsum(axis=1)
        for cell in _cells(np.isfinite(room)):
            yield _linear([(1, m.ahead[cell]), (-1, m.behind[cell])]) <= float(room[cell])

    def _backlog_begins_at_zero_stock(self) -> Iterator[Any]:
        """Where netting leaves stock, being behind is backlog only beyond that."""
        m = self.model
        for cell in m.backlog:
            yield _linear([(1, m.behind[cell]), (-1, m.backlog[cell])]) <= float(self.net.stock[cell])

    def _load_fits_capacity(self) -> Iterator[Any]:
        """Run time and setup time fit into regular time and overtime."""
        m, plant = self.model, self.plant
        # Fixed lots were accepted to within rounding, which must not make the row infeasible.
        regular_time = np.maximum(plant.regular, load_of(plant, plant.fixed_lots) - plant.overtime)
        for (r, t), regular in np.ndenumerate(regular_time):
            runs = [(time, m.make[i, t]) for i, time in enumerate(plant.run_time[:, r])]
            setups = [(time, m.setup[i, t]) for i, time in enumerate(plant.setup_time[:, r])]
            yield _linear([*runs, *setups, (-1, m.overtime[r, t])]) <= float(regular)

    def _demand_needs_cover(self) -> Iterator[Any]:
        """Demand in a run of periods comes from earlier stock or a setup within the run, or else is late.

        These rows exclude no plan. They keep the relaxation from buying a lot with a sliver of a setup.
        """
        m = self.model
        for i, last in self.cells:
            if self.need[i, last] <= 0:
                continue
            terms: Terms = []
            due = 0.0
            for t in range(last, max(last - self.cover_periods[i], -1), -1):
                due += self.need[i, t]
                terms.append((due, m.setup[i, t]))
                if self.may_owe[i, t] and self.need[i, t] > 0:
                    terms.append((1, self._late(i, t)))
                yield _linear([*terms, (1, m.ahead[i, t - 1])] if t else terms) >= float(due)

    def _late_demand_waits(self) -> Iterator[Any]:
        """Demand that is late stays in the backlog until the next setup. Like cover, this excludes no plan."""
        m = self.model
        for i, last in self.cells:
            if self.late_periods[i] == 1 or not self.may_owe[i, last]:
                continue
            terms: Terms = [(1, m.behind[i, last])]
            for first in range(last, max(last - self.late_periods[i], -1), -1):
                if self.may_owe[i, first] and self.need[i, first] > 0:
                    terms.append((-1, m.late[i, first]))
                    setups = [(self.need[i, first:t].sum(), m.setup[i, t]) for t in range(first + 1, last + 1)]
                    yield _linear(terms + setups) >= 0

    def _late(self, i: int, t: int) -> Any:
        return self.model.late[i, t] if self.late_periods[i] > 1 else self.model.behind[i, t]

    def _deviations(self) -> Iterator[Any]:
        """A cell's deviation is at least each linear piece of its distance from the earlier quantities.

        Each piece is tied to the setup, since with no setup the distance is all that was planned before.
        """
        m = self.model
        earlier, weights = earlier_quantities(self.plant, self.measure)
        weights = weights / np.where(self.scale > 0, self.scale, 1)[:, None]
        for i, t in self.cells:
            quantities, weight = earlier[:, i, t], weights[:, i, t]
            if not weight.any():
                continue
            all_cancelled = float(weight @ quantities)
            for corner in sorted({0.0, *quantities[weight > 0].tolist()}):
                passed = weight * (quantities <= corner)
                slope, refund = 2 * passed.sum() - weight.sum(), 2 * passed @ quantities
                yield (
                    _linear([(1, m.deviation[i, t]), (-slope, m.make[i, t]), (refund, m.setup[i, t])]) >= all_cancelled
                )

    def _swings(self) -> Iterator[Any]:
        """A cell's deviation is at least the rise or fall from the period before."""
        m = self.model
        for i, t in self.cells:
            for sign in (1, -1) if t else ():
                yield _linear([(1, m.deviation[i, t]), (sign, m.make[i, t]), (-sign, m.make[i, t - 1])]) >= 0

    def _kept_orders_are_exact(self) -> Iterator[Any]:
        """An order counts as untouched only if exactly its released quantity is made."""
        m = self.model
        for cell in m.kept:
            released, spare = self.released[cell], self.largest[cell] - self.released[cell]
            yield _linear([(1, m.make[cell]), (-released, m.kept[cell])]) >= 0
            yield _linear([(1, m.make[cell]), (spare, m.kept[cell]), (-self.largest[cell], m.setup[cell])]) <= 0
            yield _linear([(1, m.kept[cell]), (-1, m.setup[cell])]) <= 0

    def _no_item_exceeds_the_worst(self) -> Iterator[Any]:
        """Where only the worst item counts, it is at least as unstable as each."""
        for i in np.flatnonzero(self.scale * is_worst_item(self.measure)).tolist():
            terms, constant = self._instability_of(i)
            unscaled = [(factor / self.scale[i], variable) for factor, variable in terms]
            yield _linear([*unscaled, (-1 / self.scale[i], self.model.worst)], constant / self.scale[i]) <= 0

    def _shortage_is_peak_overdue(self) -> Iterator[Any]:
        """An item is short by the most that it owes at a time when it may not be late."""
        for cell in _cells(self.overdue):
            yield _linear([(1, self.model.short[cell[0]]), (-1, self._backlog(cell))]) >= 0

    def _shortfall_from_safety_stock(self) -> Iterator[Any]:
        """Being behind eats into safety stock once any stock above it is gone."""
        m = self.model
        for cell in m.below_safety:
            above = self.net.stock[cell] - self.plant.safety_stock[cell[0]]
            yield _linear([(1, m.behind[cell]), (-1, m.below_safety[cell])]) <= float(above)

    def _volumes_follow_the_aggregate(self) -> Iterator[Any]:
        """A type's volume in a month keeps to its band, or the distance counts as off_aggregate."""
        m, bands = self.model, self.plant.bands
        for k, (kind, month) in enumerate(np.ndindex(bands.planned.shape)) if bands else ():
            if bands and np.isfinite(bands.upper[kind, month]):
                made = [
                    (1, m.make[cell]) for cell in _cells(np.outer(bands.of_type[kind], bands.in_month[:, month]) > 0)
                ]
                yield _linear([*made, (1, m.outside[k])]) >= float(bands.lower[kind, month])
                yield _linear([*made, (-1, m.outside[k])]) <= float(bands.upper[kind, month])

    def _backlog(self, cell: tuple[int, int]) -> Any:
        return self.model.backlog[cell] if self.cushioned[cell] else self.model.behind[cell]

    def _instability_of(self, i: int) -> tuple[Terms, float]:
        m, charge = self.model, self.order_charge[i]
        terms = [(self.scale[i], m.deviation[i, t]) for t in range(len(charge))]
        for t in np.flatnonzero(charge).tolist():
            terms.append((-charge[t], m.kept[i, t]) if self.released[i, t] > 0 else (charge[t], m.setup[i, t]))
        return terms, float(charge @ (self.released[i] > 0))

    def _objectives(self) -> None:
        m, plant = self.model, self.plant

        def priced(prices: Floats, variable: Any) -> Terms:
            return [(prices[cell], member) for cell, member in variable.items()]

        def carrying(holding: Floats, backlog: Floats) -> Terms:
            behind = np.where(self.cushioned, -holding, backlog)
            return priced(holding, m.ahead) + priced(behind, m.behind) + priced(holding + backlog, m.backlog)

        making = priced(plant.unit_cost, m.make) + priced(plant.setup_cost, m.setup)
        cost = making + carrying(plant.holding_cost, plant.backlog_cost) + priced(plant.overtime_cost, m.overtime)
        by_item = [self._instability_of(i) for i in range(len(plant.items))]
        summed = [term for terms, _ in by_item for term in terms]
        each = np.ones(plant.demand.shape)
        m.cost = Objective(expr=_linear(cost))
        m.instability = Objective(expr=_linear([(1, m.worst)] if is_worst_item(self.measure) else summed))
        m.shortage = Objective(expr=_linear(priced(each[:, 0], m.short)))
        m.overdue = Objective(expr=_linear([(1, self._backlog(cell)) for cell in _cells(self.overdue)]))
        m.unsafe = Objective(expr=_linear(priced(each, m.below_safety)))
        m.off_aggregate = Objective(expr=_linear([(1, outside) for outside in m.outside.values()]))
        m.held = Objective(expr=_linear(carrying(each, each)))
        # Kept by item and apart from the objectives, so that the model of some items is a slice of the whole.
        m.constants = {
            "cost": (plant.holding_cost * self.net.stock).sum(axis=1),
            "instability": np.array([constant for _, constant in by_item]) * (not is_worst_item(self.measure)),
        }
