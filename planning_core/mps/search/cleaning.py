"""Takes a solver's round-off out of its quantities."""

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import Measure, differs, earlier_quantities
from planning_core.schedule.lot_sizes import round_to_multiple
from planning_core.schedule.stock import service_gaps, stock_and_backlog
from planning_core.tolerances import FLOAT_ERROR, SAME, SOLVER_NOISE, ZERO


def cleaned_quantities(plant: Plant, measure: Measure, quantity: Floats) -> Floats:
    """Returns quantities in which 40 is exactly 40, and a millionth of a unit is neither a lot nor a shortage."""
    return _without_tiny_shortfalls(
        plant, _without_round_off(plant, list(earlier_quantities(plant, measure)[0]), quantity)
    )


def _without_round_off(plant: Plant, earlier: list[Floats], quantity: Floats) -> Floats:
    # Each move is well within ZERO, so that several together cannot add up to a shortage.
    for near in (np.round(quantity, 4), *earlier):
        quantity = np.where(np.abs(quantity - near) <= ZERO / 5 + FLOAT_ERROR / 10 * near, near, quantity)
    whole = round_to_multiple(plant, quantity)
    quantity = np.where(np.abs(whole - quantity) <= SOLVER_NOISE * plant.lot_multiple[:, None], whole, quantity)
    quantity = np.where(differs(quantity, plant.min_lot[:, None], ZERO / 10), quantity, plant.min_lot[:, None])
    return np.where(plant.is_fixed, plant.fixed, np.where(quantity > ZERO, quantity, 0.0))


def _without_tiny_shortfalls(plant: Plant, quantity: Floats) -> Floats:
    """Returns the quantities with each tiny shortfall added to the last free lot before it."""
    stock, backlog = stock_and_backlog(plant, quantity)
    gaps = (backlog, service_gaps(plant, stock, backlog)[1])
    shortfall = np.maximum(*(np.where(gap < SOLVER_NOISE, gap, 0.0) for gap in gaps))
    for i in np.flatnonzero(shortfall.any(axis=1) & (plant.lot_multiple == 0)):
        added = 0.0
        for t in np.flatnonzero(shortfall[i]):
            free_lots = np.flatnonzero(((quantity[i] > 0) & ~plant.is_fixed[i])[: t + 1])
            if shortfall[i, t] > added and len(free_lots):
                quantity[i, free_lots[-1]] += shortfall[i, t] - added
                added = shortfall[i, t]
    return quantity


def cleaned_lots(plant: Plant, measure: Measure, lots: Floats) -> Floats:
    """Returns the same for the lots of a plant with a Factory. Shape (routes, periods)."""
    assert plant.factory is not None
    (of_items, of_routes), item = plant.compared, plant.factory.routes.item
    earlier = [
        *earlier_quantities(of_items, measure)[0][:, item],
        *(earlier_quantities(of_routes, measure)[0] if of_routes else ()),
    ]
    lots = _without_round_off(plant.by_route, earlier, lots)
    return np.where(lots > SAME, lots, 0.0)
