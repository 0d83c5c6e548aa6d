"""A plan with cells typed over by hand."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planning_core.mps.result import Result
from planning_core.plant import ProblemLog
from planning_core.plant.numbers import read_number
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from planning_core.tables.updates import Pins

Edits = Mapping[tuple[str, str], str]  # what was typed, by name and period


def typed(edits: Edits) -> dict[tuple[str, str], float]:
    log, found = ProblemLog(), {}
    for (name, period), text in edits.items():
        try:
            found[name, period] = read_number(text.strip() or "0")
            if found[name, period] < 0:
                raise ValueError(f"{text} is negative; it must be 0 or more")
        except ValueError as error:
            log.error(f"{name} in {period}", str(error))
    log.raise_errors()
    return found


def edited(result: Result, edits: Edits) -> tuple[Result, Pins]:
    """Returns the audited plan, and the pins that would hold the edits.

    An edit replaces any pin or frozen lot in its cell, and goes on the route that had most there.
    """
    plant = result.plant
    quantity, fixed = result.quantity.copy(), plant.fixed.copy()
    pins = {cell: lot for cell, lot in typed(edits).items() if cell[0] in plant.items and cell[1] in plant.periods}
    for (item, period), lot in pins.items():
        cell = plant.items.index(item), plant.periods.index(period)
        quantity[cell], fixed[cell] = lot, np.nan
    schedule, freed = result.audit.schedule, replace(plant, fixed=fixed)
    lots, routes = schedule.lots.copy(), schedule.routes
    on_routes = np.full(lots.shape, np.nan) if plant.factory is None else plant.factory.fixed.copy()
    for i, t in ((plant.items.index(item), plant.periods.index(period)) for item, period in pins):
        own = routes.of_item(i)
        largest = own[int(lots[own, t].argmax())]
        lots[own, t], on_routes[own, t] = 0, np.nan
        lots[largest, t] = quantity[i, t]
    if plant.factory:
        freed = replace(freed, factory=replace(plant.factory, fixed=on_routes))
    return replace(
        result, audit=audit(freed, Schedule.of_lots(freed, lots, schedule.carried)), status="feasible", gap=1.0
    ), pins
