"""The run orders that were released or that a planner keeps, and what holding to them asks of a schedule."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning_core.plant import Plant
from planning_core.plant.matrices import NO_PLACE

Slot = tuple[int, int]  # a resource and a period
RunKey = tuple[int, str]  # a route, and the label of a firm or started order; empty for the plan's own lot


class ListedOrders(NamedTuple):
    positions: dict[Slot, dict[RunKey, float]]  # each in the order of its runs
    kept: set[Slot]

    @classmethod
    def of(cls, plant: Plant) -> "ListedOrders":
        """Returns what the run_order table says of today's resources, routes and periods."""
        listed, routes = cls({}, set()), plant.routes
        if not (rows := plant.tables.get("run_order")):
            return listed
        resources, periods = ({name: k for k, name in enumerate(names)} for names in (plant.resources, plant.periods))
        named = {(plant.items[i], name): k for k, (i, name) in enumerate(zip(routes.item, routes.names, strict=True))}
        for row in sorted(rows, key=lambda row: row["position"]):
            r, t = resources.get(row["resource"]), periods.get(str(row["period"]))
            k = named.get((row["item"], row["route"]))
            if r is not None and t is not None and k is not None and routes.uses[k, r]:
                listed.positions.setdefault((r, t), {})[k, row["order"]] = row["position"]
                if row["kept"]:
                    listed.kept.add((r, t))
        return listed

    def is_kept(self, r: int, t: int) -> bool:
        return (r, t) in self.kept


def with_orders_kept(plant: Plant) -> Plant:
    """Returns the plant that holds to the run orders that its planner keeps."""
    listed = ListedOrders.of(plant)
    return holding_to(plant, listed, listed.kept)


def holding_to(plant: Plant, listed: ListedOrders, slots: Collection[Slot]) -> Plant:
    """Returns the plant that holds to the listed order in these slots, and in no others.

    Families keep their order there. Only the first run's setup can be carried in, and only the last one's out.
    """
    routes, matrices = plant.routes, plant.routes.matrices
    barred, kept = np.zeros(plant.is_free.shape, dtype=bool), np.full(matrices.kept.shape, NO_PLACE)
    each = np.arange(len(routes))
    for k, order in plant.standing_orders if plant.calendar.shifts or len(matrices) else ():
        if order.status == "started" and order.takes_hours:  # it has taken the place of any other setup
            barred[:, 0] |= (routes.uses @ routes.uses[k]) & (each != k)
    for r, t in slots:
        in_order = [k for k, _ in listed.positions[r, t]]
        barred[:, t] |= routes.uses[:, r] & (each != in_order[0])
        barred[:, t + 1 : t + 2] |= (routes.uses[:, r] & (each != in_order[-1]))[:, None]
        if (line := matrices.line_of(r)) is not None:
            for place, k in enumerate(in_order):
                kept[line, matrices.family_of[line, k], t] = place
    if not barred.any() and plant.barred_carries is None and (kept == matrices.kept).all():
        return plant
    return replace(plant, routes=replace(routes, matrices=replace(matrices, kept=kept)), barred_carries=barred)
