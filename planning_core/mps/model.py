"""Capacitated lot sizing in Pyomo: one method per family of constraints, named as in docs/model.md.

The model works on demand net of opening stock, so `stock` here counts only what the plan itself has made.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, NonNegativeReals, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from planning_core.mps.measures import Measure, comparisons
from planning_core.mps.netting import largest_lots, net_demand
from planning_core.plant import Floats, Plant

Terms = list[tuple[Any, Any]]  # a factor and a variable


def lot_sizing_model(plant: Plant, measure: Measure, *, allow_shortage: bool = False) -> Any:
    """Has the objectives cost, instability, shortage, overdue and held; a Goal weighs or limits them."""
    return _Builder(plant, measure, allow_shortage).model


def _linear(terms: Terms, constant: float = 0.0) -> Any:
    """Several times quicker than Pyomo's operators."""
    monomials = [MonomialTermExpression((float(factor), variable)) for factor, variable in terms if factor]
    return LinearExpression([*monomials, float(constant)])


def _run_lengths(plant: Plant) -> tuple[list[int], list[int]]:
    """By item, how many periods the cover and waiting rows span: a little more than an economic lot would."""
    setup, holding, backlog = (c.mean(axis=1) for c in (plant.setup_cost, plant.holding_cost, plant.backlog_cost))
    economic_periods = np.sqrt(2 * setup / np.maximum(holding * plant.demand.mean(axis=1), 1e-9))
    cover = np.clip(np.ceil(economic_periods) + 2, 3, 8)
    late = np.where(plant.may_be_late.any(axis=1), np.ceil(cover * holding / np.maximum(backlog, 1e-9) - 1e-6), 1)
    return cover.astype(int).tolist(), np.clip(late, 1, cover).astype(int).tolist()


class _Builder:
    def __init__(self, plant: Plant, measure: Measure, allow_shortage: bool) -> None:
        self.plant = plant
        self.measure = measure
        self.need, self.opening_left = net_demand(plant)
        self.may_owe = plant.may_be_late | allow_shortage
        self.largest = largest_lots(plant, measure, self.may_owe)
        self.cover_periods, self.late_periods = _run_lengths(plant)
        self.cells = list(np.ndindex(plant.demand.shape))
        self.model = ConcreteModel()
        self._variables()
        for family in (
            self._stock_balances,
            self._lots_need_setups,
            self._load_fits_capacity,
            self._demand_needs_cover,
            self._late_demand_waits,
            self._swings if measure == "smooth" else self._deviations,
            self._shortage_is_peak_overdue,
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
        m.stock = Var(items, periods, within=NonNegativeReals)
        m.backlog = Var(items, periods, within=NonNegativeReals)
        m.late = Var(items, periods, within=NonNegativeReals)  # the part of a period's own demand that is late
        m.deviation = Var(items, periods, within=NonNegativeReals)
        m.short = Var(items, within=NonNegativeReals)
        m.overtime = Var(range(len(plant.resources)), periods, within=NonNegativeReals)
        due = self.need.cumsum(axis=1)
        free_setup = (plant.setup_cost == 0) & ~plant.setup_time.any(axis=1, keepdims=True)
        for cell in self.cells:
            m.make[cell].setub(float(self.largest[cell]))
            m.backlog[cell].setub(float(due[cell]) if self.may_owe[cell] else 0.0)
            if self.largest[cell] <= 0:
                m.setup[cell].setub(0)
            elif free_setup[cell]:
                m.setup[cell].setlb(1)
        for cell, most in np.ndenumerate(plant.overtime):
            m.overtime[cell].setub(float(most))
        if not plant.closing_stock_allowed:
            for i in items:
                m.stock[i, periods[-1]].setub(0.0)

    def _stock_balances(self) -> Iterator[Any]:
        """What comes in and what is made meets the period's demand, or is carried on."""
        m = self.model
        for i, t in self.cells:
            carried_in = [(1, m.stock[i, t - 1]), (-1, m.backlog[i, t - 1])] if t else []
            flow = _linear([*carried_in, (1, m.make[i, t]), (-1, m.stock[i, t]), (1, m.backlog[i, t])])
            yield flow == float(self.need[i, t])

    def _lots_need_setups(self) -> Iterator[Any]:
        """Nothing is made without a setup."""
        m = self.model
        for cell in self.cells:
            yield _linear([(1, m.make[cell]), (-self.largest[cell], m.setup[cell])]) <= 0

    def _load_fits_capacity(self) -> Iterator[Any]:
        """Run time and setup time fit into regular time and overtime."""
        m, plant = self.model, self.plant
        for (r, t), regular in np.ndenumerate(plant.regular):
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
                yield _linear([*terms, (1, m.stock[i, t - 1])] if t else terms) >= float(due)

    def _late_demand_waits(self) -> Iterator[Any]:
        """Demand that is late stays in the backlog until the next setup. Like cover, this excludes no plan."""
        m = self.model
        for i, last in self.cells:
            if self.late_periods[i] == 1 or not self.may_owe[i, last]:
                continue
            terms: Terms = [(1, m.backlog[i, last])]
            for first in range(last, max(last - self.late_periods[i], -1), -1):
                if self.may_owe[i, first] and self.need[i, first] > 0:
                    terms.append((-1, m.late[i, first]))
                    setups = [(self.need[i, first:t].sum(), m.setup[i, t]) for t in range(first + 1, last + 1)]
                    yield _linear(terms + setups) >= 0

    def _late(self, i: int, t: int) -> Any:
        return self.model.late[i, t] if self.late_periods[i] > 1 else self.model.backlog[i, t]

    def _deviations(self) -> Iterator[Any]:
        """A cell's deviation is at least each linear piece of its distance from the earlier quantities.

        Each piece is tied to the setup, since with no setup the distance is all that was planned before.
        """
        m = self.model
        earlier, weights = comparisons(self.plant, self.measure)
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

    def _shortage_is_peak_overdue(self) -> Iterator[Any]:
        """An item is short by the most that it owes at a time when it may not be late."""
        m = self.model
        for i, t in np.argwhere(self.may_owe & ~self.plant.may_be_late).tolist():
            yield _linear([(1, m.short[i]), (-1, m.backlog[i, t])]) >= 0

    def _objectives(self) -> None:
        m, plant = self.model, self.plant

        def priced(prices: Floats, variable: Any) -> Terms:
            return list(zip(prices.ravel().tolist(), variable.values(), strict=True))

        each = np.ones(plant.demand.shape)
        cost = [
            *priced(plant.unit_cost, m.make),
            *priced(plant.setup_cost, m.setup),
            *priced(plant.holding_cost, m.stock),
            *priced(plant.backlog_cost, m.backlog),
            *priced(plant.overtime_cost, m.overtime),
        ]
        m.cost = Objective(expr=_linear(cost, (plant.holding_cost * self.opening_left).sum()))
        m.instability = Objective(expr=_linear(priced(each, m.deviation)))
        m.shortage = Objective(expr=_linear(priced(each[:, 0], m.short)))
        m.overdue = Objective(expr=_linear(priced(each * ~plant.may_be_late, m.backlog)))
        m.held = Objective(expr=_linear(priced(each, m.stock) + priced(each, m.backlog)))
