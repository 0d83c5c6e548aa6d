"""The earliest period in which a rush order can be promised."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from planning_core.mps.curve import MOST_EXTRA_COST
from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import Result
from planning_core.mps.solve import solve_plant
from planning_core.plant import InputError, Plant
from planning_core.scenarios.changes import RushOrder, with_changes
from planning_core.schedule.actions import actions
from planning_core.schedule.instability import differs
from planning_core.tables.updates import with_release
from planning_core.text import amount, count, money, period_name


@dataclass(frozen=True)
class Promise:
    period: str | None  # none, if the order fits nowhere in the horizon
    extra_cost: float = 0.0
    disturbed: tuple[tuple[str, str], ...] = ()  # each order that changes: its item, and what happens to it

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
        return f"{what} can be promised for {when}. {cost}, and changes {count(len(self.disturbed), 'order')}."


def earliest_promise(plant: Plant, order: RushOrder, options: Options) -> Promise:
    """Returns the first period, from the one asked for, in which a plan was found that delivers the order on time.

    That plan is no shorter, and keeps as much safety stock, as the plan without the order. The time limit is for each
    solve.
    """
    if order.period not in plant.periods or order.item not in plant.items:
        raise InputError.at("Rush order", "its item or its period is not in today's master schedule")
    base = solve_plant(plant, options, Deadline.after(options.time_limit))
    # With the base plan as the released one, every change is down to the order.
    anchored, i = with_release(plant, base.audit.schedule), plant.items.index(order.item)
    per_order = MOST_EXTRA_COST * max(base.cost, 1.0) / max(int(base.audit.schedule.setups.sum()), 1)
    price = options.price if options.measure == "orders-and-units" and options.price else per_order
    steady = replace(options, measure="orders-and-units", price=price, epsilon=None)

    @cache
    def plan_for(t: int) -> Result | None:
        changed = with_changes(anchored, [RushOrder(order.item, plant.periods[t], order.quantity)]).plant
        may_be_late = changed.may_be_late.copy()
        may_be_late[i, t] &= base.audit.backlog[i, t] > 0
        changed, start = replace(changed, may_be_late=may_be_late), [base.audit.schedule]
        plan = solve_plant(changed, steady, Deadline.after(options.time_limit), start)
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
    return Promise(plant.periods[t], plan.cost - base.cost, disturbed)
