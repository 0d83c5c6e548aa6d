"""What an item's own rules allow, whatever the capacity: lot sizes, fixed lots and stock limits."""

import numpy as np

from planning_core.plant import Flags, Floats, Plant


def _by_item(values: Floats, like: Floats) -> Floats:
    return values.reshape(-1, *[1] * (like.ndim - 1))


def round_to_multiple(plant: Plant, quantity: Floats, way: np.ufunc = np.rint) -> Floats:
    """0.1 + 0.2 is three tenths, so a hair's breadth never tips a quantity into the next multiple."""
    if not plant.lot_multiple.any():
        return quantity
    multiple = _by_item(plant.lot_multiple, quantity)
    counted = (multiple > 0) & np.isfinite(quantity)
    batches = np.divide(quantity, multiple, out=np.zeros(quantity.shape), where=counted)
    batches = np.where(np.abs(batches - np.rint(batches)) < 1e-7, np.rint(batches), way(batches))
    return np.where(counted, np.round(batches * multiple, 9), quantity)


def smallest_lot(plant: Plant) -> Floats:
    return round_to_multiple(plant, np.maximum(plant.min_lot, plant.lot_multiple), np.ceil)


def lot_at_least(plant: Plant, quantity: Floats) -> Floats:
    lots = np.maximum(round_to_multiple(plant, quantity, np.ceil), _by_item(smallest_lot(plant), quantity))
    return np.where(quantity > 1e-9, lots, 0.0)


def lot_at_most(plant: Plant, quantity: Floats) -> Floats:
    lots, smallest = round_to_multiple(plant, quantity, np.floor), _by_item(smallest_lot(plant), quantity)
    return np.where((lots > 1e-9) & (lots >= smallest * (1 - 1e-12)), lots, 0.0)


def cumulative_net_demand(plant: Plant) -> Floats:
    """Cumulative demand less opening stock and receipts. It falls again when a receipt arrives."""
    wanted = plant.demand.cumsum(axis=1)
    short = wanted - plant.receipts.cumsum(axis=1) - plant.on_hand[:, None]
    return np.where(np.abs(short) <= 1e-12 * wanted, 0.0, short)


def running_maximum(cumulative: Floats) -> Floats:
    """What has been made cannot be unmade, so a requirement holds for all later periods."""
    return np.maximum.accumulate(np.maximum(cumulative, 0), axis=1)


def cumulative_fixed_lots(plant: Plant) -> Floats:
    return plant.fixed_lots.cumsum(axis=1)


def cumulative_requirement(plant: Plant, *, with_safety_stock: bool = True) -> Floats:
    """The cumulative production that is needed on top of the fixed lots."""
    return running_maximum(
        cumulative_net_demand(plant) + plant.safety_stock[:, None] * with_safety_stock - cumulative_fixed_lots(plant)
    )


def max_cumulative_production(plant: Plant) -> Floats:
    """The limit on cumulative production. It yields to stock that fixed lots, receipts or lot sizes force."""
    if plant.closing_stock_allowed and np.isinf(plant.max_stock).all():
        return np.full(plant.demand.shape, np.inf)
    forced = cumulative_requirement(plant) + cumulative_fixed_lots(plant)
    most = np.maximum(cumulative_net_demand(plant) + plant.max_stock[:, None], forced)
    if not plant.closing_stock_allowed:
        most[:, -1] = np.minimum(most[:, -1], forced[:, -1] + smallest_lot(plant) * (1 - 1e-4))
    return most


def max_cumulative_free_lots(plant: Plant) -> Floats:
    """The limit on cumulative production besides the fixed lots."""
    return np.minimum.accumulate((max_cumulative_production(plant) - cumulative_fixed_lots(plant))[:, ::-1], axis=1)[
        :, ::-1
    ]


def lot_for_lot(plant: Plant, *, with_safety_stock: bool = True) -> Floats:
    """Each period makes what is needed until the next that is free to. No schedule serves the item better."""
    due, room = cumulative_requirement(plant, with_safety_stock=with_safety_stock), max_cumulative_free_lots(plant)
    quantity, made = plant.fixed_lots.copy(), np.zeros(len(due))
    for t in reversed(range(due.shape[1] - 1)):
        due[:, t] = np.where(plant.is_fixed[:, t + 1], due[:, t + 1], due[:, t])
    for t in range(due.shape[1]):
        wanted = np.where(due[:, t] - made > 1e-12 * due[:, t], due[:, t] - made, 0.0)
        lot = np.minimum(lot_at_least(plant, wanted), lot_at_most(plant, room[:, t] - made)) * ~plant.is_fixed[:, t]
        quantity[:, t] += lot
        made += lot
    return quantity


def rule_breaks(plant: Plant, quantity: Floats) -> dict[str, Flags]:
    """By what is wrong, the cells in which it is."""
    most, fixed = max_cumulative_production(plant), plant.fixed_lots
    return {
        "is negative": quantity < 0,
        "breaks its minimum lot or multiple": breaks_lot_rules(plant, quantity) & ~plant.is_fixed,
        "differs from its pinned or frozen quantity": plant.is_fixed & (np.abs(quantity - fixed) > 1e-9 * (1 + fixed)),
        "leaves more stock than max_stock or closing_stock allows": quantity.cumsum(axis=1) > most * (1 + 1e-9) + 1e-5,
    }


def breaks_lot_rules(plant: Plant, quantity: Floats) -> Flags:
    """Lots below the minimum, or off the multiple."""
    multiple = plant.lot_multiple[:, None]
    batches = quantity / np.where(multiple > 0, multiple, 1)
    uneven = (multiple > 0) & (np.abs(batches - np.round(batches)) > 1e-6)
    return (quantity > 0) & (uneven | (quantity < plant.min_lot[:, None] * (1 - 1e-9)))
