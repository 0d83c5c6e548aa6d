"""The validated, immutable plant that every level plans from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from planning_core.plant.arrays import Flags, Floats, Indices, ReadOnly
from planning_core.plant.bill import Bill
from planning_core.plant.calendar import Calendar
from planning_core.plant.numbers import read_number
from planning_core.plant.order_book import OrderBook
from planning_core.plant.periods import parse_period
from planning_core.plant.routes import Routes
from planning_core.plant.work_orders import Kind, WorkOrder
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
    starts_per_unit: Floats = field(metadata=_BY_ITEM)  # 1, except in the `usual_mix`, which counts good units
    unit_value: Floats = field(metadata=_BY_ITEM)  # with its parts
    shortage_price: Floats = field(metadata=_BY_ITEM)  # well above the cost of making a unit in any way
    lack_price: Floats = field(metadata=_BY_ITEM)  # that a search puts on a unit below safety stock; else 0
    expired_stock: Floats = field(metadata=_BY_ITEM)  # before the first period; it is not in `on_hand`
    # shape (items, periods)
    dated_stock: Floats = field(metadata=_BY_CELL)  # what of `on_hand` can be used through each period, and no longer
    demand: Floats = field(metadata=_BY_CELL)  # orders, the forecast that they leave, and `firm_usage`
    forecast: Floats = field(metadata=_BY_CELL)
    sd: Floats = field(metadata=_BY_CELL)  # NaN where none is given
    orders: Floats = field(metadata=_BY_CELL)  # still to be shipped
    shipped: Floats = field(metadata=_BY_CELL)  # already, of the first period's orders
    firm_usage: Floats = field(metadata=_BY_CELL)  # what firm work orders take of a part
    firm_output: Floats = field(metadata=_BY_CELL)  # what firm and started ones make, by the period of their lot
    safety_stock: Floats = field(metadata=_BY_CELL)  # at the period's end
    receipts: Floats = field(metadata=_BY_CELL)  # with what firm and started work orders bring
    fixed: Floats = field(metadata=_BY_CELL)  # on all routes together, by a pin or the frozen fence; NaN where free
    pinned: Flags = field(metadata=_BY_CELL)
    unit_cost: Floats = field(metadata=_BY_CELL)
    parts_cost: Floats = field(metadata=_BY_CELL)  # what has been taken off a rolled-up unit cost
    holding_cost: Floats = field(metadata=_BY_CELL)
    backlog_cost: Floats = field(metadata=_BY_CELL)
    setup_cost: Floats = field(metadata=_BY_CELL)
    may_be_late: Flags = field(metadata=_BY_CELL)  # backlog at this period's end is a choice; elsewhere it is shortage
    # Stock less backlog that a search has settled on, and that it is trying for. Minus infinity where there is none.
    held_level: Floats = field(metadata=_BY_CELL)
    wanted_level: Floats = field(metadata=_BY_CELL)
    # shape (resources, periods)
    regular: Floats = field(metadata=_BY_PERIOD)  # like overtime, what firm and started work orders leave for the plan
    overtime: Floats = field(metadata=_BY_PERIOD)
    firm_load: Floats = field(metadata=_BY_PERIOD)  # what those need, which may be more than they could be given:
    firm_regular: Floats = field(metadata=_BY_PERIOD)
    firm_overtime: Floats = field(metadata=_BY_PERIOD)
    granted_overtime: Floats = field(metadata=_BY_PERIOD)  # by the aggregate plan; only a shortage justifies more
    overtime_cost: Floats = field(metadata=_BY_PERIOD)
    regular_cost: Floats = field(metadata=_BY_PERIOD)

    routes: Routes
    calendar: Calendar
    order_book: OrderBook
    bill: Bill  # with no lines unless parts are planned together with products
    listed_kinds: frozenset[Kind]  # work_orders has all of the ERP's open orders of these kinds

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
    simplified: "Plant | None" = None  # set unless it `is_plain`; read it through `for_upper_levels`
    fixed_routes: Floats | None = None  # (routes, periods), for items with several; read it through `fixed_by_route`
    barred_carries: Flags | None = None  # (routes, periods), by an order of runs; read it through `may_carry`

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
        """The `usual_mix` of all items, also the parts that the master schedule leaves out."""
        return self.all_items or self

    @property
    def without_handovers(self) -> "Plant":
        """The plant as its own tables describe it, before a released aggregate plan or reservation is applied."""
        return self.before_handovers or self

    @property
    def plans_parts(self) -> bool:
        """Whether the master schedule has the parts too."""
        return len(self.bill.part) > 0

    @property
    def for_upper_levels(self) -> "Plant":
        """The `usual_mix` of the products, before any hand-over."""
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
    def standing_orders(self) -> list[tuple[int, WorkOrder]]:
        """The firm and started orders of its items, each with its route; its item's first where nothing says which."""
        rows, routes = {item: i for i, item in enumerate(self.items)}, self.routes
        placed = []
        for order in self.work_orders:
            if order.stands and order.item in rows:
                own = routes.of_item(rows[order.item])
                placed.append((next((k for k in own if routes.names[k] == order.route), own[0]), order))
        return placed

    @cached_property
    def may_carry(self) -> Flags:
        """Where a route's setup may come from the period before. Shape (routes, periods)."""
        routes, is_later = self.routes, np.arange(len(self.periods)) > 0
        possible = routes.keeps_setup[:, None] & (is_later | routes.set_up_at_start[:, None])
        return possible if self.barred_carries is None else possible & ~self.barred_carries

    @cached_property
    def route_kinds(self) -> tuple[Kind, ...]:
        """The kind of order that each route's lots become."""
        routes = self.routes
        has_supplier = routes.any_by_item(routes.is_supplier)
        is_bought = routes.is_supplier | (self.is_bought & ~has_supplier)[routes.item]
        return tuple("buy" if bought else "make" for bought in is_bought.tolist())

    @cached_property
    def route_is_in_erp(self) -> Flags:
        """The routes of which work_orders has all open orders."""
        return np.array([kind in self.listed_kinds for kind in self.route_kinds], dtype=bool)

    @cached_property
    def is_in_erp(self) -> Flags:
        """The items that have such a route."""
        return self.routes.any_by_item(self.route_is_in_erp)

    @cached_property
    def run_time(self) -> Floats:
        """The time of a good unit on the item's usual routes. Shape (items, resources)."""
        return self.routes.usual(self.routes.run_time / self.routes.yields[:, None])

    @cached_property
    def setup_time(self) -> Floats:
        """Likewise, of a setup."""
        return self.routes.usual(self.routes.setup_time)

    @cached_property
    def by_route(self) -> "Plant":
        """A plant with an item for each route, which has that route's costs, lot rules and fixed lots, and no plans."""
        routes = self.routes
        if not (routes.has_choice.any() or routes.is_supplier.any()):
            return self
        own = replace(self, earlier_plans=(), fixed_routes=None).with_times(self.run_time, self.setup_time)
        own = own.only(routes.item).with_times(routes.run_time, routes.setup_time)

        def unless_given(terms: Floats, of_item: Floats) -> Floats:
            return np.where(np.isnan(terms), of_item, terms)

        return replace(
            own,
            fixed=self.fixed_by_route,
            unit_cost=unless_given(routes.price[:, None], own.unit_cost) + routes.run_cost[:, None],
            setup_cost=unless_given(routes.order_cost[:, None], own.setup_cost) + routes.setup_cost[:, None],
            min_lot=unless_given(routes.min_lot, own.min_lot),
            lot_multiple=unless_given(routes.lot_multiple, own.lot_multiple),
        )

    @property
    def is_plain(self) -> bool:
        """Whether each item has one route that yields all at once, and items share nothing but capacity."""
        routes = self.routes
        of_routes = routes.is_supplier | routes.keeps_setup | (routes.yields < 1) | (routes.lead > 0)
        return not (routes.has_choice.any() or of_routes.any() or routes.has_changeovers or self.plans_parts)

    def with_times(self, run_time: Floats, setup_time: Floats) -> "Plant":
        """Returns the plant with one route for each item, which has these times. Shapes (items, resources)."""
        return replace(self, routes=Routes.one_each(run_time, setup_time), barred_carries=None)

    @cached_property
    def compared(self) -> tuple["Plant", "Plant | None"]:
        """The plant with what earlier plans say of items as a whole, and `by_route` with what they say of routes."""
        if all(plan.lots is None or np.isnan(plan.lots).all() for plan in self.earlier_plans):
            return self, None
        routes, of_items, of_routes = self.routes, [], []
        for plan in self.earlier_plans:
            lots = np.full(self.fixed_by_route.shape, np.nan) if plan.lots is None else plan.lots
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
    def fixed_by_route(self) -> Floats:
        """The pinned and frozen lots, NaN where a route's lot is not. Shape (routes, periods)."""
        item = self.routes.item
        on_routes = np.nan if self.fixed_routes is None else self.fixed_routes
        return np.where(self.routes.has_choice[item, None], on_routes, self.fixed[item])

    @cached_property
    def is_free(self) -> Flags:
        """The lots that are not fixed, alone or with their item's others. Shape (routes, periods)."""
        return np.isnan(self.fixed_by_route) & ~self.is_fixed[self.routes.item]

    @cached_property
    def may_arrive(self) -> Flags:
        """The cells in which a free lot can arrive. Shape (items, periods)."""
        return self.routes.arrivals(self.is_free.astype(float)) > 0

    @cached_property
    def committed_lots(self) -> Floats:
        """The pinned and frozen lots on their routes, 0 elsewhere. Shape (routes, periods)."""
        lots = self.on_routes(np.where(self.is_fixed, self.fixed, 0.0))
        lots.flags.writeable = False
        return lots

    def on_routes(self, quantity: Floats) -> Floats:
        """Returns lots for quantities of shape (items, periods). Shape (routes, periods).

        Where an item has several routes, what is not fixed on one goes to the first that is free.
        """
        routes, fixed = self.routes, self.fixed_by_route
        lots = np.where(routes.has_choice[routes.item, None], np.nan_to_num(fixed), quantity[routes.item])
        rest = quantity - routes.summed_by_item(lots)
        for i, t in np.argwhere(rest > ROUNDOFF * np.abs(quantity)):
            free = [k for k in routes.of_item(i) if np.isnan(fixed[k, t])]
            lots[free[0] if free else routes.first[i], t] += rest[i, t]
        return lots

    @cached_property
    def before_first_free_period(self) -> Flags:
        """The cells before a free lot can arrive, whose stock no plan can alter."""
        return ~np.logical_or.accumulate(self.may_arrive, axis=1) & ~self.bill.is_part[:, None]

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
    def prices_shortage(self) -> bool:
        """Whether the planner's prices decide what is short, and not the order of service."""
        return self.settings["shortage"].lower() == "priced"

    @property
    def time_unit(self) -> str:
        return self.settings["time_unit"] or "hours"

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
        """Returns the same plant with just these items, in this order. It has no tables, bands or bill."""
        arrays = {f.name: getattr(self, f.name)[rows] for f in fields(self) if f.metadata.get("by_item")}
        picked = rows.tolist()
        names: dict[str, Any] = {
            name: tuple(map(getattr(self, name).__getitem__, picked))
            for name in ("items", "descriptions", "families", "types")
        }
        routes = self.routes.positions(rows)
        plans = tuple(
            EarlierPlan(p.issued, p.quantity[rows], p.covers[rows], None if p.lots is None else p.lots[routes])
            for p in self.earlier_plans
        )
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
            simplified=None,
            routes=self.routes.only(rows),
            order_book=self.order_book.of_items(rows, len(self.items)),
            bill=Bill.empty(len(rows), len(self.periods)),
            fixed_routes=None if self.fixed_routes is None else self.fixed_routes[routes],
            barred_carries=None if self.barred_carries is None else self.barred_carries[routes],
        )

    def during(self, first: int, length: int) -> "Plant":
        """Returns the same plant over some of its periods, with no earlier plans and no tables."""
        window = slice(first, first + length)
        arrays = {f.name: getattr(self, f.name)[:, window] for f in fields(self) if f.metadata.get("by_period")}
        arrays["may_be_late"] = arrays["may_be_late"] & (np.arange(length) < length - 1)
        arrays |= {"periods": self.periods[window], "period_weight": self.period_weight[:length]}
        arrays["capacity_columns"] = {name: values[:, window] for name, values in self.capacity_columns.items()}
        arrays["bill"] = replace(self.bill, quantity=self.bill.quantity[:, window])
        arrays["order_book"] = OrderBook.empty()
        arrays["fixed_routes"] = None if self.fixed_routes is None else self.fixed_routes[:, window]
        arrays["barred_carries"] = None if self.barred_carries is None else self.barred_carries[:, window]
        arrays["routes"] = replace(self.routes, matrices=self.routes.matrices.during(window))
        return replace(self, **arrays, earlier_plans=(), earlier_forecasts=(), tables={}, work_orders=())


def aligned_to(plant: Plant, other: Plant, values: Floats) -> Floats:
    """Returns `values` of the other plant on this plant's items and periods, with NaN where it has none."""
    rows, columns = ({name: k for k, name in enumerate(names)} for names in (other.items, other.periods))
    padded = np.pad(values, ((0, 1), (0, 1)), constant_values=np.nan)
    return padded[np.ix_([rows.get(item, -1) for item in plant.items], [columns.get(p, -1) for p in plant.periods])]
