"""Piecewise linear functions as sorted lists of pieces, with jumps and holes between them.

Each function writes its result into its last array, and returns the number of pieces. A list that is full stays full.
"""

import math
from typing import Any

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.records import Records

_ROUND_OFF = 1e-13  # of a function's value


@inlined
def _append(pieces: Records, count: int, piece: Any, start: float, end: float, least: float) -> int:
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
def lower_envelope(a: Records, count_a: int, b: Records, count_b: int, least: float, lower: Records) -> int:
    """The minimum of two functions, without pieces up to the length `least`. Where they are equal, it takes `a`."""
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
            round_off = _ROUND_OFF * (abs(a[i].base) + abs(a[i].slope * reached))
            if max(first, last) <= round_off:
                count = _append(lower, count, a[i], start_a, reached, least)
            elif min(first, last) >= -round_off:
                count = _append(lower, count, b[j], start_a, reached, least)
            else:
                crossing = -base / slope
                count = _append(lower, count, a[i] if first < 0 else b[j], start_a, crossing, least)
                count = _append(lower, count, b[j] if first < 0 else a[i], crossing, reached, least)
        i += i < count_a and a[i].end <= reached
        j += j < count_b and b[j].end <= reached
    return count


@inlined
def raised(before: Records, count: int, cost: float, mode: int, low: float, after: Records) -> int:
    """F(X) + cost from X = `low` on, marked with the mode that has that cost."""
    found = 0
    for k in range(count):
        after[found] = before[k]
        new = after[found]
        new.start, new.base, new.mode = max(new.start, low), new.base + cost, mode
        found += new.start < new.end
    return found


@inlined
def after_lot(before: Records, count: int, lot: float, cost: float, low: float, high: float, after: Records) -> int:
    """F(X - lot) + cost, for X from `low` to `high`."""
    found = 0
    for k in range(count):
        old, new = before[k], after[found]
        new.start, new.end = max(old.start + lot, low), min(old.end + lot, high)
        new.base, new.slope = old.base + cost - old.slope * lot, old.slope
        new.lot, new.opening, new.parent, new.mode = lot, math.nan, old.parent, old.mode
        found += new.start < new.end
    return found


@inlined
def after_free_lot(
    before: Records,
    count: int,
    smallest: float,
    largest: float,
    base: float,
    slope: float,
    low: float,
    high: float,
    after: Records,
) -> int:
    """The best line from a corner of F, for a lot between two sizes that costs base + slope x its size.

    The lines are parallel and equally long, so this is a sliding minimum.
    """
    found = 0
    for k in range(count):
        old = before[k]
        opening = old.start if old.slope >= slope else old.end
        height = old.base + (old.slope - slope) * opening + base
        start, end = max(opening + smallest, low), min(opening + largest, high)
        if start >= end:
            continue
        while found and after[found - 1].base > height and after[found - 1].start >= start:
            found -= 1
        if found and after[found - 1].base > height:
            after[found - 1].end = min(after[found - 1].end, start)
        elif found:
            start = max(start, after[found - 1].end)
        new = after[found]
        new.start, new.end, new.base, new.slope = start, end, height, slope
        new.lot, new.opening, new.parent, new.mode = math.nan, opening, old.parent, old.mode
        found += start < end
    return found


@inlined
def plus_cost(before: Records, count: int, cost: Any, bends: Records, after: Records) -> int:
    """F(X) plus a cost with bends, within that cost's limits."""
    found, first, low, base, slope = 0, 0, cost.low, cost.base, cost.slope
    for b in range(cost.bends + 1):
        high = bends[b].at if b < cost.bends else cost.high
        for k in range(first, count):
            if before[k].start >= high or found == len(after):
                break
            after[found] = before[k]
            new, first = after[found], k
            new.start, new.end = max(new.start, low), min(new.end, high)
            new.base, new.slope = new.base + base, new.slope + slope
            found += new.start < new.end
        if b < cost.bends:
            low, base, slope = high, base - bends[b].rise * high, slope + bends[b].rise
    return found
