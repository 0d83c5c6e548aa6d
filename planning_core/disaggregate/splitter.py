"""Volumes by type, split month after month down to items and weeks."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planning_core.aggregate.monthly import Monthly, by_group, groups, mean_by_group, monthly
from planning_core.disaggregate import weeks
from planning_core.disaggregate.methods import FAMILY_METHODS, ITEM_METHODS, Members, Method
from planning_core.disaggregate.result import Breach, Hold, SplitResult
from planning_core.mps.result import plan_rows
from planning_core.plant import Floats, Indices, InputError, Plant, ProblemLog
from planning_core.plant.periods import parse_period
from planning_core.schedule.requirements import cumulative_requirement
from planning_core.text import listing
from planning_core.tolerances import FLOAT_ERROR, NEGLIGIBLE


@dataclass(frozen=True)
class SplitOptions:
    family: str = "haas"
    item: str = "erot"
    week: str = "level"

    def __post_init__(self) -> None:
        log = ProblemLog()
        for name, known in (("family", FAMILY_METHODS), ("item", ITEM_METHODS), ("week", weeks.WEEK_METHODS)):
            if getattr(self, name) not in known:
                log.error(f"{name} method", f"'{getattr(self, name)}' is not one of {', '.join(known)}")
        log.raise_errors()


@dataclass(frozen=True, eq=False)
class Split:
    view: Monthly
    families: tuple[str, ...]
    family_of: Indices
    by_item: Floats  # and month
    breaches: list[Breach]

    @property
    def by_family(self) -> Floats:
        return by_group(self.family_of, self.by_item)

    def holds(self) -> list[Hold]:
        """Returns each quantity that is held by hand, with what the split could give it."""
        plant = self.view.plant
        months = plant.periods[: self.by_item.shape[1]]
        given = {
            "family": dict(zip(self.families, self.by_family, strict=True)),
            "item": dict(zip(plant.items, self.by_item, strict=True)),
        }
        return [
            Hold(level, name, month, quantity, float(given[level][name][months.index(month)]))
            for (level, name, month), quantity in held_quantities(self.view).items()
            if name in given[level] and month in months
        ]


@dataclass(frozen=True, eq=False)
class TypeView:
    rows: Indices
    items: Members
    family: Indices  # by item
    families: Members

    def mix(self, values: Floats) -> Floats:
        """Returns each family's mean of a figure that is given for all items, weighted by demand."""
        return mean_by_group(self.family, values[self.rows], self.items.demand.sum(axis=1))


