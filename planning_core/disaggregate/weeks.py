"""From an item's month to its weeks. Totals have the shape (items,), and everything else (items, weeks)."""

import numpy as np

from planning_core.plant import Floats
from planning_core.tolerances import MIN_DIVISOR, ROUNDOFF

WEEK_METHODS = {"level": "Level weeks", "smoothed": "Level weeks, on smoothed demand", "root": "Square-root rule"}
_HIGHEST_ORDER = 8


def levelled(total: Floats, need: Floats) -> Floats:
    """Returns equal weeks, raised only where stock would otherwise fall below its safety level."""
    due, made, weeks = np.minimum(need.cumsum(axis=1), total[:, None]), np.zeros(len(total)), need.shape[1]
    due[:, -1], found = total, np.zeros(need.shape)
    for t in range(weeks):
        found[:, t] = np.maximum(((due[:, t:] - made[:, None]) / np.arange(1, weeks - t + 1)).max(axis=1), 0)
        made += found[:, t]
    return found


def square_root(total: Floats, need: Floats, weights: Floats) -> Floats:
    """Returns lots in proportion to the root of setup cost x demand, and in no week below its need."""
    roots = np.sqrt(np.where(weights.any(axis=1, keepdims=True), weights, 1.0))
    raised = np.zeros(need.shape, dtype=bool)
    for _ in range(need.shape[1] + 1):
        shares = roots * ~raised / np.maximum((roots * ~raised).sum(axis=1, keepdims=True), MIN_DIVISOR)
        found = np.where(raised, need, (total - (need * raised).sum(axis=1))[:, None] * shares)
        raised |= found < need
    earliest_first = np.diff(np.minimum(need.cumsum(axis=1), total[:, None]), axis=1, prepend=0)
    return np.where((total > need.sum(axis=1))[:, None], found, earliest_first)


def smoothed(series: Floats) -> Floats:
    """Returns each row as its own autoregression predicts it a step ahead, of the order with least final prediction
    error.
    """
    mean, length = series.mean(axis=1, keepdims=True), series.shape[1]
    highest = min(_HIGHEST_ORDER, length // 3)
    centred = np.pad(series - mean, ((0, 0), (highest, 0)))
    best, least = series, np.full(len(series), np.inf)
    for order in range(1, highest + 1):
        lags = np.stack([centred[:, highest - lag : highest - lag + length] for lag in range(1, order + 1)], axis=2)
        x, y = lags[:, highest:], centred[:, 2 * highest :]  # the same weeks for every order
        normal = x.transpose(0, 2, 1) @ x
        ridge = ROUNDOFF * (np.trace(normal, axis1=1, axis2=2) + 1)[:, None, None] * np.eye(order)
        predicted = (lags @ np.linalg.solve(normal + ridge, x.transpose(0, 2, 1) @ y[..., None]))[..., 0]
        error = ((predicted[:, highest:] - y) ** 2).mean(axis=1) * (y.shape[1] + order) / (y.shape[1] - order)
        best, least = (
            np.where((error < least)[:, None], np.maximum(predicted + mean, 0), best),
            np.minimum(error, least),
        )
    return best
