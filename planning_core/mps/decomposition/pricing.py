"""A good schedule for each item alone, by dynamic programming over many items at once.

Some best schedule has, between two moments of zero stock, at most one lot that is neither 0 nor an earlier quantity.
Before and after that lot, cumulative production therefore follows a *track*: it stands still at some period's
cumulative demand, or it runs parallel to an earlier plan and touches zero stock somewhere. The search is a shortest
path through such tracks. Tracks parallel to the item's best schedule so far supply what mixes the two kinds.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning_core.mps.decomposition.prices import Prices
from planning_core.mps.options import Deadline
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.instability import Measure, earlier_quantities, item_weights, order_charges, summed_measure
from planning_core.schedule.requirements import (
    cumulative_fixed_lots,
    cumulative_net_demand,
    cumulative_requirement,
    max_cumulative_free_lots,
    round_to_multiple,
    smallest_lot,
)

Singles = NDArray[np.float32]  # enough to choose a path; its quantities are then taken in full precision
_LOT_ENDS = np.array([-(10**6), -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 10**6])  # periods from now
_TOUCHES = 14  # tracks per guide
_CHUNK = 400_000  # transitions at a time, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class _Chunk:
    """Some items, with the item as every array's last axis. Fixed lots count as receipts."""

    due: Floats  # cumulative production that keeps safety stock
    spare: Floats  # stock when exactly that is made
    room: Floats
    fixed: Flags
    unit: Floats
    setup: Floats
    holding: Floats
    backlog: Floats
    unsafe: Floats
    earlier: Floats  # by plan too
    pull: Floats  # the price of a unit's distance from it
    released: Floats
    order_charge: Floats
    # by item alone
    safety_stock: Floats
    smallest: Floats
    swing: Floats

    def __getitem__(self, rows: slice) -> "_Chunk":
        return _Chunk(*(getattr(self, field.name)[..., rows] for field in fields(self)))


def best_schedules(plant: Plant, measure: Measure, prices: Prices, guide: Floats, deadline: Deadline) -> Floats:
    """Items that there was no time for keep their guide. An item whose rules no track can keep may break them."""
    due, change = cumulative_requirement(plant), prices.change[:, None]
    earlier, weights = earlier_quantities(plant, measure if change.any() else "smooth")
    released, charge = order_charges(plant, measure)
    spare = due + cumulative_fixed_lots(plant) - cumulative_net_demand(plant)
    grids: tuple[Any, ...] = (
        due,
        spare,
        max_cumulative_free_lots(plant),
        plant.is_fixed,
        prices.unit,
        prices.setup,
        prices.holding,
    )
    grids += (prices.backlog, prices.unsafe, earlier, change * weights, released, change * charge)
    swing = prices.change * item_weights(plant, measure) * (summed_measure(measure) == "smooth")
    grids = (*(grid.swapaxes(-1, -2) for grid in grids), plant.safety_stock, smallest_lot(plant), swing)
    whole = _Chunk(*grids)

    size = max(_CHUNK // (len(_LOT_ENDS) + _TOUCHES + 1) ** 2, 1)
    quantity = guide * ~plant.is_fixed
    for first in range(0, len(due), size):
        rows = slice(first, first + size)
        tracks, chunk = _tracks(due[rows], quantity[rows]), whole[rows]
        if (multiple := plant.lot_multiple[rows]).any():
            step = np.where(multiple > 0, multiple, 1)
            tracks = np.where(multiple > 0, np.ceil(tracks / step - 1e-7) * step, tracks)
        made = _shortest_path(np.minimum(tracks, chunk.room[-1]), chunk)
        quantity[rows] = np.diff(np.maximum.accumulate(made), axis=0, prepend=0).T
        if not deadline.left:
            break
    quantity = round_to_multiple(plant, np.where(quantity > 1e-12 * due[:, -1:] + 1e-9, quantity, 0.0))
    return np.where(plant.is_fixed, plant.fixed, quantity)


def _tracks(due: Floats, guide: Floats) -> Floats:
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
    return np.maximum(np.concatenate(tracks, axis=1), 0)


def _keeping(level: Floats, chunk: _Chunk) -> Floats:
    """The cost of ending each period on each track."""
    stock, dust = level + chunk.spare[:, None], 1e-10 * chunk.due[:, None] + 1e-8
    cost = chunk.holding[:, None] * np.maximum(stock, 0)
    for price, lack in ((chunk.backlog, -stock), (chunk.unsafe, chunk.safety_stock - stock)):
        if price.any():
            cost += np.where(lack > dust, price[:, None], 0) * np.maximum(lack, dust)
    if np.isfinite(chunk.room).any():
        cost[level > (chunk.room - chunk.due)[:, None] + dust] = np.inf
    return cost


def _shortest_path(tracks: Floats, chunk: _Chunk) -> Floats:
    """Cumulative production by period and item."""
    due, unit, smooth = chunk.due, chunk.unit, bool(chunk.swing.any())
    periods, _, items = tracks.shape
    level = tracks - due[:, None]
    keeping = _keeping(level, chunk)
    opening = [-due[:1], *(tracks[:-1] - due[1:, None])]  # the level if nothing is made
    # So steep that any real lot pays its whole setup, and any impossible one more than a schedule could cost.
    usual = np.maximum(tracks[-1].max(axis=0) / periods, 1e-9)
    per_unit = unit + chunk.holding + chunk.pull.sum(axis=0) + (chunk.setup + chunk.order_charge) / usual
    steep = 1e7 * (per_unit.max(axis=0) + chunk.swing + 1e-6)
    setup = np.where(chunk.fixed, np.inf, chunk.setup).astype(np.float32)

    def spread(ends: Floats, starts: Floats, factor: Floats) -> Singles:
        return (factor * ends).astype(np.float32)[None] - (factor * starts).astype(np.float32)[:, None]

    def steps(t: int, ends: Floats) -> Singles:
        """The cost of reaching each end from each start, apart from what depends on the end alone."""
        lot = spread(ends, opening[t], steep)
        cost = np.minimum(lot, setup[t])
        if chunk.smallest.any():
            cost += np.maximum(np.minimum(lot, spread(-ends, -opening[t] - chunk.smallest * (1 - 1e-6), steep)), 0)
        np.maximum(cost, np.negative(lot, out=lot), out=cost)
        cost += (values[t] - unit[t] * opening[t]).astype(np.float32)[:, None]
        pulls = (
            [(last_lots[t], chunk.swing)] if smooth and t else zip(chunk.earlier[:, t], chunk.pull[:, t], strict=True)
        )
        for target, weight in pulls:
            change = spread(ends, opening[t] + target, weight)
            cost += np.abs(change, out=change)
        if chunk.order_charge[t].any():
            touched = np.abs(spread(ends, opening[t] + chunk.released[t], steep / 1000))
            cost += np.minimum(touched, chunk.order_charge[t].astype(np.float32))
        return cost

    values, last_lots = [np.zeros((1, items))], [np.zeros((1, items))]
    for t in range(periods):
        cost = steps(t, level[t])
        values.append(cost.min(axis=0) + unit[t] * level[t] + keeping[t])
        if smooth:  # a swing depends on the lot before, for which each end remembers only that of its best path
            last_lots.append(level[t] - np.take_along_axis(opening[t], cost.argmin(axis=0), axis=0))

    each = np.arange(items)
    made = np.empty(due.shape)
    track = values[-1].argmin(axis=0)
    for t in reversed(range(periods)):
        made[t] = tracks[t, track, each]
        track = steps(t, level[t, track, each][None])[:, 0].argmin(axis=0)
    return made
