"""The earliest period in which a rush order can be promised."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from planning_core.fulfilment.deliveries import deliveries
from planning_core.mps.curve import MOST_EXTRA_COST
from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import Result
from planning_core.mps.solve import solve_plant
from planning_core.plant import Floats, InputError, Plant
from planning_core.plant.limits import LARGEST_NUMBER
from planning_core.scenarios.changes import RushOrder, with_changes
from planning_core.schedule.actions import actions
from planning_core.schedule.instability import differs
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.updates import with_release, with_settings
from planning_core.text import amount, count, money, period_name
from planning_core.tolerances import REPORTABLE


@dataclass(frozen=True)
class Promise:
    period: str | None  # none, if the order fits nowhere in the horizon
    extra_cost: float = 0.0
    disturbed: tuple[tuple[str, str], ...] = ()  # each order that changes: its item, and what happens to it
    displaced: float = 0.0  # the units of forecast that go short for it

    def sentence(self, order: RushOrder, currency: str) -> str:
        what = f"{amount(order.quantity)} of {order.item}"
        if self.period is None:
            return f"No plan was found that delivers {what} within the horizon without falling short elsewhere."
        when = (
            f"{period_name(self.period)}, as asked"
            if self.period == order.period
            else f"{period_name(self.period)} at the earliest"
        )
        cost = f"It adds {money(self.extra_cost, currency)} to the cost" if self.extra_cost > 0 else "It adds no cost"
        changes = f"changes {count(len(self.disturbed), 'order')}"
        if self.displaced > REPORTABLE:
            cost = f"It leaves {amount(self.displaced)} more units of the forecast short, makes no booked order late"
        return f"{what} can be promised for {when}. {cost}, and {changes}."


def earliest_promise(plant: Plant, order: RushOrder, options: Options) -> Promise:
    """Returns the first period, from the one asked for, in which a plan was found that delivers the order on time.

    That plan makes no other booked order later. It is no shorter either, and keeps as much safety stock; but in a plant
    that is short already, the order comes before the forecast. The time limit is for each solve.
    """
    if order.period not in plant.periods or order.item not in plant.items:
        raise InputError.at("Rush order", "its item or its period is not in today's master schedule")
    plant = build_plant({**to_sheets(plant.tables), "settings": with_settings(plant, {"shortage_margin": "0"})})
    booked = plant.order_book.with_priorities(np.minimum(plant.order_book.priority, LARGEST_NUMBER))
    base = solve_plant(replace(plant, order_book=booked), options, Deadline.after(options.time_limit))
    # With the base plan as the released one, every change is down to the order.
    anchored, i = with_release(plant, base.audit.schedule), plant.items.index(order.item)
    per_order = MOST_EXTRA_COST * max(base.cost, 1.0) / max(int(base.audit.schedule.setups.sum()), 1)
    price = options.price if options.measure == "orders-and-units" and options.price else per_order
    steady = replace(options, measure="orders-and-units", price=price, epsilon=None)

    was_on_time = _on_time_by_row(base)

    @cache
    def plan_for(t: int) -> Result | None:
        changed = with_changes(anchored, [RushOrder(order.item, plant.periods[t], order.quantity)]).plant
        may_be_late = changed.may_be_late.copy()
        may_be_late[i, t] &= base.audit.backlog[i, t] > 0 or bool(base.shortage)
        # The new order is the table's last row, and ranks behind all that are booked.
        book = changed.order_book
        is_new = book.row == len(changed.tables["orders"]) - 1
        book = book.with_priorities(np.where(is_new, 2 * LARGEST_NUMBER, np.minimum(book.priority, LARGEST_NUMBER)))
        changed = replace(changed, may_be_late=may_be_late, order_book=book)
        plan = solve_plant(changed, steady, Deadline.after(options.time_limit), [base.audit.schedule])
        on_time = _on_time_by_row(plan)
        if on_time[-1] < order.quantity - REPORTABLE or (on_time[:-1] < was_on_time - REPORTABLE).any():
            return None
        if base.shortage:
            return plan
        now, before = (
            np.array([audit.backlog[i, t], audit.shortage, audit.below_safety.sum()])
            for audit in (plan.audit, base.audit)
        )
        return None if ((now > before) & differs(now, before)).any() else plan

    asked = plant.periods.index(order.period)
    later = range(asked + 1, len(plant.periods))
    t = asked if plan_for(asked) else later.start + bisect_left(later, True, key=lambda t: plan_for(t) is not None)
    if t == len(plant.periods) or not (plan := plan_for(t)):
        return Promise(None)
    disturbed = tuple((action.item, str(action)) for action in actions(plan.plant, plan.audit.schedule))
    return Promise(plant.periods[t], plan.cost - base.cost, disturbed, plan.shortage - base.shortage)


def _on_time_by_row(plan: Result) -> Floats:
    """Returns the units on time for each row of the orders table."""
    on_time = np.zeros(len(plan.plant.tables["orders"]))
    on_time[plan.plant.order_book.row] = deliveries(plan.plant, plan.audit).on_time
    return on_time
