"""What each item does best at given prices of its activities."""

import numpy as np

from planning_core.mps.goal import Goal
from planning_core.mps.search.bounds.activities import OF_LOTS, OF_STOCK, Activities
from planning_core.mps.search.loops import records as r
from planning_core.mps.search.loops.records import Shop, new_table, records
from planning_core.mps.search.problem import Problem
from planning_core.mps.search.shop import instability_in
from planning_core.plant import Floats, Plant
from planning_core.schedule.requirements import cumulative_net_demand, is_unnetted, max_cumulative_production
from planning_core.schedule.stock import round_off

_ROUND_DECIMALS = 4


class ItemPricing:
    def __init__(self, problem: Problem, goal: Goal, activities: Activities) -> None:
        plant = self.plant = problem.plant
        net, is_open = problem.net(goal), is_unnetted(plant)[:, None]
        self.activities, self.shop = activities, _relaxed(plant, problem.shop(goal))
        self.table = new_table(self.shop)
        self.lot_prices, self.chosen = (records(r.LOT_PRICE, plant.is_free.shape) for _ in range(2))
        # The recursion counts only what free lots bring.
        self.fixed = plant.routes.arrivals(self.shop.lots["fixed"]).cumsum(axis=1)
        zero = cumulative_net_demand(plant) - self.fixed
        most = np.minimum(problem.largest(goal).cumulative, np.where(is_open, np.inf, max_cumulative_production(plant)))
        self.stock = records(
            r.STOCK_PRICE,
            zero.shape,
            zero=zero,
            safe=np.maximum(zero + plant.wanted_level, 0) if "late" in goal.weights else zero + plant.safety_stock,
            due=net.echelon_due - self.fixed,
            least=np.maximum(net.echelon_least - self.fixed, 0),
            most=most - self.fixed,
        )

    def best_at(self, prices: Floats) -> tuple[float, Floats, int]:
        """Returns the items' least cost together, their activities, and the pieces that this took.

        The cost is minus infinity if some item has no schedule, or too many pieces.
        """
        from planning_core.mps.search.loops.entries import price_items  # loads Numba

        plant, a, routes, stock = self.plant, self.activities, self.plant.routes, self.stock
        for name in OF_LOTS:
            self.lot_prices[name] = a.of(prices, name)
        for name in OF_STOCK:
            stock[name] = a.of(prices, name)
        if plant.plans_parts:
            from_then_on = a.of(prices, "used")[:, ::-1].cumsum(axis=1)[:, ::-1]
            of_parts = np.zeros(stock.shape)
            np.add.at(of_parts, plant.bill.parent, plant.bill.quantity * from_then_on)
            self.lot_prices["lot"] += of_parts[routes.item] * ~routes.is_supplier[:, None]
        values, change, before = np.zeros(len(stock)), a.of(prices, "change")[:, 0].copy(), self.table.tally[0]
        price_items(self.shop, self.table, self.lot_prices, stock, change, self.chosen, values)

        lots = self.chosen["lot"]
        free = routes.arrivals(lots).cumsum(axis=1) - self.fixed
        activities = a.vector(
            **{name: self.chosen[name] for name in OF_LOTS},
            arrived=free + self.fixed,
            owed=np.maximum(stock["zero"] - free, 0),
            lack=np.maximum(stock["safe"] - free, 0),
            behind=np.maximum(stock["due"] - free, 0),
            used=(plant.bill.quantity * routes.assembled(lots)[plant.bill.parent]).cumsum(axis=1),
            change=instability_in(self.shop, lots)[:, None],
        )
        value = values.sum() + (stock["arrived"] * self.fixed).sum() if np.isfinite(values).all() else -np.inf
        return float(value), activities, int(self.table.tally[0] - before)


def _relaxed(plant: Plant, shop: Shop) -> Shop:
    """Returns the shop without what the recursion cannot price exactly, or leaves to linking rows."""
    routes, items, lots, orders = plant.routes, shop.items.copy(), shop.lots.copy(), shop.orders.copy()
    items["swing_weight"] = 0
    # The audit forgives a stock that is short by round-off, which decides whether an order may be kept if the figures
    # are not round.
    released = routes.good_output(orders["released"][: len(routes)]) + orders["released"][len(routes) :]
    figures = np.hstack([cumulative_net_demand(plant), released])
    is_uneven = (np.abs(figures - figures.round(_ROUND_DECIMALS)) > items["slack"][:, None] / 2).any(axis=1)
    items["slack"] = np.maximum(items["slack"], round_off(plant, plant.committed_lots)[:, -1] * is_uneven)
    is_shared_out = (lots["is_free"] & lots["total_is_fixed"]).astype(bool) & (lots["largest"] > 0)
    items["step"][routes.any_by_item(is_shared_out.any(axis=1))] = 0
    # An item's routes are compared as a whole by letting one lot stand for all, which needs them free and alike.
    orders["is_compared"][len(routes) :] *= routes.are_alike[:, None] & ~routes.any_by_item(~plant.is_free)
    orders["is_compared"][: len(routes)] *= orders["is_compared"][len(routes) :][routes.item] == 0
    return shop._replace(items=items, lots=lots, orders=orders)
