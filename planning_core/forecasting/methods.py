"""The candidate methods, on statsmodels' exponential smoothing. Each gives the forecast from any origin of a history.

With fixed weights, smoothing is linear in the history. So statsmodels runs once for each period, on a history with a
single 1, and a matrix product then smooths any number of items.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from planning_core.plant import Floats

Predict = Callable[[int, int], Floats]  # from so many known periods, for so many ahead. Shape (items, ahead)
BASELINE_PERIODS = 13
_LEVEL_WEIGHTS = {"Steady level": 0.04, "Slow level": 0.1, "Level": 0.2, "Quick level": 0.45}


class Candidate(NamedTuple):
    name: str
    predict: Predict
    first_origin: int = 1  # the periods that it needs
    has_trend: bool = False


def candidates(history: Floats, seasons: Sequence[int]) -> list[Candidate]:
    """Returns the methods for a history of shape (items, periods). None reads a period from its origin on."""
    found = [Candidate(name, _flat(_level(history, weight))) for name, weight in _LEVEL_WEIGHTS.items()]
    found += [
        Candidate("Intermittent", _flat(_intermittent(history))),
        Candidate("Trend", _trend(history, 0.45, 0.2, 0.9), has_trend=True),
    ]
    found.append(Candidate("Steady trend", _trend(history, 0.25, 0.12, 0.98), has_trend=True))
    return found + [
        Candidate(f"Season of {length}", _seasonal(history, length), length)
        for length in seasons
        if length < history.shape[1]
    ]


def moving_mean(history: Floats) -> Predict:
    """Returns the baseline that forecasts are compared with."""
    return lambda origin, ahead: np.repeat(
        history[:, max(origin - BASELINE_PERIODS, 0) : origin].mean(axis=1)[:, None], ahead, axis=1
    )


def _flat(level: Floats) -> Predict:
    return lambda origin, ahead: np.repeat(level[:, origin - 1, None], ahead, axis=1)


def _level(history: Floats, weight: float) -> Floats:
    """Returns the smoothed level after each period, rescaled so that it needs no starting value."""
    response = _responses(history.shape[1], weight)[0]
    return history @ response / response.sum(axis=0)


def _intermittent(history: Floats) -> Floats:
    """Returns the chance of a sale times its size, each smoothed by itself (Teunter, Syntetos and Babai, 2011)."""
    sold = history > 0
    sizes = _level(np.take_along_axis(history, np.argsort(~sold, axis=1, kind="stable"), axis=1), 0.1)
    return _level(sold.astype(float), 0.1) * np.take_along_axis(sizes, np.maximum(sold.cumsum(axis=1) - 1, 0), axis=1)


def _trend(history: Floats, weight: float, trend_weight: float, damping: float) -> Predict:
    level, trend, _ = (history @ response for response in _responses(history.shape[1], weight, trend_weight, damping))

    def predict(origin: int, ahead: int) -> Floats:
        steps = (damping ** np.arange(1, ahead + 1)).cumsum()
        return np.maximum(level[:, origin - 1, None] + trend[:, origin - 1, None] * steps, 0)

    return predict


def _seasonal(history: Floats, length: int) -> Predict:
    level, _, season = (history @ response for response in _responses(history.shape[1], 0.1, season=length))
    return lambda origin, ahead: np.maximum(
        level[:, origin - 1, None] + season[:, origin - length + np.arange(ahead) % length], 0
    )


@lru_cache(maxsize=32)
def _responses(periods: int, weight: float, trend: float = 0.0, damping: float = 1.0, season: int = 0) -> Floats:
    """Returns what a unit in each period adds to level, trend and season after each period.

    Shape (3, periods, periods).
    """
    from statsmodels.tsa.holtwinters import ExponentialSmoothing  # it takes seconds to load

    found = np.zeros((3, periods, periods))
    for k, unit in enumerate(np.eye(periods, max(periods, 2))):
        model: dict[str, Any] = {"initial_level": 0.0}
        weights = {"smoothing_level": weight}
        if trend:
            model = {"initial_level": unit[0], "initial_trend": 0.0, "trend": "add", "damped_trend": True}
            weights |= {"smoothing_trend": trend, "damping_trend": damping}
        if season:
            mean = unit[:season].mean()
            model = {
                "initial_level": mean,
                "initial_seasonal": unit[:season] - mean,
                "seasonal": "add",
                "seasonal_periods": season,
            }
            weights |= {"smoothing_seasonal": 0.3}
        with np.errstate(all="ignore"):  # its information criteria take the logarithm of an error that may be 0
            fit = ExponentialSmoothing(unit, initialization_method="known", **model).fit(optimized=False, **weights)
        found[:, k] = [states[:periods] for states in (fit.level, fit.trend, fit.season)]
    return found
