"""The list of what needs attention, in words and rows."""

from collections import Counter
from collections.abc import Collection, Sequence

from planning_core.attention.concern import HURTS_CUSTOMERS, KINDS, Kind, Matter
from planning_core.reports.sections import Value
from planning_core.text import count, money

_NOUNS: dict[Kind, str] = {"late-order": "late order", "short": "short item"}
HEADER = ("Rank", "Kind", "New", "Item", "Line", "Order", "Period", "Quantity", "Value", "What", "Cause", "What to do")


def effects(matter: Matter, currency: str) -> str:
    """Returns, say, "(3 late orders, 1 short item, €4,200 at stake)"."""
    kinds = Counter(concern.kind for concern in matter.concerns)
    told = [count(kinds[kind], noun) for kind, noun in _NOUNS.items() if kinds[kind]]
    worth = "{} at stake" if matter.gravity == HURTS_CUSTOMERS else "worth {}"
    said = ", ".join(told + [worth.format(money(matter.value, currency))] * bool(matter.value))
    return f"({said})" if said else ""


def attention_rows(matters: Sequence[Matter], new: Collection[str]) -> list[list[Value]]:
    """Returns a row under HEADER for each concern. Those with one cause share their rank."""
    return [
        [
            *(rank, KINDS[own.kind].label, "new" * (own.key in new), own.item, own.resource, own.order, own.period),
            *(own.quantity, own.value, own.fact, matter.reason.cause, matter.reason.advice),
        ]
        for rank, matter in enumerate(matters, 1)
        for own in matter.concerns
    ]
