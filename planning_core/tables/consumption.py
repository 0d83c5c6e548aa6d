"""Customer orders consume the forecast. Arrays have the shape (items, periods)."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from planning_core.plant.arrays import Floats
from planning_core.plant.order_book import OrderBook
from planning_core.plant.periods import Period
from planning_core.plant.plant import Record


def open_quantity(row: Record) -> float:
    """Returns what is still to come of a customer order, a work order or a receipt."""
    return max(row["quantity"] - (row.get("shipped") or row.get("done") or 0.0), 0.0)


def forecast_moves(forecast: Floats, orders: Floats, backward: int, forward: int) -> Iterator[tuple[int, int, Floats]]:
    """Yields a period of orders, another period, and how much of that one's forecast they consume, by item.

    Orders first use up the forecast of their own period. The rest, earliest orders first, goes back as far as
    `backward` periods and then on as far as `forward`, the nearest period first.
    """
    unconsumed, excess = np.maximum(forecast - orders, 0), np.maximum(orders - forecast, 0)
    periods = forecast.shape[1]
    for t in np.flatnonzero(excess.any(axis=0)).tolist():
        for other in (*range(t - 1, max(t - backward, 0) - 1, -1), *range(t + 1, min(t + forward + 1, periods))):
            consumed = np.minimum(excess[:, t], unconsumed[:, other])
            excess[:, t] -= consumed
            unconsumed[:, other] -= consumed
            yield t, other, consumed


def demand_after_consumption(forecast: Floats, orders: Floats, backward: int, forward: int) -> Floats:
    """Returns the orders, plus the forecast that they have not consumed."""
    demand = np.maximum(forecast, orders)
    for _, other, consumed in forecast_moves(forecast, orders, backward, forward):
        demand[:, other] -= consumed
    return demand


def order_book_of(rows: Sequence[Record], items: Mapping[str, int], horizon: Sequence[Period]) -> OrderBook:
    """Returns the lines of the orders table that are still open, and due by the horizon's end."""
    first = horizon[0].ordinal
    lines = sorted(
        (math.inf if row["priority"] is None else row["priority"], t, position, items[row["item"]], quantity)
        for position, row in enumerate(rows)
        if (t := row["period"].ordinal - first) < len(horizon) and (quantity := open_quantity(row))
    )
    priority, period, row, item, open_units = np.array(lines, dtype=float).reshape(-1, 5).T
    due = np.maximum(period, 0).astype(np.intp)
    return OrderBook(row.astype(np.intp), item.astype(np.intp), due, period < 0, open_units, priority)
