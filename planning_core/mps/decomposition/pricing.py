"""The pricing problem on candidate states, for where the exact pricing cannot serve.

With X the cumulative production at the end of period t, the dynamic program is

    F[t](X) = stock_cost[t](X) + min over Y of ( F[t-1](Y) + lot_cost[t](X - Y) ),    F[-1](0) = 0.

X and Y range over the candidate states of their periods, so the result is a good column and proves no bound.
docs/search.md derives the recursion. It runs for many items at once, with the item as every array's last axis.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planning_core.mps.decomposition.prices import Prices
from planning_core.mps.decomposition.states import MOST_STATES, candidate_states
from planning_core.mps.options import Deadline
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.instability import Measure, earlier_quantities, item_weights, order_charges, summed_measure
from planning_core.schedule.lot_sizes import round_to_multiple, smallest_lot
from planning_core.schedule.requirements import (
    cumulative_fixed_lots,
    cumulative_net_demand,
    cumulative_requirement,
    max_cumulative_free_lots,
)
from planning_core.tolerances import FLOAT_ERROR, ROUNDOFF, SAME, ZERO

Singles = NDArray[np.float32]  # enough to choose among states; the quantities are then taken in full precision
_TRANSITIONS_AT_ONCE = 400_000  # so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class PricingProblem:
    """The data of the recursion. Fixed lots count as receipts."""

    # shape (periods, items)
    requirement: Floats  # the cumulative production that keeps safety stock
    base_stock: Floats  # the stock if exactly that is made
    most: Floats  # cumulative production
    is_fixed: Flags
    unit_cost: Floats
    setup_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats
    below_safety_cost: Floats
    safety_stock: Floats
    released: Floats
    order_cost: Floats  # of a lot that is not exactly the released one
    # shape (plans, periods, items)
    earlier: Floats
    change_cost: Floats  # per unit of distance from the earlier quantity
    # shape (items,)
    smallest_lot: Floats
    swing_cost: Floats  # per unit of distance from the lot before

    @classmethod
    def of(cls, plant: Plant, measure: Measure, prices: Prices) -> "PricingProblem":
        requirement, change = cumulative_requirement(plant), prices.change[:, None]
        earlier, weights = earlier_quantities(plant, measure)
        if not change.any():
            earlier, weights = earlier[:0], weights[:0]
        released, charge = order_charges(plant, measure)
        smooth = summed_measure(measure) == "smooth"
        return cls(
            requirement=requirement.T,
            base_stock=(requirement + cumulative_fixed_lots(plant) - cumulative_net_demand(plant)).T,
            most=max_cumulative_free_lots(plant).T,
            is_fixed=plant.is_fixed.T,
            unit_cost=prices.unit.T,
            setup_cost=prices.setup.T,
            holding_cost=prices.holding.T,
            backlog_cost=prices.backlog.T,
            below_safety_cost=prices.below_safety.T,
            released=released.T,
            order_cost=(change * charge).T,
            earlier=earlier.swapaxes(1, 2),
            change_cost=(change * weights).swapaxes(1, 2),
            safety_stock=plant.safety_stock.T,
            smallest_lot=smallest_lot(plant),
            swing_cost=prices.change * item_weights(plant, measure) if smooth else np.zeros(len(plant.items)),
        )

    def only(self, items: slice) -> "PricingProblem":
        return PricingProblem(*(getattr(self, field.name)[..., items] for field in fields(self)))


def solve_pricing(plant: Plant, measure: Measure, prices: Prices, reference: Floats, deadline: Deadline) -> Floats:
    """Returns a schedule for each item. Shape (items, periods), like `reference`, which supplies candidate states.

    Items that there was no time for keep their reference. An item whose rules no state can keep may break them.
    """
    problem = PricingProblem.of(plant, measure, prices)
    quantity = np.where(plant.is_fixed, 0.0, reference)
    size = _TRANSITIONS_AT_ONCE // MOST_STATES**2
    for first in range(0, len(quantity), size):
        items = slice(first, first + size)
        some = problem.only(items)
        states = candidate_states(some.requirement.T, quantity[items], plant.lot_multiple[items])
        cumulative = _Recursion(some, np.minimum(states, some.most[-1])).best_path()
        quantity[items] = np.diff(np.maximum.accumulate(cumulative), axis=0, prepend=0).T
        if not deadline.left:
            break
    is_lot = quantity > FLOAT_ERROR * problem.requirement[-1][:, None] + ROUNDOFF
    return np.where(plant.is_fixed, plant.fixed, round_to_multiple(plant, np.where(is_lot, quantity, 0.0)))


class _Recursion:
    """States are held less the period's requirement, which keeps them small enough for single precision."""

    def __init__(self, problem: PricingProblem, states: Floats) -> None:
        self.problem, self.states = problem, states
        requirement = problem.requirement
        self.closing = states - requirement[:, None]  # X, by period, state and item
        self.opening = [-requirement[:1], *(states[:-1] - requirement[1:, None])]  # Y; the lot is closing - opening
        self.setup_cost = np.where(problem.is_fixed, np.inf, problem.setup_cost).astype(np.float32)
        # F[t-1], and the lot that led to each of its states. Shapes (states, items).
        self.value, self.last_lot = [np.zeros((1, states.shape[2]))], [np.zeros((1, states.shape[2]))]

    def best_path(self) -> Floats:
        """Returns cumulative production. Shape (periods, items)."""
        problem, stock_cost = self.problem, self.stock_cost()
        periods, _, items = self.states.shape
        for t in range(periods):
            cost = self.transition_cost(t, self.closing[t])
            self.value.append(cost.min(axis=0) + problem.unit_cost[t] * self.closing[t] + stock_cost[t])
            if problem.swing_cost.any():  # each state remembers only the lot of its best path: a heuristic
                best_opening = np.take_along_axis(self.opening[t], cost.argmin(axis=0), axis=0)
                self.last_lot.append(self.closing[t] - best_opening)

        each, path = np.arange(items), np.empty((periods, items))
        state = self.value[-1].argmin(axis=0)
        for t in reversed(range(periods)):
            path[t] = self.states[t, state, each]
            state = self.transition_cost(t, self.closing[t, state, each][None])[:, 0].argmin(axis=0)
        return path

    def stock_cost(self) -> Floats:
        """Returns the cost of ending each period in each state. Shape (periods, states, items)."""
        problem = self.problem
        stock = self.closing + problem.base_stock[:, None]
        round_off = (ROUNDOFF * problem.requirement[:, None] + ZERO) / 10  # stricter than the audit
        cost = problem.holding_cost[:, None] * np.maximum(stock, 0)
        for price, lack in (
            (problem.backlog_cost, -stock),
            (problem.below_safety_cost, problem.safety_stock[:, None] - stock),
        ):
            if price.any():
                cost += np.where(lack > round_off, price[:, None], 0) * np.maximum(lack, round_off)
        if np.isfinite(problem.most).any():
            cost[self.closing > (problem.most - problem.requirement)[:, None] + round_off] = np.inf
        return cost

    def transition_cost(self, t: int, closing: Floats) -> Singles:
        """Returns F[t-1](Y) + lot_cost[t](X - Y), without the unit cost of X. Shape (Y, X, items).

        A cost that jumps is written as a very steep ramp, as minima and maxima are far quicker than conditions.
        """
        problem, opening, steep = self.problem, self.opening[t], self.steep
        lot = _scaled_difference(steep, closing, opening)
        cost = np.minimum(lot, self.setup_cost[t])  # 0 without a lot, else the setup
        if problem.smallest_lot.any():  # forbids a lot between 0 and the smallest
            lacking = _scaled_difference(steep, -closing, -opening - problem.smallest_lot * (1 - SAME))
            cost += np.maximum(np.minimum(lot, lacking), 0)
        np.maximum(cost, np.negative(lot, out=lot), out=cost)  # forbids a negative lot
        cost += (self.value[t] - problem.unit_cost[t] * opening).astype(np.float32)[:, None]

        if problem.swing_cost.any() and t:
            targets = [(self.last_lot[t], problem.swing_cost)]
        else:
            targets = list(zip(problem.earlier[:, t], problem.change_cost[:, t], strict=True))
        for target, price in targets:  # price x |lot - target|
            change = _scaled_difference(price, closing, opening + target)
            cost += np.abs(change, out=change)
        if problem.order_cost[t].any():  # 0 for exactly the released lot, else the order's cost
            distance = np.abs(_scaled_difference(steep / 1000, closing, opening + problem.released[t]))
            cost += np.minimum(distance, problem.order_cost[t].astype(np.float32))
        return cost

    @cached_property
    def steep(self) -> Floats:
        """A slope at which any real lot pays its whole setup, and a forbidden one more than any schedule costs."""
        problem = self.problem
        usual_lot = np.maximum(self.states[-1].max(axis=0) / len(self.states), ROUNDOFF)
        per_unit = problem.unit_cost + problem.holding_cost + problem.change_cost.sum(axis=0)
        per_unit = per_unit + (problem.setup_cost + problem.order_cost) / usual_lot
        return 1e7 * (per_unit.max(axis=0) + problem.swing_cost + SAME)


def _scaled_difference(factor: Floats, closing: Floats, opening: Floats) -> Singles:
    """Returns factor x (closing - opening) for every pair of states. Shape (opening, closing, items)."""
    return (factor * closing).astype(np.float32)[None] - (factor * opening).astype(np.float32)[:, None]
