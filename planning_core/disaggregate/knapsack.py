"""Continuous knapsacks: a total shared out between bounds so that all marginal costs are equal."""

from collections.abc import Callable

import numpy as np

from planning_core.plant import Floats
from planning_core.tolerances import MIN_DIVISOR, ROUNDOFF


def fill(total: float, base: Floats, slope: Floats, lower: Floats, upper: Floats) -> Floats:
    """Returns base + level x slope, cut to the bounds, at the level where it sums to the total. Shapes (members,).

    The total always holds. Bounds that cannot hold give way in proportion.
    """
    if total <= lower.sum():
        return lower * (total / lower.sum()) if lower.any() else 0 * lower
    if total >= upper.sum():
        shares = slope if slope.any() else np.ones(len(slope))
        return upper + (total - upper.sum()) * shares / shares.sum()
    upper, moving = np.minimum(upper, total), slope > 0
    still = np.clip(base, lower, upper)
    least, most = (np.where(moving, bound, still) for bound in (lower, upper))
    if total > most.sum():  # those without a slope must take the rest
        return most + (upper - most) * (total - most.sum()) / (upper - most).sum()
    if total <= least.sum():
        return fill(total, lower, least - lower, lower, least) if total < least.sum() else least
    corners = np.unique(np.concatenate([(bound - base)[moving] / slope[moving] for bound in (lower, upper)]))
    low, high = 0, len(corners) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (middle, high) if np.clip(base + corners[middle] * slope, lower, upper).sum() <= total else (low, middle)
        )
    below, above = (np.clip(base + corners[k] * slope, lower, upper) for k in (low, high))
    return _between(total, below, above)


def equalise(total: float, saving: Callable[[Floats], Floats], lower: Floats, upper: Floats) -> Floats:
    """Returns the quantities at which one more unit saves every member the same. Shapes (members,).

    `saving` gives that saving for any quantities, and must fall as they rise.
    """
    if not lower.sum() < total < upper.sum():
        return fill(total, lower, np.ones(len(lower)), lower, upper)
    below, above = lower, np.minimum(upper, total)
    cheap, dear = (
        max(float(saving(above).min()), MIN_DIVISOR),
        max(float(saving(np.maximum(lower, ROUNDOFF * total)).max()), MIN_DIVISOR),
    )
    for _ in range(64):
        price, low, high = np.sqrt(cheap) * np.sqrt(dear), below, above
        for _ in range(60):  # only until it is clear on which side of the total this price falls
            middle = (low + high) / 2
            wants_more = saving(middle) > price
            low, high = np.where(wants_more, middle, low), np.where(wants_more, high, middle)
            if not low.sum() <= total <= high.sum():
                break
        if low.sum() > total:
            cheap, above = price, high
        elif high.sum() < total:
            dear, below = price, low
        else:
            return _between(total, low, high)
        if dear < cheap * (1 + ROUNDOFF):
            break
    return _between(total, below, above)


def _between(total: float, below: Floats, above: Floats) -> Floats:
    room = above.sum() - below.sum()
    return below + (above - below) * ((total - below.sum()) / room if room > 0 else 0.0)
