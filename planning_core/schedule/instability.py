"""The measures of instability. `quantity` always has the shape (items, periods)."""

from dataclasses import dataclass, replace
from typing import Literal, cast

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import SAME

Measure = Literal[
    "orders-and-units",
    "orders",
    "change",
    "global",
    "local",
    "smooth",
    "worst-change",
    "worst-global",
    "worst-local",
    "worst-smooth",
]


@dataclass(frozen=True)
class MeasureDescription:
    label: str
    help: str
    noun: str  # what the total is made of, in a sentence
    unit: str = "units"


ORDER_MEASURES: dict[Measure, MeasureDescription] = {
    "orders-and-units": MeasureDescription(
        "Orders touched, and by how much",
        "Each order that is added, cancelled or resized counts 1, plus its change as a share of the item's usual lot.",
        "upheaval",
        "weighted orders",
    ),
    "orders": MeasureDescription(
        "Orders touched",
        "Orders added, cancelled or resized against the last released plan, whatever their size.",
        "touched orders",
        "orders",
    ),
}
_UNIT_MEASURES: dict[Measure, MeasureDescription] = {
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
SUMMED_MEASURES = _UNIT_MEASURES | ORDER_MEASURES
_SHARE = "Only the item that changes most for its demand counts."
MEASURES: dict[Measure, MeasureDescription] = {
    **SUMMED_MEASURES,
    "worst-change": MeasureDescription("Worst item: released plan", _SHARE, "worst item's changes", "× demand"),
    "worst-global": MeasureDescription("Worst item: all plans", _SHARE, "worst item's changes", "× demand"),
    "worst-local": MeasureDescription(
        "Worst item: first period", _SHARE, "worst item's first-period changes", "× demand"
    ),
    "worst-smooth": MeasureDescription(
        "Worst item: swings", "Only the item that swings most counts.", "worst item's swings"
    ),
}


def summed_measure(measure: Measure) -> Measure:
    """Returns the measure that a worst-item measure takes the worst of; any other is returned as it is."""
    return cast(Measure, measure.removeprefix("worst-"))


def is_worst_item(measure: Measure) -> bool:
    return measure not in SUMMED_MEASURES


def unit_of(plant: Plant, measure: Measure) -> str:
    unit = MEASURES[measure].unit
    return f"weighted {unit}" if plant.is_weighted and unit in ("units", "orders") else unit


def differs(a: Floats, b: Floats, tolerance: float = SAME) -> Flags:
    """Returns where two arrays differ by more than the tolerance, relative to their size."""
    return np.abs(a - b) > tolerance * np.maximum(1, np.maximum(np.abs(a), np.abs(b)))


def absolute_change(quantity: Floats, earlier: Floats) -> Floats:
    """Returns the units added or removed in each cell; 0 where `earlier` is NaN, as nothing was planned there."""
    change = np.abs(quantity - earlier)
    return np.where(np.isnan(change), 0.0, change)


def swings(quantity: Floats) -> Floats:
    """Returns the units by which each item rises or falls from one period to the next, summed. Shape (items,)."""
    return np.abs(np.diff(quantity, axis=1)).sum(axis=1)


def item_weights(plant: Plant, measure: Measure) -> Floats:
    """Returns what one unit of each item's change counts for. Shape (items,).

    The worst-item measures divide by the item's demand, so an item with no demand has weight 0.
    """
    if not is_worst_item(measure) or summed_measure(measure) == "smooth":
        return plant.change_weight
    demand = plant.demand.sum(axis=1)
    return np.divide(plant.change_weight, demand, out=np.zeros(len(demand)), where=demand > 0)


def usual_lots(plant: Plant) -> Floats:
    """Returns the mean of each item's released lots; failing those, of its demand where it has any; else 0."""

    def mean(quantity: Floats) -> Floats:
        return quantity.sum(axis=1) / np.maximum((quantity > 0).sum(axis=1), 1)

    released = mean(plant.released.quantity) if plant.released else np.zeros(len(plant.items))
    return np.where(released > 0, released, mean(plant.demand))


def _compared(plant: Plant, measure: Measure) -> tuple[Floats, Floats]:
    """Returns the quantities that a measure compares with, and each cell's weight. Shapes (plans, items, periods)."""
    summed = summed_measure(measure)
    plans = plant.earlier_plans if summed in ("global", "local") else plant.earlier_plans[-1:]
    plans = tuple(plan for plan in plans if summed != "smooth" and plan.covers.any())
    shape = (len(plans), *plant.demand.shape)
    weights = np.array([plan.covers for plan in plans], dtype=float).reshape(shape)
    weights *= item_weights(plant, measure)[:, None] * plant.period_weight
    if summed == "local":
        weights[:, :, 1:] = 0
    return np.array([plan.quantity for plan in plans]).reshape(shape), weights


def compared_quantities(plant: Plant, measure: Measure) -> Floats:
    """Returns the earlier quantities that are worth keeping, and 0 elsewhere. Shape (plans, items, periods)."""
    earlier, weights = _compared(plant, measure)
    return earlier * (weights > 0)


def earlier_quantities(plant: Plant, measure: Measure) -> tuple[Floats, Floats]:
    """Returns the earlier quantities, and the weight of a unit's distance from each. Shapes (plans, items, periods)."""
    earlier, weights = _compared(plant, measure)
    if measure == "orders":
        return earlier, 0 * weights
    if measure == "orders-and-units":
        usual = usual_lots(plant)
        return earlier, weights / np.where(usual > 0, usual, np.inf)[:, None]
    return earlier, weights


def counts_orders(plant: Plant, measure: Measure) -> bool:
    """Returns whether touching an order counts for something of itself."""
    return measure in ORDER_MEASURES or bool(plant.order_weight and summed_measure(measure) != "smooth")


def order_charges(plant: Plant, measure: Measure) -> tuple[Floats, Floats]:
    """Returns the released quantities, and what touching each order counts for on top of its units."""
    if not (counts_orders(plant, measure) and plant.released):
        return np.zeros(plant.demand.shape), np.zeros(plant.demand.shape)
    earlier, weights = _compared(plant, measure)
    return earlier[-1], (1.0 if measure in ORDER_MEASURES else plant.order_weight) * weights[-1]


def is_measurable(plant: Plant, measure: Measure) -> bool:
    """Returns whether the plant has anything that the measure can compare with."""
    if summed_measure(measure) == "smooth":
        return len(plant.periods) > 1
    return bool(_compared(plant.unweighted, measure)[1].any())


def instability(plant: Plant, measure: Measure, quantity: Floats) -> Floats:
    """Returns each item's weighted instability. Shape (items,)."""
    if summed_measure(measure) == "smooth":
        return item_weights(plant, measure) * swings(quantity)
    earlier, weights = earlier_quantities(plant, measure)
    total = (weights * absolute_change(quantity, earlier)).sum(axis=(0, 2))
    if counts_orders(plant, measure):
        released, charge = order_charges(plant, measure)
        total += (charge * (differs(quantity, released) | ((quantity > 0) != (released > 0)))).sum(axis=1)
    return total


def instability_by_item(plant: Plant, measure: Measure, schedule: Schedule) -> Floats:
    """Returns each item's weighted instability, counted by route where an earlier plan names routes. Shape (items,)."""
    return _by_item(*plant.compared, measure, schedule)


def _by_item(of_items: Plant, of_routes: Plant | None, measure: Measure, schedule: Schedule) -> Floats:
    total = instability(of_items, measure, schedule.quantity)
    if of_routes and summed_measure(measure) != "smooth":
        total = total + schedule.routes.summed_by_item(instability(of_routes, measure, schedule.lots))
    return total


def units_changed(plant: Plant, schedule: Schedule) -> Floats:
    """Returns each item's change against the released plan, with every unit counting once. Shape (items,)."""
    return instability_by_item(plant.unweighted, "change", schedule)


def totals_and_indices(plant: Plant, schedule: Schedule) -> tuple[dict[Measure, float], dict[str, float]]:
    """Returns every measure's total, with the plant's weights, and the published indices, which have none."""

    def totals(of_items: Plant, of_routes: Plant | None) -> dict[Measure, float]:
        found: dict[Measure, float] = {}
        each = replace(of_items, change_weight=np.ones(len(of_items.items)))
        each_route = of_routes and replace(of_routes, change_weight=np.ones(len(of_routes.items)))
        for measure in SUMMED_MEASURES:
            by_item, worst = _by_item(each, each_route, measure, schedule), cast(Measure, f"worst-{measure}")
            found[measure] = float(of_items.change_weight @ by_item)
            if worst in MEASURES:
                found[worst] = float((item_weights(of_items, worst) * by_item).max())
        return found

    of_items, of_routes = plant.compared
    weighted = totals(of_items, of_routes)
    plain = totals(of_items.unweighted, of_routes and of_routes.unweighted) if plant.is_weighted else weighted
    return weighted, {"I": plain["worst-smooth"], "NG": plain["worst-global"], "NL": plain["worst-local"]}


def orders_touched(plant: Plant, schedule: Schedule) -> dict[str, int]:
    """Returns how many orders are added, cancelled and resized. One that changes its route is cancelled and added."""
    changes = [changed_cells(view, lots) for view, lots in _compared_lots(plant, schedule)]
    return {kind: sum(int(cells[kind].sum()) for cells in changes) for kind in changes[0]}


def open_orders(plant: Plant) -> int:
    """Returns how many orders the released plan has within the horizon."""
    plans = (view.released for view in plant.compared if view)
    return sum(int((plan.covers & (plan.quantity > 0)).sum()) for plan in plans if plan)


def change_by_period(plant: Plant, schedule: Schedule) -> Floats:
    """Returns the orders touched and the units changed. Shape (2, periods)."""
    found = np.zeros((2, len(plant.periods)))
    for view, lots in _compared_lots(plant, schedule):
        if view.released:
            found[0] += np.sum(list(changed_cells(view, lots).values()), axis=(0, 1))
            found[1] += (absolute_change(lots, view.released.quantity) * view.released.covers).sum(axis=0)
    return found


def _compared_lots(plant: Plant, schedule: Schedule) -> list[tuple[Plant, Floats]]:
    of_items, of_routes = plant.compared
    return [(of_items, schedule.quantity), *([(of_routes, schedule.lots)] if of_routes else [])]


def changed_cells(plant: Plant, quantity: Floats) -> dict[str, Flags]:
    """Returns the cells in which an order is added, cancelled or resized against the released plan."""
    released = plant.released
    before, covers = (released.quantity, released.covers) if released else (quantity, np.zeros(quantity.shape, bool))
    return {
        "added": covers & (before <= 0) & (quantity > 0),
        "cancelled": covers & (before > 0) & (quantity <= 0),
        "resized": covers & (before > 0) & (quantity > 0) & differs(before, quantity),
    }
