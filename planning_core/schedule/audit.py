"""Feasibility, cost and every measure, recomputed from the quantities alone. Only audited figures are shown."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.instability import Measure, differs, totals_and_indices
from planning_core.schedule.requirements import rule_breaks

Service = Literal["shortage", "overdue", "unsafe", "off_aggregate"]  # in the order in which they are minimised
_DUST = 1e-10  # relative to cumulative demand: what adding up floats leaves behind


@dataclass(frozen=True, eq=False)
class Audit:
    # by item and period
    quantity: Floats
    stock: Floats
    backlog: Floats
    # by resource and period
    load: Floats
    overtime: Floats

    costs: dict[str, float]  # production, setup, holding, backlog, overtime
    shortages: Floats  # by item: the most that it owes at a time when it may not be late
    below_safety: Floats  # by item and period
    avoidable: dict[Service, float]
    totals: dict[Measure, float]
    indices: dict[str, float]
    orders: dict[str, int]  # added, cancelled and resized against the released plan
    violations: tuple[str, ...]

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def shortage(self) -> float:
        return float(self.shortages.sum())


def audit(plant: Plant, quantity: Floats) -> Audit:
    quantity = np.array(quantity, dtype=float)
    if quantity.shape != plant.demand.shape or not np.isfinite(quantity).all():
        raise ValueError(f"a schedule needs a finite number for each item and period: shape {plant.demand.shape}")
    stock, backlog = stock_and_backlog(plant, quantity)
    load = load_of(plant, quantity)
    overtime = np.where(differs(load, plant.regular, 1e-9), np.maximum(load - plant.regular, 0), 0.0)
    overdue, below_safety = service_gaps(plant, stock, backlog)
    totals, indices = totals_and_indices(plant, quantity)
    costs = {kind: float(cost.sum()) for kind, cost in item_costs(plant, quantity, stock, backlog).items()}
    return Audit(
        quantity=quantity,
        stock=stock,
        backlog=backlog,
        load=load,
        overtime=overtime,
        costs={**costs, "overtime": float((plant.overtime_cost * overtime).sum())},
        shortages=overdue.max(axis=1),
        below_safety=below_safety,
        avoidable={name: float(gaps.sum()) for name, gaps in avoidable_gaps(plant, stock, backlog).items()}
        | {"off_aggregate": float(np.abs(plant.bands.off_aggregate(quantity)).sum()) if plant.bands else 0.0},
        totals=totals,
        indices=indices,
        orders={kind: int(cells.sum()) for kind, cells in order_changes(plant, quantity).items()},
        violations=_violations(plant, quantity, load),
    )


def stock_and_backlog(plant: Plant, quantity: Floats) -> tuple[Floats, Floats]:
    wanted = plant.demand.cumsum(axis=1)
    net = plant.on_hand[:, None] + (quantity + plant.receipts).cumsum(axis=1) - wanted
    net[np.abs(net) <= 1e-7 + _DUST * wanted] = 0
    return np.maximum(net, 0), np.maximum(-net, 0) + 0.0


def item_costs(plant: Plant, quantity: Floats, stock: Floats, backlog: Floats) -> dict[str, Floats]:
    """By kind, then by item and period."""
    return {
        "production": plant.unit_cost * quantity,
        "setup": plant.setup_cost * (quantity > 0),
        "holding": plant.holding_cost * stock,
        "backlog": plant.backlog_cost * backlog,
    }


def load_of(plant: Plant, quantity: Floats) -> Floats:
    return plant.run_time.T @ quantity + plant.setup_time.T @ (quantity > 0)


def order_changes(plant: Plant, quantity: Floats) -> dict[str, Flags]:
    """The cells in which an order is added, cancelled or resized against the released plan."""
    released = plant.released
    before, covers = (released.quantity, released.covers) if released else (quantity, np.zeros(quantity.shape, bool))
    return {
        "added": covers & (before <= 0) & (quantity > 0),
        "cancelled": covers & (before > 0) & (quantity <= 0),
        "resized": covers & (before > 0) & (quantity > 0) & differs(before, quantity),
    }


def service_gaps(plant: Plant, stock: Floats, backlog: Floats) -> tuple[Floats, Floats]:
    """Backlog where none is allowed, and what stock lacks of its safety level."""
    safety = plant.safety_stock[:, None]
    lack = (safety > 0) * (safety - stock + backlog)
    dust = 1e-7 + _DUST * (safety + plant.demand.cumsum(axis=1))
    return np.where(plant.may_be_late, 0.0, backlog), np.where(lack > dust, lack, 0.0)


def avoidable_gaps(plant: Plant, stock: Floats, backlog: Floats) -> dict[Service, Floats]:
    """By item. What happens before an item's first free period is the same in every plan, so is left out."""
    overdue, unsafe = (gap * ~plant.before_first_free_period for gap in service_gaps(plant, stock, backlog))
    return {"shortage": overdue.max(axis=1), "overdue": overdue.sum(axis=1), "unsafe": unsafe.sum(axis=1)}


def _violations(plant: Plant, quantity: Floats, load: Floats) -> tuple[str, ...]:
    available = plant.regular + plant.overtime
    found = [
        f"{plant.resources[r]} needs {load[r, t]:,.2f} in {plant.periods[t]} and has {available[r, t]:,.2f}"
        for r, t in np.argwhere((load > available) & differs(load, available))
    ]
    for cause, cells in rule_breaks(plant, quantity).items():
        found += [
            f"{plant.items[i]} {cause} in {plant.periods[cells[i].argmax()]}" for i in np.flatnonzero(cells.any(axis=1))
        ]
    return tuple(found)
