"""One thing that needs attention, and several with one cause."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from planning_core.fulfilment.remedies import Bottleneck

Kind = Literal[
    "broken-rule",
    "pull-in",
    "overload",
    "part-short",
    "late-order",
    "short",
    "late-run",
    "frozen-lot",
    "expiry",
    "overdue",
    "low-stock",
    "off-aggregate",
    "cancel",
    "push-out",
    "data-gap",
]
HURTS_CUSTOMERS, PUTS_AT_RISK, WASTES_MONEY, IN_THE_DATA = range(4)


class Nature(NamedTuple):
    label: str
    gravity: int  # the lowest comes first


# Among concerns with one cause, this is also the order: what to do, the cause, and then its effects.
KINDS: dict[Kind, Nature] = {
    "broken-rule": Nature("Broken rule", HURTS_CUSTOMERS),
    "pull-in": Nature("Pull in", HURTS_CUSTOMERS),
    "overload": Nature("Overloaded line", HURTS_CUSTOMERS),
    "part-short": Nature("Part runs out", HURTS_CUSTOMERS),
    "late-order": Nature("Late order", HURTS_CUSTOMERS),
    "short": Nature("Short", HURTS_CUSTOMERS),
    "late-run": Nature("Run ends late", PUTS_AT_RISK),
    "frozen-lot": Nature("Frozen lot gives way", PUTS_AT_RISK),
    "expiry": Nature("Expires", PUTS_AT_RISK),
    "overdue": Nature("Overdue supply", PUTS_AT_RISK),
    "low-stock": Nature("Below safety stock", PUTS_AT_RISK),
    "off-aggregate": Nature("Off the aggregate plan", WASTES_MONEY),
    "cancel": Nature("Cancel", WASTES_MONEY),
    "push-out": Nature("Push out", WASTES_MONEY),
    "data-gap": Nature("Gap in the data", IN_THE_DATA),
}


@dataclass(frozen=True)
class Reason:
    """What concerns have in common."""

    cause: str  # a sentence, like the advice
    advice: str
    gravity: int | None = None  # where it is not that of their kind
    bottleneck: Bottleneck | None = None  # that a scenario can relieve
    table: str = ""  # in which it is mended

    def __hash__(self) -> int:
        return hash(self.cause)


@dataclass(frozen=True)
class Concern:
    kind: Kind
    fact: str  # a sentence
    reason: Reason
    item: str | None = None
    resource: str | None = None
    order: str | None = None
    line: str | None = None  # of the order
    period: str | None = None
    quantity: float | None = None  # units, or for a resource its time
    value: float | None = None  # the money at stake
    delay: float = 0.0  # in periods

    @property
    def key(self) -> str:
        """What it is known by from one plan, and one period, to the next."""
        is_dated = self.kind in ("expiry", "late-run") or (self.kind == "late-order" and not self.order)
        own = self.period if is_dated else self.reason.cause if self.kind == "data-gap" else ""
        return "|".join(part or "" for part in (self.kind, self.item, self.resource, self.order, self.line, own))

    def to_dict(self) -> dict[str, Any]:
        """Returns a row of the JSON's `exceptions`."""
        fields = {name: getattr(self, name) for name in ("kind", "item", "resource", "order", "period", "quantity")}
        text = " ".join(dict.fromkeys((self.fact, self.reason.cause, self.reason.advice)))
        return {**fields, "value": self.value, "text": text, "cause": self.reason.cause}


class Matter(NamedTuple):
    reason: Reason
    concerns: Sequence[Concern]

    @property
    def gravity(self) -> int:
        own = self.reason.gravity
        return min(KINDS[concern.kind].gravity for concern in self.concerns) if own is None else own

    @property
    def effects(self) -> Sequence[Concern]:
        """What customers feel of it, or else all of it. A cause is as urgent, and worth as much, as these."""
        return [concern for concern in self.concerns if concern.kind in ("late-order", "short")] or self.concerns

    @property
    def value(self) -> float:
        return sum(concern.value or 0.0 for concern in self.effects)
