"""The pencil company of Haas (1979), as far as her thesis prints it."""

import numpy as np

from planning_core.plant import Floats

PERIODS = 13
ANNUAL, HOLDING, HOURS, OVERTIME_COST = (100_000, 120_000), (0.30, 0.40), (0.10, 0.12), 9.5
TYPE_OF = np.array([0, 0, 1, 1, 1])
SHARES = np.array([0.6, 0.4, 0.2, 0.3, 0.5])  # ours: hers are not printed
SEASONS = {
    "high": (
        (1.35, 2.52, 2.52, 1.35, 0.93, 0.57, 0.30, 0.15, 0.15, 0.30, 0.57, 0.93, 1.35),
        (2.11, 1.62, 1.16, 0.76, 0.46, 0.28, 0.21, 0.28, 0.46, 0.76, 1.16, 1.62, 2.11),
    ),
    "low": (
        (0.43, 0.61, 0.89, 1.21, 1.21, 1.65, 1.82, 1.65, 1.21, 0.89, 0.61, 0.43, 0.36),
        (0.83, 1.25, 1.55, 1.67, 1.55, 1.25, 0.83, 0.71, 0.62, 0.55, 0.62, 0.71, 0.83),
    ),
}
SETUPS = {
    "A": (200, 300, 300, 800, 200),
    "B": (200, 200, 200, 200, 200),
    "C": (1000, 300, 1000, 1000, 200),
    "D": (700, 200, 700, 1000, 200),
}
Error = tuple[float, float, float, float]  # A, B, C, and the chance that an error is positive
OVERTIME_SHARE = 0.6  # as in Golovin's point


def demand(season: str) -> Floats:
    """By family and period."""
    factors = np.array(SEASONS[season])
    return np.round(
        (np.array(ANNUAL)[:, None] * factors / factors.sum(axis=1, keepdims=True))[TYPE_OF] * SHARES[:, None]
    )


def regular_hours(load: Floats, score: float) -> float:
    """At a score of 100 regular time just carries the highest cumulative load; at 0 it takes all overtime too."""
    peak = float((load.cumsum() / np.arange(1, len(load) + 1)).max())
    return peak * (score / 100 + (1 - score / 100) / (1 + OVERTIME_SHARE))


def forecast(actual: Floats, error: Error, random: np.random.Generator) -> Floats:
    """Each cell is off by (A + B t^C) of itself, t periods ahead."""
    a, b, c, positive = error
    signs = np.where(random.random(actual.shape) < positive, 1, -1)
    return actual * np.maximum(1 + signs * (a + b * np.arange(1, actual.shape[1] + 1) ** c), 0)
