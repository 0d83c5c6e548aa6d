"""Choosing each item's method by a rolling backtest.

What is chosen at an origin rests only on the periods before it.
"""

from typing import NamedTuple

import numpy as np

from planning_core.forecasting.cleaning import Cleaned
from planning_core.forecasting.methods import BASELINE_PERIODS, Predict, candidates
from planning_core.plant import Floats, Indices
from planning_core.tolerances import NEGLIGIBLE, ROUNDOFF

_ORIGINS = 26  # the latest ones, that a choice rests on
_TESTED_AHEAD = 8
_FEWEST_ORIGINS = 4
# Where the backtest hardly tells the best methods apart, their mean is safer than any one.
_COMBINED, _CLOSE = 3, 1.0
_TREND_PENALTY = 0.2  # a trend that is only noise does more harm far ahead than the backtest sees
_SEASONS = {"week": (52,), "month": (12,), "number": (12, 52)}


class Forecaster:
    def __init__(self, history: Floats, kind: str) -> None:
        """`history` has the shape (items, periods), and `kind` is that of its periods."""
        self.history, self.candidates = history, candidates(history, _SEASONS[kind])
        items, periods = history.shape
        # By candidate, item, origin and step ahead; 0 beyond the history.
        self._squares = np.zeros((len(self.candidates), items, periods, _TESTED_AHEAD), dtype=np.float32)
        for k, candidate in enumerate(self.candidates):
            for origin in range(candidate.first_origin, periods):
                came = history[:, origin : origin + _TESTED_AHEAD]
                self._squares[k, :, origin, : came.shape[1]] = (candidate.predict(origin, came.shape[1]) - came) ** 2

    def choice(self, origin: int) -> Indices:
        """Returns the positions of each item's best methods, the best first. Shape (methods, items)."""
        starts = np.array([candidate.first_origin for candidate in self.candidates])
        is_tested = origin - starts >= _FEWEST_ORIGINS
        if not is_tested.any():
            return np.zeros((1, len(self.history)), dtype=np.intp)
        first = max(int(starts[is_tested].max()), origin - _ORIGINS)
        is_known = np.add.outer(np.arange(first, origin), np.arange(_TESTED_AHEAD)) < origin
        loss = (self._squares[:, :, first:origin] * is_known).sum(axis=(2, 3), dtype=float)
        tiny = NEGLIGIBLE * loss[is_tested].mean(axis=0) + ROUNDOFF
        relative = np.log(loss + tiny) - np.log(loss[0] + tiny)
        # One item's backtest is short and noisy, so what a method does for the typical item counts as much again.
        score = relative + np.median(relative, axis=1, keepdims=True)
        score += _TREND_PENALTY * np.array([candidate.has_trend for candidate in self.candidates])[:, None]
        score = np.where(is_tested[:, None], score, np.inf)
        best = np.argsort(score, axis=0, kind="stable")[:_COMBINED]
        is_close = np.take_along_axis(score, best, axis=0) <= score.min(axis=0) + _CLOSE
        return np.where(is_close, best, best[0])

    def forecast(self, origin: int, ahead: int) -> Floats:
        """Returns the forecast from the first `origin` periods. Shape (items, ahead)."""
        chosen, found = self.choice(origin), np.zeros((len(self.history), ahead))
        for k in np.unique(chosen).tolist():
            found += (chosen == k).mean(axis=0)[:, None] * self.candidates[k].predict(origin, ahead)
        return found


class PastErrors(NamedTuple):
    """Each has the shape (items, forecasts). A forecast that cannot be tested has NaN."""

    errors: Floats
    came: Floats


def past_errors(past: Cleaned, predict: Predict, ahead: int) -> PastErrors:
    """Returns the errors of forecasts from the latest origins, and what came."""
    items, periods = past.history.shape
    errors, came = [np.zeros((items, 0))], [np.zeros((items, 0))]
    for origin in range(max(periods - _ORIGINS, min(periods // 2, BASELINE_PERIODS), 1), periods):
        is_fair = past.is_real[:, origin : origin + ahead] & (origin >= past.first_origin)[:, None]
        came.append(np.where(is_fair, past.history[:, origin : origin + ahead], np.nan))
        errors.append(predict(origin, is_fair.shape[1]) - came[-1])
    return PastErrors(np.hstack(errors), np.hstack(came))
