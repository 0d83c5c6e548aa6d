"""Deliveries, write-offs and remedies as rows, for pages, workbooks and the command line."""

from typing import Any

import numpy as np

from planning_core.fulfilment.causes import by_period, cause_in_words, why_late
from planning_core.fulfilment.deliveries import deliveries
from planning_core.fulfilment.remedies import Bottleneck, remedies
from planning_core.plant import Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.work_orders import period_of
from planning_core.schedule.audit import Audit
from planning_core.text import amount, count, listing, money, units
from planning_core.tolerances import REPORTABLE

DELIVERY_HEADER = (
    "Order",
    "Customer",
    "Priority",
    "Item",
    "Due",
    "Quantity",
    "On time",
    "What comes when",
    "Why it is late",
)
WRITE_OFF_HEADER = ("Item", "Description", "Period", "Units", "Value", "Of the batches")
Row = tuple[str | float | None, ...]


def delivery_rows(plant: Plant, audit: Audit, *, only_late: bool = False) -> list[Row]:
    """Returns a row for each line of a customer order: the late ones first, and each kind in the order of service."""
    found, book = deliveries(plant, audit), plant.order_book
    lines, is_late = found.rows(), found.is_late
    causes, rows = remedies(plant, audit), list[Row]()
    for n in np.flatnonzero(is_late).tolist() + ([] if only_late else np.flatnonzero(~is_late).tolist()):
        line, comes, why = lines[n], "All on time", ""
        if is_late[n]:
            steps = np.diff(found.delivered[n], prepend=0)
            comes = by_period({plant.periods[t]: steps[t] for t in np.flatnonzero(steps)})
            if (never := line["quantity"] - steps.sum()) > 0 and not line["complete_in"]:
                comes = ", ".join(filter(None, [comes, f"{amount(never)} not by {plant.periods[-1]}"]))
            is_sent_at_once = book.is_overdue[n] and line["complete_in"] == plant.periods[0]
            why = "It was overdue already." if is_sent_at_once else why_late(plant, causes, int(book.item[n]))
        number = "/".join(filter(None, (line["order"], line["line"])))
        priority = float(book.priority[n]) if np.isfinite(book.priority[n]) else None
        figures = (line["item"], line["period"], line["quantity"], line["on_time"])
        rows.append((number, line["customer"] or "", priority, *figures, comes, why))
    return rows


def deliveries_sentence(plant: Plant, audit: Audit) -> str:
    lines, late = count(len(plant.order_book), "order line"), int(deliveries(plant, audit).is_late.sum())
    if not late:
        return f"Of {lines}, none is late."
    return f"Of {lines}, {late:,} {'is' if late == 1 else 'are'} late, in whole or in part."


def write_off_rows(plant: Plant, audit: Audit) -> list[tuple[str, str, str, float, float, str]]:
    first, batches = parse_period(plant.periods[0]), dict[tuple[str, int], list[str]]()
    for row in (row for row in plant.tables.get("batches", ()) if row["expires"]):
        t = max(period_of(row["expires"], first.kind).ordinal - first.ordinal, 0)
        batches.setdefault((row["item"], t), []).append(f"{row['batch'] or ''} ({row['expires']})".strip())
    rows = []
    for t, i in np.argwhere(audit.write_offs.T > REPORTABLE).tolist():
        item, quantity = plant.items[i], round(float(audit.write_offs[i, t]), 6)
        value = quantity * float(plant.unit_value[i])
        rows.append(
            (item, plant.descriptions[i], plant.periods[t], quantity, value, listing(batches.get((item, t), [])))
        )
    return rows


def remedy_sentence(plant: Plant, bottleneck: Bottleneck) -> str:
    """Returns what a bottleneck lacks, and what relieving it is worth."""
    total, unit = amount(sum(bottleneck.lacks.values())), plant.time_unit
    more = f"{total} more {unit} on {bottleneck.name}"
    if bottleneck.pins:
        more = f"{total} more in the pinned or frozen lots of {bottleneck.name}"
    elif not bottleneck.is_resource:
        more = f"{total} more of {bottleneck.name}, despite {cause_in_words(bottleneck.cause).rpartition(' of ')[0]},"
    names = listing([plant.items[i] for i in bottleneck.items if plant.is_product[i]], 3)
    gain = (
        f"remove {units(bottleneck.shortage)} of shortage of {names}"
        if bottleneck.shortage
        else f"bring the orders for {names} on time"
    )
    together = " with the other help listed" * bottleneck.needs_others
    sentence = f"{more} would{together} {gain}"
    if bottleneck.worth:
        return f"{sentence}, and save {money(bottleneck.worth, plant.currency)} in backlog cost and lost sales."
    value = f", which are worth {money(bottleneck.value, plant.currency)} at unit cost" * bool(bottleneck.value)
    return f"{sentence}{value}."


def remedy_keys(plant: Plant, audit: Audit) -> list[dict[str, Any]]:
    """Returns the `remedies` of `steadyplan solve --json`."""
    return [
        {
            "resource": each.name if each.is_resource else None,
            "item": None if each.is_resource else each.name,
            "cause": each.cause.obstacle,
            "lacks": each.lacks,
            "holds_back": [plant.items[i] for i in each.items],
            "shortage": each.shortage,
            "worth": each.worth,
            "text": remedy_sentence(plant, each),
        }
        for each in remedies(plant, audit).bottlenecks
    ]
