"""The validated, immutable plant that every level plans from."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning_core.plant.sheet import Tables

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
_BY_ITEM = {"by_item": True}  # marks an array whose first axis is the item


class _ReadOnly:
    def __post_init__(self) -> None:
        for member in fields(self):  # type: ignore[arg-type]
            if isinstance(array := getattr(self, member.name), np.ndarray):
                array.flags.writeable = False


@dataclass(frozen=True, eq=False)
class EarlierPlan(_ReadOnly):
    """A released plan, laid over today's items and horizon."""

    issued: str
    quantity: Floats
    covers: Flags  # the cells in which it is compared


@dataclass(frozen=True, eq=False, repr=False)
class Plant(_ReadOnly):
    items: tuple[str, ...]
    descriptions: tuple[str, ...]
    families: tuple[str, ...]
    periods: tuple[str, ...]
    resources: tuple[str, ...]

    on_hand: Floats = field(metadata=_BY_ITEM)
    # by item and period
    demand: Floats = field(metadata=_BY_ITEM)
    unit_cost: Floats = field(metadata=_BY_ITEM)
    holding_cost: Floats = field(metadata=_BY_ITEM)
    backlog_cost: Floats = field(metadata=_BY_ITEM)
    setup_cost: Floats = field(metadata=_BY_ITEM)
    may_be_late: Flags = field(metadata=_BY_ITEM)  # backlog at this period's end is a choice; elsewhere it is shortage
    # by item and resource
    run_time: Floats = field(metadata=_BY_ITEM)
    setup_time: Floats = field(metadata=_BY_ITEM)
    # by resource and period
    regular: Floats
    overtime: Floats
    overtime_cost: Floats

    earlier_plans: tuple[EarlierPlan, ...]  # oldest first
    closing_stock_allowed: bool
    currency: str
    tables: Tables = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Plant: {len(self.items)} items, {self.periods[0]} to {self.periods[-1]}>"

    @property
    def released(self) -> EarlierPlan | None:
        """The last released plan, if it shares anything with this horizon."""
        if self.earlier_plans and self.earlier_plans[-1].covers.any():
            return self.earlier_plans[-1]
        return None

    def only(self, rows: Indices) -> "Plant":
        """The same plant with just these items, in this order. It has no tables."""
        arrays = {f.name: getattr(self, f.name)[rows] for f in fields(self) if f.metadata.get("by_item")}
        picked = rows.tolist()
        names: dict[str, Any] = {
            name: tuple(map(getattr(self, name).__getitem__, picked)) for name in ("items", "descriptions", "families")
        }
        plans = tuple(EarlierPlan(p.issued, p.quantity[rows], p.covers[rows]) for p in self.earlier_plans)
        return replace(self, **arrays, **names, earlier_plans=plans, tables={})
