"""The measures of instability, computed from quantities alone."""

from dataclasses import dataclass, replace
from typing import Literal, cast

import numpy as np

from planning_core.plant import Flags, Floats, Plant

Measure = Literal["change", "global", "local", "smooth", "worst-change", "worst-global", "worst-local", "worst-smooth"]
TOLERANCE = 1e-6  # relative, on capacity and on telling two quantities apart


@dataclass(frozen=True)
class MeasureDescription:
    label: str
    help: str
    noun: str  # what the total is made of, in a sentence
    unit: str = "units"


SUMMED_MEASURES: dict[Measure, MeasureDescription] = {
    "change": MeasureDescription(
        "Change from the released plan",
        "Units added or removed against the last released plan, over the periods that both cover.",
        "changes",
    ),
    "global": MeasureDescription(
        "Change from all earlier plans",
        "Units added or removed, summed over every earlier plan that reaches into this horizon.",
        "changes from earlier plans",
    ),
    "local": MeasureDescription(
        "Change in the first period",
        "Units added or removed in the first period only, summed over every earlier plan.",
        "first-period changes",
    ),
    "smooth": MeasureDescription(
        "Swings between periods",
        "Units by which an item's quantity rises or falls from one period to the next. Needs no earlier plan.",
        "swings between periods",
    ),
}
_SHARE = "Only the item that changes most for its demand counts."
MEASURES: dict[Measure, MeasureDescription] = {
    **SUMMED_MEASURES,
    "worst-change": MeasureDescription("Worst item: released plan", _SHARE, "worst item's changes", "× demand"),
    "worst-global": MeasureDescription("Worst item: all plans (NG)", _SHARE, "worst item's changes", "× demand"),
    "worst-local": MeasureDescription(
        "Worst item: first period (NL)", _SHARE, "worst item's first-period changes", "× demand"
    ),
    "worst-smooth": MeasureDescription(
        "Worst item: swings (I)", "Only the item that swings most counts.", "worst item's swings"
    ),
}


def summed_measure(measure: Measure) -> Measure:
    return cast(Measure, measure.removeprefix("worst-"))


def is_worst_item(measure: Measure) -> bool:
    return measure not in SUMMED_MEASURES


def unit_of(plant: Plant, measure: Measure) -> str:
    unit = MEASURES[measure].unit
    return f"weighted {unit}" if plant.is_weighted and unit == "units" else unit


def differs(a: Floats, b: Floats, tolerance: float = TOLERANCE) -> Flags:
    return np.abs(a - b) > tolerance * np.maximum(1, np.maximum(np.abs(a), np.abs(b)))


def item_weights(plant: Plant, measure: Measure) -> Floats:
    """An item with no demand cannot be the worst, as there is nothing to divide its change by."""
    if not is_worst_item(measure) or summed_measure(measure) == "smooth":
        return plant.change_weight
    demand = plant.demand.sum(axis=1)
    return np.divide(plant.change_weight, demand, out=np.zeros(len(demand)), where=demand > 0)


def earlier_quantities(plant: Plant, measure: Measure) -> tuple[Floats, Floats]:
    """The earlier quantities that a measure compares with, and each one's weight, by plan, item and period."""
    plans = {"change": plant.earlier_plans[-1:], "smooth": ()}.get(summed_measure(measure), plant.earlier_plans)
    plans = tuple(plan for plan in plans if plan.covers.any())
    shape = (len(plans), *plant.demand.shape)
    weights = np.array([plan.covers for plan in plans], dtype=float).reshape(shape)
    weights *= item_weights(plant, measure)[:, None] * plant.period_weight
    if summed_measure(measure) == "local":
        weights[:, :, 1:] = 0
    return np.array([plan.quantity for plan in plans]).reshape(shape), weights


def order_charges(plant: Plant, measure: Measure) -> tuple[Floats, Floats]:
    """The released quantities, and what touching each counts as, on top of its units."""
    if not (plant.order_weight and plant.released) or summed_measure(measure) == "smooth":
        return np.zeros(plant.demand.shape), np.zeros(plant.demand.shape)
    earlier, weights = earlier_quantities(plant, measure)
    return earlier[-1], plant.order_weight * weights[-1]


def is_measurable(plant: Plant, measure: Measure) -> bool:
    """False where there is nothing to compare with."""
    if summed_measure(measure) == "smooth":
        return len(plant.periods) > 1
    return bool(earlier_quantities(plant.unweighted, measure)[1].any())


def instability(plant: Plant, measure: Measure, quantity: Floats) -> Floats:
    """By item."""
    if summed_measure(measure) == "smooth":
        return item_weights(plant, measure) * np.abs(np.diff(quantity, axis=1)).sum(axis=1)
    earlier, weights = earlier_quantities(plant, measure)
    total = (weights * np.abs(quantity - earlier)).sum(axis=(0, 2))
    if plant.order_weight:
        released, charge = order_charges(plant, measure)
        total += (charge * (differs(quantity, released) | ((quantity > 0) != (released > 0)))).sum(axis=1)
    return total


def totals_and_indices(plant: Plant, quantity: Floats) -> tuple[dict[Measure, float], dict[str, float]]:
    """Totals carry the plant's weights. The indices are the published ones, which have none."""

    def totals(plant: Plant) -> dict[Measure, float]:
        found: dict[Measure, float] = {}
        each = replace(plant, change_weight=np.ones(len(plant.items)))
        for measure in SUMMED_MEASURES:
            by_item, worst = instability(each, measure, quantity), cast(Measure, f"worst-{measure}")
            found[measure] = float(plant.change_weight @ by_item)
            found[worst] = float((item_weights(plant, worst) * by_item).max())
        return found

    weighted = totals(plant)
    plain = totals(plant.unweighted) if plant.is_weighted else weighted
    return weighted, {"I": plain["worst-smooth"], "NG": plain["worst-global"], "NL": plain["worst-local"]}
