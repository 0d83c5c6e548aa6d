"""The cheapest way of a line through its families, at any prices. This is Held and Karp's recursion, period by period.

With S the families that have been visited in a period, z the last of them, and W the least cost of opening in each:

    V[{z}, z] = min over y of W[y] + price[y, z]        V[S, z] = min over y in S of V[S - z, y] + price[y, z]
"""

import math
from typing import NamedTuple

import numpy as np

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.records import Records
from planning_core.plant import Floats


class Ways(NamedTuple):
    """Room for one line's recursion."""

    least: Floats  # (sets, families): V
    before: Records  # (periods, sets, families): the y of each
    opening: Floats  # (periods + 1, families and nothing): W
    visited: Records  # likewise: the S that it came by; 0 after an idle period


def new_ways(size: int, nothing: int, periods: int) -> Ways:
    by_opening = (periods + 1, nothing + 1)
    return Ways(
        np.zeros((2**size, size)),
        np.zeros((periods, 2**size, size), dtype=np.int64),
        np.zeros(by_opening),
        np.zeros(by_opening, dtype=np.int64),
    )


@inlined
def _cheapest(ways: Ways, t: int) -> int:
    best = 0
    for family in range(ways.opening.shape[1]):
        if ways.opening[t, family] < ways.opening[t, best]:
            best = family
    return best


@inlined
def _run_period(ways: Ways, turn_prices: Floats, open_prices: Floats, size: int, t: int, start: int) -> None:
    """Works out the next period's W. Unless `start` is -1, the line opens in that family, however it closed."""
    nothing, so_far = turn_prices.shape[1], ways.opening[t, _cheapest(ways, t)]
    for y in range(nothing + 1):
        value = ways.opening[t, y] if start < 0 else so_far if y == start else math.inf
        ways.opening[t + 1, y], ways.visited[t + 1, y] = value + (open_prices[y, t] if y < nothing else 0.0), 0
    for visited in range(1, 1 << size):
        for z in range(size):
            if not visited >> z & 1:
                continue
            rest, least = visited ^ (1 << z), math.inf
            for y in range(size if rest else nothing + 1):
                if rest and not rest >> y & 1:
                    continue
                value = (ways.least[rest, y] if rest else ways.opening[t + 1, y]) + turn_prices[y, z, t]
                if value < least:
                    least, ways.before[t, visited, z] = value, y
            ways.least[visited, z] = least
    for visited in range(1, 1 << size):
        for z in range(size):
            if visited >> z & 1 and ways.least[visited, z] < ways.opening[t + 1, z]:
                ways.opening[t + 1, z], ways.visited[t + 1, z] = ways.least[visited, z], visited


@compiled
def best_way(
    ways: Ways, turn_prices: Floats, open_prices: Floats, first: int, keeps: bool, turns: Floats, opens: Floats
) -> float:
    """Returns the least cost, and marks that way's changeovers in `turns` and its opening families in `opens`."""
    size, nothing, periods = ways.least.shape[1], turn_prices.shape[1], turn_prices.shape[2]
    for t in range(periods):
        _run_period(ways, turn_prices, open_prices, size, t, first if t == 0 else -1 if keeps else nothing)
    family = _cheapest(ways, periods)
    value = ways.opening[periods, family]
    for t in range(periods - 1, -1, -1):
        visited = ways.visited[t + 1, family]
        while visited:
            before = ways.before[t, visited, family]
            turns[before, family, t] = before != family
            visited, family = visited ^ (1 << family), before
        if family < nothing:
            opens[family, t] = 1
        if not keeps:
            family = _cheapest(ways, t)
    return value
