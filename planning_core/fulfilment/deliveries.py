"""What each line of a customer order gets, and when.

An item's orders are served by priority, and then by date. Stock is kept back for a later order of higher priority,
unless it would expire first. The forecast gets what is left.
"""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from planning_core.fulfilment.waiting import level_for_customers
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.schedule.audit import Audit
from planning_core.tolerances import NEGLIGIBLE

NEVER = -1
_DECIMALS = 6


class DeliveryRow(TypedDict):
    order: str | None
    line: str | None
    customer: str | None
    item: str
    period: str
    quantity: float
    on_time: float
    complete_in: str | None


@dataclass(frozen=True, eq=False)
class Deliveries:
    """Its arrays follow the plant's order book."""

    plant: Plant
    delivered: Floats  # (lines, periods): so far

    @property
    def on_time(self) -> Floats:
        """The units that come in the period in which they are due. None of an overdue line does."""
        book = self.plant.order_book
        return self.delivered[np.arange(len(book)), book.period] * ~book.is_overdue

    @property
    def complete_in(self) -> Indices:
        is_complete = self.delivered >= self.plant.order_book.quantity[:, None]
        return np.where(is_complete.any(axis=1), is_complete.argmax(axis=1), NEVER)

    @property
    def is_late(self) -> Flags:
        return self.on_time < self.plant.order_book.quantity

    def rows(self) -> list[DeliveryRow]:
        """Returns a row for each line, in the order in which they are served."""
        book, periods = self.plant.order_book, [*self.plant.periods, None]
        records = [self.plant.tables["orders"][row] for row in book.row.tolist()]
        labels = {period: str(period) for period in {record["period"] for record in records}}
        figures = (book.quantity.tolist(), self.on_time.tolist(), self.complete_in.tolist())
        return [
            {
                "order": record["order"],
                "line": record["line"],
                "customer": record["customer"],
                "item": record["item"],
                "period": labels[record["period"]],
                "quantity": quantity,
                "on_time": on_time,
                "complete_in": periods[t],
            }
            for record, quantity, on_time, t in zip(records, *figures, strict=True)
        ]


def deliveries(plant: Plant, audit: Audit) -> Deliveries:
    book, shape = plant.order_book, plant.demand.shape
    delivered, periods = np.zeros((len(book), shape[1])), np.arange(shape[1])
    if not len(book):
        return Deliveries(plant, delivered)
    opening_backlog = np.maximum(-plant.on_hand, 0)[:, None]
    ranked_lower = plant.own_demand.cumsum(axis=1) + opening_backlog
    supply = level_for_customers(plant, audit) + ranked_lower
    # Nothing expires while anything is owed, so all that was due by a write-off has been delivered.
    expires = audit.write_offs > np.where(periods == 0, plant.expired_stock[:, None], 0.0) + NEGLIGIBLE
    last_write_off = np.maximum.accumulate(np.where(expires, periods, NEVER), axis=1)
    rank, ahead = _places(plant)
    for own in (rank == number for number in range(rank.max() + 1)):
        has_none = np.isin(np.arange(shape[0]), book.item[own & np.isinf(book.priority)])[:, None]
        due = book.cumulative(own, shape) + opening_backlog * has_none
        ranked_lower = ranked_lower - due
        gone = np.where(last_write_off == NEVER, 0.0, np.take_along_axis(ranked_lower, last_write_off, axis=1))
        # What is shipped cannot be fetched back, so it is the least that is free then or later.
        served = np.clip(np.minimum.accumulate((supply - gone)[:, ::-1], axis=1)[:, ::-1], 0, due)
        supply = supply - served
        delivered[own] = (served - opening_backlog * has_none)[book.item[own]] - ahead[own, None]
    wanted = book.quantity[:, None]
    delivered = np.where(delivered >= wanted - NEGLIGIBLE, wanted, np.maximum(delivered, 0).round(_DECIMALS))
    return Deliveries(plant, delivered * (periods >= book.period[:, None]))


def _places(plant: Plant) -> tuple[Indices, Floats]:
    """Returns the rank of each line's priority among its item's, and the units of that rank that come before it."""
    book = plant.order_book
    order = np.argsort(book.item, kind="stable")
    item, priority, quantity = book.item[order], book.priority[order], book.quantity[order]
    opens = np.concatenate([[True], (item[1:] != item[:-1]) | (priority[1:] != priority[:-1])])
    group, before = opens.cumsum() - 1, quantity.cumsum() - quantity
    back = np.argsort(order)
    return (group - group[np.searchsorted(item, item)])[back], (before - before[opens][group])[back]
