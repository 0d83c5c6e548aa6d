"""The dates of opening stock."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planning_core.plant import Plant, ProblemLog
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Record
from planning_core.plant.work_orders import period_of
from planning_core.tables.parse import ParsedTable
from planning_core.text import amount, listing
from planning_core.tolerances import REPORTABLE


def check_batches(batches: ParsedTable, kind: str, log: ProblemLog) -> None:
    """A date must be one that the plant's periods can place."""
    for row, record in batches:
        when = record.get("expires")
        if when and (when.kind != kind if isinstance(when, Period) else kind == "number"):
            cause = f"'{when}' cannot be placed among the demand's periods, which are {kind}s"
            log.error(batches.source, cause, row, batches.title("expires"))


def with_batches(plant: Plant, source: str, log: ProblemLog) -> Plant:
    """Returns the plant with the periods through which its opening stock lasts, and without what has expired.

    Where an item's batches add up to more than its stock, the oldest are taken to have been used.
    """
    if not plant.tables["batches"]:
        return plant
    first, periods = parse_period(plant.periods[0]), len(plant.periods)
    rows = {item: i for i, item in enumerate(plant.items)}
    by_date = np.zeros((len(rows), periods + 2))  # the first column has expired, and the last outlasts the horizon
    outlasting, typed = set(), np.zeros(len(rows))
    for row in (row for row in plant.tables["batches"] if row["item"] in rows):
        t = period_of(row["expires"], first.kind).ordinal - first.ordinal if row["expires"] else periods
        by_date[rows[row["item"]], min(max(t, -1), periods) + 1] += row["quantity"]
        typed[rows[row["item"]]] += 0 if row["export"] else row["quantity"]
        if row["expires"] and plant.shelf_life[rows[row["item"]]] < min(t, periods):
            outlasting.add(row["item"])
    on_hand = np.where(plant.on_hand == 0, typed, plant.on_hand)
    gone = np.maximum(by_date.sum(axis=1) - np.maximum(on_hand, 0), 0)
    by_date = np.diff(np.maximum(by_date.cumsum(axis=1) - gone[:, None], 0), axis=1, prepend=0)

    expired = by_date[:, 0]
    if names := [plant.items[i] for i in np.flatnonzero(gone > REPORTABLE)]:
        log.warn(source, f"they add up to more than the stock of {listing(names)}, so the oldest count as used")
    if names := [f"{plant.items[i]} ({amount(expired[i])})" for i in np.flatnonzero(expired)]:
        log.warn(source, f"stock that expired before {first} is written off: {listing(names)}")
    if outlasting:
        log.warn(source, f"the shelf_life of {listing(sorted(outlasting))} ends before a batch's date, and counts")
    return replace(plant, on_hand=on_hand - expired, expired_stock=expired, dated_stock=by_date[:, 1:-1])


def batches_left(plant: Plant, periods: int, used: Mapping[str, float]) -> list[Record]:
    """Returns the batches after so many periods, in which so much of each item went, oldest first."""
    first = parse_period(plant.periods[0])

    def last_period(row: Record) -> float:
        return period_of(row["expires"], first.kind).ordinal - first.ordinal if row["expires"] else np.inf

    to_take, rows = dict(used), list[Record]()
    for row in sorted((row for row in plant.tables["batches"] if last_period(row) >= 0), key=last_period):
        taken = min(row["quantity"], to_take.get(row["item"], 0.0))
        to_take[row["item"]] = to_take.get(row["item"], 0.0) - taken
        if row["quantity"] - taken > REPORTABLE and last_period(row) >= periods:
            rows.append({**row, "quantity": round(row["quantity"] - taken, 9)})
    return rows
