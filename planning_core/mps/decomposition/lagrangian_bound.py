"""A lower bound for plants too large to prove by branching.

With capacity priced and each absolute value replaced by a line that lies below it, what is left for an item is
uncapacitated lot sizing with backlog, which Zangwill's recursion solves exactly. Any slopes give a valid bound;
subgradient steps look for the best. docs/search.md derives it.
"""

from dataclasses import replace

import numpy as np

from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.prices import Duals, Prices, item_prices
from planning_core.mps.decomposition.uncapacitated import solve_uncapacitated
from planning_core.mps.goal import TRADED, Goal, Score
from planning_core.mps.model.netting import AllowedShortfall, largest_lots, netting
from planning_core.mps.options import Deadline
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.instability import Measure, earlier_quantities, item_weights, order_charges, summed_measure
from planning_core.schedule.requirements import max_cumulative_production
from planning_core.schedule.stock import stock_and_backlog
from planning_core.tolerances import FLOAT_ERROR, ROUNDOFF, SAME


def relaxed_item_bounds(
    plant: Plant, measure: Measure, goal: Goal, duals: Duals, known: Columns, rounds: int, deadline: Deadline
) -> Floats:
    """Returns a lower bound on each item's priced score. `known` holds each item's best schedule at these duals."""
    targets, lots, free = known.priced(plant, duals), known.quantity, plant
    if plant.is_fixed.any() and summed_measure(measure) != "smooth":
        free, lots = _with_fixed_lots_as_receipts(plant), lots * ~plant.is_fixed
    free_targets = Columns.of(free, measure, lots).priced(free, duals)
    prices, slopes = item_prices(free, duals, goal.allowed_shortfall), _first_slopes(free, measure, lots)
    by_item = _item_bounds(free, measure, prices, goal.allowed_shortfall, free_targets, slopes, rounds, deadline)
    return by_item + targets - free_targets


def lagrangian_bound(plant: Plant, goal: Goal, duals: Duals, by_item: Floats) -> tuple[Goal, float]:
    """Returns a goal and a lower bound on it, from a lower bound on each item's score at these duals."""
    overtime_gain = np.minimum(duals.weights.get("cost", 0.0) * plant.overtime_cost - duals.capacity, 0)
    bound = by_item.sum() + (overtime_gain * goal.most_overtime(plant) - duals.capacity * plant.regular).sum()
    if duals.volume is not None and (bands := plant.bands):
        priced = duals.volume != 0
        bound -= duals.volume[priced] @ np.where(duals.volume > 0, bands.upper, bands.lower)[priced]

    # Cost and instability keep their prices as weights, so that the fact serves every point of the curve.
    kept: Score = {name: weight for name, weight in duals.weights.items() if name in TRADED}
    weights = kept if set(goal.weights) <= set(kept) else dict(goal.weights)
    limits = {name: limit for name, limit in goal.limits.items() if name not in weights}
    bound -= sum(duals.weights.get(name, 0.0) * limit for name, limit in limits.items())
    return Goal(weights, limits), float(bound - FLOAT_ERROR * abs(bound))


def _with_fixed_lots_as_receipts(plant: Plant) -> Plant:
    """Returns the plant with its fixed lots as receipts. Every schedule then scores less by what those lots cost."""
    fixed = plant.fixed_lots
    plans = tuple(replace(plan, covers=plan.covers & ~plant.is_fixed) for plan in plant.earlier_plans)
    return replace(plant, receipts=plant.receipts + fixed, fixed=plant.fixed * 0, earlier_plans=plans)


def _first_slopes(plant: Plant, measure: Measure, quantity: Floats) -> Floats:
    """Returns slopes to start from. Shape (plans, items, periods).

    Between two moments of zero stock, a unit is worth the same to every lot: what it is worth to the lot that changed.
    """
    if summed_measure(measure) == "smooth":
        return np.zeros((1, *quantity.shape))
    earlier, weights = earlier_quantities(plant, measure)
    empty = np.add(*stock_and_backlog(plant, quantity)) == 0
    stretch = (empty.ravel().cumsum() - empty.ravel()).reshape(empty.shape) + np.arange(len(empty))[:, None]
    sign = np.sign(quantity - earlier) * (quantity > 0) * (weights > 0)
    kept = (sign == 0) & (quantity > 0) & (weights > 0)
    moved = (quantity > 0) & ~kept.any(axis=0)
    signs, lots = (np.bincount(stretch.ravel(), part.ravel()) for part in (sign.sum(axis=0) * moved, moved))
    worth = signs / np.maximum(lots, 1)
    shared = np.clip(
        (worth[stretch] - sign.sum(axis=0)) / np.maximum(((sign == 0) & (weights > 0)).sum(axis=0), 1), -1, 1
    )
    return np.where(earlier == 0, 1.0, np.where(sign == 0, shared, sign))


