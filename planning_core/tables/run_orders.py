"""What firm orders, and the run orders that a planner keeps, mean for the order of work on each line."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from planning_core.plant import Flags, Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Record
from planning_core.schedule.listed_order import with_orders_kept
from planning_core.schedule.run_order import Run, RunOrders
from planning_core.schedule.schedule import Schedule, committed_load, matrix_time
from planning_core.tolerances import ZERO


def with_order_of_work(plant: Plant) -> Plant:
    """Returns the plant with its firm and started orders on the lines, and with the run orders that are kept."""
    return with_orders_kept(_with_firm_families(plant))


def _with_firm_families(plant: Plant) -> Plant:
    """A line with a matrix opens in the family of its started orders, and must visit those of its firm ones."""
    matrices = plant.routes.matrices
    if not len(matrices):
        return plant
    firm, opening = np.zeros(matrices.firm.shape, dtype=bool), matrices.opening.copy()
    is_scheduled = plant.is_product | plant.plans_parts
    for k, order in sorted(plant.standing_orders, key=lambda placed: placed[1].arrival):
        if not (order.takes_hours and is_scheduled[plant.routes.item[k]]):
            continue
        for line in np.flatnonzero(matrices.family_of[:, k] >= 0):
            if order.status == "started":
                opening[line] = matrices.family_of[line, k]
            elif order.period < len(plant.periods):
                firm[line, matrices.family_of[line, k], max(order.period, 0)] = True
    while True:
        plant = replace(plant, routes=replace(plant.routes, matrices=replace(matrices, firm=firm, opening=opening)))
        # Firm orders stand even with no time for their changeovers, and there must still be a plan.
        is_too_much = firm & _lacks_time_to_change_over(plant)[matrices.resource, None]
        if not is_too_much.any():
            return plant
        firm = firm & ~is_too_much


def _lacks_time_to_change_over(plant: Plant) -> Flags:
    needed = committed_load(plant) + matrix_time(plant, plant.committed_lots)
    return needed > plant.regular + plant.overtime + ZERO


def rows_of_runs(plant: Plant, r: int, t: int, runs: Sequence[Run], *, is_kept: bool) -> list[Record]:
    """Returns the rows of the run_order table for a resource's runs in a period."""
    slot = {"resource": plant.resources[r], "period": parse_period(plant.periods[t]), "kept": "yes" if is_kept else ""}
    return [
        {
            **slot,
            "position": float(position),
            "item": plant.items[run.item],
            "route": plant.routes.names[run.route],
            "order": run.order.label if run.order else "",
        }
        for position, run in enumerate((run for run in runs if run.quantity), 1)
    ]


def without_slots(plant: Plant, slots: Collection[tuple[str, str]]) -> list[Record]:
    """Returns the run_order table without these resources' rows in these periods."""
    return [row for row in plant.tables["run_order"] if (row["resource"], str(row["period"])) not in slots]


def as_released(plant: Plant, schedule: Schedule) -> list[Record]:
    """Returns the run_order table with the schedule's runs. What was kept stays so."""
    if not (plant.calendar.shifts or len(plant.routes.matrices)):
        return list(plant.tables["run_order"])
    orders = RunOrders(plant, schedule)
    return [
        row
        for r, t in np.ndindex(plant.regular.shape)
        if (is_kept := orders.listed.is_kept(r, t)) or t < plant.release_periods
        for row in rows_of_runs(plant, r, t, orders.on(r, t), is_kept=is_kept)
    ]
