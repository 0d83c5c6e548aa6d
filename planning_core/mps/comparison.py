"""Schedules laid over one another, even where they were made for different items or periods."""

from dataclasses import dataclass

import numpy as np

from planning_core.mps.result import Result
from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import differs


@dataclass(frozen=True, eq=False)
class NamedPlan:
    name: str
    result: Result
    colour: str
    stale: bool = False  # made from tables that have changed since


def released_schedule(plant: Plant) -> Floats | None:
    return np.where(plant.released.covers, plant.released.quantity, np.nan) if plant.released else None


def difference(schedule: Floats, reference: Floats) -> Floats:
    """Returns the schedule less the reference, with 0 where either is NaN. Shapes (items, periods)."""
    return np.where(differs(schedule, reference), schedule - reference, 0.0)


def distances(schedules: list[Floats]) -> Floats:
    """Returns the units that differ between each two schedules. Shape (schedules, schedules)."""
    return np.array([[np.abs(difference(a, b)).sum() for b in schedules] for a in schedules])