class Splitter:
    def __init__(self, view: Monthly, methods: SplitOptions) -> None:
        self.view, self.methods, plant = view, methods, view.plant
        self.types, self.type_of = groups(plant.types)
        self.families, self.family_of = groups(family_names(plant))
        listed = {row["family"]: row["setup_cost"] for row in plant.tables.get("families", ())}
        summed = by_group(self.family_of, plant.setup_cost.mean(axis=1))
        self.setup_cost = np.array([listed.get(name, cost) for name, cost in zip(self.families, summed, strict=True)])
        self.rate = plant.demand  # what quantities are in proportion to; bounds always follow true demand
        self.by_hand = held_quantities(view)

    def members(self, t: int, level: Floats, k: int) -> TypeView:
        """Returns type k's items and families as month t opens. `level` is every item's stock."""
        plant, rows = self.view.plant, np.flatnonzero(self.type_of == k)
        items = self._held(self._items(t, level)[rows], "item", [plant.items[i] for i in rows], t)
        present, family = np.unique(self.family_of[rows], return_inverse=True)
        run_out, wanted = np.full(len(present), np.inf), items.demand.sum(axis=1)
        np.minimum.at(run_out, family, items.run_out)
        families = Members(
            **{name: by_group(family, getattr(items, name)) for name in ("demand", "available", "lower", "upper")},
            **{name: mean_by_group(family, getattr(items, name), wanted) for name in ("holding_cost", "backlog_cost")},
            run_out=run_out,
            setup_cost=self.setup_cost[present],
            sd=np.sqrt(by_group(family, items.sd**2)),
        )
        return TypeView(rows, items, family, self._held(families, "family", [self.families[f] for f in present], t))

    def to_items(self, view: TypeView, shares: Floats) -> Floats:
        found, sizes = shares[view.family], np.bincount(view.family)
        for f, members in enumerate(np.split(np.argsort(view.family, kind="stable"), sizes.cumsum()[:-1])):
            if len(members) > 1 and shares[f] > 0:
                found[members] = _around_fixed(ITEM_METHODS[self.methods.item][1], shares[f], view.items[members], None)
        return found

    def month(
        self, t: int, level: Floats, k: int, total: float, planned_stock: float | None = None
    ) -> tuple[Indices, Floats]:
        """Returns type k's items, and their quantities. Equal run-out times skip the families, unless one is held."""
        view = self.members(t, level, k)
        if self.methods.family == "erot" and not any(key[0] == "family" for key in self.by_hand):
            return view.rows, _around_fixed(ITEM_METHODS[self.methods.item][1], total, view.items, None)
        shares = _around_fixed(FAMILY_METHODS[self.methods.family][1], total, view.families, planned_stock)
        return view.rows, self.to_items(view, shares)

    def all_months(self, volumes: Floats) -> Split:
        """Returns the split of `volumes`, of shape (types, months), each month starting from the stock of the last."""
        plant, months = self.view.plant, volumes.shape[1]
        level, made, breaches = plant.on_hand.copy(), np.zeros((len(plant.items), months)), []
        flow = (plant.receipts - plant.demand)[:, :months]
        planned = by_group(
            self.type_of, level[:, None] - plant.safety_stock[:, :months] + flow.cumsum(axis=1)
        ) + volumes.cumsum(axis=1)
        for t in range(months):
            for k in range(len(self.types)):
                rows, found = self.month(t, level, k, volumes[k, t], planned[k, t + 1] if t + 1 < months else None)
                made[rows, t] = found
            breaches += self.breaches(t, level, np.arange(len(level)), made[:, t])
            level = level + made[:, t] + flow[:, t]
        return Split(self.view, self.families, self.family_of, made, breaches)

    def breaches(self, t: int, level: Floats, rows: Indices, found: Floats) -> list[Breach]:
        plant, items = self.view.plant, self._items(t, level)[rows]
        beyond: dict[Literal["lower", "upper"], Floats] = {"lower": items.lower - found, "upper": found - items.upper}
        return [
            Breach(plant.periods[t], plant.items[rows[k]], bound, float(by[k]))
            for bound, by in beyond.items()
            for k in np.flatnonzero(by > NEGLIGIBLE * (1 + found))
        ]

    def _items(self, t: int, level: Floats) -> Members:
        plant = self.view.plant
        available, demand = level + plant.receipts[:, t] - plant.safety_stock[:, t], plant.demand[:, t]
        lower = np.maximum(demand - available, 0)
        upper = np.maximum(plant.max_stock - plant.safety_stock[:, t] + demand - available, lower)
        run_out = np.divide(available, demand, out=np.where(available < 0, -np.inf, np.inf), where=demand > 0)
        costs = (
            plant.setup_cost[:, t],
            plant.holding_cost[:, t],
            plant.backlog_cost[:, t],
            np.nan_to_num(plant.sd[:, t]),
        )
        return Members(self.rate[:, t:], available, lower, upper, run_out, *costs)

    def _held(self, members: Members, level: str, names: list[str], t: int) -> Members:
        if not self.by_hand:
            return members
        fixed = np.array([self.by_hand.get((level, name, self.view.plant.periods[t]), np.nan) for name in names])
        lower, upper = (np.where(np.isnan(fixed), bound, fixed) for bound in (members.lower, members.upper))
        return replace(members, lower=lower, upper=upper)


def held_quantities(view: Monthly) -> dict[tuple[str, str, str], float]:
    """Returns the quantities held by hand, by level, name and month. Like a volume, a hold shrinks with its month."""
    lengths, held = dict(zip(view.plant.periods, view.length.tolist(), strict=True)), {}
    for row in view.plant.tables.get("splits", ()):
        if length := lengths.get(month := str(row["period"])):
            held[row["level"], row["name"], month] = row["quantity"] * length / (row["periods"] or length)
    return held


