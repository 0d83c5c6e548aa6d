"""Plans in the form in which they are stored. Only the schedule is kept, so every figure is audited afresh."""

import zlib
from collections.abc import Sequence
from typing import Self

import numpy as np
from msgspec import Struct

from planning_core.mps.result import Result, Status
from planning_core.mps.statistics import StageStatistics
from planning_core.plant import Plant
from planning_core.schedule.audit import audit
from planning_core.schedule.instability import Measure
from planning_core.schedule.schedule import Schedule


def pack_schedule(schedule: Schedule) -> bytes:
    """Returns compressed little-endian doubles. This is part of the workspace's format.

    They are the quantities by item and period; or, with a Factory, the lots and then the carried setups, each by route.
    """
    values = np.vstack([schedule.lots, schedule.carried]) if schedule.factory else schedule.quantity
    return zlib.compress(values.astype("<f8").tobytes(), 1)


class PackedPlan(Struct, frozen=True):
    status: Status
    gap: float
    quantity: bytes
    statistics: tuple[StageStatistics, ...] = ()

    def unpacked(self, plant: Plant, measure: Measure) -> Result:
        values = np.frombuffer(zlib.decompress(self.quantity), dtype="<f8").reshape(-1, len(plant.periods))
        if plant.factory and len(values) == 2 * len(plant.factory.route_names):
            lots, carried = np.split(values, 2)
            schedule = Schedule.carrying(plant.factory, lots, carried > 0)
        else:  # the plant may have had a setting such as plan_parts before that had any effect
            plant = plant.for_upper_levels if plant.factory else plant
            schedule = Schedule.of(plant, values)
        return Result(plant, measure, audit(plant, schedule), self.status, self.gap, self.statistics)


class PackedPlans(Struct, frozen=True):
    plans: list[PackedPlan]

    @classmethod
    def of(cls, plans: Sequence[Result]) -> Self:
        return cls(
            [PackedPlan(plan.status, plan.gap, pack_schedule(plan.audit.schedule), plan.statistics) for plan in plans]
        )

    def unpacked(self, plant: Plant, measure: Measure) -> list[Result]:
        return [plan.unpacked(plant, measure) for plan in self.plans]
