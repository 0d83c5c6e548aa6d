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

    They are the lots and then the carried setups, each by route and period, and then any families' places.
    """
    places = () if schedule.places is None else schedule.places
    return zlib.compress(np.vstack([schedule.lots, schedule.carried, *places]).astype("<f8").tobytes(), 1)


class PackedPlan(Struct, frozen=True):
    status: Status
    gap: float
    quantity: bytes
    statistics: tuple[StageStatistics, ...] = ()
    cut_short: bool = False
    is_searched: bool | None = None  # up to format 4 this was not stored, and other plans had the gap 1
    least_shortage: float | None = None
    service_proved: bool = False

    @classmethod
    def of(cls, plan: Result) -> Self:
        packed = pack_schedule(plan.audit.schedule)
        return cls(
            plan.status,
            plan.gap,
            packed,
            plan.statistics,
            plan.cut_short,
            plan.is_searched,
            plan.least_shortage,
            plan.service_proved,
        )

    def unpacked(self, plant: Plant, measure: Measure) -> Result:
        values = np.frombuffer(zlib.decompress(self.quantity), dtype="<f8").reshape(-1, len(plant.periods))
        if len(values) >= 2 * (routes := len(plant.routes)):
            lots, carried, rest = np.split(values, [routes, 2 * routes])
            places = rest.astype(np.intp).reshape(plant.routes.matrices.kept.shape) if len(rest) else None
            schedule = Schedule(plant.routes, lots, carried > 0, places)
        else:  # up to format 4 a plain plant's are quantities by item, and plan_parts may have had no effect yet
            plant = plant.simplified or plant
            schedule = Schedule.of(plant, values)
        is_searched = self.gap < 1 if self.is_searched is None else self.is_searched
        done = audit(plant, schedule)
        of_search = (
            self.statistics,
            self.cut_short,
            is_searched,
            self.least_shortage,
            self.service_proved or self.status == "optimal",
        )
        return Result(plant, measure, done, self.status, self.gap, *of_search)


class PackedPlans(Struct, frozen=True):
    plans: list[PackedPlan]

    @classmethod
    def of(cls, plans: Sequence[Result]) -> Self:
        return cls([PackedPlan.of(plan) for plan in plans])

    def unpacked(self, plant: Plant, measure: Measure) -> list[Result]:
        return [plan.unpacked(plant, measure) for plan in self.plans]
