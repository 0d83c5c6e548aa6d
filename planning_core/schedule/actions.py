"""What to tell the shop so that the released plan becomes this one, and what has moved since that release."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import aligned_to
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import differs
from planning_core.text import amount, period_name
from planning_core.tolerances import ROUNDOFF

Kind = Literal["new", "cancel", "increase", "decrease", "move earlier", "move later"]
# A cancelled lot and a new one are one order that moved, if they are this close in time and size.
_FURTHEST_MOVE, _SIZE_RATIO = 4, 2.0


@dataclass(frozen=True)
class Action:
    action: Kind
    item: str
    released_period: str | None
    released_quantity: float
    period: str | None
    quantity: float
    due_in: int  # periods until the earlier of the two

    def __str__(self) -> str:
        old, new = amount(self.released_quantity), amount(self.quantity)
        was, now = period_name(self.released_period), period_name(self.period)
        if self.action in ("new", "cancel"):
            return f"Add {new} in {now}" if self.quantity else f"Cancel {old} in {was}"
        if was == now:
            return f"{self.action.capitalize()} {old} to {new} in {now}"
        return f"Move {old} from {was} to {now}" + ("" if old == new else f", as {new}")


@dataclass(frozen=True, eq=False)
class Movement:
    """How demand and stock have moved since the last release. Shapes (items,), with NaN where that is unknown."""

    demand: Floats  # now less then, over the periods that both cover
    stock: Floats  # opening stock less what the released plan expected


def actions(plant: Plant, quantity: Floats, tolerance: float = 0.0) -> list[Action]:
    """Returns the action messages, the most urgent first.

    An order whose size changes by no more than `tolerance`, as a share, gets none.
    """
    if not plant.earlier_plans:
        return []
    before = plant.earlier_plans[-1].quantity
    changed = np.flatnonzero((differs(before, quantity) | ((before > 0) != (quantity > 0))).any(axis=1))
    found = [a for i in changed for a in _for_item(plant.items[i], plant.periods, before[i], quantity[i], tolerance)]
    found += _discontinued(plant)
    return sorted(found, key=lambda a: (a.due_in, -max(a.quantity, a.released_quantity)))


def _for_item(item: str, periods: tuple[str, ...], old: Floats, new: Floats, tolerance: float) -> Iterator[Action]:
    def action(kind: Kind, was: int | None, now: int | None) -> Action:
        source, target = (None if t is None else periods[t] for t in (was, now))
        released, quantity = (0.0 if t is None else float(lots[t]) for t, lots in ((was, old), (now, new)))
        return Action(kind, item, source, released, target, quantity, min(t for t in (was, now) if t is not None))

    resized = (old > 0) & (new > 0) & differs(old, new) & (np.abs(new - old) > tolerance * old * (1 + ROUNDOFF))
    for t in np.flatnonzero(resized).tolist():
        yield action("increase" if new[t] > old[t] else "decrease", t, t)
    gone, added = (set(np.flatnonzero((a > 0) & (b <= 0)).tolist()) for a, b in ((old, new), (new, old)))
    pairs = [
        (was, now) for was in gone for now in range(was - _FURTHEST_MOVE, was + _FURTHEST_MOVE + 1) if now in added
    ]
    for was, now in sorted(pairs, key=lambda p: (abs(p[0] - p[1]), abs(old[p[0]] - new[p[1]]), p)):
        if was in gone and now in added and 1 / _SIZE_RATIO <= new[now] / old[was] <= _SIZE_RATIO:
            gone, added = gone - {was}, added - {now}
            yield action("move earlier" if now < was else "move later", was, now)
    yield from (action("cancel", t, None) for t in sorted(gone))
    yield from (action("new", None, t) for t in sorted(added))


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
