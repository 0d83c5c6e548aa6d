"""Quantities as an ERP takes them: with three decimals, or three digits if they are smaller than 0.1."""

import numpy as np

from planning_core.plant import Flags, Floats
from planning_core.tolerances import FLOAT_ERROR, SAME

_DECIMALS, _DIGITS, _MOST_DECIMALS = 3, 3, 9
_NOISE = 0.01  # of the last digit, which is not rounded up


def as_ordered(quantity: float) -> float:
    """Returns the quantity rounded up, so that an order still covers its need once it is firm."""
    step = float(_last_digit(np.array(quantity)))
    return round(float(np.ceil(quantity / step - _NOISE)) * step, _MOST_DECIMALS) + 0.0


def are_same_order(a: Floats, b: Floats) -> Flags:
    """Returns where two quantities differ by no more than rounding them for an order does."""
    larger = np.maximum(a, b)
    return np.abs(a - b) <= np.maximum((1 - _NOISE) * _last_digit(larger), SAME * np.maximum(1, larger))


def _last_digit(quantity: Floats) -> Floats:
    leading = np.floor(np.log10(np.abs(quantity) + FLOAT_ERROR))
    return 10.0 ** -np.clip(_DIGITS - 1 - leading, _DECIMALS, _MOST_DECIMALS)