def _around_fixed(method: Method, total: float, members: Members, planned_stock: float | None) -> Floats:
    """Returns the method's quantities. Fixed members keep theirs for as long as the others can give way."""
    fixed = members.lower == members.upper
    rest, found = total - members.lower[fixed].sum(), members.lower.copy()
    if not fixed.any() or fixed.all() or rest < 0:
        return method(total, members, planned_stock)
    found[~fixed] = method(rest, members[~fixed], planned_stock)
    return found


def family_names(plant: Plant) -> tuple[str, ...]:
    """Returns each item's family. An item with none is a family by itself."""
    return tuple(family or item for item, family in zip(plant.items, plant.families, strict=True))


def split(plant: Plant, volumes: Floats, methods: SplitOptions) -> tuple[Split, Floats]:
    """Returns the split of the months that the horizon reaches, and the schedule, of shape (items, periods)."""
    plant, view = plant.for_upper_levels, monthly(plant)
    splitter, months = Splitter(view, methods), min(int(view.in_month.any(axis=0).sum()), volumes.shape[1])
    if methods.week == "smoothed":
        rate = view.plant.demand + (_smoothed_demand(plant) - plant.demand) @ view.in_month
        splitter.rate = np.maximum(rate, 0)
    found = splitter.all_months(volumes[:, :months])
    due, schedule = cumulative_requirement(replace(plant, fixed=plant.fixed * np.nan)), np.zeros(plant.demand.shape)
    for t in range(months):
        periods = np.flatnonzero(view.in_month[:, t])
        need = np.diff(np.maximum(due[:, periods] - schedule.sum(axis=1, keepdims=True), 0), axis=1, prepend=0)
        share = len(periods) / view.length[t]  # the horizon may end within the month
        total = np.maximum(found.by_item[:, t] * share, np.minimum(need.sum(axis=1), found.by_item[:, t]))
        weights = (np.maximum(plant.setup_cost, FLOAT_ERROR) * plant.demand)[:, periods]
        lots = weeks.square_root(total, need, weights) if methods.week == "root" else weeks.levelled(total, need)
        schedule[:, periods] = lots
    return found, schedule


def _smoothed_demand(plant: Plant) -> Floats:
    """Returns demand smoothed by an autoregression, which is fitted on past actuals too. Shape (items, periods)."""
    first, items = parse_period(plant.periods[0]), {item: i for i, item in enumerate(plant.items)}
    rows = [
        row
        for row in plant.tables["actuals"]
        if row["item"] in items and 0 < first.ordinal - row["period"].ordinal <= 104
    ]
    ages = sorted({first.ordinal - row["period"].ordinal for row in rows}, reverse=True)
    past = np.zeros((len(items), len(ages)))
    for row in rows:
        past[items[row["item"]], ages.index(first.ordinal - row["period"].ordinal)] = row["quantity"]
    return weeks.smoothed(np.hstack([past, plant.demand]))[:, len(ages) :]


def split_one(plant: Plant, name: str, total: float, methods: SplitOptions) -> SplitResult:
    """Returns one type's quantity for the first month, split among its families and items."""
    splitter = Splitter(view := monthly(plant), methods)
    if name not in splitter.types:
        raise InputError.at("--type", f"there is no type '{name}'; choose from {listing(splitter.types, 20)}")
    if not 0 <= total <= 1e12:
        raise InputError.at("--quantity", f"{total} is not a number from 0 to 1,000,000,000,000")
    by_month, level = view.plant, view.plant.on_hand
    rows, quantities = splitter.month(0, level, splitter.types.index(name), total)
    by_family = np.bincount(splitter.family_of[rows], quantities)
    return SplitResult(
        plan=plan_rows(by_month.only(rows), quantities[:, None]),
        families={splitter.families[f]: float(by_family[f]) for f in np.unique(splitter.family_of[rows])},
        breaches=splitter.breaches(0, level, rows, quantities),
    )
