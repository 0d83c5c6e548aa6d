"""What a plan lacks and why, in words."""

from collections.abc import Iterable, Mapping

import numpy as np

from planning_core.fulfilment.remedies import Bottleneck, Cause, Remedies, remedies
from planning_core.fulfilment.waiting import waiting_for_parts
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import Audit
from planning_core.text import amount, listing, money, period_name, units
from planning_core.tolerances import REPORTABLE

_MOST_CAUSES, _MOST_PERIODS = 4, 3
_OF_AN_ITEM = {
    "lead time": "the lead time of {}",
    "fixed lots": "the pinned or frozen lots of {}",
    "largest lot": "the largest lot of {}",
    "most stock": "the lot size and maximum stock of {}",
}


def shortage_sentences(plant: Plant, audit: Audit) -> list[str]:
    """Returns a sentence each on what is short, waits for parts, or falls below safety stock, where that applies."""

    def largest(amounts: Floats) -> str:
        order = [i for i in np.argsort(-amounts, kind="stable") if amounts[i] > 0]
        return listing([f"{plant.items[i]} ({amount(amounts[i])})" for i in order])

    sentences, waiting = [], waiting_for_parts(plant, audit)
    if audit.shortage:
        verb = "is" if amount(audit.shortage) == "1" else "are"
        sentences.append(
            f"{units(audit.shortage)} {verb} short, with each item at its worst: {largest(audit.shortages)}."
        )
    if (held_up := waiting.units.max(axis=1) * plant.is_product).any():
        sentences.append(f"Lots of {largest(held_up)} wait for {listing(sorted(waiting.lacking))}.")
    below_safety = np.where(audit.shortages == 0, audit.below_safety.max(axis=1), 0.0)
    if below_safety.any():
        sentences.append(f"Stock falls below its safety level for {largest(below_safety)}.")
    return sentences


def explain_shortage(plant: Plant, audit: Audit) -> str:
    """Returns what is lacking, and what holds each such item back; an empty text where nothing is lacking."""
    if not (facts := shortage_sentences(plant, audit)):
        return ""
    lacking = (audit.shortages > 0) | waiting_for_parts(plant, audit).units.any(axis=1)
    found = remedies(plant, audit) if lacking.any() else remedies(plant, audit, for_safety_stock=True)
    lacking = lacking if lacking.any() else audit.below_safety.sum(axis=1) > 0
    causes = [
        f"{_with_periods(bottleneck)}, which holds back {listing(names, 4)}"
        for bottleneck in found.bottlenecks
        if (names := [plant.items[i] for i in bottleneck.items if lacking[i]])
    ]
    if causes:
        facts.append(f"Cause: {'; '.join(causes[:_MOST_CAUSES])}{'; and others' * (len(causes) > _MOST_CAUSES)}.")
    if with_room := [plant.items[i] for i, own in found.causes.items() if lacking[i] and not own]:
        facts.append(f"The lines and parts have room for {listing(with_room, 4)}.")
    return " ".join(facts)


def write_off_sentence(plant: Plant, audit: Audit) -> str:
    """Returns what expires, the most valuable first; an empty text if nothing does."""
    lost = audit.write_offs.sum(axis=1)
    order = [i for i in np.lexsort((-lost, -lost * plant.unit_value)) if lost[i] > REPORTABLE]
    if not order:
        return ""
    names = listing([f"{plant.items[i]} ({amount(lost[i])})" for i in order], 4)
    value = f", at {money(cost, plant.currency)}" if (cost := audit.costs["write_off"]) else ""
    return f"Stock expires and is written off{value}: {names}."


def cause_in_words(cause: Cause) -> str:
    return (
        f"too few hours on {cause.name}"
        if cause.obstacle == "hours"
        else _OF_AN_ITEM[cause.obstacle].format(cause.name)
    )


def why_late(plant: Plant, found: Remedies, i: int) -> str:
    """Returns why an item's booked orders are late, as a sentence."""
    if causes := found.causes.get(i):
        return _sentence(listing([cause_in_words(cause) for cause in sorted(causes)], _MOST_CAUSES))
    if i not in found.causes:
        return "Its stock is kept for an order of higher priority."
    return "There is room for it; this plan lets it wait" + (
        " at its backlog cost." if plant.may_be_late[i].any() else "."
    )


def by_period(amounts: Mapping[str, float]) -> str:
    return listing([f"{amount(value)} in {period_name(label)}" for label, value in amounts.items()], len(amounts))


def _with_periods(bottleneck: Bottleneck) -> str:
    return f"{cause_in_words(bottleneck.cause)} in {_span(bottleneck.lacks)}"


def _span(periods: Iterable[str]) -> str:
    first, *others = periods
    if len(others) >= _MOST_PERIODS:
        return f"{len(others) + 1} periods from {first} to {others[-1]}"
    return f"{'periods ' * first.isdecimal()}{listing([first, *others])}" if others else period_name(first)


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."
