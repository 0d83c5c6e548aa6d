"""Where the horizon starts after an import, and what stock it opens with."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from planning_core.files.grid import Mode
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Tables
from planning_core.routine.incoming import Incoming
from planning_core.routine.modes import ORDER_BOOKS, is_whole
from planning_core.schedule.schedule import Schedule
from planning_core.tables import TABLES, to_sheet
from planning_core.tables.parse import parse_sheet, plain_name
from planning_core.tables.rolling import NewDemand, expected_stock, lots_on_their_way, resources_after, tables_from
from planning_core.text import count, listing, period_name


class Past(NamedTuple):
    """What the workspace knows of the current period, beyond the plant's tables."""

    stock_is_new: bool = False  # it was imported ahead of its forecast, and so must not be projected again
    released: tuple[Plant, Schedule] | None = None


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


def has_stock(plant: Plant, incoming: Mapping[str, Incoming]) -> bool:
    """Returns whether the files give the stock of most items."""
    items = incoming.get("items")
    if items is None or "on_hand" not in items.columns:
        return False
    given = {key[0] for key in items.records if "on_hand" not in items.empty_cells[key]}
    return 2 * len(given.intersection(plant.items)) > len(plant.items)


def moved_on(
    plant: Plant,
    start: Period,
    incoming: Mapping[str, Incoming],
    new_demand: NewDemand,
    past: Past,
    log: ProblemLog,
) -> Tables:
    """Returns the tables from a later start, with the stock that is expected then."""
    first = parse_period(plant.periods[0])
    tables = tables_from(plant, start, None if "demand" in incoming else new_demand)
    periods, stock_is_new = start.ordinal - first.ordinal, past.stock_is_new
    expected = None if stock_is_new else expected_stock(plant, periods)
    if expected and "actuals" in incoming and read_number(plant.settings["forecast_periods"]):
        expected = _corrected_by_sales(plant, periods, expected, incoming["actuals"])
    if expected:
        tables = {**tables, "items": [{**row, "on_hand": expected[row["item"]]} for row in tables["items"]]}
    for name in (name for name in ORDER_BOOKS if name not in incoming):
        if delivered := len(plant.tables[name]) - len(tables[name]):
            log.warn(
                name, f"{count(delivered, 'row')} from before {period_name(start)} taken as delivered, and removed"
            )
    on_their_way = [] if "receipts" in incoming else lots_on_their_way(plant, periods)
    if on_their_way:
        log.note("receipts", f"{count(len(on_their_way), 'released order')} still within its lead time, now a receipt")
    receipts = parse_sheet(TABLES["receipts"], to_sheet(TABLES["receipts"], [*tables["receipts"], *on_their_way]), log)
    tables = {**tables, "receipts": receipts.records, "resources": resources_after(plant, periods, past.released)}
    if has_stock(plant, incoming):
        return tables
    if stock_is_new:
        stock = "the stock that was entered last is taken as its opening stock"
    elif expected:
        stock = "opening stock is only what the released plan expected; import the real stock"
    else:
        stock = f"no released plan tells what was made, so it opens with the stock of {first}; import the real stock"
    log.warn("items", f"the horizon moves to {period_name(start)} without new stock: {stock}")
    return tables if stock_is_new else with_opening_stock(tables, counted=False)


def _corrected_by_sales(plant: Plant, periods: int, expected: Mapping[str, float], sales: Incoming) -> dict[str, float]:
    """Returns the stock with what was sold in place of what was forecast, in the periods that the sales cover."""
    sold = {(row["item"], str(row["period"])): row["quantity"] for row in sales.records.values()}
    covered, stock = {period for _, period in sold}, dict(expected)
    for t, period in enumerate(plant.periods[:periods]):
        for i, item in enumerate(plant.items if period in covered else ()):
            stock[item] = round(stock[item] + float(plant.demand[i, t]) - sold.get((item, period), 0.0), 9)
    return stock


def with_opening_stock(tables: Tables, *, counted: bool) -> Tables:
    """Returns the tables with the setting that makes plans warn of uncounted stock, or without it."""
    others = [row for row in tables["settings"] if plain_name(row["name"]) != "opening_stock"]
    return {**tables, "settings": others if counted else [*others, {"name": "opening_stock", "value": "uncounted"}]}
