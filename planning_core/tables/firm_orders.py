"""What firm and started work orders bring, and the hours and parts that they take."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.work_orders import WorkOrder
from planning_core.schedule.schedule import Schedule, committed_load, matrix_time
from planning_core.tables.routes import bill_of


def with_firm_orders(plant: Plant) -> Plant:
    """Returns the plant with those orders as receipts, as demand for their parts, and as `firm_load`."""
    if not (placed := plant.standing_orders):
        return plant
    routes, periods = plant.routes, len(plant.periods)
    arriving, made, to_assemble = np.zeros((3, *plant.demand.shape))
    for k, order in placed:
        i, t = routes.item[k], max(order.period, 0)
        if order.arrival < periods:
            arriving[i, max(order.arrival, 0)] += order.good_quantity
        if order.takes_hours and t < periods:
            made[i, t] += order.good_quantity
            to_assemble[i, t] += order.quantity if order.status == "firm" else 0
    usage = bill_of(plant.tables["bom"], plant.items, plant.periods).usage(to_assemble)
    return replace(
        plant,
        receipts=plant.receipts + arriving,
        demand=plant.demand + usage,
        firm_usage=usage,
        firm_output=made,
        firm_load=_load(plant, [(k, order) for k, order in placed if order.takes_hours]),
    )


def without_firm_hours(plant: Plant) -> Plant:
    """Returns the plant with the hours that `firm_load` leaves. Pinned and frozen lots keep theirs: they stand too."""
    if not plant.firm_load.any():
        return plant
    fixed = committed_load(plant) + matrix_time(plant, plant.committed_lots)
    taken = np.minimum(plant.firm_load, np.maximum(plant.regular + plant.overtime - fixed, 0))
    of_regular = np.minimum(taken, plant.regular)
    regular, of_overtime = plant.regular - of_regular, taken - of_regular
    return replace(
        plant,
        regular=regular,
        overtime=np.maximum(plant.overtime - of_overtime, 0),
        granted_overtime=np.maximum(plant.granted_overtime - of_overtime, np.maximum(fixed - regular, 0)),
        firm_regular=of_regular,
        firm_overtime=of_overtime,
    )


def _load(plant: Plant, orders: list[tuple[int, WorkOrder]]) -> Floats:
    """Returns the time that production orders need. Shape (resources, periods).

    Firm orders of one route and period share a setup, and those of one family a changeover. On a line with a matrix,
    changeovers depend on the plan, and are part of its load.
    """
    routes, periods = plant.routes, len(plant.periods)
    lots = np.zeros((len(routes), periods))
    for k, order in orders:
        if order.status == "firm" and order.period < periods:
            lots[k, max(order.period, 0)] += order.quantity
    load = Schedule(routes, lots).load
    started = [(k, order) for k, order in orders if order.status == "started"]
    for k, order in sorted(started, key=lambda placed: placed[1].arrival):
        run_time = routes.run_time[k]
        for r in np.flatnonzero(run_time):
            for t, hours in _as_soon_as_possible(order, run_time[r] * order.quantity, plant.regular[r] - load[r]):
                load[r, t] += hours
    return load


def _as_soon_as_possible(order: WorkOrder, hours: float, free: Floats) -> Iterator[tuple[int, float]]:
    """Yields a started order's hours by period. It runs on from now, and its due period takes whatever is left."""
    due = max(order.arrival, 0)
    for t in range(min(due + 1, len(free))):
        taken = hours if t == due else min(hours, max(free[t], 0.0))
        yield t, taken
        hours -= taken
