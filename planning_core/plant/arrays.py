"""The types of the arrays that hold a plant's figures."""

from dataclasses import fields

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


class ReadOnly:
    """A dataclass whose arrays cannot be written to."""

    def __post_init__(self) -> None:
        for member in fields(self):  # type: ignore[arg-type]
            if isinstance(array := getattr(self, member.name), np.ndarray):
                array.flags.writeable = False


def shifted(values: Floats, steps: Indices, fill: float = 0.0) -> Floats:
    """Returns each row moved later by its number of `steps`, or earlier if that is negative."""
    source = np.arange(values.shape[1]) - steps[:, None]
    inside = (source >= 0) & (source < values.shape[1])
    return np.where(inside, np.take_along_axis(values, np.where(inside, source, 0), axis=1), fill)
