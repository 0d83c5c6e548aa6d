"""A plan in money, by family and period: revenue, margin, stock value and revenue at risk."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, Self

import numpy as np
from msgspec import Struct

from planning_core.fulfilment.waiting import level_for_customers
from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.months import month_of
from planning_core.plant.periods import parse_period
from planning_core.schedule.audit import Audit
from planning_core.schedule.costs import item_costs

Figure = Literal["revenue", "margin", "after_parts", "stock", "at_risk"]
NO_FAMILY, SHARED = "No family", "Shared costs"
_PLANS_KEPT = 32


class Money(Struct, frozen=True, eq=False):
    families: tuple[str, ...]  # the last is `SHARED`, for overtime and all else that belongs to no item
    periods: tuple[str, ...]
    lengths: Floats  # (periods,): how many of the plant's periods each has
    revenue: Floats  # (families, periods), like the rest: of what is delivered then
    at_risk: Floats  # the revenue of what is due then, and comes later or never
    cost: Floats  # it adds up to the plan's
    parts_cost: Floats  # of the parts that the plan leaves to another level, at their unit costs
    stock: Floats  # at the period's end, at unit costs with the parts'
    is_priced: bool
    unpriced: list[str]  # items with demand and no price

    def of(self, figure: Figure) -> Floats:
        if figure in ("margin", "after_parts"):
            return self.revenue - self.cost - self.parts_cost * (figure == "after_parts")
        return {"revenue": self.revenue, "stock": self.stock, "at_risk": self.at_risk}[figure]

    @property
    def months(self) -> list[str]:
        return list(dict.fromkeys(map(_month, self.periods)))

    @property
    def month_lengths(self) -> list[float]:
        of_period = np.array([*map(_month, self.periods)])
        return [float(self.lengths[of_period == month].sum()) for month in self.months]

    def by_month(self, figure: Figure) -> Floats:
        """Shape (families, months)."""
        return self._by_month(figure, self.of(figure), np.ones(len(self.periods), dtype=bool))

    def against(self, earlier: Self, figure: Figure) -> tuple[list[str], Floats]:
        """Returns the families of both plans, and how far this one lies above the earlier. Shape (families, months).

        Only the time that both cover counts. A month with none is NaN.
        """
        families = list(dict.fromkeys([*self.families[:-1], *earlier.families]))
        now, then = (money._laid_over(families, self.periods, money.of(figure)) for money in (self, earlier))
        lengths = dict(zip(earlier.periods, earlier.lengths.tolist(), strict=True))
        length_then = np.array([lengths.get(period, 0.0) for period in self.periods])
        if figure != "stock":  # a month that has begun is set against its share of the whole
            shared = np.minimum(self.lengths, length_then)
            now, then = now * shared / self.lengths, then * shared / np.where(length_then > 0, length_then, 1)
        return families, self._by_month(figure, now - then, length_then > 0)

    def _laid_over(self, families: Sequence[str], periods: Sequence[str], values: Floats) -> Floats:
        rows, columns = ({name: k for k, name in enumerate(axis)} for axis in (self.families, self.periods))
        cells = np.ix_([rows.get(name, -1) for name in families], [columns.get(period, -1) for period in periods])
        return np.pad(values, ((0, 1), (0, 1)))[cells]

    def _by_month(self, figure: Figure, values: Floats, counts: Flags) -> Floats:
        of_period, found = np.array([*map(_month, self.periods)]), np.full((len(values), len(self.months)), np.nan)
        for m, month in enumerate(self.months):
            own = np.flatnonzero(of_period == month)
            own = own[-1:] if figure == "stock" else own
            if counts[own].any():
                found[:, m] = values[:, own[counts[own]]].sum(axis=1)
        return found


def _month(period: str) -> str:
    return str(month_of(parse_period(period)))


class Flows(NamedTuple):
    """What a plan does with each item. Shapes (items, periods)."""

    assembled: Floats
    owed: Floats  # to customers, at the period's end
    stock: Floats
    cost: Floats


@lru_cache(maxsize=_PLANS_KEPT)
def money_of(plant: Plant, audit: Audit) -> Money:
    """Returns a master schedule in money. What waits for a part is not delivered."""
    costs = np.sum(list(item_costs(plant, audit.schedule, audit.stock, audit.backlog).values()), axis=0)
    costs += plant.unit_value[:, None] * audit.write_offs
    owed = np.maximum(-level_for_customers(plant, audit), 0)
    by_period = costs.sum(axis=0) + (plant.overtime_cost * audit.overtime).sum(axis=0)
    if plant.routes.has_changeovers:
        by_period += audit.schedule.changeover_costs.sum(axis=0)
    by_period[-1] += audit.cost - by_period.sum()  # what is lost for good, where shortage is priced
    flows = Flows(audit.schedule.assembled, owed, audit.stock, costs)
    return in_money(plant, flows, by_period, np.ones(len(plant.periods)))


def in_money(plant: Plant, flows: Flows, whole_cost: Floats, lengths: Floats) -> Money:
    """Returns any level's plan in money. What the items leave of each period's `whole_cost` is shared."""
    listed, demand = plant.item_columns["price"], plant.own_demand
    price, opening = np.nan_to_num(listed)[:, None], np.maximum(-plant.on_hand, 0)[:, None]
    owed = np.minimum(flows.owed, demand.cumsum(axis=1) + opening)
    delivered = demand - np.diff(owed, axis=1, prepend=opening)
    families, own, served = _families(plant)
    cost = served @ flows.cost
    cost[-1] = whole_cost - cost[:-1].sum(axis=0)
    of_parts = np.zeros(len(plant.items))
    if not plant.plans_parts:
        has_parts = np.isin(plant.items, [line["parent"] for line in plant.tables.get("bom", ())])
        of_parts = np.maximum(plant.unit_value * plant.starts_per_unit - plant.unit_cost.mean(axis=1), 0) * has_parts
    return Money(
        families,
        plant.periods,
        lengths,
        revenue=own @ (price * delivered),
        at_risk=own @ (price * np.minimum(owed, demand)),
        cost=cost,
        parts_cost=own @ (of_parts[:, None] * flows.assembled),
        stock=served @ (plant.unit_value[:, None] * flows.stock),
        is_priced=bool((~np.isnan(listed) & demand.any(axis=1)).any()),
        unpriced=[plant.items[i] for i in np.flatnonzero(np.isnan(listed) & demand.any(axis=1))],
    )


def _families(plant: Plant) -> tuple[tuple[str, ...], Floats, Floats]:
    """Returns the products' families, each item's own, and the share of each item that goes into each family's demand.

    Both have the shape (families, items). A part that nothing needs is shared.
    """
    products = np.flatnonzero(plant.is_product)
    names = [plant.families[i] or NO_FAMILY for i in products]
    rows = {name: f for f, name in enumerate(dict.fromkeys(names))}
    own = np.zeros((len(rows) + 1, len(plant.items)))
    own[[rows[name] for name in names], products] = 1
    own[-1, ~plant.is_product] = 1
    needed = own * plant.own_demand.sum(axis=1)
    bill = plant.bill
    for level in bill.levels[1:]:
        lines = np.isin(bill.part, level)
        np.add.at(needed.T, bill.part[lines], (needed[:, bill.parent[lines]] * bill.quantity[lines].mean(axis=1)).T)
    total = needed.sum(axis=0)
    return (*rows, SHARED), own, np.where(total > 0, needed / np.where(total > 0, total, 1), own)
