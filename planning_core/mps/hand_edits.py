"""A plan with cells typed over by hand."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planning_core.mps.goal import SERVICE
from planning_core.mps.result import Result
from planning_core.plant import ProblemLog
from planning_core.plant.numbers import read_number
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from planning_core.tables.updates import Pins
from planning_core.tolerances import REPORTABLE

Edits = Mapping[tuple[str, str], str]  # what was typed, by name and period


def unreadable(edits: Edits) -> dict[tuple[str, str], str]:
    """Returns the cause for each cell whose text is no quantity."""
    causes = {}
    for cell, text in edits.items():
        try:
            if read_number(text.strip() or "0") < 0:
                causes[cell] = f"{text} is negative; it must be 0 or more"
        except ValueError as error:
            causes[cell] = str(error)
    return causes


def typed(edits: Edits) -> dict[tuple[str, str], float]:
    log = ProblemLog()
    for (name, period), cause in unreadable(edits).items():
        log.error(f"{name} in {period}", cause)
    log.raise_errors()
    return {cell: read_number(text.strip() or "0") for cell, text in edits.items()}


def edited(result: Result, edits: Edits) -> tuple[Result, Pins]:
    """Returns the audited plan, and the pins that would hold the edits.

    An edit replaces any pin or frozen lot in its cell, and goes on the route that had most there, or in all.
    """
    plant = result.plant
    pins = {cell: lot for cell, lot in typed(edits).items() if cell[0] in plant.items and cell[1] in plant.periods}
    rows = {item: i for i, item in enumerate(plant.items)}
    return _with_lots(result, {(rows[item], plant.periods.index(at)): lot for (item, at), lot in pins.items()}), pins


def with_order_kept(result: Result, i: int, t: int) -> Result | None:
    """Returns the cheapest plan found that has the released lot in this cell, and changes only that item's lots.

    It serves as well as `result` and keeps every rule. None if there is no such plan.
    """
    plant, lots = result.plant, result.quantity[i]
    assert plant.released
    old = np.where(plant.released.covers[i], plant.released.quantity[i], lots)
    step, free = old[t] - lots[t], [k for k in range(len(lots)) if k != t and not plant.is_fixed[i, k]]
    with_lots = sorted((k for k in free if lots[k] or old[k]), key=lambda k: abs(k - t))[:4]
    tries: list[dict[int, float]] = [{}, {k: old[k] for k in free if lots[k] != old[k]}]
    tries += [{k: max(lots[k] - step, 0.0)} for k in {*with_lots, *(k for k in free if abs(k - t) == 1)}]
    plans = [_with_lots(result, {(i, k): lot for k, lot in {**cells, t: old[t]}.items()}) for cells in tries]
    allowed = [
        plan
        for plan in plans
        if set(plan.audit.violations) <= set(result.audit.violations)
        and all(plan.audit.avoidable[name] <= result.audit.avoidable[name] + REPORTABLE for name in SERVICE)
    ]
    return min(allowed, key=lambda plan: plan.cost, default=None)


def _with_lots(result: Result, cells: Mapping[tuple[int, int], float]) -> Result:
    plant, schedule = result.plant, result.audit.schedule
    lots, routes, fixed = schedule.lots.copy(), schedule.routes, plant.fixed.copy()
    on_routes = plant.fixed_by_route.copy()
    for (i, t), lot in cells.items():
        own = routes.of_item(i)
        largest = own[int(lots[own, t].argmax())] if lots[own, t].any() else own[int(lots[own].sum(axis=1).argmax())]
        lots[own, t], on_routes[own, t], fixed[i, t] = 0, np.nan, np.nan
        lots[largest, t] = lot
    freed = replace(plant, fixed=fixed, fixed_routes=on_routes)
    return Result.unsearched(plant, result.measure, audit(freed, Schedule.of_lots(freed, lots, schedule.carried)))
