"""The list of what needs attention, in words and rows."""

from collections import Counter
from collections.abc import Collection, Sequence

from planning_core.attention.concern import HURTS_CUSTOMERS, KINDS, Kind, Matter
from planning_core.attention.filters import Groupings
from planning_core.reports.sections import Value
from planning_core.text import count, money

_NOUNS: dict[Kind, str] = {"late-order": "late order", "short": "short item"}
HEADER = (
    "Rank",
    "Kind",
    "New",
    "Item",
    "Family",
    "Planner",
    "Line",
    "Order",
    "Period",
    "Quantity",
    "Value",
    "What",
    "Cause",
    "What to do",
)


def effects(matter: Matter, currency: str) -> str:
    """Returns, say, "(3 late orders, 1 short item, €4,200 at stake)"."""
    kinds = Counter(concern.kind for concern in matter.concerns)
    told = [count(kinds[kind], noun) for kind, noun in _NOUNS.items() if kinds[kind]]
    worth = "{} at stake" if matter.gravity == HURTS_CUSTOMERS else "worth {}"
    said = ", ".join(told + [worth.format(money(matter.value, currency))] * bool(matter.value))
    return f"({said})" if said else ""


def in_a_sentence(matter: Matter, currency: str) -> str:
    """Returns the cause and its effects, with the first of them by name."""
    told = [own for own in matter.concerns if own.fact != matter.reason.cause]
    first = next((own for own in told if own.kind == "late-order"), told[0]) if told else None
    example = f"{'Among them: ' * (len(told) > 1)}{first.fact}" if first else ""
    return " ".join(filter(None, (matter.reason.cause, effects(matter, currency), example)))


def attention_rows(matters: Sequence[Matter], groups: Groupings, new: Collection[str]) -> list[list[Value]]:
    """Returns a row under HEADER for each concern. Those with one cause share their rank, and its value counts once."""
    family, planner = (
        {item: name for name, items in own.items() for item in items} for own in (groups.families, groups.planners)
    )
    rows: list[list[Value]] = []
    for rank, matter in enumerate(matters, 1):
        counted = {own.kind for own in matter.effects}
        for own in matter.concerns:
            place = own.item, family.get(own.item or ""), planner.get(own.item or ""), own.resource, own.order
            figures = own.period, own.quantity, own.value if own.kind in counted else None
            words = own.fact, matter.reason.cause, matter.reason.advice
            rows.append([rank, KINDS[own.kind].label, "new" * (own.key in new), *place, *figures, *words])
    return rows
