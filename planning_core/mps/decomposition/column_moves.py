"""A compiled loop that swaps an item's column for another, and keeps the swap by Metropolis's rule."""

import numpy as np

from planning_core.mps.jit import cached, inlined
from planning_core.plant import Floats, Indices


@inlined
def _add_load(limits: Floats, load: Floats, rows: Indices, hours: Floats, sign: float) -> float:
    added = 0.0
    for k in range(len(rows)):
        row, old = rows[k], load[rows[k]]
        load[row] = new = old + sign * hours[k]
        for step in range(limits.shape[1]):
            limit, price = limits[row, step, 0], limits[row, step, 1]
            added += price * (max(new - limit, 0.0) - max(old - limit, 0.0))
    return added


@cached
def try_columns(
    item: Indices,
    value: Floats,
    starts: Indices,
    rows: Indices,
    hours: Floats,
    limits: Floats,
    chosen: Indices,
    load: Floats,
    tries: Indices,
    allowances: Floats,
) -> None:
    """Puts each of the columns in `tries` into `chosen`, unless that adds more than its allowance to the cost.

    Column k takes `hours[starts[k] : starts[k + 1]]` of those `rows`. `limits` has the shape (rows, steps, 2): a load,
    and the price of each hour above it.
    """
    for attempt in range(len(tries)):
        new = tries[attempt]
        old = chosen[item[new]]
        if new == old:
            continue
        a, b, c, d = starts[old], starts[old + 1], starts[new], starts[new + 1]
        added = value[new] - value[old] + _add_load(limits, load, rows[a:b], hours[a:b], -1.0)
        added += _add_load(limits, load, rows[c:d], hours[c:d], 1.0)
        if added < allowances[attempt]:
            chosen[item[new]] = new
            continue
        for k in range(c, d):
            load[rows[k]] -= hours[k]
        for k in range(a, b):
            load[rows[k]] += hours[k]


def warm_up() -> None:
    whole, real = np.zeros(0, dtype=np.intp), np.zeros(0)
    try_columns(whole, real, whole, whole, real, np.zeros((0, 2, 2)), whole, real, whole, real)
