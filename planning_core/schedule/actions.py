"""What to tell the shop so that the released plan becomes this one, and what has moved since that release."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import aligned_to
from planning_core.plant.work_orders import WorkOrder
from planning_core.schedule.audit import Audit
from planning_core.schedule.order_matching import (
    Lot,
    Step,
    is_same,
    lots_of,
    numbered_orders,
    planned_lots,
    released_lots,
    steps,
)
from planning_core.schedule.run_order import route_label
from planning_core.schedule.schedule import Schedule
from planning_core.text import amount, period_name
from planning_core.tolerances import ROUNDOFF

Kind = Literal["new", "cancel", "increase", "decrease", "move earlier", "move later", "change route"]
# A cancelled lot and a new one are one order that moved, if they are this close in time and size.
FURTHEST_MOVE, _SIZE_RATIO = 4, 2.0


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
    order: WorkOrder | None = None  # the ERP's, which it concerns

    @property
    def number(self) -> str:
        return self.order.label if self.order else ""

    def with_item(self) -> str:
        return f"{self.item}{f', {self.number}' if self.order else ''}: {self}"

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
        if source and source != target:
            return f"Move {old} from {was} on {source} to {now} on {target}{resized}"
        return f"Move {old} from {was} to {now}{on}{resized}"


@dataclass(frozen=True, eq=False)
class Movement:
    """How demand and stock have moved since the last release. Shapes (items,), with NaN where that is unknown."""

    demand: Floats  # now less then, over the periods that both cover
    stock: Floats  # opening stock less what the released plan expected
    demand_so_far: Floats  # (items, periods): its change up to each period, as far as that is known


def actions(plant: Plant, schedule: Schedule, tolerance: float = 0.0) -> list[Action]:
    """Returns the action messages, the most urgent first.

    An order whose size changes by no more than `tolerance`, as a share, gets none.
    """
    if not plant.earlier_plans:
        return []
    released, numbered, listed = plant.earlier_plans[-1], numbered_orders(plant, schedule), list[Action]()
    is_changed = (released.quantity != schedule.quantity).any(axis=1) | schedule.routes.has_choice
    for i in sorted({*np.flatnonzero(is_changed).tolist(), *numbered}):
        orders = _with_numbers(released_lots(plant, schedule, i), numbered.get(i, []))
        by_route = schedule.routes.has_choice[i] and (
            i in numbered or (released.lots is not None and not np.isnan(released.lots[schedule.routes.first[i], 0]))
        )
        if not by_route:
            orders = [order._replace(route=None) for order in orders]
        lots = planned_lots(schedule, i) if by_route else lots_of(schedule.quantity[[i]], [None])
        found = (_action(plant, i, step) for step in steps(orders, lots, _may_move))
        listed += (action for action in found if not _is_within(action, tolerance))
    listed += discontinued(plant)
    return sorted(listed, key=lambda a: (a.due_in, -max(a.quantity, a.released_quantity)))


def _with_numbers(released: list[Lot], numbered: list[Lot]) -> list[Lot]:
    """Returns the released lots, with the ERP's orders in the periods whose lots they are."""
    lacking: dict[int, float] = {}
    for sign, lots in ((1, released), (-1, numbered)):
        for lot in lots:
            lacking[lot.t] = lacking.get(lot.t, 0.0) + sign * lot.quantity
    ordered = {t for t, quantity in lacking.items() if is_same(quantity, 0.0)} & {lot.t for lot in numbered}
    return [*(lot for lot in numbered if lot.t in ordered), *(lot for lot in released if lot.t not in ordered)]


def _may_move(was: Lot, now: Lot) -> bool:
    if was.order:  # in the ERP it is one change, however far it goes
        return True
    return abs(was.t - now.t) <= FURTHEST_MOVE and 1 / _SIZE_RATIO <= now.quantity / was.quantity <= _SIZE_RATIO


def _is_within(action: Action, tolerance: float) -> bool:
    step = abs(action.quantity - action.released_quantity)
    return action.action in ("increase", "decrease") and step <= tolerance * action.released_quantity * (1 + ROUNDOFF)


def _action(plant: Plant, i: int, step: Step) -> Action:
    was, now = step
    order = was.order if was else None
    source = str(parse_period(plant.periods[0]).shifted(order.period)) if order else was and plant.periods[was.t]
    before, after = (None if lot is None else lot.route for lot in step)
    return Action(
        action=_kind(step),
        item=plant.items[i],
        released_period=source or None,
        released_quantity=was.quantity if was else 0.0,
        period=plant.periods[now.t] if now else None,
        quantity=now.quantity if now else 0.0,
        due_in=min(lot.t for lot in step if lot),
        released_route=None if before is None else plant.routes.names[before],
        route=None if after is None else plant.routes.names[after],
        places=(
            "" if before is None else route_label(plant, before),
            "" if after is None else route_label(plant, after),
        ),
        order=order,
    )


def _kind(step: Step) -> Kind:
    was, now = step
    if not (was and now):
        return "new" if now else "cancel"
    if now.t != (period := was.order.period if was.order else was.t):
        return "move earlier" if now.t < period else "move later"
    if was.route is not None and was.route != now.route:
        return "change route"
    return "increase" if now.quantity > was.quantity else "decrease"


def discontinued(plant: Plant) -> Iterator[Action]:
    """Yields a cancellation for each released lot whose item the plant no longer has."""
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
    in_all = np.where(np.isnan(change).all(axis=1), np.nan, np.nansum(change, axis=1))
    return Movement(in_all, stock, np.nancumsum(change, axis=1))
