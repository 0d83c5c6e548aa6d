"""Customers who wait, and the lines and parts that they wait for."""

from collections.abc import Iterator

import numpy as np

from planning_core.attention.concern import Concern, Reason
from planning_core.fulfilment.causes import cause_in_words
from planning_core.fulfilment.deliveries import NEVER, deliveries
from planning_core.fulfilment.remedies import Bottleneck, remedies
from planning_core.fulfilment.waiting import level_for_customers
from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.periods import parse_period
from planning_core.schedule.audit import Audit
from planning_core.text import amount, listing, period_name, units
from planning_core.tolerances import REPORTABLE

_OVERDUE = Reason("Customer orders were overdue before this plan began.", "Ship them now, or close them in the ERP.")
_OUTRANKED = Reason("Stock is kept for orders of higher priority.", "Tell the customers, or change the priorities.")
_BY_CHOICE = Reason(
    "This plan lets demand wait, though the lines and parts have room.",
    "Choose a cheaper plan on the curve, raise the backlog cost, or pin a lot.",
)
_WATCH = "Watch these items, since a rise in demand would leave them short."
_LOW_STOCK = Reason("This plan lets stock fall below its safety level, though the lines and parts have room.", _WATCH)
_ADVICE = {
    "hours": "Add hours, move work to another line, or agree later dates.",
    "lead time": "Ask for an earlier delivery, or agree later dates.",
    "fixed lots": "Unpin those lots, or shorten the frozen periods under Rules.",
    "largest lot": "Raise its largest lot, or give it another route.",
    "most stock": "Raise its maximum stock, or allow smaller lots.",
}
_MOST_PERIODS = 3


def worth_of_a_unit(plant: Plant) -> Floats:
    """Returns each item's selling price, or else its value."""
    return np.where(np.isnan(price := plant.item_columns["price"]), plant.unit_value, price)


def reason_of(plant: Plant, audit: Audit, bottleneck: Bottleneck) -> Reason:
    total, name = sum(bottleneck.lacks.values()), bottleneck.name
    when = listing([period_name(period) for period in bottleneck.lacks], _MOST_PERIODS)
    if bottleneck.is_resource:
        # The hours may be wanted ahead of the period that is short, where a lot is made anyway.
        is_owed = (level_for_customers(plant, audit)[list(bottleneck.items)] < -REPORTABLE).any(axis=0)
        wanted = int(is_owed.argmax())
        is_ahead = wanted > plant.periods.index(next(iter(bottleneck.lacks)))
        purpose = f", for what is wanted from {period_name(plant.periods[wanted])}" * is_ahead
        cause = f"{name} lacks {amount(total)} {plant.time_unit} in {when}{purpose}."
    elif bottleneck.cause.obstacle == "lead time":
        cause = f"{name} lacks {units(total)} in {when}, and no new order can come by then."
    else:
        obstacle = cause_in_words(bottleneck.cause).rpartition(" of ")[0].replace("the ", "its ", 1)
        cause = f"{name} lacks {units(total)} in {when}, because of {obstacle}."
    return Reason(cause, _ADVICE[bottleneck.cause.obstacle], bottleneck=bottleneck)


def service_concerns(plant: Plant, audit: Audit) -> Iterator[Concern]:
    found, worth = remedies(plant, audit), worth_of_a_unit(plant)
    reasons = dict.fromkeys(found.causes, _BY_CHOICE)
    of_bottlenecks = [(each, reason_of(plant, audit, each)) for each in found.bottlenecks]
    reasons |= {i: reason for each, reason in reversed(of_bottlenecks) for i in each.items}
    late_orders, late_units = list(_late_orders(plant, audit, reasons)), dict[str | None, float]()
    for concern in late_orders:
        if concern.reason is not _OVERDUE:
            late_units[concern.item] = late_units.get(concern.item, 0.0) + (concern.quantity or 0.0)
    yield from late_orders

    owed = np.maximum(-level_for_customers(plant, audit), 0) * plant.is_product[:, None]
    barred = np.where(plant.may_be_late, 0.0, owed)
    for i in np.flatnonzero(barred.max(axis=1) > REPORTABLE).tolist():
        item, t = plant.items[i], int((barred[i] > REPORTABLE).argmax())
        if (rest := float(barred[i].max()) - late_units.get(item, 0.0)) > REPORTABLE:
            fact = f"{item} is {units(rest)} short of its forecast, from {period_name(plant.periods[t])}."
            reason = reasons.get(i, _BY_CHOICE)
            yield Concern(
                "short",
                fact,
                reason,
                item,
                period=plant.periods[t],
                quantity=rest,
                value=rest * float(worth[i]) or None,
            )

    parts = {line["part"] for line in plant.tables["bom"]}
    for each, reason in of_bottlenecks:
        first, lack = next(iter(each.lacks)), sum(each.lacks.values())
        value = float(worth[list(each.items)] @ owed[list(each.items)].max(axis=1)) or None
        if each.is_resource:
            yield Concern("overload", reason.cause, reason, None, each.name, period=first, quantity=lack, value=value)
        elif each.name in parts:
            yield Concern("part-short", reason.cause, reason, each.name, period=first, quantity=lack, value=value)

    yield from _low_stock(plant, audit, is_short=barred.max(axis=1) > REPORTABLE)


def _low_stock(plant: Plant, audit: Audit, is_short: Flags) -> Iterator[Concern]:
    is_low = audit.below_safety.any(axis=1) & ~is_short
    why_low: dict[int, Reason] = {}
    for each in reversed(remedies(plant, audit, for_safety_stock=True).bottlenecks if is_low.any() else ()):
        cause = f"Stock falls below its safety level, because of {cause_in_words(each.cause)}."
        why_low |= dict.fromkeys(each.items, Reason(cause, _WATCH, bottleneck=each))
    for i in np.flatnonzero(is_low).tolist():
        lack, first = float(audit.below_safety[i].max()), plant.periods[int((audit.below_safety[i] > 0).argmax())]
        fact = f"{plant.items[i]} is up to {units(lack)} below its safety stock, from {period_name(first)}."
        value = lack * float(plant.unit_value[i]) or None
        yield Concern(
            "low-stock", fact, why_low.get(i, _LOW_STOCK), plant.items[i], period=first, quantity=lack, value=value
        )


def _late_orders(plant: Plant, audit: Audit, reasons: dict[int, Reason]) -> Iterator[Concern]:
    found, book, worth = deliveries(plant, audit), plant.order_book, worth_of_a_unit(plant)
    late, complete_in = book.quantity - found.on_time, found.complete_in
    for n in np.flatnonzero(found.is_late).tolist():
        row, i, t = plant.tables["orders"][book.row[n]], int(book.item[n]), int(complete_in[n])
        whose = " for ".join(filter(None, (row["order"], row["customer"]))) or "An order"
        comes = f"is complete in {period_name(plant.periods[t])}"
        if t == NEVER:
            comes, t = f"is not complete by {period_name(plant.periods[-1])}", len(plant.periods)
        quantity = float(late[n])
        yield Concern(
            "late-order",
            f"{whose} lacks {amount(quantity)} of {row['item']} in {period_name(row['period'])}, and {comes}.",
            _OVERDUE if book.is_overdue[n] and t == 0 else reasons.get(i, _OUTRANKED),
            row["item"],
            order=row["order"],
            line=row["line"],
            period=str(row["period"]),
            quantity=quantity,
            value=quantity * float(worth[i]) or None,
            delay=parse_period(plant.periods[0]).ordinal + t - row["period"].ordinal,
        )
