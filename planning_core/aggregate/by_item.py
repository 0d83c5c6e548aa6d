"""An aggregate plan shared among each type's items by their demand: in money, and with the load of their parts."""

import numpy as np
from msgspec import Struct

from planning_core.aggregate.audit import AggregatePlan
from planning_core.aggregate.monthly import Monthly, by_group, groups, monthly
from planning_core.fulfilment.money import Flows, Money, in_money
from planning_core.plant import Floats, Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Record, aligned_to
from planning_core.schedule.requirements import running_maximum
from planning_core.tables.routes import bill_of


class WholeLoad(Struct, frozen=True, eq=False):
    """One resource's hours for products and parts. Shapes (months,)."""

    load: Floats
    regular: Floats
    available: Floats  # with all overtime


class ByItem:
    def __init__(self, plant: Plant, view: Monthly) -> None:
        self.view, self.group, self.first = view, groups(view.plant.types)[1], parse_period(plant.periods[0])
        self.whole = monthly(plant.without_handovers.with_parts).plant if plant.tables["bom"] else view.plant

    def shared(self, of_types: Floats, weights: Floats) -> Floats:
        """Returns figures of shape (types, months) by item, in proportion to `weights`, or else to all demand."""
        usual = self.view.plant.demand.sum(axis=1, keepdims=True)
        for other in (usual, 1.0):
            weights = np.where(by_group(self.group, weights)[self.group] > 0, weights, other)
        return of_types[self.group] * weights / by_group(self.group, weights)[self.group]

    def money(self, plan: AggregatePlan) -> Money:
        plant, data, make = self.view.plant, plan.data, plan.decisions.make
        stock, owed = data.leftover + np.maximum(plan.ahead, 0), np.maximum(-plan.ahead, 0)
        cost = data.unit_cost * make + data.holding_cost * stock + data.backlog_cost * owed
        cost += np.nan_to_num(data.subcontract_cost)[:, None] * plan.decisions.subcontract
        flows = Flows(
            assembled=self.shared(make, plant.demand),
            owed=self.shared(
                np.maximum(owed - by_group(self.group, plant.safety_stock), 0), plant.demand.cumsum(axis=1)
            ),
            stock=self.shared(np.maximum(plan.stock, 0), 0 * plant.demand),
            cost=self.shared(cost, plant.demand * plant.unit_cost),
        )
        return in_money(plant, flows, np.sum(list(plan.monthly_costs.values()), axis=0), self.view.length)

    def load(self, plan: AggregatePlan) -> dict[str, WholeLoad]:
        """Returns every resource's load. Parts are netted against their stock, and made in their parents' month."""
        plant, whole, data = self.view.plant, self.whole, plan.data
        made = np.nan_to_num(aligned_to(whole, plant, self.shared(plan.decisions.make, plant.demand)))
        of_parts, is_planned = np.zeros(made.shape), np.isin(whole.items, plant.items)
        bill = bill_of(
            [{**line, "valid_from": None, "valid_to": None} for line in self._lines()], whole.items, whole.periods
        )
        for rows in bill.levels[1:]:
            needed = bill.usage((made + of_parts) * whole.starts_per_unit[:, None])
            # An item that is also sold has been netted already.
            needed += (whole.demand - whole.receipts) * ~is_planned[:, None]
            due = running_maximum(needed.cumsum(axis=1) - (whole.on_hand * ~is_planned)[:, None])
            of_parts[rows] = np.diff(due, axis=1, prepend=0)[rows]
        load = whole.run_time.T @ of_parts + whole.firm_regular + whole.firm_overtime
        regular, overtime = whole.regular + whole.firm_regular, whole.overtime + whole.firm_overtime
        manned = np.ones(load.shape)
        rows = np.array([whole.resources.index(name) for name in data.resources], dtype=np.intp)
        load[rows] += plan.load
        manned[rows] = data.manned(plan.decisions.workers)
        return {
            name: WholeLoad(load[r], manned[r] * regular[r], manned[r] * (regular + overtime)[r])
            for r, name in enumerate(whole.resources)
        }

    def _lines(self) -> list[Record]:
        """Returns the lines of the bill that are valid in the first period."""
        first = self.first
        return [
            line
            for line in self.whole.tables["bom"]
            if (line["valid_from"] or first) <= first <= (line["valid_to"] or first)
        ]
