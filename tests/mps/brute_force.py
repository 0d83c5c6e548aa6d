"""Every whole-numbered plan of a tiny plant, scored from the definitions with none of the product's arithmetic."""

from itertools import product

import numpy as np


def _item_plan(plant, i, lots, measure):
    """Shortage, overdue, cost and instability; None if the lots break a rule."""
    level, cost, overdue = plant.on_hand[i], 0.0, [0.0]
    for t, lot in enumerate(lots):
        level += lot - plant.demand[i, t]
        cost += plant.unit_cost[i, t] * lot + plant.setup_cost[i, t] * (lot > 0)
        cost += plant.holding_cost[i, t] * level if level > 0 else -plant.backlog_cost[i, t] * level
        if level < 0 and not plant.may_be_late[i, t]:
            overdue.append(-level)
    if level > 0 and any(lots) and not plant.closing_stock_allowed:
        return None
    if measure == "smooth":
        total = sum(abs(lots[t] - lots[t - 1]) for t in range(1, len(lots)))
    else:
        plans = plant.earlier_plans[-1:] if measure == "change" else plant.earlier_plans
        compared = range(1 if measure == "local" else len(lots))
        total = sum(abs(lots[t] - plan.quantity[i, t]) for plan in plans for t in compared if plan.covers[i, t])
    return max(overdue), sum(overdue), cost, total


def best_served(plant, measure, largest):
    """The least shortage, and the cost and instability of every plan that has it and is least overdue."""
    periods = len(plant.periods)
    scores, loads = np.zeros((1, 4)), np.zeros((1, periods))
    for i in range(len(plant.items)):
        options = [(lots, _item_plan(plant, i, lots, measure)) for lots in product(range(largest + 1), repeat=periods)]
        lots, own = (np.array(column) for column in zip(*(option for option in options if option[1]), strict=True))
        load = plant.run_time[i, 0] * lots + plant.setup_time[i, 0] * (lots > 0)
        scores, loads = (scores[:, None] + own).reshape(-1, 4), (loads[:, None] + load).reshape(-1, periods)
        fits = (loads <= plant.regular[0] + plant.overtime[0]).all(axis=1)
        scores, loads = scores[fits], loads[fits]
    scores[:, 2] += np.maximum(loads - plant.regular[0], 0) @ plant.overtime_cost[0]
    for column in (0, 1):
        scores = scores[scores[:, column] == scores[:, column].min()]
    return scores[0, 0], scores[:, 2], scores[:, 3]
