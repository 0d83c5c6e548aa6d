"""The plan that the shop works to: the last release, with the ERP's planned orders wherever the ERP has the say."""

import numpy as np

from planning_core.plant import EarlierPlan, Flags, Plant
from planning_core.plant.periods import parse_period
from planning_core.schedule.order_quantities import are_same_order
from planning_core.tables.lots_by_route import lots_unknown_to_erp


def with_planned_orders(plant: Plant, releases: tuple[EarlierPlan, ...]) -> tuple[EarlierPlan, ...]:
    """Returns the earlier plans with the ERP's orders in the last. With no release, they are a plan of their own."""
    planned = plant.planned_orders
    if not (plant.is_in_erp.any() and (releases or planned)):
        return releases
    ordered, reach = np.zeros(plant.demand.shape), np.full(len(plant.items), -1)
    for i, t, order in planned:
        ordered[i, t] += order.quantity
    for is_bought in (False, True):
        of_kind = plant.is_in_erp & (plant.is_bought == is_bought)
        reach[of_kind] = np.flatnonzero(ordered[of_kind].any(axis=0)).max(initial=-1)
    # Nothing has been ordered for the periods beyond the ERP's last order, so a lot there upsets nobody.
    covers = np.arange(len(plant.periods)) <= reach[:, None]
    if not releases:
        return (EarlierPlan(str(parse_period(plant.periods[0]).shifted(-1)), ordered, covers),)
    last = releases[-1]
    ordered += plant.routes.summed_by_item(lots_unknown_to_erp(plant, last.issued))
    is_other = erp_has_the_say(plant, last) & ~are_same_order(ordered, last.quantity)
    quantity = np.where(is_other, ordered, last.quantity)
    return (*releases[:-1], EarlierPlan(last.issued, quantity, covers | last.covers))


def erp_has_the_say(plant: Plant, release: EarlierPlan) -> Flags:
    """Returns where the ERP's orders count, and not the release's lots. Shape (items, periods).

    That is within the release's own window, and wherever an order has appeared in today's or beyond the release.
    """
    rows, ahead = {item: i for i, item in enumerate(plant.items)}, np.arange(len(plant.periods))
    has_order = np.zeros(plant.demand.shape, dtype=bool)
    for order in plant.work_orders:
        if order.item in rows and order.period < plant.release_periods:
            has_order[rows[order.item], max(order.period, 0)] = True
    return plant.is_in_erp[:, None] & ((ahead < plant.posted_periods(release)) | has_order | ~release.covers)
