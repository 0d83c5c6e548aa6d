"""One type's split as the command line shows it, and the bounds that a split breaks."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from planning_core.mps.result import PlanRow
from planning_core.text import amount, listing, units
from planning_core.tolerances import REPORTABLE


class Breach(Struct, frozen=True):
    """An item gets too little to keep its safety stock (`lower`), or too much for its maximum stock (`upper`)."""

    period: str
    item: str
    bound: Literal["lower", "upper"]
    by: float


class Hold(Struct, frozen=True):
    """A family's or an item's quantity for a month that is held by hand."""

    level: str
    name: str
    period: str
    quantity: float
    given: float

    @property
    def misfit(self) -> str:
        """Why it gets something else; empty if it does not."""
        if abs(self.given - self.quantity) <= REPORTABLE:
            return ""
        whole = "its type's released volume" if self.level == "family" else "its family's quantity"
        cause = f"{whole} leaves no more" if self.given < self.quantity else f"nothing else can take up {whole}"
        return (
            f"{self.name} is held at {amount(self.quantity)} in {self.period}, and gets {amount(self.given)}: {cause}."
        )


class SplitResult(Struct, frozen=True):
    plan: list[PlanRow]
    families: dict[str, float]
    breaches: list[Breach]


def explain_breaches(breaches: Sequence[Breach]) -> list[str]:
    """Returns a sentence for each month and bound, which names the largest breaches first."""
    words = {"lower": "too little to keep safety stock", "upper": "too much for maximum stock"}
    groups: dict[tuple[str, str], list[Breach]] = {}
    for breach in sorted(breaches, key=lambda breach: -breach.by):
        groups.setdefault((breach.period, breach.bound), []).append(breach)
    return [
        f"In {period} there is {words[bound]}, by {units(sum(breach.by for breach in group))}: "
        + listing([f"{breach.item} ({amount(breach.by)})" for breach in group])
        for (period, bound), group in sorted(groups.items())
    ]
