"""One item's lot sizing, solved exactly by a dynamic program on piecewise linear functions. It is compiled.

With X the cumulative production at the end of period t,

    F[t](X) = stock_cost[t](X) + min over q of ( F[t-1](X - q) + lot_cost[t](q) ).

Each F[t] is held as a sorted list of linear pieces, with jumps and holes between them. On any one piece of
lot_cost, the best q is at one of its ends, or puts X - q at the end of a piece of F[t-1]. So F[t] is the lower envelope
of a few shifted copies of F[t-1], and of lines that start at its corners. docs/search.md has the derivation.
"""

import math
from typing import Any, cast

import numpy as np

from planning_core.mps.jit import cached, compiled, inlined
from planning_core.plant import Floats

Pieces = Any  # an array of PIECE
# A piece is base + slope x X, from start to end. It comes from the piece `parent` of the period before, by a `lot` of
# this size; or, where that is NaN, by the lot that leads from `opening` to X.
PIECE = np.dtype([*((name, "f8") for name in ("start", "end", "base", "slope", "lot", "opening")), ("parent", "i8")])
MOST_PIECES = 1500  # in one period


def workspace(periods: int) -> Pieces:
    """Returns room for F[-1] to F[periods - 1], and for three functions under way."""
    return np.empty((periods + 4, MOST_PIECES), dtype=PIECE)


@inlined
def _append(pieces: Pieces, count: int, piece: Any, start: float, end: float, least: float) -> int:
    """Returns the new count, after a part of a piece is added. A full list stays full."""
    if end - start <= least or count == len(pieces):
        return count
    if count:
        last = pieces[count - 1]
        is_same = last.parent == piece.parent and last.slope == piece.slope and last.base == piece.base
        if is_same and last.end >= start - least and (last.lot == piece.lot or last.opening == piece.opening):
            last.end = end
            return count
    pieces[count] = piece
    pieces[count].start, pieces[count].end = start, end
    return count + 1


@compiled
def _lower_envelope(a: Pieces, count_a: int, b: Pieces, count_b: int, lower: Pieces, least: float) -> int:
    """Returns the number of pieces in the minimum of two functions. Where they are equal, it takes the first."""
    i, j, count, reached = 0, 0, 0, -math.inf
    while i < count_a or j < count_b:
        start_a = max(a[i].start, reached) if i < count_a else math.inf
        start_b = max(b[j].start, reached) if j < count_b else math.inf
        if start_a < start_b:
            reached = min(a[i].end, start_b)
            count = _append(lower, count, a[i], start_a, reached, least)
        elif start_b < start_a:
            reached = min(b[j].end, start_a)
            count = _append(lower, count, b[j], start_b, reached, least)
        else:
            reached = min(a[i].end, b[j].end)
            base, slope = a[i].base - b[j].base, a[i].slope - b[j].slope
            first, last = base + slope * start_a, base + slope * reached  # how far a lies above b
            round_off = 1e-13 * (abs(a[i].base) + abs(a[i].slope * reached))
            if max(first, last) <= round_off or min(first, last) >= -round_off:
                count = _append(lower, count, a[i] if max(first, last) <= round_off else b[j], start_a, reached, least)
            else:
                crossing = -base / slope
                count = _append(lower, count, a[i] if first < 0 else b[j], start_a, crossing, least)
                count = _append(lower, count, b[j] if first < 0 else a[i], crossing, reached, least)
        i += i < count_a and a[i].end <= reached
        j += j < count_b and b[j].end <= reached
    return count


@inlined
def _after_lot(before: Pieces, count: int, lot: float, cost: float, low: float, high: float, after: Pieces) -> int:
    """Returns the number of pieces of F(X - lot) + cost, for X from `low` to `high`."""
    found = 0
    for k in range(count):
        old, new = before[k], after[found]
        new.start, new.end = max(old.start + lot, low), min(old.end + lot, high)
        new.base, new.slope = old.base + cost - old.slope * lot, old.slope
        new.lot, new.opening, new.parent = lot, math.nan, k
        found += new.start < new.end
    return found


@inlined
def _after_free_lot(
    before: Pieces, count: int, sizes: Floats, costs: Floats, low: float, high: float, after: Pieces
) -> int:
    """Returns the number of pieces of the best line from a corner of F, for a lot between two sizes with these costs.

    The lines are parallel and equally long, so this is a sliding minimum.
    """
    slope, found = (costs[1] - costs[0]) / (sizes[1] - sizes[0]), 0
    for k in range(count):
        old = before[k]
        opening = old.start if old.slope >= slope else old.end
        base = old.base + (old.slope - slope) * opening + costs[0] - slope * sizes[0]
        start, end = max(opening + sizes[0], low), min(opening + sizes[1], high)
        if start >= end:
            continue
        while found and after[found - 1].base > base and after[found - 1].start >= start:
            found -= 1
        if found and after[found - 1].base > base:
            after[found - 1].end = min(after[found - 1].end, start)
        elif found:
            start = max(start, after[found - 1].end)
        new = after[found]
        new.start, new.end, new.base, new.slope = start, end, base, slope
        new.lot, new.opening, new.parent = math.nan, opening, k
        found += start < end
    return found


