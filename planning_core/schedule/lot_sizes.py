"""Minimum lots and lot multiples. Quantities are arrays whose first axis is the item."""

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.tolerances import FLOAT_ERROR, ROUNDOFF, SAME, ZERO


def _by_item(values: Floats, like: Floats) -> Floats:
    """Returns one value per item, shaped so that it broadcasts against `like`."""
    return values.reshape(-1, *[1] * (like.ndim - 1))


def round_to_multiple(plant: Plant, quantity: Floats, way: np.ufunc = np.rint) -> Floats:
    """Returns each quantity rounded to its item's multiple, by `way`.

    A quantity that is a whole multiple but for floating-point error stays that multiple.
    """
    if not plant.lot_multiple.any():
        return quantity
    multiple = _by_item(plant.lot_multiple, quantity)
    counted = (multiple > 0) & np.isfinite(quantity)
    batches = np.divide(quantity, multiple, out=np.zeros(quantity.shape), where=counted)
    batches = np.where(np.abs(batches - np.rint(batches)) < ZERO, np.rint(batches), way(batches))
    return np.where(counted, np.round(batches * multiple, 9), quantity)


def smallest_lot(plant: Plant) -> Floats:
    """Returns the smallest lot that each item may have, or 0 where any size will do. Shape (items,)."""
    return round_to_multiple(plant, np.maximum(plant.min_lot, plant.lot_multiple), np.ceil)


def lot_at_least(plant: Plant, quantity: Floats) -> Floats:
    """Returns the smallest allowed lot that covers each quantity."""
    lots = np.maximum(round_to_multiple(plant, quantity, np.ceil), _by_item(smallest_lot(plant), quantity))
    return np.where(quantity > ROUNDOFF, lots, 0.0)


def lot_at_most(plant: Plant, quantity: Floats) -> Floats:
    """Returns the largest allowed lot within each quantity, or 0 where none fits."""
    lots, smallest = round_to_multiple(plant, quantity, np.floor), _by_item(smallest_lot(plant), quantity)
    return np.where((lots > ROUNDOFF) & (lots >= smallest * (1 - FLOAT_ERROR)), lots, 0.0)


def breaks_lot_rules(plant: Plant, quantity: Floats) -> Flags:
    """Returns where a lot is below the minimum or off the multiple. Shape (items, periods)."""
    multiple = plant.lot_multiple[:, None]
    batches = quantity / np.where(multiple > 0, multiple, 1)
    uneven = (multiple > 0) & (np.abs(batches - np.round(batches)) > SAME)
    return (quantity > 0) & (uneven | (quantity < plant.min_lot[:, None] * (1 - ROUNDOFF)))


def exceeds_largest_lot(plant: Plant, quantity: Floats) -> Flags:
    return quantity > plant.max_lot[:, None] * (1 + SAME)


def lot_rules_apply(plant: Plant) -> tuple[Flags, Flags]:
    """Returns where lots keep their minimum and multiple, and where their largest size. Shapes (routes, periods).

    A fixed lot stands as it is. A quantity that is fixed for all routes together keeps the rules that it can.
    """
    free, item = np.isnan(plant.fixed_by_route), plant.routes.item
    fits = ~exceeds_largest_lot(plant, plant.fixed_lots / np.bincount(item)[:, None])
    return free & ~breaks_lot_rules(plant.by_route, plant.fixed_lots[item]), free & fits[item]
