"""Uncapacitated lot sizing with backlog, solved exactly by Zangwill's recursion for many items at once."""

import numpy as np

from planning_core.plant import Floats


def solve_uncapacitated(
    need: Floats, unit: Floats, setup: Floats, holding: Floats, backlog: Floats
) -> tuple[Floats, Floats]:
    """Returns each item's least cost, and its lots. The arguments have the shape (items, periods).

    Backlog that remains at the end pays only its price.
    """
    items, periods = need.shape
    each = np.arange(items)
    waiting = np.zeros((items, periods + 1))  # by the first period that is still owed
    owed = np.zeros((items, periods + 1))
    serving = np.zeros((items, periods))  # by the period of the current lot
    rate = np.zeros((items, periods))
    owed_from, served_by = np.zeros((2, periods, items), dtype=np.intp)
    for t in range(periods):
        so_far = slice(t + 1)
        starts = waiting[:, so_far] + unit[:, t, None] * owed[:, so_far]
        owed_from[t] = starts.argmin(axis=1)
        serving[:, t] = starts[each, owed_from[t]] + setup[:, t]
        rate[:, t] = unit[:, t]
        serving[:, so_far] += rate[:, so_far] * need[:, t, None]
        served_by[t] = serving[:, so_far].argmin(axis=1)
        waiting[:, t + 1] = serving[each, served_by[t]]
        rate[:, so_far] += holding[:, t, None]
        owed[:, so_far] += need[:, t, None]
        waiting[:, so_far] += np.where(owed[:, so_far] > 0, backlog[:, t, None], 0) * owed[:, so_far]

    due = np.pad(need.cumsum(axis=1), ((0, 0), (1, 0)))
    made = np.zeros(need.shape)
    end = waiting.argmin(axis=1)
    while len(rows := np.flatnonzero(end)):
        lot = served_by[end[rows] - 1, rows]
        first = owed_from[lot, rows]
        made[rows, lot] = due[rows, end[rows]] - due[rows, first]
        end[rows] = first
    return waiting.min(axis=1), made
