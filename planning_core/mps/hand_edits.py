"""A plan with cells typed over by hand."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planning_core.mps.result import Result
from planning_core.plant import ProblemLog
from planning_core.plant.numbers import read_typed
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from planning_core.tables.updates import Pins

Edits = Mapping[tuple[str, str], str]  # what was typed, by name and period


def unreadable(edits: Edits) -> dict[tuple[str, str], str]:
    """Returns the cause for each cell whose text is no quantity."""
    causes = {}
    for cell, text in edits.items():
        try:
            if read_typed(text.strip() or "0") < 0:
                causes[cell] = f"{text} is negative; it must be 0 or more"
        except ValueError as error:
            causes[cell] = str(error)
    return causes


def typed(edits: Edits) -> dict[tuple[str, str], float]:
    log = ProblemLog()
    for (name, period), cause in unreadable(edits).items():
        log.error(f"{name} in {period}", cause)
    log.raise_errors()
    return {cell: read_typed(text.strip() or "0") for cell, text in edits.items()}


def edited(result: Result, edits: Edits) -> tuple[Result, Pins]:
    """Returns the audited plan, and the pins that would hold the edits.

    An edit replaces any pin or frozen lot in its cell, and goes on the route that had most there, or in all.
    """
    plant = result.plant
    pins = {cell: lot for cell, lot in typed(edits).items() if cell[0] in plant.items and cell[1] in plant.periods}
    rows = {item: i for i, item in enumerate(plant.items)}
    return _with_lots(result, {(rows[item], plant.periods.index(at)): lot for (item, at), lot in pins.items()}), pins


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
    return Result.unsearched(plant, result.measure, audit(freed, Schedule.of_lots(freed, lots, schedule)))
