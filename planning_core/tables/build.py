"""Builds a Plant from its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from statistics import NormalDist
from types import MappingProxyType
from typing import Any

import numpy as np

from planning_core.garbage import collection_paused
from planning_core.plant import Floats
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, parse_period, period_or_none
from planning_core.plant.plant import EarlierPlan, Plant, Record, Tables
from planning_core.plant.problems import ProblemLog
from planning_core.plant.routes import Routes
from planning_core.plant.usual_mix import usual_mix
from planning_core.schedule.line_load import firm_overloads
from planning_core.tables.average_demand import average_demand
from planning_core.tables.baseline import with_planned_orders
from planning_core.tables.batches import with_batches
from planning_core.tables.calendar import calendar_of, open_shares, regular_time, resources_with_time
from planning_core.tables.checks import check_tables
from planning_core.tables.consumption import demand_after_consumption, open_quantity, order_book_of
from planning_core.tables.estimates import estimates_of
from planning_core.tables.fence import where_the_fence_gave_way, with_fence_giving_way
from planning_core.tables.firm_orders import with_firm_orders, without_firm_hours
from planning_core.tables.gaps import gaps_of
from planning_core.tables.handovers import bands_to_follow, with_handovers
from planning_core.tables.item_types import types_of
from planning_core.tables.lots_by_route import item_pins, with_lots_by_route
from planning_core.tables.parse import ParsedTable, parse_sheet, plain_name
from planning_core.tables.routes import bill_of, routes_of, with_usual_shares
from planning_core.tables.rule_checks import check_rules
from planning_core.tables.run_orders import with_order_of_work
from planning_core.tables.schema import COSTS, SETTINGS, TABLES
from planning_core.tables.shaping import shape_of
from planning_core.tables.shares import with_plain_shares
from planning_core.tables.sheet import Sheet
from planning_core.tables.unit_values import LOOKS_ROLLED_UP, ROLLED_UP, cost_counted_twice, with_unit_values
from planning_core.tables.work_order_checks import check_placed_orders
from planning_core.tables.work_orders import listed_kinds, procurement_of, work_orders_of
from planning_core.text import count, listing, money, period_name


@collection_paused()
def build_plant(sheets: Mapping[str, Sheet], log: ProblemLog | None = None) -> Plant:
    """Returns the plant, or raises an InputError that lists every fault. `log` holds what reading the files found."""
    log = log or ProblemLog()
    parsed = {
        name: parse_sheet(table, sheets[name], log) if name in sheets else ParsedTable(name, [], [])
        for name, table in TABLES.items()
    }
    if parsed["items"].readable and (not parsed["items"].records or sheets["items"].partial):
        parsed["items"] = _with_unlisted_items(parsed, log)
    parsed["settings"] = with_plain_shares(parsed["settings"], log)
    horizon = check_tables(parsed, log)
    log.raise_errors()
    tables = {name: tuple(table.records) for name, table in parsed.items()}
    plant = with_unit_values(_assemble(MappingProxyType(tables), horizon))
    plant = with_batches(plant, parsed["batches"].source, log)
    plant = replace(plant, work_orders=tuple(work_orders_of(plant)))
    plant = with_firm_orders(with_lots_by_route(_with_released_plan(plant)))
    plant = with_fence_giving_way(with_order_of_work(plant))
    if gave_way := where_the_fence_gave_way(plant):
        log.warn("settings", gave_way)
    check_rules(plant, parsed, log)
    log.raise_errors()
    check_placed_orders(plant, parsed["work_orders"], log)
    for overload in firm_overloads(without_firm_hours(plant)):
        log.warn("work_orders", overload)
    for gap in gaps_of(plant):
        log.warn(parsed[gap.table].source, str(gap))
    if plant.cost_estimate:
        log.note("items", plant.cost_estimate)
    if twice := cost_counted_twice(plant):
        log.warn("items", LOOKS_ROLLED_UP.format(money(twice, plant.currency)), column="unit_cost", kind=ROLLED_UP)
    warnings = log.remarks()
    if plant.has_uncounted_stock:
        warnings = (
            f"items: the opening stock of {period_name(plant.periods[0])} has not been counted; import it",
            *warnings,
        )
    return _effective(replace(plant, warnings=warnings))


def last_release(plant: Plant) -> EarlierPlan | None:
    """Returns the last plan as it was released or imported, whatever the ERP has made of it."""
    if not plant.is_in_erp.any():
        return plant.earlier_plans[-1] if plant.earlier_plans else None
    return next(reversed(_plans_of(plant)), None)


def _plans_of(plant: Plant) -> tuple[EarlierPlan, ...]:
    items = {item: i for i, item in enumerate(plant.items)}
    periods = {parse_period(label): t for t, label in enumerate(plant.periods)}
    return _earlier_plans(plant.tables["plans"], items, periods)


def _with_released_plan(plant: Plant) -> Plant:
    """Returns the plant with its earlier plans, and with the lots of the last one frozen within the fence."""
    if not (plans := with_planned_orders(plant, _plans_of(plant))):
        return plant
    fence = plant.frozen_periods
    if (thawed := str(period_or_none(plant.settings["thawed_from"]))) in plant.periods:
        fence = min(fence, plant.periods.index(thawed))
    is_frozen = plans[-1].covers & (np.arange(len(plant.periods)) < fence) & ~plant.pinned
    return replace(plant, earlier_plans=plans, fixed=np.where(is_frozen, plans[-1].quantity, plant.fixed))


def _effective(whole: Plant) -> Plant:
    """Returns the master-scheduled items, with what other levels handed over.

    Hand-overs are applied before products are split from parts, so that both are planned in the same capacity.
    """
    left = without_firm_hours(whole)
    products = _products_of(left)
    own = _scheduled(left, products, products)
    bands = bands_to_follow(own)
    handed = with_handovers(whole, follow_aggregate=bands is not None)
    if handed is whole:
        return own
    handed = without_firm_hours(handed)
    return replace(_scheduled(handed, _products_of(handed), products), bands=bands, before_handovers=own)


def _scheduled(whole: Plant, products: Plant, before_handovers: Plant) -> Plant:
    """Returns the plant that the master schedule plans: all items, or the products."""
    plant = whole if whole.plans_parts else products
    if plant.is_plain:
        return plant
    may_be_late = plant.may_be_late & ~plant.bill.is_part[:, None]
    return replace(plant, may_be_late=may_be_late, simplified=usual_mix(before_handovers), all_items=usual_mix(whole))


def _products_of(plant: Plant) -> Plant:
    """Returns the plant without the parts that have no demand of their own, and the resources that only they use."""
    rows = np.flatnonzero(plant.is_product)
    if len(rows) == len(plant.items):
        return plant
    products = plant.only(rows)
    items = set(products.items)
    routed = [row["resource"] for row in plant.tables["routings"] if row["item"] in items]
    used = np.flatnonzero(np.isin(plant.resources, routed))
    by_resource = (f.name for f in fields(Plant) if f.metadata.get("by_period") and not f.metadata.get("by_item"))
    arrays: dict[str, Any] = {name: getattr(products, name)[used] for name in by_resource}
    arrays["routes"] = products.routes.on(used)
    # With no parts beside them, the products bear those parts of a rolled-up unit cost again.
    arrays |= {"unit_cost": products.unit_cost + products.parts_cost, "parts_cost": 0 * products.parts_cost}
    arrays["capacity_columns"] = {name: values[used] for name, values in plant.capacity_columns.items()}
    forecasts = tuple(EarlierPlan(old.issued, old.quantity[rows], old.covers[rows]) for old in plant.earlier_forecasts)
    resources = tuple(plant.resources[r] for r in used)
    arrays |= {"tables": plant.tables, "work_orders": plant.work_orders}
    return replace(products, **arrays, resources=resources, earlier_forecasts=forecasts, all_items=usual_mix(plant))


def _with_unlisted_items(parsed: Mapping[str, ParsedTable], log: ProblemLog) -> ParsedTable:
    """Returns the items table with a row for each item that only demand, orders or the bill of materials name."""
    listed, demand = parsed["items"], parsed["demand"]
    places = [("demand", "item"), ("orders", "item"), ("receipts", "item"), ("outlook", "item")]
    places += [("bom", "parent"), ("bom", "part")]
    known = listed.distinct("item") | {None}
    codes = [
        code for code in dict.fromkeys(c for name, key in places for c in parsed[name].column(key)) if code not in known
    ]
    if not (codes and demand.records):
        return listed
    if listed.records:
        log.warn(listed.source, f"{count(len(codes), 'item')} not listed, so with no costs or stock: {listing(codes)}")
    else:
        log.warn(demand.source, "there is no items table, so every item has no costs and no opening stock")
    added = parse_sheet(TABLES["items"], Sheet("items", ("item",), tuple((code,) for code in codes)), log)
    return ParsedTable(listed.source, [*listed.records, *added.records], [*listed.rows, *[0] * len(codes)])


def _assemble(tables: Tables, horizon: list[Period]) -> Plant:
    items = {record["item"]: i for i, record in enumerate(tables["items"])}
    periods = {period: t for t, period in enumerate(horizon)}
    used = {record["resource"] for record in tables["routings"]}
    resources = {name: r for r, name in enumerate(name for name in resources_with_time(tables) if name in used)}

    settings = {name: setting.default for name, setting in SETTINGS.items()}
    settings |= {plain_name(record["name"]): record["value"] for record in tables["settings"] if record["value"]}
    estimates = estimates_of(tables, settings)

    costs = {}
    for name in COSTS:
        usual = np.array([record[name] for record in tables["items"]], dtype=float)  # a blank becomes NaN
        if name in estimates.costs:
            usual = np.array(
                [estimates.costs[name].get(item, cost) for item, cost in zip(items, np.nan_to_num(usual), strict=True)]
            )
        costs[name] = _grid(tables["costs"], name, ("item", items), ("period", periods), usual[:, None])
    may_be_late = ~np.isnan(costs["backlog_cost"])
    may_be_late[:, -1] = False

    def capacity(name: str, blank: float = 0.0) -> Floats:
        standing = _grid(tables["capacity"], name, ("resource", resources), ("period", {None: 0}), blank)
        return _grid(tables["capacity"], name, ("resource", resources), ("period", periods), standing)

    calendar = calendar_of(tables)
    is_open = open_shares(calendar, list(resources), horizon)
    regular = is_open * regular_time(tables, calendar, list(resources), horizon) + capacity("extra")
    overtime = is_open * capacity("overtime")

    def by_item(name: str, blank: float = 0.0) -> Floats:
        return np.array([blank if record[name] is None else record[name] for record in tables["items"]], dtype=float)

    def quantities(table: str, blank: float = 0.0) -> Floats:
        return _grid(tables[table], "quantity", ("item", items), ("period", periods), blank)

    def still_open(table: str) -> tuple[Floats, Floats]:
        """Returns what is due in each period, and what is overdue, which is all in the first."""
        due, overdue = np.zeros((2, len(items), len(periods)))
        for record in tables[table]:
            if record["period"] < horizon[0]:
                overdue[items[record["item"]], 0] += open_quantity(record)
            elif record["period"] in periods:
                due[items[record["item"]], periods[record["period"]]] += open_quantity(record)
        return due, overdue

    plain_forecast = quantities("demand")
    shape = shape_of(tables, list(items), horizon, plain_forecast)
    forecast, (orders, overdue) = shape.laid_over(plain_forecast), still_open("orders")
    shipped = np.zeros((len(items), len(periods)))
    for record in tables["orders"]:
        if record["period"] == horizon[0]:
            shipped[items[record["item"]], 0] += record["shipped"]
    procurement = procurement_of(tables)
    no_hours = np.zeros((len(resources), len(periods)))
    pins = _grid(item_pins(tables), "quantity", ("item", items), ("period", periods), np.nan)
    sd = _grid(tables["demand"], "sd", ("item", items), ("period", periods), np.nan)
    sd *= shape.factor * shape.is_on_sale
    # Safety stock guards the periods that follow, so the last one on sale ends without any.
    following = [period.shifted(1) for period in horizon]
    keeps_safety = shape.is_on_sale & shape_of(tables, list(items), following, plain_forecast).is_on_sale
    multiple, whole_unit = by_item("lot_multiple"), float(settings["whole_units"].lower() == "yes")
    backward, forward = (int(read_number(settings[name])) for name in ("consume_backward", "consume_forward"))
    demand = demand_after_consumption(forecast, orders + shipped, backward, forward) - shipped + overdue
    is_together = settings["plan_parts"].lower() == "together"
    # Unless parts are planned together, the master schedule's own lots arrive at once.
    only_parts = {row["part"] for row in tables["bom"] if not demand[items[row["part"]]].any()}
    routes = routes_of(tables, list(resources), items if is_together else only_parts, len(horizon))
    routes = replace(routes, lot_multiple=np.where(routes.lot_multiple == 0, whole_unit, routes.lot_multiple))
    routes = _with_only_routes_costs_in(costs, routes)
    if routes.has_choice.any():
        average = average_demand(tables["demand"], tables["bom"])
        available = (regular + overtime).mean(axis=1)
        routes = with_usual_shares(routes, np.array([average.get(item, 0.0) for item in items]), available)
    ahead = np.arange(len(horizon))
    frozen, near = (int(read_number(settings[name])) for name in ("frozen_periods", "near_periods"))
    return Plant(
        items=tuple(items),
        descriptions=tuple(record["description"] for record in tables["items"]),
        families=tuple(record["family"] for record in tables["items"]),
        types=types_of(tables),
        periods=tuple(map(str, horizon)),
        resources=tuple(resources),
        on_hand=by_item("on_hand"),
        safety_stock=_safety_stock(by_item("safety_stock"), by_item("max_stock", np.inf), sd, settings) * keeps_safety,
        max_stock=by_item("max_stock", np.inf),
        min_lot=by_item("min_lot"),
        lot_multiple=np.where(multiple > 0, multiple, whole_unit),
        max_lot=np.where(by_item("max_lot") > 0, by_item("max_lot"), np.inf),
        shelf_life=by_item("shelf_life", np.inf),
        lead_time=by_item("lead_time"),
        change_weight=by_item("change_weight", 1.0),
        is_bought=np.array([procurement[item] == "buy" for item in items], dtype=bool),
        starts_per_unit=np.ones(len(items)),
        unit_value=np.zeros(len(items)),
        shortage_price=np.zeros(len(items)),
        lack_price=np.zeros(len(items)),
        expired_stock=np.zeros(len(items)),
        dated_stock=np.zeros(forecast.shape),
        demand=demand,
        forecast=forecast,
        sd=sd,
        orders=orders + overdue,
        shipped=shipped,
        firm_usage=np.zeros(forecast.shape),
        firm_output=np.zeros(forecast.shape),
        receipts=np.add(*still_open("receipts")),
        fixed=pins,
        pinned=~np.isnan(pins),
        unit_cost=costs["unit_cost"],
        parts_cost=np.zeros(forecast.shape),
        holding_cost=costs["holding_cost"],
        backlog_cost=np.nan_to_num(costs["backlog_cost"]),
        setup_cost=costs["setup_cost"],
        may_be_late=may_be_late,
        held_level=np.full(forecast.shape, -np.inf),
        wanted_level=np.full(forecast.shape, -np.inf),
        routes=routes,
        calendar=calendar,
        order_book=order_book_of(tables["orders"], items, horizon),
        bill=bill_of(tables["bom"] if is_together else (), list(items), list(map(str, horizon))),
        listed_kinds=frozenset(listed_kinds(tables, procurement)),
        regular=regular,
        overtime=overtime,
        firm_load=no_hours,
        firm_regular=no_hours,
        firm_overtime=no_hours,
        granted_overtime=np.full((len(resources), len(periods)), np.inf),
        overtime_cost=capacity("overtime_cost"),
        regular_cost=capacity("regular_cost"),
        item_columns={name: by_item(name, np.nan) for name in _columns_without_field("items")},
        capacity_columns={name: capacity(name, np.nan) for name in _columns_without_field("capacity")},
        earlier_plans=(),
        earlier_forecasts=_earlier_plans(tables["forecasts"], items, periods),
        period_weight=1 + (read_number(settings["near_weight"]) - 1) * np.maximum(near - ahead, 0) / max(near, 1),
        order_weight=read_number(settings["order_weight"]),
        frozen_periods=frozen,
        closing_stock_allowed=settings["closing_stock"].lower() == "free",
        currency=settings["currency"],
        cost_estimate=estimates.sentence,
        settings=settings,
        tables=tables,
    )


def _with_only_routes_costs_in(costs: dict[str, Floats], routes: Routes) -> Routes:
    """Moves the costs of each item's only route into the item's `costs`, where every level sees them."""
    is_only = ~routes.has_choice[routes.item]
    for name, extra in (("unit_cost", routes.run_cost), ("setup_cost", routes.setup_cost)):
        costs[name] += routes.summed_by_item(extra * is_only)[:, None]
    return replace(routes, run_cost=routes.run_cost * ~is_only, setup_cost=routes.setup_cost * ~is_only)


def _safety_stock(own: Floats, most: Floats, sd: Floats, settings: Mapping[str, str]) -> Floats:
    """Returns the items' own safety stock, raised by period where the settings ask for that. Shape (items, periods)."""
    is_derived = settings["safety_from_sd"].lower() == "yes"
    factor = NormalDist().inv_cdf(read_number(settings["service_level"])) if is_derived else 0.0
    derived = np.minimum(np.round(factor * np.nan_to_num(sd), 2), most[:, None])
    return np.maximum(own[:, None], derived)


