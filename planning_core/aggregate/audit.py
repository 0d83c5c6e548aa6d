"""An aggregate plan, with every figure recomputed from its decisions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planning_core.aggregate.model import Priced
from planning_core.aggregate.type_data import Decisions, TypeData
from planning_core.plant import Floats
from planning_core.plant.routes import Routes
from planning_core.schedule.costs import CostRates, item_costs
from planning_core.schedule.instability import absolute_change
from planning_core.schedule.schedule import Schedule, overtime_needed
from planning_core.text import amount, listing, units
from planning_core.tolerances import REPORTABLE


@dataclass(frozen=True, eq=False)
class AggregatePlan:
    data: TypeData
    decisions: Decisions
    schedule: Schedule  # the volumes that are made, with a type in place of an item
    ahead: Floats  # of effective demand; negative when behind
    material: Floats
    load: Floats
    regular: Floats
    overtime: Floats
    monthly_costs: dict[str, Floats]
    changes: Floats  # by month
    total: float  # of change, weighted

    @property
    def cost(self) -> float:
        return float(sum(cost.sum() for cost in self.monthly_costs.values()))

    @property
    def stock(self) -> Floats:
        """Net of backlog."""
        return self.data.leftover + self.ahead

    @property
    def shortage(self) -> float:
        return float((np.maximum(-self.ahead, 0) * ~self.data.may_be_late).max(axis=1, initial=0).sum())

    def faults(self) -> list[str]:
        data, make = self.data, self.decisions.make
        overtime = (data.overtime + data.firm_overtime) * data.manned(self.decisions.workers) - data.firm_overtime
        opening = np.hstack([data.material[:, None], self.material[:, :-1]])
        stored = (np.maximum(self.stock, 0) + self.material).sum(axis=0, keepdims=True)
        last = np.arange(len(data.months)) == len(data.months) - 1
        months = np.array(data.months)
        found = (
            (data.resources, "lacks {}", self.overtime - overtime),
            (data.types, "is {} short", -self.ahead * ~data.may_be_late),
            (data.types, "lacks {} of raw material", (make - opening) * ~np.isnan(data.material_cost)[:, None]),
            (data.types, "is {} above maximum stock", self.ahead - data.room),
            (
                data.types,
                "closes {} below its target",
                (data.closing_stock[:, None] - np.maximum(self.stock, 0)) * last,
            ),
            (("Storage",), "is over its limit by {}", stored - data.storage),
        )

        def worded(names: Sequence[str], value: float) -> str:
            return f"{amount(value)} hours" if names is data.resources else units(value)

        return [
            f"{names[k]} {what.format(worded(names, row.max()))} in {listing(months[row > REPORTABLE].tolist())}."
            for names, what, amounts in found
            for k, row in enumerate(amounts)
            if row.max() > REPORTABLE
        ]


def evaluate(data: TypeData, decisions: Decisions, priced: Priced, weights: Floats) -> AggregatePlan:
    make, workers = decisions.make, decisions.workers
    ahead = np.round((make + decisions.subcontract - data.need).cumsum(axis=1), 5) + 0.0
    material = np.maximum(data.material[:, None] + (decisions.deliveries - make).cumsum(axis=1), 0)
    material *= ~np.isnan(data.material_cost)[:, None]
    schedule = Schedule(Routes.one_each(data.hours, np.zeros(data.hours.shape)), make)
    load, regular = schedule.load, (data.regular + data.firm_regular) * data.manned(workers) - data.firm_regular
    overtime = overtime_needed(load, regular).round(5)
    steps = np.diff(workers, axis=1, prepend=data.workers[:, None])
    rates = CostRates(data.unit_cost, data.setup_cost[:, None], data.holding_cost, data.backlog_cost)
    of_types = item_costs(rates, schedule, data.leftover + np.maximum(ahead, 0), np.maximum(-ahead, 0))
    costs = {
        "production": of_types["production"],
        "regular time": data.regular_cost * (load - overtime),
        "wages": data.wage * workers,
        "overtime": data.overtime_cost * overtime,
        "hiring": data.hiring_cost[:, None] * np.maximum(steps, 0),
        "layoffs": data.layoff_cost[:, None] * np.maximum(-steps, 0),
        "holding": of_types["holding"],
        "backlog": of_types["backlog"],
        "setup": of_types["setup"],
        "subcontracting": np.nan_to_num(data.subcontract_cost)[:, None] * decisions.subcontract,
        "raw material": np.nan_to_num(data.material_cost)[:, None] * decisions.deliveries
        + data.material_holding * material,
    }
    changes = np.round(absolute_change(getattr(decisions, priced), getattr(data.released, priced)).sum(axis=0), 4)
    monthly = {kind: cost.sum(axis=0) for kind, cost in costs.items()}
    return AggregatePlan(
        data, decisions, schedule, ahead, material, load, regular, overtime, monthly, changes, float(weights @ changes)
    )