@inlined
def _plus_stock_cost(before: Pieces, count: int, corners: Floats, costs: Floats, after: Pieces) -> int:
    """Returns the number of pieces of the sum of a function and the line through some corners."""
    found, first = 0, 0
    for c in range(len(corners) - 1):
        if corners[c + 1] > corners[c]:
            slope = (costs[c + 1] - costs[c]) / (corners[c + 1] - corners[c])
            for k in range(first, count):
                if before[k].start >= corners[c + 1] or found == len(after):
                    break
                after[found] = before[k]
                new, first = after[found], k
                new.start, new.end = max(new.start, corners[c]), min(new.end, corners[c + 1])
                new.base, new.slope = new.base + costs[c] - slope * corners[c], new.slope + slope
                found += new.start < new.end
    return found


@inlined
def _trace_back(functions: Pieces, count: int, lots: Floats, closing: Floats) -> float:
    """Returns the least value of the last function, and writes down the path that leads to it."""
    periods, best, position, made = len(lots), math.inf, 0, 0.0
    for k in range(count):
        last = functions[periods, k]
        end = last.start if last.slope >= 0 else last.end
        value = last.base + last.slope * end
        if value < best:
            best, position, made = value, k, end
    for t in range(periods - 1, -1 if count else periods, -1):
        piece = functions[t + 1, position]
        lots[t], closing[t], position = piece.lot, made, piece.parent
        made = piece.opening if math.isnan(piece.lot) else made - piece.lot
    return best


@cached
def best_paths(
    stock_at: Floats,
    stock_cost: Floats,
    lot_at: Floats,
    lot_cost: Floats,
    single_at: Floats,
    single_cost: Floats,
    slack: Floats,
    functions: Pieces,
    values: Floats,
    lots: Floats,
    closing: Floats,
) -> None:
    """Writes each item's least cost, and by period its lot (NaN for one that follows from the next) and closing X.

    The first six have the shape (items, periods, corners). Stock and lot costs are linear between their sorted corners,
    and infinite beyond them. Single lots have only their own size. An item starts with anything from 0 to its `slack`,
    so no piece is a mere point. A value is infinite if no path exists, and NaN if there were too many pieces.
    """
    items, periods, corners = lot_at.shape
    singles = single_at.shape[2]
    for i in range(items):
        first = functions[0, 0]
        first.start, first.end, first.base, first.slope, count = 0.0, slack[i], 0.0, 0.0, 1
        for t in range(periods):
            before, low, high, least = functions[t], stock_at[i, t, 0], stock_at[i, t, -1], slack[i] / 100
            best, spare, candidate, found = functions[-1], functions[-2], functions[-3], 0
            for option in range(singles + 2 * corners - 1):
                c, new = (option - singles) // 2, 0
                if option < singles:
                    if single_cost[i, t, option] < math.inf:
                        lot, cost = single_at[i, t, option], single_cost[i, t, option]
                        new = _after_lot(before, count, lot, cost, low, high, candidate)
                elif (option - singles) % 2 == 0:
                    if lot_at[i, t, c] > (lot_at[i, t, c - 1] if c else 0.0):
                        new = _after_lot(before, count, lot_at[i, t, c], lot_cost[i, t, c], low, high, candidate)
                elif lot_at[i, t, c + 1] > lot_at[i, t, c]:
                    sizes, costs = lot_at[i, t, c : c + 2], lot_cost[i, t, c : c + 2]
                    new = _after_free_lot(before, count, sizes, costs, low, high, candidate)
                if new and found < MOST_PIECES:
                    found = _lower_envelope(best, found, candidate, new, spare, least)
                    best, spare = spare, best
            count = _plus_stock_cost(best, found, stock_at[i, t], stock_cost[i, t], functions[t + 1])
            if max(found, count) == MOST_PIECES:
                count = -1
                break
        values[i] = math.nan if count < 0 else _trace_back(functions, count, lots[i], closing[i])


def warm_up() -> None:
    by_corner, by_period = np.zeros((0, 1, 2)), np.zeros((0, 1))
    cast(Any, best_paths)(*[by_corner] * 6, np.zeros(0), workspace(1), np.zeros(0), by_period, by_period)
