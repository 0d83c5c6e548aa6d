"""Chooses one column for each item, so that they fill capacity well, by simulated annealing.

Lots that come in multiples, or must stay as released, cannot be resized to fit. But an item has many schedules that are
nearly as good at the master problem's prices, and some choice among those fits.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.exact_pricing import ExactPricing
from planning_core.mps.decomposition.prices import Duals, item_prices
from planning_core.mps.goal import Goal
from planning_core.plant import Floats, Plant
from planning_core.tolerances import MIN_DIVISOR, ZERO

_SETUP_NOISE = 0.4  # beside that of the prices
_STAGES, _TRIES_PER_COLUMN, _MOST_TRIES = 50, 8, 8000
_HOT, _COLD = 0.07, 0.008  # as shares of what a typical lot's time is worth
_RISE, _FALL = 1.4, 0.85  # of an overload's penalty, in one stage


def near_best_columns(
    exact: ExactPricing, goal: Goal, duals: Duals, rounds: int, random: np.random.Generator
) -> Columns:
    """Returns the columns that are best at capacity prices near these, and at setup costs near the true ones."""
    plant, level = exact.plant, duals.capacity.mean(axis=1, keepdims=True)
    found = []
    for spread in np.geomspace(0.15, 0.8, rounds):
        capacity = duals.capacity + spread * level * random.normal(size=duals.capacity.shape)
        prices = item_prices(plant, replace(duals, capacity=np.maximum(capacity, 0)), exact.shortfall)
        setup = prices.setup * random.lognormal(0, spread * _SETUP_NOISE, prices.setup.shape)
        found.append(exact.solve(replace(prices, setup=setup))[0])
    item = np.tile(np.arange(len(plant.items)), rounds)
    columns = Columns(item, np.vstack(found), {}).distinct()
    columns = replace(Columns.of(plant.only(columns.item), exact.measure, columns.quantity), item=columns.item)
    return columns[columns.allowed(plant, goal)]


def chosen_columns(
    plant: Plant, goal: Goal, duals: Duals, columns: Columns, coolings: int, random: np.random.Generator
) -> Floats:
    """Returns the quantities of the best choice that fits; failing that, of the last. Shape (items, periods).

    The goal's limits are further rows. A limit on cost, in which overtime counts, only has its dual price.
    """
    from planning_core.mps.decomposition.column_moves import try_columns  # loads Numba

    limits = {name: limit for name, limit in goal.soft_limits.items() if name != "cost"}
    value = columns.weighted({name: weight for name, weight in duals.weights.items() if name not in limits})
    usage = sparse.vstack([columns.loads(plant), *(columns.scores[name][None, :] for name in limits)], format="csc")
    matrix = (usage.indptr.astype(np.intp), usage.indices.astype(np.intp), usage.data)
    hour, of_limits = duals.capacity.ravel(), np.array([duals.weights[name] for name in limits])
    overtime_cost = np.append(duals.weights.get("cost", 0.0) * plant.overtime_cost.ravel(), 0 * of_limits)
    regular = np.append(plant.regular.ravel(), list(limits.values()))
    most = regular + np.append(goal.most_overtime(plant).ravel(), 0 * of_limits)
    least_penalty = np.maximum(np.append(1.5 * hour, 1.1 * of_limits) - overtime_cost, 0) + MIN_DIVISOR
    least_penalty[: len(hour)] += 0.3 * hour.mean()

    start = columns.least(columns.priced(plant, duals))
    first_load = usage[:, start].sum(axis=1)
    stake = hour @ first_load[: len(hour)] / max((columns.quantity[start] > 0).sum(), 1)
    best, least = None, np.inf
    count = min(_TRIES_PER_COLUMN * len(columns), _MOST_TRIES)
    for _ in range(coolings):
        chosen, load = start.copy(), first_load.copy()
        steps = np.array([[regular, overtime_cost], [most, least_penalty]]).transpose(2, 0, 1).copy()
        for temperature in stake * np.geomspace(_HOT, _COLD, _STAGES):
            tries = random.integers(len(columns), size=count, dtype=np.intp)
            allowances = temperature * random.standard_exponential(len(tries))
            try_columns(columns.item, value, *matrix, steps, chosen, load, tries, allowances)
            overloaded = load > most + ZERO
            steps[:, 1, 1] = np.maximum(steps[:, 1, 1] * np.where(overloaded, _RISE, _FALL), least_penalty)
            total = value[chosen].sum() + overtime_cost @ np.maximum(load - regular, 0)
            if total < least and not overloaded.any():
                best, least = chosen.copy(), total
    return columns.quantity[chosen if best is None else best]
