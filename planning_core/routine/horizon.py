"""Where the horizon starts after an import, and what stock it opens with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from planning_core.files.grid import Mode
from planning_core.files.lists.export_list import ORDER_BOOKS, STOCK
from planning_core.files.lists.stock import counted_ahead
from planning_core.files.lists.treatment import Treatment
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Tables
from planning_core.routine.incoming import Incoming
from planning_core.routine.modes import is_whole
from planning_core.routine.open_orders import left_open
from planning_core.schedule.schedule import Schedule
from planning_core.tables import TABLES, to_sheet
from planning_core.tables.consumption import open_quantity
from planning_core.tables.parse import parse_sheet, plain_name
from planning_core.tables.rolling import (
    ON_THEIR_WAY,
    NewDemand,
    expected_batches,
    expected_stock,
    lots_on_their_way,
    resources_after,
    tables_from,
)
from planning_core.text import count, listing, period_name

Sales = Mapping[tuple[str, str], float]  # by item and period


class Past(NamedTuple):
    """What the workspace knows of the plant, beyond its tables."""

    stock_is_new: bool = False  # it was typed in ahead of its forecast, and so must not be projected again
    released: tuple[Plant, Schedule] | None = None
    at_release: Plant | None = None  # just after this period's release
    as_it_was_in: Callable[[Period], Plant | None] = lambda _: None


def start_after(plant: Plant, forecast: Incoming | None, mode: Mode | None) -> Period:
    """Returns the first period. A new forecast moves it on; a correction or an addition does not."""
    first = parse_period(plant.periods[0])
    if forecast is None or not forecast.records:
        return first
    periods = {record["period"] for record in forecast.records.values()}
    if other := next((period for period in periods if period.kind != first.kind), None):
        cause = f"'{other}' is a {other.kind}, but this plant's periods are {first.kind}s; start a new plant with it"
        raise InputError.at(forecast.source, cause)
    if mode == "replace":
        return min(periods)
    is_as_long = max(periods).ordinal - min(periods).ordinal + 1 >= len(plant.periods)
    if mode == "update" and (is_as_long or is_whole(forecast, plant.tables["demand"])):
        return max(first, min(periods))
    return first


def from_start(forecast: Incoming, start: Period, log: ProblemLog) -> Incoming:
    """Returns the forecast without the periods before the horizon."""
    early = sorted({record["period"] for record in forecast.records.values() if record["period"] < start})
    if not early:
        return forecast
    records = {key: record for key, record in forecast.records.items() if record["period"] >= start}
    cause = f"the plan starts in {period_name(start)}, so {listing([str(period) for period in early], 4)} is left out"
    log.warn(forecast.source, f"{cause}; if the file is not an old one, start earlier (--start)")
    return replace(forecast, records=records)


def has_stock(plant: Plant, incoming: Mapping[str, Incoming], treatments: Sequence[Treatment]) -> bool:
    """Returns whether the files have a full list of stock, or give the stock of most items."""
    if any(done.table == STOCK and done.export and done.mode in ("full", "replace") for done in treatments):
        return True
    items = incoming.get("items")
    if items is None or "on_hand" not in items.columns:
        return False
    given = {key[0] for key in items.records if "on_hand" not in items.empty_cells[key]}
    return 2 * len(given.intersection(plant.items)) > len(plant.items)


def moved_on(
    plant: Plant, start: Period, new_demand: NewDemand | None, sales: Sales, past: Past, log: ProblemLog
) -> tuple[Tables, bool]:
    """Returns the tables from a later start, and whether their stock is what the released plan leaves by then."""
    tables, periods = tables_from(plant, start, new_demand), start.ordinal - parse_period(plant.periods[0]).ordinal
    ahead = {row["table"] for row in plant.tables["known_exports"] if row["ahead"]}
    # Lists that came ahead tell of the new start, so what happened until then is read from before they came.
    then = past.at_release if ahead and past.at_release else plant
    expected = None if past.stock_is_new and STOCK not in ahead else expected_stock(then, periods)
    if expected and sales and read_number(plant.settings["forecast_periods"]):
        expected = _corrected_by_sales(then, periods, expected, sales)
    still_open = left_open(then, periods)
    if "orders" not in ahead and still_open:
        tables = {**tables, "orders": [*still_open, *tables["orders"]]}
    if expected:
        for row in still_open:  # they are owed as orders, and so not as backlog too
            expected[row["item"]] = round(expected[row["item"]] + open_quantity(row), 9)
        counted = counted_ahead(plant.tables)
        expected = {item: stock for item, stock in expected.items() if item not in counted}
        items = [{**row, "on_hand": expected.get(row["item"], row["on_hand"])} for row in tables["items"]]
        batches = [row for row in tables["batches"] if row["item"] not in expected]
        batches += [row for row in expected_batches(then, periods) if row["item"] in expected]
        tables = {**tables, "items": items, "batches": batches}
    on_their_way = [] if "receipts" in ahead else lots_on_their_way(plant, periods)
    if on_their_way:
        log.note("receipts", f"{count(len(on_their_way), 'released order')} still within its lead time, now a receipt")
    receipts = parse_sheet(TABLES["receipts"], to_sheet(TABLES["receipts"], [*tables["receipts"], *on_their_way]), log)
    resources = resources_after(plant, periods, past.released)
    return {**tables, "receipts": receipts.records, "resources": resources}, bool(expected)


def moved_back(plant: Plant, then: Plant | None) -> Tables:
    """Returns the tables with the stock that the plant had at an earlier start, or with none if that is not known."""
    stock = {row["item"]: row["on_hand"] for row in then.tables["items"]} if then else {}
    items = [{**row, "on_hand": stock.get(row["item"], 0.0)} for row in plant.tables["items"]]
    counts = {name: then.tables[name] if then else () for name in ("stock_lines", "batches")}
    tables = {**plant.tables, "items": items, **counts}
    return with_opening_stock(tables, counted=then is not None and not then.has_uncounted_stock)


def warn_of_earlier_stock(start: Period, is_known: bool, log: ProblemLog) -> None:
    stock = "it opens with the stock that it had then" if is_known else "no stock is known for then; import it"
    log.warn("items", f"the horizon moves back to {period_name(start)} without new stock: {stock}")


def without_new_stock(
    plant: Plant, tables: Tables, start: Period, is_projected: bool, past: Past, log: ProblemLog
) -> Tables:
    """Returns the tables of a horizon that has moved on, marked as uncounted unless stock came ahead of it."""
    opening = f"the horizon moves to {period_name(start)} without new stock"
    if past.stock_is_new or counted_ahead(plant.tables):
        log.warn("items", f"{opening}: the stock that was entered last is taken as its opening stock")
        return tables
    if is_projected:
        stock = "opening stock is only what the released plan expected"
    else:
        stock = f"no released plan tells what was made, so it opens with the stock of {plant.periods[0]}"
    log.warn("items", f"{opening}: {stock}; import the real stock")
    return with_opening_stock(tables, counted=False)


def warn_of_delivered(
    before: Tables, rolled: Tables, treatments: Sequence[Treatment], start: Period, log: ProblemLog
) -> None:
    """Names the orders that the horizon has left behind, unless a new full list tells what became of them."""
    for name in ORDER_BOOKS:
        full = [done for done in treatments if done.table == name and done.mode in ("full", "replace")]
        told = {ON_THEIR_WAY, *(owner for done in full for owner in done.owners), *([None] if full else [])}
        was, left = (
            sum(row["export"] not in told and open_quantity(row) > 0 for row in tables[name])
            for tables in (before, rolled)
        )
        if was > left:
            rows = count(was - left, "row")
            log.warn(name, f"{rows} from before {period_name(start)} taken as delivered, and removed")


def _corrected_by_sales(plant: Plant, periods: int, expected: Mapping[str, float], sold: Sales) -> dict[str, float]:
    """Returns the stock with what was sold in place of what was forecast, in the periods that the sales cover."""
    covered, stock, demand = {period for _, period in sold}, dict(expected), plant.own_demand + plant.shipped
    for t, period in enumerate(plant.periods[:periods]):
        for i, item in enumerate(plant.items if period in covered else ()):
            stock[item] = round(stock[item] + float(demand[i, t]) - sold.get((item, period), 0.0), 9)
    return stock


def with_opening_stock(tables: Tables, *, counted: bool) -> Tables:
    """Returns the tables with the setting that makes plans warn of uncounted stock, or without it."""
    others = [row for row in tables["settings"] if plain_name(row["name"]) != "opening_stock"]
    return {**tables, "settings": others if counted else [*others, {"name": "opening_stock", "value": "uncounted"}]}
