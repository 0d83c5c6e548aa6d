"""Ways to share one month's quantity among families, or among items. Each returns quantities of shape (members,)."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np

from planning_core.disaggregate.knapsack import equalise, fill
from planning_core.plant import Flags, Floats, Indices
from planning_core.tolerances import FLOAT_ERROR, MIN_DIVISOR, ROUNDOFF


@dataclass(frozen=True, eq=False)
class Members:
    demand: Floats  # by month too, from this one on
    available: Floats  # stock and receipts, less safety stock
    lower: Floats
    upper: Floats
    run_out: Floats  # in months; a family's is that of its first item
    setup_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats
    sd: Floats

    def __getitem__(self, which: Indices | Flags) -> "Members":
        return Members(*(getattr(self, field.name)[which] for field in fields(self)))

    @property
    def economic_lot(self) -> Floats:
        """At most all the demand in sight."""
        lot = np.sqrt(2 * self.setup_cost * self.demand.mean(axis=1) / np.maximum(self.holding_cost, FLOAT_ERROR))
        return np.clip(np.minimum(lot, self.demand.sum(axis=1)), self.lower, self.upper)


# A method takes the total, the members, and the type's planned stock above safety at the end of next month, if known.
Method = Callable[[float, Members, float | None], Floats]


def equal_run_out(total: float, m: Members, _: float | None = None) -> Floats:
    return fill(total, -m.available, _rate(m), m.lower, m.upper)


def quadratic(total: float, m: Members, _: float | None = None) -> Floats:
    """Returns the quantities with the least sum of squared distances of run-out times from the common one."""
    rate = _rate(m)
    common = (total + m.available[rate > 0].sum()) / max(rate.sum(), MIN_DIVISOR)
    return fill(total, rate * common - m.available, rate**2, m.lower, m.upper)


def winters(total: float, m: Members, _: float | None = None) -> Floats:
    """Returns economic lots in order of running out. The last lot is cut, or all are raised, so that they add up."""
    order, lot = np.argsort(m.run_out, kind="stable"), m.economic_lot
    if not m.lower.sum() < total < lot.sum():
        return fill(total, 0 * lot, lot, m.lower, m.upper)
    wanted, found = (lot - m.lower)[order], m.lower.copy()
    found[order] += np.clip(total - m.lower.sum() - (wanted.cumsum() - wanted), 0, wanted)
    return found


def hax_meal(total: float, m: Members, _: float | None = None) -> Floats:
    """Returns economic lots for the families that run out, scaled down, or topped up by their room."""
    m = triggered(total, m)
    lot = m.economic_lot
    if total <= lot.sum():
        return fill(total, 0 * lot, lot, m.lower, m.upper)
    room = np.where(np.isfinite(m.upper), m.upper, np.maximum(m.demand.sum(axis=1) - m.available, 0))
    return fill(total, lot, room, m.lower, m.upper)


def knapsack(total: float, m: Members, _: float | None = None, months: int | None = None) -> Floats:
    """Returns the quantities with the least sum of setup cost x demand / quantity, over the families that run out."""
    m = triggered(total, m)
    setup = m.setup_cost if m.setup_cost.any() else np.ones(len(m.lower))
    return fill(total, 0 * m.lower, np.sqrt(setup * m.demand[:, :months].sum(axis=1)), m.lower, m.upper)


def haas(total: float, m: Members, planned_stock: float | None = None) -> Floats:
    """Returns the knapsack over the months that the quantity will last, bounded so that next month's volume
    suffices.
    """
    demand, cover = m.demand.sum(axis=0), total + m.available.sum()
    months = cover / demand[0] if 0 <= cover < 6 * demand[0] else cover / max(demand.mean(), ROUNDOFF)
    return knapsack(total, _looking_ahead(total, m, planned_stock), None, round(float(np.clip(months, 2, 12))))


def setup_only(total: float, m: Members, _: float | None = None) -> Floats:
    """Returns the quantities with the least sum of setup cost x demand / (stock + quantity)."""
    return fill(total, -m.available, np.sqrt(np.maximum(m.setup_cost, FLOAT_ERROR) * m.demand[:, 0]), m.lower, m.upper)


def with_shortage(total: float, m: Members, _: float | None = None) -> Floats:
    """Returns quantities as `setup_only` does, with the cost of the expected shortage added to each setup."""
    from scipy.special import ndtr

    mean, sd = m.demand[:, 0], np.maximum(m.sd, ROUNDOFF)

    def saving(quantity: Floats) -> Floats:
        stock = np.maximum(m.available + quantity, FLOAT_ERROR)
        k = np.clip((stock - mean) / sd, -40, 40)
        risk = ndtr(-k)
        short = sd * (np.exp(-(k**2) / 2) / np.sqrt(2 * np.pi) - k * risk)
        return (
            mean
            / stock
            * (m.backlog_cost * risk + (np.maximum(m.setup_cost, FLOAT_ERROR) + m.backlog_cost * short) / stock)
        )

    return equalise(total, saving, m.lower, m.upper)


def _rate(m: Members) -> Floats:
    return m.demand[:, 0] if m.demand[:, 0].any() else m.demand.mean(axis=1)


def triggered(total: float, m: Members) -> Members:
    """Returns the members with an upper bound of 0, except those that run out this month and enough others for room."""
    order = np.lexsort((m.run_out, m.lower <= 0))
    needed = max(int(np.searchsorted(m.upper[order].cumsum(), total)) + 1, int((m.lower > 0).sum()))
    upper = m.upper.copy()
    upper[order[needed:]] = 0
    return replace(m, upper=upper)


def _looking_ahead(total: float, m: Members, planned_stock: float | None) -> Members:
    """Returns the members with Haas's bounds, which give stock beyond the planned level to those that run out next."""
    if m.demand.shape[1] < 2:
        return m
    need, first = np.maximum(m.demand[:, :2].sum(axis=1) - m.available, 0), m.lower > 0
    idle = np.maximum(m.available - m.demand[:, :2].sum(axis=1), 0).sum()
    spare = max(total - need.sum() if planned_stock is None else planned_stock - idle, total - need.sum(), 0)
    order = np.argsort(m.run_out, kind="stable")
    wanted, lower = (np.minimum(need, m.upper) * ~first)[order], m.lower.copy()
    lower[order] += np.clip(total - need[first].sum() - spare - (wanted.cumsum() - wanted), 0, wanted)
    upper = np.clip(need + spare, lower, m.upper)
    return replace(m, lower=lower, upper=upper if upper.sum() >= total else m.upper)


FAMILY_METHODS: dict[str, tuple[str, Method]] = {
    "haas": ("By setup cost, looking ahead", haas),
    "knapsack": ("By setup cost, this month", knapsack),
    "hax-meal": ("Hax-Meal", hax_meal),
    "winters": ("Winters", winters),
    "erot": ("Equal run-out times", equal_run_out),
    "setup-shortage": ("Setups and expected shortage", with_shortage),
    "setup": ("Setups alone", setup_only),
}
ITEM_METHODS: dict[str, tuple[str, Method]] = {
    "erot": ("Equal run-out times", equal_run_out),
    "quadratic": ("Quadratic knapsack (Thomas)", quadratic),
}
