"""The one list: every concern of a plan, put together by cause and ranked."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from planning_core.attention.concern import KINDS, Concern, Matter, Reason
from planning_core.attention.data_gaps import gap_concerns
from planning_core.attention.firm_orders import firm_order_concerns
from planning_core.attention.service import service_concerns
from planning_core.attention.shop import shop_concerns
from planning_core.mps.result import Result
from planning_core.parts.mrp import usual_explosion
from planning_core.plant.periods import parse_period

_PLANS_KEPT = 8
_NOTICEABLY_MORE = 1.05  # a search's own variation must not wake what has been acknowledged


@lru_cache(maxsize=_PLANS_KEPT)
def matters_of(result: Result) -> list[Matter]:
    """Returns what needs attention: what hurts customers first, then by its first period, and then by money."""
    plant, by_mrp = result.plant, usual_explosion(result, repair=False)
    by_reason: dict[Reason, list[Concern]] = {}
    for concern in (
        *service_concerns(plant, result.audit),
        *firm_order_concerns(plant, result.audit, by_mrp),
        *shop_concerns(result, by_mrp),
        *gap_concerns(plant),
    ):
        by_reason.setdefault(concern.reason, []).append(concern)
    first, places = parse_period(plant.periods[0]).ordinal, {kind: k for k, kind in enumerate(KINDS)}

    def place(concern: Concern) -> tuple[float, ...]:
        return places[concern.kind], _ordinal(concern.period), -(concern.value or 0), -(concern.quantity or 0)

    def rank(matter: Matter) -> tuple[float, ...]:
        spares_orders = all(own.kind not in ("late-order", "broken-rule") for own in matter.concerns)
        begins = max(min(_ordinal(own.period) for own in matter.effects), first)
        return matter.gravity, spares_orders, begins, -matter.value

    return sorted((Matter(reason, sorted(own, key=place)) for reason, own in by_reason.items()), key=rank)


def _ordinal(period: str | None) -> float:
    return parse_period(period).ordinal if period else np.inf


def exception_rows(matters: Iterable[Matter]) -> list[dict[str, Any]]:
    """Returns the `exceptions` of the JSON."""
    return [concern.to_dict() for matter in matters for concern in matter.concerns]


class Acknowledged(NamedTuple):
    """How bad a concern was when a planner took note of it."""

    period: str | None
    quantity: float | None
    delay: float
    author: str

    def covers(self, concern: Concern) -> bool:
        is_larger = (concern.quantity or 0) > _NOTICEABLY_MORE * (self.quantity or 0)
        return not (is_larger or concern.delay > self.delay or _ordinal(concern.period) < _ordinal(self.period))


def is_quiet(matter: Matter, acknowledged: Mapping[str, Acknowledged]) -> bool:
    """Returns whether all of a matter has been acknowledged, and has not got worse since."""
    return all(own.key in acknowledged and acknowledged[own.key].covers(own) for own in matter.concerns)


def keys_of(matters: Sequence[Matter]) -> set[str]:
    return {concern.key for matter in matters for concern in matter.concerns}
