"""The validated, immutable plant that every level plans from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from planning_core.plant.arrays import Flags, Floats, Indices, ReadOnly, shifted
from planning_core.plant.factory import Factory
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import parse_period
from planning_core.plant.work_orders import WorkOrder
from planning_core.tolerances import REPORTABLE, ROUNDOFF

Record = Mapping[str, Any]  # a row of a table, by column: str, Period, float, or None for a blank
Tables = Mapping[str, Sequence[Record]]
_BY_ITEM = {"by_item": True}  # marks an array whose first axis is the item
_BY_PERIOD = {"by_period": True}  # and one whose second is the period
_BY_CELL = _BY_ITEM | _BY_PERIOD


@dataclass(frozen=True, eq=False)
class EarlierPlan(ReadOnly):
    """A released plan, or an earlier forecast, laid over today's items and horizon."""

    issued: str
    quantity: Floats  # (items, periods)
    covers: Flags  # the cells in which it is compared
    lots: Floats | None = None  # (routes, periods); NaN for an item whose routes it does not name


@dataclass(frozen=True, eq=False)
class VolumeBands:
    """The volumes that a released aggregate plan asks of each type in each month."""

    types: tuple[str, ...]
    months: tuple[str, ...]
    of_type: Floats  # (types, items): 1 where the item is of the type
    in_month: Floats  # (periods, months): 1 where the period lies in the month
    planned: Floats  # (types, months), like the two limits; NaN where no volume was released
    lower: Floats
    upper: Floats

    def volumes(self, quantity: Floats) -> Floats:
        return self.of_type @ quantity @ self.in_month

    def by_cell(self, values: Floats) -> Floats:
        """Returns values of shape (types, months) for each of their items and periods. Shape (items, periods)."""
        return self.of_type.T @ values @ self.in_month.T

    def off_aggregate(self, quantity: Floats) -> Floats:
        """Returns how far each volume lies above its band, or below it if negative. Shape (types, months)."""
        volumes = self.volumes(quantity)
        off = volumes - np.clip(volumes, self.lower, np.maximum(self.upper, self.lower))
        return np.where(np.abs(off) > REPORTABLE + 10 * ROUNDOFF * volumes, off, 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Plant(ReadOnly):
    items: tuple[str, ...]
    descriptions: tuple[str, ...]
    families: tuple[str, ...]
    types: tuple[str, ...]
    periods: tuple[str, ...]
    resources: tuple[str, ...]

    # shape (items,)
    on_hand: Floats = field(metadata=_BY_ITEM)
    max_stock: Floats = field(metadata=_BY_ITEM)  # infinite for none
    min_lot: Floats = field(metadata=_BY_ITEM)
    lot_multiple: Floats = field(metadata=_BY_ITEM)
    max_lot: Floats = field(metadata=_BY_ITEM)  # infinite for none
    shelf_life: Floats = field(metadata=_BY_ITEM)  # likewise
    lead_time: Floats = field(metadata=_BY_ITEM)
    change_weight: Floats = field(metadata=_BY_ITEM)
    is_bought: Flags = field(metadata=_BY_ITEM)
    is_in_erp: Flags = field(metadata=_BY_ITEM)  # work_orders has all of its open orders
    # shape (items, periods)
    demand: Floats = field(metadata=_BY_CELL)  # orders, the forecast that they leave, and `firm_usage`
    forecast: Floats = field(metadata=_BY_CELL)
    sd: Floats = field(metadata=_BY_CELL)  # NaN where none is given
    orders: Floats = field(metadata=_BY_CELL)  # still to be shipped
    shipped: Floats = field(metadata=_BY_CELL)  # already, of the first period's orders
    firm_usage: Floats = field(metadata=_BY_CELL)  # what firm work orders take of a part
    firm_output: Floats = field(metadata=_BY_CELL)  # what firm and started ones make, by the period of their lot
    safety_stock: Floats = field(metadata=_BY_CELL)  # at the period's end
    receipts: Floats = field(metadata=_BY_CELL)  # with what firm and started work orders bring
    fixed: Floats = field(metadata=_BY_CELL)  # by a pin or the frozen fence; NaN where free
    pinned: Flags = field(metadata=_BY_CELL)
    unit_cost: Floats = field(metadata=_BY_CELL)
    holding_cost: Floats = field(metadata=_BY_CELL)
    backlog_cost: Floats = field(metadata=_BY_CELL)
    setup_cost: Floats = field(metadata=_BY_CELL)
    may_be_late: Flags = field(metadata=_BY_CELL)  # backlog at this period's end is a choice; elsewhere it is shortage
    # shape (items, resources); for an item with several routes, their average by its usual share of each
    run_time: Floats = field(metadata=_BY_ITEM)
    setup_time: Floats = field(metadata=_BY_ITEM)
    # shape (resources, periods)
    regular: Floats = field(metadata=_BY_PERIOD)  # like overtime, what firm and started work orders leave for the plan
    overtime: Floats = field(metadata=_BY_PERIOD)
    firm_load: Floats = field(metadata=_BY_PERIOD)  # what those need, which may be more than they could be given:
    firm_regular: Floats = field(metadata=_BY_PERIOD)
    firm_overtime: Floats = field(metadata=_BY_PERIOD)
    granted_overtime: Floats = field(metadata=_BY_PERIOD)  # by the aggregate plan; only a shortage justifies more
    overtime_cost: Floats = field(metadata=_BY_PERIOD)
    regular_cost: Floats = field(metadata=_BY_PERIOD)

    # The numeric columns of the items and capacity tables that have no field above, with NaN for a blank.
    item_columns: Mapping[str, Floats]  # each of shape (items,)
    capacity_columns: Mapping[str, Floats]  # each of shape (resources, periods)

    earlier_plans: tuple[EarlierPlan, ...]  # oldest first. In the last, the ERP's planned orders replace our own lots
    earlier_forecasts: tuple[EarlierPlan, ...]
    period_weight: Floats  # (periods,): what a unit of change counts for
    order_weight: float
    frozen_periods: int
    closing_stock_allowed: bool
    currency: str
    cost_estimate: str  # says which costs are estimated, and from what; empty if none is
    settings: Mapping[str, str]  # as typed, with the defaults
    tables: Tables = field(default_factory=dict)
    work_orders: tuple[WorkOrder, ...] = ()  # of all items, also parts that the master schedule leaves out
    warnings: tuple[str, ...] = ()
    all_items: "Plant | None" = None  # set where parts were left out; read it through `with_parts`
    bands: VolumeBands | None = None
    before_handovers: "Plant | None" = None  # set where other levels changed it; read it through `without_handovers`

    factory: Factory | None = None
    simplified: "Plant | None" = None  # set with a factory; read it through `for_upper_levels`

    def __repr__(self) -> str:
        return f"<Plant: {len(self.items)} items, {self.periods[0]} to {self.periods[-1]}>"

    @property
    def released(self) -> EarlierPlan | None:
        """The plan that the shop works to, if it shares anything with this horizon."""
        if self.earlier_plans and self.earlier_plans[-1].covers.any():
            return self.earlier_plans[-1]
        return None

    @property
    def with_parts(self) -> "Plant":
        """The same plant with all its items, also the parts that the master schedule leaves out."""
        return self.all_items or self

    @property
    def without_handovers(self) -> "Plant":
        """The plant as its own tables describe it, before a released aggregate plan or reservation is applied."""
        return self.before_handovers or self

    @property
    def plans_parts(self) -> bool:
        """Whether the master schedule has the parts too."""
        return self.factory is not None and len(self.factory.bill.part) > 0

    @property
    def for_upper_levels(self) -> "Plant":
        """The products, each with its usual share of its routes, before any hand-over."""
        return self.simplified or self.without_handovers

    @cached_property
    def is_product(self) -> Flags:
        """The items that are no part, or have demand of their own. Shape (items,)."""
        parts = {row["part"] for row in self.tables.get("bom", ())}
        return np.array([item not in parts for item in self.items], dtype=bool) | self.own_demand.any(axis=1)

    @property
    def own_demand(self) -> Floats:
        """The demand of customers, without what firm orders take of a part. Shape (items, periods)."""
        return self.demand - self.firm_usage

    @property
    def release_periods(self) -> int:
        """The number of periods from the start whose lots become orders."""
        return min(int(read_number(self.settings["release_periods"])) or len(self.periods), len(self.periods))

    def posted_periods(self, release: EarlierPlan) -> int:
        """Returns how many of today's periods lay within a release's window, so that its lots there became orders."""
        if not (window := int(read_number(self.settings["release_periods"]))):
            return len(self.periods)
        return max(parse_period(release.issued).ordinal + window - parse_period(self.periods[0]).ordinal, 0)

    @cached_property
    def planned_orders(self) -> list[tuple[int, int, WorkOrder]]:
        """The planned orders that are lots of the plan, each with its cell. An overdue one is in the first period."""
        rows = {item: i for i, item in enumerate(self.items)}
        return [
            (rows[order.item], max(order.period, 0), order)
            for order in self.work_orders
            if not order.stands and order.item in rows and order.period < len(self.periods)
        ]

    @cached_property
    def route_names(self) -> tuple[str, ...]:
        """A name for each route of a schedule; an empty one for an item's only route, unless the routings name it."""
        if self.factory:
            return self.factory.route_names
        named = {row["item"]: row["route"] for row in self.tables.get("routings", ())}
        return tuple(named.get(item) or "" for item in self.items)

    @cached_property
    def by_route(self) -> "Plant":
        """A plant with an item for each route, which has that item's rules, the route's fixed lots and no plans."""
        if self.factory is None:
            return self
        return replace(self.only(self.factory.routes.item), fixed=self.factory.fixed, earlier_plans=())

    @cached_property
    def by_arrival(self) -> "Plant":
        """The plant with its fixed lots in the periods in which they arrive. No lot can arrive within a lead time.

        A part's shelf life depends on its parents, and is left out.
        """
        if self.factory is None:
            return self
        shelf_life = np.where(self.factory.bill.is_part, np.inf, self.shelf_life)
        return replace(self, fixed=shifted(self.fixed, self.factory.lead), shelf_life=shelf_life, factory=None)

    @cached_property
    def compared(self) -> tuple["Plant", "Plant | None"]:
        """The plant with what earlier plans say of items as a whole, and `by_route` with what they say of routes."""
        if self.factory is None or all(plan.lots is None or np.isnan(plan.lots).all() for plan in self.earlier_plans):
            return self, None
        routes, of_items, of_routes = self.factory.routes, [], []
        for plan in self.earlier_plans:
            lots = np.full(self.factory.fixed.shape, np.nan) if plan.lots is None else plan.lots
            of_items.append(EarlierPlan(plan.issued, plan.quantity, plan.covers & np.isnan(lots[routes.first])))
            of_routes.append(EarlierPlan(plan.issued, np.nan_to_num(lots), plan.covers[routes.item] & ~np.isnan(lots)))
        return replace(self, earlier_plans=tuple(of_items)), replace(self.by_route, earlier_plans=tuple(of_routes))

    @cached_property
    def fixed_lots(self) -> Floats:
        """The pinned and frozen quantities, 0 where a cell is free. Shape (items, periods)."""
        lots = np.nan_to_num(self.fixed)
        lots.flags.writeable = False
        return lots

    @cached_property
    def is_fixed(self) -> Flags:
        return ~np.isnan(self.fixed)

    @cached_property
    def before_first_free_period(self) -> Flags:
        """The cells before an item's first free period, whose stock no plan can alter."""
        if self.factory:
            return self.by_arrival.before_first_free_period & ~self.factory.bill.is_part[:, None]
        return np.logical_and.accumulate(self.is_fixed, axis=1)

    @cached_property
    def withholds_overtime(self) -> bool:
        """Whether the aggregate plan grants less overtime than could be worked."""
        return bool((self.granted_overtime < self.overtime).any())

    @property
    def default_choice(self) -> tuple[str, float | None, float | None]:
        """The measure, λ and ε that the master schedule opens with."""
        price, epsilon = (
            read_number(text) if (text := self.settings[name]) else None for name in ("lambda", "epsilon")
        )
        is_given = any(row["name"].strip().lower() == "measure" and row["value"] for row in self.tables["settings"])
        is_in_units = not is_given and (price, epsilon) != (None, None)  # a stored λ is a price per unit
        return "change" if is_in_units else self.settings["measure"].lower(), price, epsilon

    @property
    def has_uncounted_stock(self) -> bool:
        return self.settings["opening_stock"].lower() == "uncounted"

    @property
    def is_weighted(self) -> bool:
        return bool(self.order_weight or (self.change_weight != 1).any() or (self.period_weight != 1).any())

    @property
    def unweighted(self) -> "Plant":
        """The same plant with every unit of change counting once."""
        items, periods = self.demand.shape
        return replace(self, change_weight=np.ones(items), period_weight=np.ones(periods), order_weight=0.0)

    def only(self, rows: Indices) -> "Plant":
        """Returns the same plant with just these items, in this order. It has no tables, bands or factory."""
        arrays = {f.name: getattr(self, f.name)[rows] for f in fields(self) if f.metadata.get("by_item")}
        picked = rows.tolist()
        names: dict[str, Any] = {
            name: tuple(map(getattr(self, name).__getitem__, picked))
            for name in ("items", "descriptions", "families", "types")
        }
        plans = tuple(EarlierPlan(p.issued, p.quantity[rows], p.covers[rows]) for p in self.earlier_plans)
        return replace(
            self,
            **arrays,
            **names,
            item_columns={name: values[rows] for name, values in self.item_columns.items()},
            earlier_plans=plans,
            earlier_forecasts=(),
            tables={},
            work_orders=(),
            bands=None,
            before_handovers=None,
            all_items=None,
            factory=None,
            simplified=None,
        )

    def during(self, first: int, length: int) -> "Plant":
        """Returns the same plant over some of its periods, with no earlier plans and no tables."""
        window = slice(first, first + length)
        arrays = {f.name: getattr(self, f.name)[:, window] for f in fields(self) if f.metadata.get("by_period")}
        arrays["may_be_late"] = arrays["may_be_late"] & (np.arange(length) < length - 1)
        arrays |= {"periods": self.periods[window], "period_weight": self.period_weight[:length]}
        arrays["capacity_columns"] = {name: values[:, window] for name, values in self.capacity_columns.items()}
        arrays["factory"] = self.factory and self.factory.during(window)
        return replace(self, **arrays, earlier_plans=(), earlier_forecasts=(), tables={}, work_orders=())


def aligned_to(plant: Plant, other: Plant, values: Floats) -> Floats:
    """Returns `values` of the other plant on this plant's items and periods, with NaN where it has none."""
    rows, columns = ({name: k for k, name in enumerate(names)} for names in (other.items, other.periods))
    padded = np.pad(values, ((0, 1), (0, 1)), constant_values=np.nan)
    return padded[np.ix_([rows.get(item, -1) for item in plant.items], [columns.get(p, -1) for p in plant.periods])]
