"""A plant under one measure and solver, with what the methods work out from it once."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from planning_core.mps.goal import Goal, Score, Solution
from planning_core.mps.model.compiled import ModelArrays
from planning_core.mps.model.largest_lots import LargestLots, largest_lots
from planning_core.mps.model.netting import Netting, netting
from planning_core.mps.model.shop_rules import LinearRules, compiled_shop_rules
from planning_core.mps.options import Options
from planning_core.mps.search.hour_prices import hour_prices
from planning_core.mps.search.loops.records import Shop
from planning_core.mps.search.shop import shop_of
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import audit
from planning_core.schedule.instability import ORDER_MEASURES, counts_orders, is_worst_item, item_weights
from planning_core.schedule.schedule import Schedule
from planning_core.solvers import SolverName, has_glpk
from planning_core.tolerances import SAME

T = TypeVar("T")
TINY = 64  # routes x periods, up to which branching alone is quickest
PROVABLE = 700  # and up to which it can close a narrow gap
LARGE = 10_000  # from which a full run of a method takes seconds
_HOLDING_STAKE, _CHANGE_STAKE = 0.3, 0.3  # the shares of a lot's holding cost and instability that a move decides on
_ORDERS_IN_A_MOVE = 2


def choose_solver(plant: Plant, options: Options) -> SolverName:
    """Returns the solver to use. GLPK starts quicker, but cannot count its nodes, so it gets only what it soon ends."""
    if options.solver != "auto":
        return options.solver
    has_only_setups = plant.is_plain and not (plant.lot_multiple.any() or counts_orders(plant, options.measure))
    return "glpk" if plant.is_free.size <= TINY and has_only_setups and has_glpk() else "highs"


class Problem:
    def __init__(
        self, plant: Plant, options: Options, *, settles_ties: bool = True, service_aims: Score | None = None
    ) -> None:
        self.plant, self.measure, self.solver = plant, options.measure, choose_solver(plant, options)
        self.settles_ties = settles_ties
        # Where service is traded: what its prices aim at. That lies within its limits, since no plan is quite the best.
        self.service_aims = service_aims or {}
        self.size = plant.is_free.size  # routes x periods
        self._known: dict[Hashable, Any] = {}
        self._working_out = threading.RLock()  # building a Pyomo model is not thread-safe either

    def __str__(self) -> str:
        plant = self.plant
        sizes = f"{len(plant.items)} items x {len(plant.periods)} periods, {len(plant.routes)} routes"
        return f"{sizes}, {len(plant.bill.parent)} lines of the bill; measure {self.measure}, solver {self.solver}"

    def once(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Returns what `work_out` returned when this key was first asked for."""
        if key not in self._known:
            with self._working_out:
                if key not in self._known:
                    self._known[key] = work_out()
        return self._known[key]

    def solution(self, schedule: Schedule) -> Solution:
        return Solution.of(audit(self.plant, schedule), self.measure)

    def net(self, goal: Goal) -> Netting:
        return self.once(("net", goal.allowed_shortfall), lambda: netting(self.plant, goal.allowed_shortfall))

    def largest(self, goal: Goal) -> LargestLots:
        key = ("largest", goal.allowed_shortfall)
        return self.once(key, lambda: largest_lots(self.plant, self.measure, self.net(goal)))

    def shop(self, goal: Goal) -> Shop:
        key = ("shop", goal.allowed_shortfall)
        return self.once(key, lambda: shop_of(self.plant, self.measure, self.net(goal), self.largest(goal)))

    def model(self, goal: Goal) -> ModelArrays:
        key = ("model", goal.allowed_shortfall)
        return self.once(key, lambda: ModelArrays.build(self.plant, self.measure, goal.allowed_shortfall))

    @property
    def shop_rules(self) -> LinearRules:
        return self.once("shop rules", lambda: compiled_shop_rules(self.plant))

    def typical_lots(self, plan: Solution, price: float) -> tuple[Floats, Floats]:
        """Returns the money that is at stake in one of each item's lots, and its size. Shapes (items,)."""
        plant, routes, quantity = self.plant, self.plant.routes, plan.audit.quantity
        needed = plant.demand + plant.bill.usage(np.maximum(quantity, plant.demand))
        size = np.maximum(quantity.sum(axis=1) / np.maximum((quantity > 0).sum(axis=1), 1), needed.mean(axis=1))
        size = np.where(size > 0, size, max(size.mean(), SAME))
        changeovers = routes.usual_changeovers
        of_family = (changeovers.cost / changeovers.sizes) @ changeovers.members
        setup = (plant.by_route.setup_cost.mean(axis=1) + of_family)[routes.first]
        change = _ORDERS_IN_A_MOVE if self.measure in ORDER_MEASURES else size
        if is_worst_item(self.measure):
            change = change * item_weights(plant, self.measure) / len(plant.items)
        stake = (
            np.maximum(setup, _HOLDING_STAKE * plant.holding_cost.mean(axis=1) * size) + _CHANGE_STAKE * price * change
        )
        return np.where(stake > 0, stake, stake.mean() or 1.0), size

    def hour_prices(self, goal: Goal) -> Floats:
        """Returns a first guess at what each hour is worth to a goal, by period; 0 unless it may fall short."""
        if not (any(goal.allowed_shortfall) and self.plant.resources):
            return np.zeros(self.plant.regular.shape)
        return self.once(
            ("hours", *(name for name in goal.weights if name != "instability")), lambda: hour_prices(self.plant, goal)
        )

    def setup_hours_worth(self, hour_prices: Floats) -> Floats:
        """Returns what the time of each item's setup is worth at these prices. Shape (items,)."""
        return (self.plant.routes.setup_time @ hour_prices.mean(axis=1))[self.plant.routes.first]

    def hour_stakes(self, per_unit: Floats) -> Floats:
        """Returns what is typically at stake in an hour of each resource, given that in a unit of each item."""
        routes = self.plant.routes
        per_hour = [per_unit[routes.item][times > 0] / times[times > 0] for times in routes.run_time.T]
        return np.array([np.median(each) if len(each) else per_unit.max() for each in per_hour])
