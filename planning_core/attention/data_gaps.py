"""Figures that the plan had to do without."""

from collections.abc import Iterator

from planning_core.attention.concern import PUTS_AT_RISK, Concern, Reason
from planning_core.plant import Plant
from planning_core.tables.gaps import gaps_of
from planning_core.tables.matrices import lines_with_a_matrix, missing_pairs
from planning_core.tables.unit_values import cost_counted_twice
from planning_core.text import count, listing, money

_UNCOUNTED = Reason(
    "The opening stock has not been counted.",
    "Import a stock list, or confirm it as it is.",
    PUTS_AT_RISK,
    table="items",
)
_ROLLED_UP = Reason(
    "The unit costs look like standard costs, which include the parts.", "Say under Rules whether they do."
)


def gap_concerns(plant: Plant) -> Iterator[Concern]:
    whole = plant.with_parts
    if plant.has_uncounted_stock:
        yield Concern("data-gap", _UNCOUNTED.cause, _UNCOUNTED)
    for gap in gaps_of(whole):
        cause = f"Some {gap.noun}s have no {gap.lack}, so {gap.effect}."
        reason = Reason(cause, "Import what is missing, or type it in.", table=gap.table)
        for name in gap.names:
            item, resource = (name, None) if gap.noun == "item" else (None, name)
            yield Concern("data-gap", f"{name} has no {gap.lack}.", reason, item, resource)
    for resource in lines_with_a_matrix(plant.tables["changeovers"]):
        if missing := missing_pairs(plant.tables, resource):
            cause = f"The changeovers of {resource} lack pairs, which count as the longest and dearest."
            pairs = listing([f"{before or 'no family'} to {after or 'no family'}" for before, after in missing])
            reason = Reason(cause, "Fill them in on Line schedule.", table="changeovers")
            yield Concern("data-gap", f"{count(len(missing), 'pair')}: {pairs}.", reason, resource=resource)
    if twice := cost_counted_twice(whole):
        yield Concern("data-gap", f"{money(twice, plant.currency)} may be counted twice.", _ROLLED_UP)
