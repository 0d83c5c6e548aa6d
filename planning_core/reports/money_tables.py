"""Plans in money and in hours, by month."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from planning_core.aggregate.by_item import WholeLoad
from planning_core.fulfilment.money import SHARED, Figure, Money
from planning_core.plant import Floats
from planning_core.reports.sections import Section, Value
from planning_core.text import Share, count, listing
from planning_core.tolerances import REPORTABLE

LABELS: dict[Figure, str] = {
    "revenue": "Revenue",
    "margin": "Margin",
    "after_parts": "Margin after parts",
    "stock": "Stock value",
    "at_risk": "Revenue at risk",
}
_WITHOUT_PRICES = (
    "Selling prices would add revenue, margin and revenue at risk, by month and family. "
    "Bring in a price list on This week, or fill in the column price of the items on Plant data."
)
_MEANING = (
    "Margin is revenue less the plan's cost, so it is lower in a month that builds stock. "
    "Revenue at risk is that of what comes late or never. Stock is at the month's end."
)


class Earlier(NamedTuple):
    """A released plan to set others against."""

    name: str
    money: Money


def figures_of(money: Money) -> list[Figure]:
    """Returns the figures that mean something for this plant."""
    if not money.is_priced:
        return ["stock"] if money.stock.any() else []
    return [figure for figure in LABELS if figure != "after_parts" or money.parts_cost.any()]


def money_by_month(plans: Mapping[str, Money], earlier: Earlier | None, currency: str) -> Section:
    """Returns each figure of each plan over all families. The first plan gives the months."""
    first, rows, totals = next(iter(plans.values())), list[list[Value]](), []
    for figure in figures_of(first):
        for name, money in plans.items():
            totals += [len(rows)] * (len(plans) == 1)
            own = dict(zip(money.months, money.by_month(figure).sum(axis=0), strict=True))
            values = np.array([own.get(month, np.nan) for month in first.months])
            rows.append([LABELS[figure], name, *_with_total(figure, values)])
            if earlier and _can_compare(money, earlier, figure) and money.months == first.months:
                step = money.against(earlier.money, figure)[1].sum(axis=0)
                rows.append(["", f"above {earlier.name}", *_with_total(figure, step)])
    header = [_titled("Figure", currency), "Plan", *_months(first), "In all"]
    return Section("Money by month", header, rows, 2, _note(first, earlier), totals, is_always_noted=True)


def money_by_family(money: Money, earlier: Earlier | None, currency: str) -> Section:
    rows: list[list[Value]] = []
    for figure in figures_of(money):
        by_family = dict(zip(money.families, money.by_month(figure), strict=True))
        steps = {}
        if earlier and _can_compare(money, earlier, figure):
            steps = dict(zip(*money.against(earlier.money, figure), strict=True))
        for family in steps or by_family:
            values = by_family.get(family, np.zeros(len(money.months)))
            step = _with_total(figure, steps[family])[-1] if steps else None
            is_idle = np.abs(values).max() <= REPORTABLE and not (step and abs(step) > REPORTABLE)
            if not (is_idle and (family == SHARED or figure == "at_risk")):
                rows.append([LABELS[figure], family, *_with_total(figure, values), *[step] * bool(earlier)])
    header = [_titled("Figure", currency), "Family", *_months(money), "In all"]
    note = "A part's cost and stock count for the families that use it."
    header += [f"Above {earlier.name}"] if earlier else []
    return Section("Money by family", header, rows, 2, note)


def load_by_month(months: Sequence[str], loads: Mapping[str, WholeLoad], time_unit: str) -> Section:
    rows: list[list[Value]] = []
    for name, hours in loads.items():
        lack = np.maximum(hours.load - hours.available, 0)
        shares = [
            Share(load / regular) if regular else None for load, regular in zip(hours.load, hours.regular, strict=True)
        ]
        rows += [[name, f"Load ({time_unit})", *hours.load.tolist()], ["", "of regular time", *shares]]
        if lack.max() > REPORTABLE:
            rows.append(["", "lacking, with all overtime", *lack.tolist()])
    return Section("Load by month", ["Resource", "", *months], rows, 2, "Of products, parts and firm orders.")


def _can_compare(money: Money, earlier: Earlier, figure: Figure) -> bool:
    return (figure == "stock" or earlier.money.is_priced) and not set(money.periods).isdisjoint(earlier.money.periods)


def _with_total(figure: Figure, values: Floats) -> list[float]:
    total = values[-1] if figure == "stock" else np.nan if np.isnan(values).all() else np.nansum(values)
    return [*values.tolist(), float(total)]


def _months(money: Money) -> list[str]:
    """Returns the headings. In a plant that plans in weeks, they say how many each month has in the plan."""
    if money.periods == tuple(money.months) and (money.lengths == 1).all():
        return money.months
    return [
        f"{month} ({count(round(weeks), 'week')})"
        for month, weeks in zip(money.months, money.month_lengths, strict=True)
    ]


def _titled(title: str, currency: str) -> str:
    return f"{title} ({currency})" if currency else title


def _note(money: Money, earlier: Earlier | None) -> str:
    sentences = [_MEANING if money.is_priced else _WITHOUT_PRICES]
    if money.is_priced and money.unpriced:
        sentences.append(f"With no price, and so with costs but no revenue: {listing(money.unpriced, 4)}.")
    if money.parts_cost.any() and money.is_priced:
        sentences.append("The plan's cost leaves the parts out; the margin after parts has them at their unit costs.")
    if earlier:
        sentences.append(f"Against {earlier.name}, only the time that both plans cover counts.")
    return " ".join(sentences)
