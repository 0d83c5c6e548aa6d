"""What to tell the shop so that the released plan becomes this one, and what has moved since that release."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import aligned_to
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import differs
from planning_core.schedule.run_order import route_label
from planning_core.schedule.schedule import Schedule
from planning_core.text import amount, period_name
from planning_core.tolerances import ROUNDOFF

Kind = Literal["new", "cancel", "increase", "decrease", "move earlier", "move later", "change route"]
# A cancelled lot and a new one are one order that moved, if they are this close in time and size.
_FURTHEST_MOVE, _SIZE_RATIO = 4, 2.0
Cell = tuple[int, int]  # one of an item's routes, and a period


@dataclass(frozen=True)
class Action:
    action: Kind
    item: str
    released_period: str | None
    released_quantity: float
    period: str | None
    quantity: float
    due_in: int  # periods until the earlier of the two
    # Where the released plan names routes: their names, and what the shop calls them.
    released_route: str | None = None
    route: str | None = None
    places: tuple[str, str] = ("", "")

    def __str__(self) -> str:
        old, new = amount(self.released_quantity), amount(self.quantity)
        was, now = period_name(self.released_period), period_name(self.period)
        (source, target), resized = self.places, "" if old == new else f", as {new}"
        on = f" on {target or source}" if target or source else ""
        if self.action in ("new", "cancel"):
            return f"Add {new} in {now}{on}" if self.quantity else f"Cancel {old} in {was}{on}"
        if self.action == "change route":
            return f"Move {old} in {was} from {source} to {target}{resized}"
        if was == now:
            return f"{self.action.capitalize()} {old} to {new} in {now}{on}"
        if source != target:
            return f"Move {old} from {was} on {source} to {now} on {target}{resized}"
        return f"Move {old} from {was} to {now}{on}{resized}"


@dataclass(frozen=True, eq=False)
class Movement:
    """How demand and stock have moved since the last release. Shapes (items,), with NaN where that is unknown."""

    demand: Floats  # now less then, over the periods that both cover
    stock: Floats  # opening stock less what the released plan expected


def actions(plant: Plant, schedule: Schedule, tolerance: float = 0.0) -> list[Action]:
    """Returns the action messages, the most urgent first.

    An order whose size changes by no more than `tolerance`, as a share, gets none.
    """
    if not plant.earlier_plans:
        return []
    released, listed = plant.earlier_plans[-1], list[Action]()
    for i in range(len(plant.items)):
        own = schedule.routes.of_item(i)
        if released.lots is None or np.isnan(released.lots[own[0], 0]):
            old, new, routes = released.quantity[[i]], schedule.quantity[[i]], None
        else:
            old, new, routes = released.lots[own], schedule.lots[own], own
        if (old != new).any():
            listed += _for_item(plant, i, routes, old, new, tolerance)
    listed += _discontinued(plant)
    return sorted(listed, key=lambda a: (a.due_in, -max(a.quantity, a.released_quantity)))


def _for_item(
    plant: Plant, i: int, routes: range | None, old: Floats, new: Floats, tolerance: float
) -> Iterator[Action]:
    """`old` and `new` have a row for each of the `routes`, or a single one for the item."""

    def action(kind: Kind, was: Cell | None, now: Cell | None) -> Action:
        source, target = (cell and plant.periods[cell[1]] for cell in (was, now))
        released, quantity = (float(lots[cell]) if cell else 0.0 for cell, lots in ((was, old), (now, new)))
        due_in = min(cell[1] for cell in (was, now) if cell)
        found = Action(kind, plant.items[i], source or None, released, target or None, quantity, due_in)
        if routes is None:
            return found
        before, after = (plant.route_names[routes[cell[0]]] if cell else None for cell in (was, now))
        left, reached = (route_label(plant, routes[cell[0]]) if cell else "" for cell in (was, now))
        return replace(found, released_route=before, route=after, places=(left, reached))

    def cells(where: Flags) -> set[Cell]:
        return {(k, t) for k, t in np.argwhere(where).tolist()}

    resized = (old > 0) & (new > 0) & differs(old, new) & (np.abs(new - old) > tolerance * old * (1 + ROUNDOFF))
    for cell in sorted(cells(resized)):
        yield action("increase" if new[cell] > old[cell] else "decrease", cell, cell)

    gone, added = cells((old > 0) & (new <= 0)), cells((new > 0) & (old <= 0))
    pairs = [(was, now) for was in gone for now in added if abs(was[1] - now[1]) <= _FURTHEST_MOVE]
    for was, now in sorted(
        pairs, key=lambda p: (abs(p[0][1] - p[1][1]), p[0][0] != p[1][0], abs(old[p[0]] - new[p[1]]), p)
    ):
        if was in gone and now in added and 1 / _SIZE_RATIO <= new[now] / old[was] <= _SIZE_RATIO:
            gone, added = gone - {was}, added - {now}
            yield action(
                "change route" if now[1] == was[1] else "move earlier" if now[1] < was[1] else "move later", was, now
            )
    yield from (action("cancel", cell, None) for cell in sorted(gone))
    yield from (action("new", None, cell) for cell in sorted(added))


def _discontinued(plant: Plant) -> Iterator[Action]:
    issued, first, items = (
        parse_period(plant.earlier_plans[-1].issued),
        parse_period(plant.periods[0]),
        set(plant.with_parts.items),
    )
    for row in plant.tables.get("plans", ()):
        if row["item"] not in items and row["issued"] == issued and row["period"] >= first and row["quantity"]:
            due_in = row["period"].ordinal - first.ordinal
            yield Action("cancel", row["item"], str(row["period"]), row["quantity"], None, 0.0, due_in)


def movement(plant: Plant, released: tuple[Plant, Audit] | None = None) -> Movement:
    """Returns how demand and stock have moved since the release, given as its plant and audit.

    Without `released`, demand is compared with the forecasts table, and stock is unknown.
    """
    stock = np.full(len(plant.items), np.nan)
    if released:
        plant_at_release, audit = released
        change = plant.demand - aligned_to(plant, plant_at_release, plant_at_release.demand)
        opening = np.hstack([plant_at_release.on_hand[:, None], (audit.stock - audit.backlog)[:, :-1]])
        stock = plant.on_hand - aligned_to(plant, plant_at_release, opening)[:, 0]
    else:
        issued = plant.earlier_plans[-1].issued if plant.earlier_plans else None
        old = next((forecast for forecast in plant.earlier_forecasts if forecast.issued == issued), None)
        change = np.where(old.covers, plant.forecast - old.quantity, np.nan) if old else plant.demand * np.nan
    return Movement(np.where(np.isnan(change).all(axis=1), np.nan, np.nansum(change, axis=1)), stock)
