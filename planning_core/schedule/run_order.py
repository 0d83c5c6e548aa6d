"""An order of runs on each resource that needs exactly the setups and changeovers that a schedule counts."""

from typing import NamedTuple

import numpy as np

from planning_core.plant import Plant
from planning_core.schedule.schedule import Schedule

OWN_PRODUCTION = "own production"  # of an item that has suppliers, a bill and no routing


class Run(NamedTuple):
    """A lot on one resource, with the time that each part of it takes there."""

    route: int
    item: int
    quantity: float
    changeover_time: float
    setup_time: float
    run_time: float
    carried: bool
    changes_family: bool  # a changeover is paid before it


def run_order(plant: Plant, schedule: Schedule, r: int, t: int) -> list[Run]:
    """Returns the runs on a resource in a period.

    The setup that was carried in comes first, the one that is carried on comes last, and families stay together.
    """
    routes, carried = schedule.routes, schedule.carried
    present = [k for k in np.flatnonzero(routes.uses[:, r]).tolist() if schedule.lots[k, t] > 0 or carried[k, t]]
    family = {k: plant.families[routes.item[k]] or f"\0{routes.item[k]}" for k in present}
    first = next((k for k in present if carried[k, t]), None)
    last = next((k for k in present if carried[k, t + 1 : t + 2].any()), None)

    def place(k: int) -> tuple[int, str, int]:
        if k in (first, last):
            return (0 if k == first else 5), "", k
        opening, closing = (other is not None and family[k] == family[other] for other in (first, last))
        return (1 if opening else 4 if closing else 2), family[k], k

    runs, on = [], None if first is None else family[first]
    for k in sorted(present, key=place):
        time = _changeover_time(plant, k, r)
        changes = time is not None and family[k] != on
        changeover = time if time and changes else 0.0
        lot, setup = float(schedule.lots[k, t]), float(routes.setup_time[k, r] * schedule.setups[k, t])
        runs.append(
            Run(k, int(routes.item[k]), lot, changeover, setup, lot * routes.run_time[k, r], k == first, changes)
        )
        on = family[k]
    return runs


def _changeover_time(plant: Plant, k: int, r: int) -> float | None:
    """Returns the time of turning a resource to a route's family, or None if that is no changeover."""
    changeovers = plant.routes.changeovers
    return next(iter(changeovers.time[changeovers.members[:, k] & (changeovers.resource == r)].tolist()), None)


def last_routes(plant: Plant, schedule: Schedule, periods: int) -> dict[int, int]:
    """Returns, by resource, the route that is on it after so many periods. An unused resource is left out."""
    found = {}
    for r in range(len(plant.resources)):
        if runs := next(filter(None, (run_order(plant, schedule, r, t) for t in reversed(range(periods)))), None):
            found[r] = runs[-1].route
    return found


def route_label(plant: Plant, k: int) -> str:
    """Returns what the shop calls a route: its resources, unless another route of the item has the same."""
    routes = plant.routes
    uses, own = routes.uses, routes.of_item(routes.item[k])
    if len(own) == 1:
        return routes.names[k]
    if sum((uses[other] == uses[k]).all() for other in own) > 1 or not uses[k].any():
        return routes.names[k] or OWN_PRODUCTION
    return " + ".join(plant.resources[r] for r in np.flatnonzero(uses[k]))