def _columns_without_field(table: str) -> list[str]:
    named = {field.name for field in fields(Plant)}
    return [column.name for column in TABLES[table].columns if column.kind == "number" and column.name not in named]


Axis = tuple[str, Mapping[str, int] | Mapping[Period, int] | Mapping[None, int]]


def _grid(records: Sequence[Record], value: str, down: Axis, across: Axis, default: Floats | float = 0.0) -> Floats:
    """Returns one column of a long table as an array. Blanks, and rows outside the axes, leave the default."""
    (row_key, rows), (column_key, columns) = down, across
    grid = np.full((len(rows), len(columns)), default, dtype=float)
    values = np.array([record[value] for record in records], dtype=float)  # a blank becomes NaN
    if not np.isnan(values).all():
        at_row = np.array([rows.get(record[row_key], -1) for record in records])
        at_column = np.array([columns.get(record[column_key], -1) for record in records])
        inside = (at_row >= 0) & (at_column >= 0) & ~np.isnan(values)
        grid[at_row[inside], at_column[inside]] = values[inside]
    return grid


def _earlier_plans(
    records: Sequence[Record], items: Mapping[str, int], periods: Mapping[Period, int]
) -> tuple[EarlierPlan, ...]:
    by_issue: dict[Period, list[Record]] = {}
    for record in records:
        by_issue.setdefault(record["issued"], []).append(record)
    plans = []
    for issued, rows in sorted(by_issue.items()):
        last, held = max(row["period"] for row in rows), {row["item"] for row in rows}
        covers = np.outer([item in held for item in items], [issued <= period <= last for period in periods])
        by_route: dict[str | None, list[Record]] = {}
        for row in rows:
            by_route.setdefault(row.get("route"), []).append(row)
        grids = [_grid(same, "quantity", ("item", items), ("period", periods)) for same in by_route.values()]
        plans.append(EarlierPlan(str(issued), np.sum(grids, axis=0), covers))
    return tuple(plans)
