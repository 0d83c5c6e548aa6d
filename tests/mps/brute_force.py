"""Every whole-numbered plan of a tiny plant, scored from the definitions with none of the product's arithmetic."""

from functools import cache
from itertools import product

import numpy as np

from tests.plants import plant_of, random_tables


def broken_rules(plant, i, lots):
    """Stock limits give way to what fixed lots, receipts and safety stock force."""
    broken, level, idle_level, forced = set(), plant.on_hand[i], plant.on_hand[i], 0.0
    multiple = plant.lot_multiple[i]
    for t, lot in enumerate(lots):
        fixed = not np.isnan(plant.fixed[i, t])
        flow = plant.receipts[i, t] - max(plant.forecast[i, t], plant.orders[i, t])
        level, idle_level = level + lot + flow, idle_level + flow + (plant.fixed[i, t] if fixed else 0)
        forced = max(forced, plant.safety_stock[i, t] - idle_level)
        uneven = multiple and abs(lot / multiple - round(lot / multiple)) > 1e-6
        broken |= {"fixed"} if fixed and lot != plant.fixed[i, t] else set()
        broken |= {"size"} if not fixed and lot and (lot < plant.min_lot[i] or uneven) else set()
        broken |= {"max"} if level > max(plant.max_stock[i], idle_level + forced) + 1e-5 else set()
    smallest = np.ceil(max(plant.min_lot[i], multiple) / (multiple or 1)) * (multiple or 1)
    if not plant.closing_stock_allowed and level > idle_level + forced + max(smallest - 1e-6, 1e-5):
        broken.add("closing")
    return broken


def _instability(plant, i, lots, measure):
    if measure == "smooth":
        return plant.change_weight[i] * sum(abs(lots[t] - lots[t - 1]) for t in range(1, len(lots)))
    if measure.startswith("orders"):
        plan = plant.earlier_plans[-1]
        usual = [lot for lot in plan.quantity[i] if lot] or [need for need in plant.demand[i] if need] or [np.inf]
        units = abs(np.array(lots) - plan.quantity[i])
        counted = (units > 0) + (units / np.mean(usual) if measure == "orders-and-units" else 0)
        return plant.change_weight[i] * (plan.covers[i] * plant.period_weight) @ counted
    total = 0.0
    for plan in plant.earlier_plans[-1:] if measure == "change" else plant.earlier_plans:
        for t in range(1 if measure == "local" else len(lots)):
            units = abs(lots[t] - plan.quantity[i, t])
            order = plant.order_weight if units and plan is plant.earlier_plans[-1] else 0
            total += plan.covers[i, t] * plant.change_weight[i] * plant.period_weight[t] * (units + order)
    return total


def item_plan(plant, i, lots, measure):
    """Shortage, overdue, lack of safety stock, cost and instability; None if the lots break a rule."""
    if broken_rules(plant, i, lots):
        return None
    level, cost, overdue, unsafe = plant.on_hand[i], 0.0, [0.0], 0.0
    for t, lot in enumerate(lots):
        level += lot + plant.receipts[i, t] - plant.demand[i, t]
        cost += plant.unit_cost[i, t] * lot + plant.setup_cost[i, t] * (lot > 0)
        cost += plant.holding_cost[i, t] * level if level > 0 else -plant.backlog_cost[i, t] * level
        if np.isnan(plant.fixed[i, : t + 1]).any():  # before the first free period, every plan is the same
            overdue.append(0 if plant.may_be_late[i, t] else max(-level, 0))
            unsafe += max(plant.safety_stock[i, t] - level, 0) if plant.safety_stock[i, t] else 0
    total = _instability(plant, i, lots, measure.removeprefix("worst-"))
    if measure in ("worst-change", "worst-global", "worst-local"):
        total = total / plant.demand[i].sum() if plant.demand[i].any() else 0
    return max(overdue), sum(overdue), unsafe, cost, total


def best_served(plant, measure, largest):
    """The least shortage, and the cost and instability of every plan that has it and then serves best."""
    periods = len(plant.periods)
    scores, loads = np.zeros((1, 5)), np.zeros((1, periods))
    for i in range(len(plant.items)):
        options = [(lots, item_plan(plant, i, lots, measure)) for lots in product(range(largest + 1), repeat=periods)]
        lots, own = (np.array(column) for column in zip(*(option for option in options if option[1]), strict=True))
        load = plant.run_time[i, 0] * lots + plant.setup_time[i, 0] * (lots > 0)
        joined = scores[:, None] + own
        if measure.startswith("worst"):
            joined[..., 4] = np.maximum(scores[:, None, 4], own[:, 4])
        scores, loads = joined.reshape(-1, 5), (loads[:, None] + load).reshape(-1, periods)
        fits = (loads <= plant.regular[0] + plant.overtime[0]).all(axis=1)
        scores, loads = scores[fits], loads[fits]
    scores[:, 3] += np.maximum(loads - plant.regular[0], 0) @ plant.overtime_cost[0]
    for column in (0, 1, 2):
        scores = scores[scores[:, column] == scores[:, column].min()]
    return scores[0, 0], scores[:, 3], scores[:, 4]


@cache
def solved_case(seed):
    """Returns a plant of two items and three periods, a measure, and what `best_served` finds for them."""
    plant, measure = (
        plant_of(**random_tables(seed, items=2, periods=3)),
        ("change", "global", "local", "smooth")[seed % 4],
    )
    return plant, measure, *best_served(plant, measure, largest=7)
