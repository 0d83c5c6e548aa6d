"""Feasibility, cost and every measure, recomputed from a schedule alone. Only audited figures are shown."""

from dataclasses import dataclass

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.lost_sales import lost_sale_prices
from planning_core.schedule.costs import item_costs
from planning_core.schedule.expiry import perishes, written_off
from planning_core.schedule.instability import Measure, orders_touched, totals_and_indices
from planning_core.schedule.rules import violations
from planning_core.schedule.schedule import Schedule, overtime_needed
from planning_core.schedule.stock import Service, avoidable_gaps, below_level, service_gaps, stock_and_backlog
from planning_core.tolerances import SAME


@dataclass(frozen=True, eq=False)
class Audit:
    schedule: Schedule
    stock: Floats  # (items, periods)
    backlog: Floats  # (items, periods)
    below_safety: Floats  # (items, periods)
    write_offs: Floats  # (items, periods): what expires at each period's end, or before the first
    overtime: Floats  # (resources, periods)
    shortages: Floats  # (items,): the most that each owes at a time when it may not be late
    costs: dict[
        str, float
    ]  # production, setup, holding, backlog, any changeover, write_off or lost_sales, and overtime
    avoidable: dict[Service, float]  # the lack of service that another plan could alter
    late: float  # the lack below the plant's `wanted_level`, likewise
    totals: dict[Measure, float]
    indices: dict[str, float]
    orders: dict[str, int]  # added, cancelled and resized against the released plan
    violations: tuple[str, ...]

    @property
    def quantity(self) -> Floats:
        """Shape (items, periods)."""
        return self.schedule.quantity

    @property
    def load(self) -> Floats:
        """Shape (resources, periods)."""
        return self.schedule.load

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def shortage(self) -> float:
        return float(self.shortages.sum())


def overtime_beyond_grant(plant: Plant, overtime: Floats) -> Floats:
    """Returns the overtime that the aggregate plan did not grant. Shapes (resources, periods)."""
    extra = overtime - plant.granted_overtime
    return np.where(extra > SAME * np.maximum(plant.regular, 1), extra, 0.0)


def audit(plant: Plant, schedule: Schedule) -> Audit:
    """Returns all that follows from running the schedule in this plant."""
    stock, backlog = stock_and_backlog(plant, schedule.lots)
    overtime = overtime_needed(schedule.load, plant.regular)
    overdue, below_safety = service_gaps(plant, stock, backlog)
    totals, indices = totals_and_indices(plant, schedule)
    costs = {kind: float(cost.sum()) for kind, cost in item_costs(plant, schedule, stock, backlog).items()}
    if plant.routes.has_changeovers:
        costs["changeover"] = float(schedule.changeover_costs.sum())
    write_offs = np.diff(written_off(plant, schedule.lots), axis=1, prepend=0)
    write_offs[:, 0] += plant.expired_stock
    if perishes(plant).any() or write_offs.any():
        costs["write_off"] = float(plant.unit_value @ write_offs.sum(axis=1))
    if plant.lack_price.any():
        costs["below_safety"] = float(plant.lack_price @ (below_safety * ~plant.before_first_free_period).sum(axis=1))
    if plant.prices_shortage:
        costs["lost_sales"] = float(lost_sale_prices(plant, plant.shortage_price) @ backlog[:, -1])
    avoidable = {name: float(gaps.sum()) for name, gaps in avoidable_gaps(plant, stock, backlog).items()}
    avoidable["off_aggregate"] = float(np.abs(plant.bands.off_aggregate(schedule.output)).sum()) if plant.bands else 0.0
    avoidable["extra_overtime"] = float(overtime_beyond_grant(plant, overtime).sum())
    return Audit(
        schedule=schedule,
        stock=stock,
        backlog=backlog,
        below_safety=below_safety,
        write_offs=write_offs,
        overtime=overtime,
        shortages=overdue.max(axis=1),
        costs={**costs, "overtime": float((plant.overtime_cost * overtime).sum())},
        avoidable=avoidable,
        late=float(below_level(plant, stock, backlog, plant.wanted_level).sum()),
        totals=totals,
        indices=indices,
        orders=orders_touched(plant, schedule),
        violations=violations(plant, schedule),
    )


def audit_quantities(plant: Plant, quantity: Floats) -> Audit:
    """Returns the audit of making `quantity`, of shape (items, periods), with a setup for every lot."""
    quantity = np.array(quantity, dtype=float)
    if quantity.shape != plant.demand.shape or not np.isfinite(quantity).all():
        raise ValueError(f"a schedule needs a finite number for each item and period: shape {plant.demand.shape}")
    return audit(plant, Schedule.of(plant, quantity))
