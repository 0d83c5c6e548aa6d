"""What the history needs to know of a release, so that its tables need not be opened again."""

import numpy as np
from msgspec import Struct

from planning_core.fulfilment.money import Money, money_of
from planning_core.mps.attainment import Attainment, attainment
from planning_core.mps.released_plan import adherence
from planning_core.mps.result import Result
from planning_core.plant import Floats, Plant
from planning_core.plant.plant import aligned_to
from planning_core.schedule.instability import changed_cells, units_changed
from planning_core.tolerances import REPORTABLE


class ReleaseFigures(Struct, frozen=True):
    money: Money
    forecast: dict[str, float]  # of its first period, by product
    planned: float  # units of products to make then
    # Against the plan from before its period, however many releases that has had; None without one.
    change: float | None
    touched: int | None
    adherence: float | None
    # Against the cheapest plan of its day; None where that was not looked for.
    extra_cost: float | None
    orders_spared: int | None
    before: Attainment | None  # of the release of an earlier period that it followed


def release_figures(result: Result, opening: Plant, cheapest: Result | None, previous: Result | None) -> ReleaseFigures:
    """Returns the figures. `opening` is the plant that the period's first release was planned in."""
    plant, released = result.plant, opening.released
    change = touched = kept = spared = None
    if released:

        def on_opening(plan: Result) -> Floats:
            quantity = aligned_to(opening, plan.plant, plan.quantity)
            return np.where(np.isnan(quantity), released.quantity, quantity)

        def orders_touched(plan: Result) -> int:
            if opening is plan.plant:
                return sum(plan.audit.orders.values())
            return int(sum(cells.sum() for cells in changed_cells(opening, on_opening(plan)).values()))

        if opening is plant:
            change = float(units_changed(plant, result.audit.schedule).sum())
        else:
            change = float((np.abs(on_opening(result) - released.quantity) * released.covers).sum())
        touched, kept = orders_touched(result), adherence(opening, on_opening(result))
        spared = orders_touched(cheapest) - touched if cheapest else None
    extra = result.cost - cheapest.cost if cheapest else None
    products = np.flatnonzero(plant.is_product).tolist()
    return ReleaseFigures(
        money=money_of(plant, result.audit),
        forecast={plant.items[i]: float(plant.forecast[i, 0]) for i in products},
        planned=float(result.quantity[products, 0].sum()),
        change=change,
        touched=touched,
        adherence=kept,
        extra_cost=0.0 if extra and abs(extra) < REPORTABLE else extra,
        orders_spared=spared,
        before=attainment(previous, plant) if previous else None,
    )
