"""Schedules laid over one another, even where they were made for different items or periods."""

from dataclasses import dataclass

import numpy as np

from planning_core.mps.measures import differs
from planning_core.mps.result import Result
from planning_core.plant import Floats, Plant


@dataclass(frozen=True, eq=False)
class NamedPlan:
    name: str
    result: Result
    colour: str
    stale: bool = False  # made from tables that have changed since


def overlaid(plant: Plant, own: Plant, values: Floats) -> Floats:
    """Another plant's values on this plant's items and periods; NaN where it has none."""
    rows, columns = ({name: k for k, name in enumerate(names)} for names in (own.items, own.periods))
    padded = np.pad(values, ((0, 1), (0, 1)), constant_values=np.nan)
    return padded[np.ix_([rows.get(item, -1) for item in plant.items], [columns.get(p, -1) for p in plant.periods])]


def released_schedule(plant: Plant) -> Floats | None:
    return np.where(plant.released.covers, plant.released.quantity, np.nan) if plant.released else None


def difference(schedule: Floats, reference: Floats) -> Floats:
    """0 wherever either has no quantity."""
    return np.where(differs(schedule, reference), schedule - reference, 0.0)


def distances(schedules: list[Floats]) -> Floats:
    """Units that differ between each pair."""
    return np.array([[np.abs(difference(a, b)).sum() for b in schedules] for a in schedules])
