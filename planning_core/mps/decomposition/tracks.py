"""A good schedule for each item alone, by dynamic programming over many items at once.

Some best schedule has, between two moments of zero stock, at most one lot that is neither 0 nor an earlier quantity.
Before and after that lot, cumulative production therefore follows a *track*: it stands still at some period's
cumulative demand, or it runs parallel to an earlier plan and touches zero stock somewhere. The search is a shortest
path through such tracks. Tracks parallel to the item's best schedule so far supply what mixes the two kinds.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from planning_core.mps.decomposition.prices import Prices
from planning_core.mps.measures import Measure, comparisons
from planning_core.mps.netting import net_demand
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, Plant

Singles = NDArray[np.float32]  # enough to choose a path; its quantities are then taken in full precision
_LOT_ENDS = np.array([-(10**6), -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 10**6])  # periods from now
_TOUCHES = 14  # tracks per guide
_CHUNK = 400_000  # transitions at a time, so that they stay in the processor's cache


def best_schedules(plant: Plant, measure: Measure, prices: Prices, guide: Floats, deadline: Deadline) -> Floats:
    """Items that there was no time for keep their guide."""
    due = net_demand(plant)[0].cumsum(axis=1)
    earlier, weights = comparisons(plant, measure if prices.change else "smooth")
    swing = prices.change if measure == "smooth" else 0.0
    width = len(_LOT_ENDS) + _TOUCHES + 1
    size = max(_CHUNK // width**2, 1)
    quantity = guide.copy()
    for first in range(0, len(due), size):
        rows = slice(first, first + size)
        tracks = _tracks(due[rows], guide[rows], plant.closing_stock_allowed)
        tariff = [part[rows].T for part in (prices.unit, prices.setup, prices.holding, prices.backlog)]
        anchors = [(q[rows].T, prices.change * w[rows].T) for q, w in zip(earlier, weights, strict=True)]
        made = _shortest_path(tracks, due[rows].T, tariff, anchors, swing)
        quantity[rows] = np.diff(np.maximum.accumulate(made), axis=0, prepend=0).T
        if not deadline.left:
            break
    return np.where(quantity > 1e-12 * due[:, -1:] + 1e-9, quantity, 0.0)


def _tracks(due: Floats, guide: Floats, closing_stock_allowed: bool) -> Floats:
    """Candidates for cumulative production, by period, track and item."""
    items, periods = due.shape
    now = np.arange(periods)[:, None]
    from_start = np.pad(due, ((0, 0), (1, 0))).T
    tracks = [from_start[np.clip(now + 1 + _LOT_ENDS, 0, periods)]]
    made = guide.cumsum(axis=1).T
    shift = due.T - made
    # Stock is lowest just before a lot, so those are the moments at which a track may touch zero.
    before_lot = np.vstack([guide.T[1:] > 0, np.ones((1, items), dtype=bool)])
    moments = np.argsort(~before_lot, axis=0, kind="stable")
    passed, last = before_lot.cumsum(axis=0), before_lot.sum(axis=0) - 1
    width = min(_TOUCHES, int(last.max()) + 1)
    first = np.clip(passed - width // 2, 0, np.maximum(last + 1 - width, 0))
    nearby = np.minimum(first[:, None, :] + np.arange(width)[:, None], last)
    shifts = np.take_along_axis(shift, moments, axis=0)[nearby, np.arange(items)]
    tracks += [made[:, None, :], made[:, None, :] + shifts]
    return np.clip(np.concatenate(tracks, axis=1), 0, None if closing_stock_allowed else due[:, -1])


def _shortest_path(
    tracks: Floats, due: Floats, tariff: Sequence[Floats], anchors: Sequence[tuple[Floats, Floats]], swing: float
) -> Floats:
    """Cumulative production by period and item."""
    unit, setup, holding, backlog = tariff
    periods, _, items = tracks.shape
    level = tracks - due[:, None, :]
    late = level < -(1e-10 * due[:, None, :] + 1e-8)
    keeping = np.where(late, backlog[:, None, :] * np.where(late, -level, 1), holding[:, None, :] * level)
    opening = [-due[:1], *(tracks[:-1] - due[1:, None, :])]  # the level if nothing is made
    # So steep that any real lot pays its whole setup, and any negative one more than a schedule could cost.
    usual = due[-1] / periods + 1e-9
    steep = 1e7 * (setup.max(axis=0) / usual + unit.max(axis=0) + holding.max(axis=0) + 1e-6)

    def spread(ends: Floats, starts: Floats, factor: Floats | float) -> Singles:
        return (factor * ends).astype(np.float32)[None] - (factor * starts).astype(np.float32)[:, None]

    def steps(t: int, ends: Floats) -> Singles:
        """The cost of reaching each end from each start, apart from what depends on the end alone."""
        lot = spread(ends, opening[t], steep)
        cost = np.minimum(lot, setup[t].astype(np.float32))
        np.maximum(cost, np.negative(lot, out=lot), out=cost)
        cost += (values[t] - unit[t] * opening[t]).astype(np.float32)[:, None]
        for target, weight in [(last_lots[t], swing)] if swing and t else [(q[t], w[t]) for q, w in anchors]:
            change = spread(ends, opening[t] + target, weight)
            cost += np.abs(change, out=change)
        return cost

    values, last_lots = [np.zeros((1, items))], [np.zeros((1, items))]
    for t in range(periods):
        cost = steps(t, level[t])
        values.append(cost.min(axis=0) + unit[t] * level[t] + keeping[t])
        if swing:  # it depends on the lot before, for which each end remembers only that of its best path
            last_lots.append(level[t] - np.take_along_axis(opening[t], cost.argmin(axis=0), axis=0))

    each = np.arange(items)
    made = np.empty(due.shape)
    track = values[-1].argmin(axis=0)
    for t in reversed(range(periods)):
        made[t] = tracks[t, track, each]
        track = steps(t, level[t, track, each][None])[:, 0].argmin(axis=0)
    return made
