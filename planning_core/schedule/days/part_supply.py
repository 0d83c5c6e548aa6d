"""When the parts of a lot are there, as lots are timed one after another."""

import math
from bisect import insort

from planning_core.tolerances import SAME

Needs = list[tuple[int, float]]  # each a part and its units


class PartSupply:
    def __init__(self, on_hand: list[float]) -> None:
        self._stock = on_hand  # at the period's start, less all that has been taken since
        self._coming: dict[int, list[tuple[float, float]]] = {}  # by part: moments and units, the earliest first

    def add(self, part: int, moment: float, units: float) -> None:
        insort(self._coming.setdefault(part, []), (moment, units))

    def begin_period(self, moment: float) -> None:
        """Counts what has come by then as stock."""
        for part, coming in self._coming.items():
            while coming and coming[0][0] <= moment:
                self._stock[part] += coming.pop(0)[1]

    def ready_at(self, part: int, units: float) -> float:
        """Returns when so many more units are there; infinity if all that is known to come is too little."""
        lacking = units * (1 - SAME) - SAME - self._stock[part]
        if lacking <= 0:
            return -math.inf
        for moment, arriving in self._coming.get(part, ()):
            if (lacking := lacking - arriving) <= 0:
                return moment
        return math.inf

    def take(self, part: int, units: float) -> None:
        self._stock[part] -= units

    def take_up_to(self, part: int, units: float) -> None:
        """Takes what there is, or is coming, of units that leave at a period's end."""
        left = self._stock[part] + sum(arriving for _, arriving in self._coming.get(part, ()))
        self._stock[part] -= max(min(units, left), 0.0)
