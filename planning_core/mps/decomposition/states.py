"""The values of cumulative production that the pricing recursion chooses among.

Some best schedule has, between two moments of zero stock, at most one lot that is neither 0 nor an earlier quantity.
Before and after that lot, cumulative production either stands still at some period's cumulative requirement, or runs
parallel to a reference schedule and leaves zero stock at some moment. docs/search.md explains why.
"""

import numpy as np

from planning_core.plant import Floats
from planning_core.tolerances import ZERO

# A lot covers the requirement up to so many periods from now. The two extremes are nothing, and the whole horizon.
_COVER_OFFSETS = np.array([-(10**6), -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 10**6])
_MOST_SHIFTS = 14  # of the reference schedule
MOST_STATES = len(_COVER_OFFSETS) + 1 + _MOST_SHIFTS


def candidate_states(requirement: Floats, reference: Floats, lot_multiple: Floats) -> Floats:
    """Returns cumulative quantities of shape (periods, states, items), each a whole number of its item's multiple.

    `requirement` is cumulative and `reference` is not. Both have the shape (items, periods).
    """
    states = np.concatenate([_covering_states(requirement), _parallel_states(requirement, reference)], axis=1)
    states = np.maximum(states, 0)
    if not lot_multiple.any():
        return states
    step = np.where(lot_multiple > 0, lot_multiple, 1)
    return np.where(lot_multiple > 0, np.ceil(states / step - ZERO) * step, states)


def _covering_states(requirement: Floats) -> Floats:
    """Returns the cumulative requirement of the periods near each period."""
    periods = requirement.shape[1]
    from_zero = np.pad(requirement, ((0, 0), (1, 0))).T
    return from_zero[np.clip(np.arange(periods)[:, None] + 1 + _COVER_OFFSETS, 0, periods)]


def _parallel_states(requirement: Floats, reference: Floats) -> Floats:
    """Returns the cumulative reference itself, and shifted so that stock is zero just before each nearby lot."""
    items = len(reference)
    made = reference.cumsum(axis=1).T
    before_lot = np.vstack([reference.T[1:] > 0, np.ones((1, items), dtype=bool)])  # when stock is lowest
    moments = np.argsort(~before_lot, axis=0, kind="stable")  # those periods, the earliest first
    shift_at_moment = np.take_along_axis(requirement.T - made, moments, axis=0)
    passed, last = before_lot.cumsum(axis=0), before_lot.sum(axis=0) - 1
    width = min(_MOST_SHIFTS, int(last.max()) + 1)
    first = np.clip(passed - width // 2, 0, np.maximum(last + 1 - width, 0))
    nearby = np.minimum(first[:, None, :] + np.arange(width)[:, None], last)
    shifts = shift_at_moment[nearby, np.arange(items)]
    return np.concatenate([made[:, None, :], made[:, None, :] + shifts], axis=1)
