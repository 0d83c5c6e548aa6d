"""Chooses one column for each item, so that they fill capacity well, by simulated annealing.

Lots that come in multiples, or must stay as released, cannot be resized to fit. But an item has many schedules that are
nearly as good at the master problem's prices, and some choice among those fits.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planning_core.mps.decomposition.columns import Columns, volume_rows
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

    The goal's limits and the aggregate plan's volumes are further rows.
    A limit on cost in which overtime counts only has its dual price.
    """
    from planning_core.mps.decomposition.column_moves import try_columns  # loads Numba

    pays_overtime = (plant.overtime_cost * goal.most_overtime(plant)).any()
    limits = {name: limit for name, limit in goal.soft_limits.items() if name != "cost" or not pays_overtime}
    value = columns.weighted({name: weight for name, weight in duals.weights.items() if name not in limits})
    volumes, volume_limits = volume_rows(plant, goal, columns)
    scores = (columns.scores[name][None, :] for name in limits)
    usage = sparse.vstack([columns.loads(plant), *scores, volumes], format="csc")
    matrix = (usage.indptr.astype(np.intp), usage.indices.astype(np.intp), usage.data)
    hour, on_cost = duals.capacity.ravel(), duals.weights.get("cost", 0.0)
    others = (0, usage.shape[0] - len(hour))  # rows, which have no overtime
    overtime_cost = np.pad(on_cost * plant.overtime_cost.ravel(), others)
    regular = np.array([*plant.regular.ravel(), *limits.values(), *volume_limits])
    most = regular + np.pad(goal.most_overtime(plant).ravel(), others)
    unit = on_cost * plant.holding_cost.mean() + np.abs(duals.volume_by_item(plant)).max()
    least_penalty = MIN_DIVISOR + np.concatenate(
        [
            np.maximum(1.5 * hour - overtime_cost[: len(hour)], 0) + 0.3 * hour.sum() / max(len(hour), 1),
            [1.1 * duals.weights[name] for name in limits],
            np.full(len(volume_limits), unit),
        ]
    )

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
