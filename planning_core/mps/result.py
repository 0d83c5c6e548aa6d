"""A plan as callers see it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np

from planning_core.fulfilment.deliveries import deliveries
from planning_core.mps.statistics import StageStatistics
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.controllable import controllable_cost
from planning_core.schedule.days.timetable import Timetable
from planning_core.schedule.days.timing import timetable
from planning_core.schedule.instability import SUMMED_MEASURES, Measure
from planning_core.schedule.line_load import LineLoad
from planning_core.schedule.order_changes import OrderChange, order_changes
from planning_core.schedule.schedule import Schedule
from planning_core.schedule.shortage import bottlenecks

if TYPE_CHECKING:
    from pandas import DataFrame

Status = Literal["optimal", "feasible"]


CUT_SHORT = "The time limit cut this search short, so another run may give other plans. A longer limit prevents that."


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    plant: Plant
    measure: Measure
    audit: Audit
    status: Status  # optimal: proved to be within the gap asked for
    gap: float
    statistics: tuple[StageStatistics, ...] = ()  # of the search that found it
    cut_short: bool = False  # by the clock, before that search had done its work. Another run may then differ
    is_searched: bool = True  # the search found it for these tables
    least_shortage: float | None = None  # that the search found, where it let its plans give up a little more
    service_proved: bool = False  # no plan serves better than the best that the search found
    # Set by a release, which knows what the ERP was told before.
    released_changes: tuple[OrderChange, ...] | None = None

    def __repr__(self) -> str:
        return f"<Result: {self.status}, cost {self.cost:,.2f}, {self.measure} {self.total:,.2f}, gap {self.gap:.2%}>"

    @property
    def quantity(self) -> Floats:
        """By item and period."""
        return self.audit.quantity

    @property
    def lots(self) -> Floats:
        """By route and period."""
        return self.audit.schedule.lots

    @property
    def cost(self) -> float:
        return self.audit.cost

    @cached_property
    def controllable_cost(self) -> float:
        """The cost, less the unit costs of what any plan has to make or buy."""
        return controllable_cost(self.plant, self.audit)

    @classmethod
    def unsearched(cls, plant: Plant, measure: Measure, audit: Audit) -> "Result":
        """Returns a plan that is edited, split or kept from before, of which nothing has been proved."""
        return cls(plant, measure, audit, "feasible", 1.0, is_searched=False)

    @property
    def shortage(self) -> float:
        return self.audit.shortage

    @property
    def total(self) -> float:
        """Instability under the measure that was asked for."""
        return self.audit.totals[self.measure]

    @property
    def totals(self) -> dict[Measure, float]:
        return {measure: self.audit.totals[measure] for measure in (*SUMMED_MEASURES, self.measure)}

    @property
    def indices(self) -> dict[str, float]:
        return dict(self.audit.indices)

    @property
    def line_load(self) -> LineLoad:
        return LineLoad.of(self.plant, self.audit.load)

    @property
    def timetable(self) -> Timetable | None:
        """The plan by the clock, in a plant with shifts."""
        return timetable(self.plant, self.audit.schedule)

    @property
    def clock_warnings(self) -> list[str]:
        """What fits the period's hours, and still does not work by the clock."""
        return self.timetable.warnings() if self.timetable else []

    def schedule(self) -> "DataFrame":
        """Returns the quantities, with a row for each item and a column for each period."""
        import pandas as pd  # slow to load, and the command line has no use for it

        items, periods = pd.Index(self.plant.items, name="item"), pd.Index(self.plant.periods, name="period")
        return pd.DataFrame(self.quantity, items, periods, copy=True)

    def to_dict(self) -> dict[str, Any]:
        """Returns the plan's keys of `steadyplan solve --json`, and its order changes."""
        changes = self.released_changes
        if changes is None:
            changes = tuple(order_changes(self.plant, self.audit.schedule))
        return {**self.plan_keys(), "order_changes": [change.to_dict() for change in changes]}

    def plan_keys(self) -> dict[str, Any]:
        plant, shortages = self.plant, self.audit.shortages
        return {
            "status": self.status,
            "gap": self.gap,
            "cut_short": self.cut_short,
            "cost": self.cost,
            "controllable_cost": self.controllable_cost,
            "shortage": self.shortage,
            "least_shortage": self.shortage if self.least_shortage is None else min(self.least_shortage, self.shortage),
            "totals": self.totals,
            "indices": self.indices,
            "costs": dict(self.audit.costs),
            "orders": dict(self.audit.orders),
            "shortages": {plant.items[i]: float(shortages[i]) for i in np.flatnonzero(shortages)},
            "below_safety_stock": float(self.audit.below_safety.sum()),
            "off_aggregate": self.audit.avoidable["off_aggregate"],
            "bottlenecks": bottlenecks(plant, self.audit),
            "plan": plan_rows(plant, self.quantity * plant.is_product[:, None]),
            "lots": lot_rows(plant, self.audit.schedule),
            "write_offs": plan_rows(plant, self.audit.write_offs),
            "deliveries": deliveries(plant, self.audit).rows(),
            **({"sequence": self.timetable.rows()} if self.timetable else {}),
        }


class PlanRow(TypedDict):
    item: str
    period: str
    quantity: float


def plan_rows(plant: Plant, quantity: Floats) -> list[PlanRow]:
    """Returns a row for each cell that is not 0. `quantity` has the shape (items, periods)."""
    cells = zip(*(axis.tolist() for axis in np.nonzero(quantity)), quantity[quantity != 0].tolist(), strict=True)
    return [PlanRow(item=plant.items[i], period=plant.periods[t], quantity=value) for i, t, value in cells]


class LotRow(TypedDict):
    item: str
    route: str
    period: str
    quantity: float
    carried: bool


def lot_rows(plant: Plant, schedule: Schedule) -> list[LotRow]:
    """Returns a row for each lot, and for each setup that is carried into a period without one."""
    listed = (schedule.lots > 0) | schedule.carried
    (route, period), names = np.nonzero(listed), plant.routes.names
    columns = (schedule.routes.item[route], route, period, schedule.lots[listed], schedule.carried[listed])
    return [
        {"item": plant.items[i], "route": names[k], "period": plant.periods[t], "quantity": lot, "carried": carried}
        for i, k, t, lot, carried in zip(*(column.tolist() for column in columns), strict=True)
    ]
