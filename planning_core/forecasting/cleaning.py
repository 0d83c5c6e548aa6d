"""Periods that say nothing of demand: part periods, the time before a launch, and those in which the plant was shut."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from planning_core.plant import Flags, Floats, Indices
from planning_core.plant.periods import Period, bucket_of, days_of
from planning_core.text import listing, period_name

_USUALLY = 0.75  # of the other periods, which must reach further for one to be a part
_MONTH_SLACK = 3  # days, since a month may begin or end with a weekend
_SHUT_BELOW = 0.05  # of the usual sales
_SHUT_DEVIATIONS = 3  # by which the usual sales must lie above 0, or a period with none is only a quiet one
_LONGEST_SHUTDOWN = 4  # periods
_MOST_SHUT = 0.2  # of all periods
_NORMAL_MAD = 1.4826  # a normal distribution's deviation, in median absolute deviations
_CHANCE = 0.01  # of so long a wait for the first sale, below which the item was not yet on sale
_OPENING_PERIODS = 8  # whose mean stands in for the time before a launch
_NEIGHBOURS = 4  # on each side, whose mean stands in for a period that is left out


class Cleaned(NamedTuple):
    history: Floats  # (items, periods), with stand-ins for what is left out
    is_real: Flags  # likewise
    first_origin: Indices  # by item: from here on, no stand-in for the time before its launch looks ahead
    remarks: list[str]


def cleaned(items: Sequence[str], periods: Sequence[Period], history: Floats, days: Collection[date]) -> Cleaned:
    """Returns the history to forecast from. `days` are those with sales, where they are known."""
    is_part = _part_periods(periods, days)
    is_shut = _shut_periods(history.sum(axis=0), is_part)
    counts = ~(is_part | is_shut)
    real = np.flatnonzero(counts)
    launch = real[[_launch(sales) for sales in history[:, counts]]] if len(items) else real[:0]
    launch[launch == real[0]] = 0
    filled = history.copy()
    for i in np.flatnonzero(launch):
        filled[i, : launch[i]] = history[i, real[real >= launch[i]][:_OPENING_PERIODS]].mean()
    for t in np.flatnonzero(~counts):
        near = [*real[real < t][-_NEIGHBOURS:], *real[real > t][:_NEIGHBOURS]]
        filled[:, t] = filled[:, near].mean(axis=1)

    def named(flags: Flags) -> str:
        return listing([period_name(periods[t]) for t in np.flatnonzero(flags).tolist()])

    remarks = []
    if is_part.any():
        remarks.append(f"Left out, since the sales cover only a part of the {periods[0].kind}: {named(is_part)}.")
    if is_shut.any():
        remarks.append(f"Left out as a shutdown, since next to nothing was sold: {named(is_shut)}.")
    if launched := [f"{items[i]} ({period_name(periods[launch[i]])})" for i in np.flatnonzero(launch).tolist()]:
        remarks.append(f"The time before its first sale is left out for {listing(launched)}.")
    is_real = counts & (np.arange(len(periods)) >= launch[:, None])
    return Cleaned(filled, is_real, np.where(launch, launch + _OPENING_PERIODS, 0), remarks)


def _part_periods(periods: Sequence[Period], days: Collection[date]) -> Flags:
    """Returns whether the first and the last period lack days at their outer end on which the others have sales."""
    is_part, kind = np.zeros(len(periods), dtype=bool), periods[0].kind
    sold: dict[Period, list[date]] = {}
    for day in days if kind != "number" else ():
        sold.setdefault(bucket_of(day, kind), []).append(day)
    slack = _MONTH_SLACK if kind == "month" else 0
    for end, outermost in ((0, min), (-1, max)):
        idle = {period: abs((outermost(own) - days_of(period)[end]).days) for period, own in sold.items()}
        if (own_idle := idle.pop(periods[end], None)) is not None and idle:
            is_part[end] = np.mean([own_idle > other + slack for other in idle.values()]) >= _USUALLY
    return is_part & ~is_part.all()


def _shut_periods(totals: Floats, is_part: Flags) -> Flags:
    usual = np.median(totals)
    is_shut = (totals <= _SHUT_BELOW * usual) & ~is_part
    is_steady = usual > _SHUT_DEVIATIONS * _NORMAL_MAD * np.median(np.abs(totals - usual))
    for first, end in _runs(is_shut):
        is_shut[first:end] = end - first <= _LONGEST_SHUTDOWN
    return is_shut & is_steady & (is_shut.mean() <= _MOST_SHUT)


def _launch(sales: Floats) -> int:
    """Returns how many periods passed before an item was on sale; 0 if it may only have been selling slowly."""
    if sales[0] or not sales.any():
        return 0
    waited = int(np.argmax(sales > 0))
    life = sales[waited:] > 0
    longest_gap = max((end - first for first, end in _runs(~life)), default=0)
    chance = (1 - life.sum() / (len(life) + 1)) ** waited
    is_established = life.sum() > 2 or (life.sum() == len(life) == 2)
    return waited if is_established and chance < _CHANCE and 2 * longest_gap < waited else 0


def _runs(flags: Flags) -> list[tuple[int, int]]:
    """Returns where each run of set flags begins, and where it has ended."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