def _item_bounds(
    plant: Plant,
    measure: Measure,
    prices: Prices,
    allowed_shortfall: AllowedShortfall,
    targets: Floats,
    slopes: Floats,
    rounds: int,
    deadline: Deadline,
) -> Floats:
    """Returns a lower bound on each item's priced score.

    Lot sizes and stock limits are left out, which only lowers it.
    """
    net = netting(plant, allowed_shortfall)
    need, smooth = net.need, summed_measure(measure) == "smooth"
    largest = np.minimum(
        largest_lots(plant, measure, net),
        np.maximum(max_cumulative_production(plant)[:, -1:] - need.sum(axis=1, keepdims=True), 0),
    )
    to_the_end = prices.holding[:, ::-1].cumsum(axis=1)[:, ::-1]
    # Where netting leaves stock, falling behind first only saves holding it; that line lies below the true cost.
    eats_safety = np.where(net.stock > plant.safety_stock + ROUNDOFF, 0.0, prices.below_safety)
    behind = np.where(net.stock > 0, eats_safety - prices.holding, prices.backlog)
    behind = np.where(net.most_behind > 0, behind, np.inf)
    earlier, weights = earlier_quantities(plant, measure)
    released, charge = order_charges(plant, measure)
    weights, charge = prices.change[:, None] * weights, prices.change[:, None] * charge
    swing = (prices.change * item_weights(plant, measure))[:, None]
    setups = np.where(plant.fixed == 0, np.inf, prices.setup + np.where(released > 0, -charge, charge))
    constants = (prices.holding * net.stock + charge * (released > 0) + (weights * earlier).sum(axis=0)).sum(axis=1)

    def relaxed(slopes: Floats, rows: Flags) -> tuple[Floats, Floats]:
        """Each item's bound at these slopes, and its gradient."""
        quantities, weight = earlier[:, rows], weights[:, rows]
        if smooth:
            unit, setup = -swing[rows] * np.diff(slopes[0], append=0), setups[rows]
        else:
            # With no setup a cell's change is all of Q; with one it is at least slope x (lot - Q).
            unit = (weight * slopes).sum(axis=0)
            setup = setups[rows] - (weight * (1 + slopes) * quantities).sum(axis=0)
        unit = unit + prices.unit[rows]
        surplus = np.where(unit + to_the_end[rows] < 0, largest[rows], 0.0)
        setup = setup + surplus * (unit + to_the_end[rows])
        cost, made = solve_uncapacitated(need[rows], unit, np.maximum(setup, 0), prices.holding[rows], behind[rows])
        opened = (made > 0) | (setup < 0)
        made = made + surplus * opened
        gradient = (
            swing[rows] * np.diff(made, prepend=made[:, :1])[None] if smooth else weight * (made - quantities * opened)
        )
        return cost + np.minimum(setup, 0).sum(axis=1) + constants[rows], gradient

    direction = np.zeros(slopes.shape)
    best = np.full(len(need), -np.inf)
    rows = np.ones(len(need), dtype=bool)
    for round_ in range(rounds if prices.change.any() else 1):
        bound, gradient = relaxed(slopes[:, rows], rows)
        best[rows] = np.maximum(best[rows], bound)
        heading = 0.3 * gradient + 0.7 * direction[:, rows]
        heading[(np.abs(slopes[:, rows]) >= 1) & (heading * slopes[:, rows] > 0)] = 0
        direction[:, rows] = heading
        length = np.maximum((heading**2).sum(axis=(0, 2)), FLOAT_ERROR)
        pace = 0.25 * 0.15 ** (round_ / rounds) * np.maximum(targets[rows] - best[rows], 0) / length
        slopes[:, rows] = np.clip(slopes[:, rows] + pace[:, None] * heading, -1, 1)
        rows &= targets - best > SAME * np.abs(targets)
        if not rows.any() or not deadline.left:
            break
    return best
