"""The four measures of instability, computed from quantities alone."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planning_core.plant import Floats, Plant

Measure = Literal["change", "global", "local", "smooth"]


@dataclass(frozen=True)
class Wording:
    label: str
    help: str
    noun: str  # what the total is made of, in a sentence


MEASURES: dict[Measure, Wording] = {
    "change": Wording(
        "Change from the released plan",
        "Units added or removed against the last released plan, over the periods that both cover.",
        "changes",
    ),
    "global": Wording(
        "Change from all earlier plans",
        "Units added or removed, summed over every earlier plan that reaches into this horizon.",
        "changes from earlier plans",
    ),
    "local": Wording(
        "Change in the first period",
        "Units added or removed in the first period only, summed over every earlier plan.",
        "first-period changes",
    ),
    "smooth": Wording(
        "Swings between periods",
        "Units by which an item's quantity rises or falls from one period to the next. Needs no earlier plan.",
        "swings between periods",
    ),
}


def comparisons(plant: Plant, measure: Measure) -> tuple[Floats, Floats]:
    """The earlier quantities that a measure compares with, and each one's weight, by plan, item and period."""
    plans = {"change": plant.earlier_plans[-1:], "smooth": ()}.get(measure, plant.earlier_plans)
    plans = tuple(plan for plan in plans if plan.covers.any())
    shape = (len(plans), *plant.demand.shape)
    weights = np.array([plan.covers for plan in plans], dtype=float).reshape(shape)
    if measure == "local":
        weights[:, :, 1:] = 0
    return np.array([plan.quantity for plan in plans]).reshape(shape), weights


def is_measurable(plant: Plant, measure: Measure) -> bool:
    """False where every plan would score 0."""
    return len(plant.periods) > 1 if measure == "smooth" else bool(comparisons(plant, measure)[1].any())


def instability(plant: Plant, measure: Measure, quantity: Floats) -> Floats:
    """By item."""
    if measure == "smooth":
        return np.abs(np.diff(quantity, axis=1)).sum(axis=1)
    earlier, weights = comparisons(plant, measure)
    return (weights * np.abs(quantity - earlier)).sum(axis=(0, 2))


def indices(plant: Plant, by_item: dict[Measure, Floats]) -> dict[str, float]:
    """The worst item's figures. An item with no demand has no NG or NL, as there is nothing to divide by."""
    demand = plant.demand.sum(axis=1)
    wanted = demand > 0
    return {
        "I": float(by_item["smooth"].max()),
        "NG": float((by_item["global"][wanted] / demand[wanted]).max(initial=0)),
        "NL": float((by_item["local"][wanted] / demand[wanted]).max(initial=0)),
    }
