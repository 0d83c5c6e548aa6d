"""Setups that last into the next period, and the changeovers that follow. Arrays have the shape (routes, periods)."""

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.routes import Routes


def carried_out(carried: Flags) -> Flags:
    """Returns where a route's setup goes on into the next period."""
    return np.pad(carried[:, 1:], ((0, 0), (0, 1)))


def changeovers_paid(routes: Routes, setups: Flags, carried: Flags) -> Flags:
    """Returns where a resource is turned to a family. Shape (changeovers, periods).

    A period that opens in the family needs none, unless it also closes in it and another runs in between.
    """
    if not len(routes.changeovers):
        return np.zeros((0, setups.shape[1]), dtype=bool)
    members = routes.changeovers.members.astype(np.float32)
    of_family, opens, closes = (members @ cells for cells in (setups, carried, carried_out(carried)))
    on_resource = (routes.uses.T.astype(np.float32) @ setups)[routes.changeovers.resource]
    return np.where(opens > 0, (closes > 0) & (on_resource > of_family), of_family > 0)


def setups_to_carry(plant: Plant, has_lot: Flags, allowed: Flags, preferred: Flags | None = None) -> Flags:
    """Returns some of the `allowed` carries: the `preferred` first, and then, period by period, those saving most."""
    routes = plant.routes
    carried = np.zeros(has_lot.shape, dtype=bool)
    if not routes.keeps_setup.any():
        return carried
    preferred = carried.copy() if preferred is None else preferred & allowed
    savings = savings_of_carrying(plant, has_lot)
    # A setup that is carried in cannot be carried out past other runs, so it must not displace a preferred one.
    merit = np.where(preferred, np.inf, np.where(carried_out(preferred), -1.0, savings))
    ready = routes.set_up_at_start
    for t in range(has_lot.shape[1]):
        taken = np.zeros(routes.uses.shape[1], dtype=bool)
        for k in sorted(np.flatnonzero(ready & allowed[:, t] & (merit[:, t] >= 0)), key=lambda k: -merit[k, t]):
            if not (taken & routes.uses[k]).any():
                carried[k, t], taken = True, taken | routes.uses[k]
        setups = has_lot[:, t] & ~carried[:, t]
        undisturbed = ~routes.uses[:, routes.uses[setups].any(axis=0)].any(axis=1)
        ready = routes.keeps_setup & (setups | (carried[:, t] & undisturbed))
    return without_idle_setups(routes, has_lot, carried)


def without_idle_setups(routes: Routes, has_lot: Flags, carried: Flags) -> Flags:
    """Returns the carried setups that serve a lot, then or later, or save their family's changeover."""
    members = routes.changeovers.members.astype(np.float32)
    useful = carried & (has_lot | (members.T @ (members @ has_lot) > 0))
    for t in reversed(range(carried.shape[1] - 1)):
        useful[:, t] |= carried[:, t] & useful[:, t + 1]
    return useful


def savings_of_carrying(plant: Plant, has_lot: Flags) -> Floats:
    """Returns what carrying each setup in would save, with time at the price of overtime, and never quite free."""
    changeovers, routes = plant.routes.changeovers, plant.routes
    hour = np.maximum(plant.overtime_cost, 1e-3)
    own = plant.by_route.setup_cost + routes.setup_time @ hour
    members = changeovers.members.astype(float)
    of_family = (changeovers.cost[:, None] + changeovers.time[:, None] * hour[changeovers.resource]) * (
        members @ has_lot > 0
    )
    return own * has_lot + members.T @ of_family
