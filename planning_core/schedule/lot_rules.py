"""MRP's lot-sizing rules, for many items at once. Each takes net requirements and returns planned receipts."""

from collections.abc import Callable

import numpy as np

from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.limits import LARGEST_NUMBER
from planning_core.schedule.lot_sizes import lot_at_least, lot_at_most
from planning_core.schedule.requirements import running_maximum
from planning_core.schedule.uncapacitated import solve_uncapacitated
from planning_core.tolerances import FLOAT_ERROR, ZERO

Rule = Callable[[Floats, Floats, Floats], Floats]  # need, setup cost and holding cost, each by part and period


def lot_for_lot(need: Floats, setup: Floats, holding: Floats) -> Floats:
    return need


def economic_lot(need: Floats, setup: Floats, holding: Floats) -> Floats:
    """Returns lots of the economic order quantity, in whole units, or of the shortfall if that is larger."""
    lot = np.sqrt(2 * setup.mean(axis=1) * need.mean(axis=1) / np.maximum(holding.mean(axis=1), FLOAT_ERROR))
    lot = np.where(holding.any(axis=1), np.round(lot), np.minimum(lot, need.sum(axis=1)))
    return _carrying_surplus(need, lambda short: np.where(short > 0, np.maximum(short, lot), 0.0))


def silver_meal(need: Floats, setup: Floats, holding: Floats) -> Floats:
    """Returns lots that each cover more periods for as long as their cost per period does not rise."""
    return _growing(
        need,
        setup,
        holding,
        lambda fixed, held, more, age: (fixed + held + more) * age <= (fixed + held) * (age + 1) * (1 + FLOAT_ERROR),
    )


def part_period(need: Floats, setup: Floats, holding: Floats) -> Floats:
    """Returns lots that each cover more periods for as long as that brings holding cost nearer to setup cost."""
    return _growing(
        need, setup, holding, lambda fixed, held, more, _: np.abs(held + more - fixed) <= np.abs(held - fixed)
    )


def wagner_whitin(need: Floats, setup: Floats, holding: Floats) -> Floats:
    return solve_uncapacitated(need, 0 * need, setup, holding, np.full(need.shape, np.inf))[1]


def level_rate(need: Floats, setup: Floats, holding: Floats) -> Floats:
    """Returns the steadiest lots that are never late and leave no stock."""
    due, made, lots = need.cumsum(axis=1), np.zeros(len(need)), np.zeros(need.shape)
    for t in range(need.shape[1]):
        lots[:, t] = np.maximum(((due[:, t:] - made[:, None]) / np.arange(1, need.shape[1] - t + 1)).max(axis=1), 0)
        made = made + lots[:, t]
    return lots


def planned_arrivals(items: Plant, lead: Indices, short: Floats, may_arrive: Flags, rule: Rule) -> Floats:
    """Returns the lots by their period of arrival, for the cumulative shortfall `short`. Shapes (items, periods)."""
    due = running_maximum(np.round(short + items.safety_stock, 7))
    for t in reversed(range(due.shape[1] - 1)):  # what cannot arrive in its own period comes with the lot before
        due[:, t] = np.where(may_arrive[:, t + 1], due[:, t], due[:, t + 1])
    due = running_maximum(due * may_arrive)
    # A setup is paid when the order goes out.
    setup = np.where(may_arrive, shifted(items.setup_cost, lead), 1e9 * (1 + items.setup_cost.max()))
    costs = (items.setup_cost if rule is economic_lot else setup, items.holding_cost)
    lots = sized(items, rule(np.diff(due, axis=1, prepend=0), *costs))
    return within_max_stock(items, lots, due, items.max_stock[:, None] + short)


def sized(parts: Plant, lots: Floats) -> Floats:
    """Returns the lots raised to minimum lots and multiples, with what that leaves over taken from later lots."""
    if not (parts.min_lot.any() or parts.lot_multiple.any()):
        return lots
    return _carrying_surplus(lots, lambda short: lot_at_least(parts, short))


def within_max_stock(parts: Plant, lots: Floats, due: Floats, most: Floats) -> Floats:
    """Returns the lots cut so that they never add up to more than `most`, unless less would leave `due` uncovered.

    What is cut is ordered when it is needed. `due` and `most` are cumulative.
    """
    planned = lots.cumsum(axis=1)
    most = np.minimum.accumulate(np.minimum(most, LARGEST_NUMBER)[:, ::-1], axis=1)[:, ::-1]
    if (planned <= most + ZERO).all():
        return lots
    cut, arrived = np.zeros(lots.shape), np.zeros(len(lots))
    for t in range(lots.shape[1]):
        needed = lot_at_least(parts, np.where(due[:, t] - arrived > ZERO, due[:, t] - arrived, 0.0))
        wanted = lot_at_most(parts, np.minimum(planned[:, t], most[:, t]) - arrived)
        cut[:, t] = np.where(needed > 0, np.maximum(needed, wanted), 0.0)
        arrived += cut[:, t]
    return np.where((planned <= most + ZERO).all(axis=1, keepdims=True), lots, cut)


def _carrying_surplus(need: Floats, lot_for: Callable[[Floats], Floats]) -> Floats:
    lots, surplus = np.zeros(need.shape), np.zeros(len(need))
    for t in range(need.shape[1]):
        lots[:, t] = lot_for(np.where(need[:, t] - surplus > ZERO, need[:, t] - surplus, 0.0))
        surplus += lots[:, t] - need[:, t]
    return lots


def _growing(
    need: Floats, setup: Floats, holding: Floats, grows: Callable[[Floats, Floats, Floats, Floats], Flags]
) -> Floats:
    lots, each, start = np.zeros(need.shape), np.arange(len(need)), np.full(len(need), -1)
    held, rate = np.zeros((2, len(need)))
    for t in range(need.shape[1]):
        more = rate * need[:, t]
        new = (need[:, t] > 0) & ((start < 0) | ~grows(setup[each, start], held, more, (t - start).astype(float)))
        start = np.where(new, t, start)
        held, rate = np.where(new, 0, held + more), np.where(new, 0, rate) + holding[:, t]
        lots[each, start] += need[:, t]
    return lots


RULES: dict[str, tuple[str, Rule]] = {
    "silver-meal": ("Silver-Meal", silver_meal),
    "lot-for-lot": ("Lot for lot", lot_for_lot),
    "eoq": ("Economic order quantity", economic_lot),
    "part-period": ("Part-period balancing", part_period),
    "wagner-whitin": ("Wagner-Whitin", wagner_whitin),
}
