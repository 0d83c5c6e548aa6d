"""Plans in the form in which they are stored. Only quantities are kept, so every figure is audited afresh."""

import zlib
from collections.abc import Sequence
from typing import Self

import numpy as np
from msgspec import Struct

from planning_core.mps.result import Result, Status
from planning_core.mps.statistics import StageStatistics
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.instability import Measure


def pack_quantity(quantity: Floats) -> bytes:
    """Returns compressed little-endian doubles, by item and period. This is part of the workspace's format."""
    return zlib.compress(quantity.astype("<f8").tobytes(), 1)


class PackedPlan(Struct, frozen=True):
    status: Status
    gap: float
    quantity: bytes
    statistics: tuple[StageStatistics, ...] = ()

    def unpacked(self, plant: Plant, measure: Measure) -> Result:
        quantity = np.frombuffer(zlib.decompress(self.quantity), dtype="<f8").reshape(plant.demand.shape)
        return Result(plant, measure, audit_quantities(plant, quantity), self.status, self.gap, self.statistics)


class PackedPlans(Struct, frozen=True):
    plans: list[PackedPlan]

    @classmethod
    def of(cls, plans: Sequence[Result]) -> Self:
        return cls([PackedPlan(plan.status, plan.gap, pack_quantity(plan.quantity), plan.statistics) for plan in plans])

    def unpacked(self, plant: Plant, measure: Measure) -> list[Result]:
        return [plan.unpacked(plant, measure) for plan in self.plans]
