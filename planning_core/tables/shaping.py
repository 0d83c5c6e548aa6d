"""What the planner lays over every forecast: adjustments, and the periods in which an item is on sale."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from planning_core.plant import Flags, Floats, Plant, ProblemLog
from planning_core.plant.months import month_of, periods_in
from planning_core.plant.periods import Period, bucket_of, parse_period
from planning_core.plant.plant import Record, Tables
from planning_core.plant.work_orders import When
from planning_core.tables.parse import ParsedTable
from planning_core.text import listing

_DECIMALS = 6
_LARGEST_LIKELY_FACTOR = 10  # beyond it, a percentage has probably been typed


class Shape(NamedTuple):
    factor: Floats  # (items, periods), like the others
    added: Floats
    is_on_sale: Flags

    def laid_over(self, forecast: Floats) -> Floats:
        shaped = np.maximum(forecast * self.factor + self.added, 0).round(_DECIMALS)
        return np.where((self.factor == 1) & (self.added == 0), forecast, shaped) * self.is_on_sale

    def taken_out_of(self, sales: Floats) -> Floats:
        """Returns what would have been sold without the adjustments."""
        return np.maximum(sales - self.added, 0) / np.where(self.factor > 0, self.factor, 1)


def shape_of(tables: Tables, items: Sequence[str], periods: Sequence[Period], forecast: Floats) -> Shape:
    """Returns the shape for these items and periods. Their `forecast` shares a family's quantity among them."""
    rows = {item: i for i, item in enumerate(items)}
    shape = Shape(np.ones(forecast.shape), np.zeros(forecast.shape), np.ones(forecast.shape, dtype=bool))
    families: dict[str, list[int]] = {}
    for row in tables.get("items", ()):
        if row["item"] in rows:
            families.setdefault(row["family"], []).append(rows[row["item"]])
            if row["first_period"] or row["last_period"]:
                shape.is_on_sale[rows[row["item"]]] = within(periods, row["first_period"], row["last_period"])
    parts = {line["part"] for line in tables.get("bom", ())}
    laid = []
    for row in tables.get("adjustments", ()):
        if row["item"]:
            members = [rows[row["item"]]] if row["item"] in rows else []
        else:
            members = [i for i in families.get(row["family"], ()) if items[i] not in parts or forecast[i].any()]
        if members:
            cells = np.ix_(np.array(members), np.flatnonzero(within(periods, row["from"], row["to"])))
            shape.factor[cells] *= 1.0 if row["factor"] is None else row["factor"]
            laid.append((cells, row["quantity"]))
    for cells, quantity in laid:
        on_sale = shape.is_on_sale[cells]
        weight = (forecast[cells] * shape.factor[cells]) * on_sale
        weight = np.where(weight.sum(axis=0) > 0, weight, on_sale)
        shape.added[cells] += quantity * weight / np.where(weight.any(axis=0), weight.sum(axis=0), 1)
    return shape


def within(periods: Sequence[Period], first: When | None, last: When | None) -> Flags:
    """Returns which of the periods lie from the one that holds `first` to the one that holds `last`."""
    ordinals, kind = np.array([period.ordinal for period in periods]), periods[0].kind
    earliest = _periods_of(first, kind)[0].ordinal if first else -np.inf
    latest = _periods_of(last, kind)[-1].ordinal if last else np.inf
    return (earliest <= ordinals) & (ordinals <= latest)


def _periods_of(when: When, kind: str) -> Sequence[Period]:
    if isinstance(when, date):
        return [bucket_of(when, kind)]
    return periods_in(when, kind) if when.kind == "month" else [month_of(when) if kind == "month" else when]


def plain_forecast(plant: Plant) -> Floats:
    """Returns the forecast as it was imported or made. Shape (items, periods)."""
    rows = {item: i for i, item in enumerate(plant.items)}
    first, forecast = parse_period(plant.periods[0]), np.zeros(plant.forecast.shape)
    for row in plant.tables["demand"]:
        if row["item"] in rows:
            forecast[rows[row["item"]], row["period"].ordinal - first.ordinal] = row["quantity"]
    return forecast


def shape_of_plant(plant: Plant, forecast: Floats) -> Shape:
    return shape_of(plant.tables, plant.items, [parse_period(label) for label in plant.periods], forecast)


def successors_without_forecast(plant: Plant) -> list[str]:
    """Returns the items that replace another, are on sale within the horizon, and have no forecast."""
    periods, has_forecast = (
        [*map(parse_period, plant.periods)],
        dict(zip(plant.items, map(any, plant.forecast.tolist()), strict=True)),
    )
    return [
        row["item"]
        for row in plant.tables["items"]
        if row["replaces"]
        and not has_forecast.get(row["item"], True)
        and within(periods, row["first_period"], row["last_period"]).any()
    ]


def is_shaped(tables: Tables) -> bool:
    return bool(tables["adjustments"]) or any(row["first_period"] or row["last_period"] for row in tables["items"])


def check_shaping(tables: Mapping[str, ParsedTable], kind: str, log: ProblemLog) -> None:
    adjustments, items = tables["adjustments"], tables["items"]
    for row, record in adjustments:
        _check_span(adjustments, row, record, ("from", "to"), kind, log)
        if not (record.get("item") or record.get("family")):
            log.error(adjustments.source, "name an item or a family", row, adjustments.title("item"))
        elif record.get("factor", 0) is None and record.get("quantity") == 0:
            log.warn(adjustments.source, "with neither factor nor quantity, it changes nothing", row)
        elif (factor := record.get("factor") or 0) > _LARGEST_LIKELY_FACTOR:
            cause = f"the forecast is taken {factor:g} times; for {factor:g}% more, write {1 + factor / 100:g}"
            log.warn(adjustments.source, cause, row, adjustments.title("factor"))
    families = {record.get("family") for record in adjustments.records if not record.get("item")}
    if unknown := sorted(filter(None, families - items.distinct("family"))):
        log.warn(adjustments.source, f"no item has the family {listing(unknown)}, so those rows are not used")
    known = items.distinct("item") | (tables["actuals"].distinct("item") if any(items.column("replaces")) else set())
    for row, record in items:
        _check_span(items, row, record, ("first_period", "last_period"), kind, log)
        if (old := record.get("replaces")) and (old not in known or old == record.get("item")):
            cause = f"'{old}' is no other item and has no past sales, so nothing is taken over"
            log.warn(items.source, cause, row, items.title("replaces"))


def _check_span(
    table: ParsedTable, row: int, record: Record, columns: tuple[str, str], kind: str, log: ProblemLog
) -> None:
    first, last = ends = [record.get(name) for name in columns]
    for name, when in zip(columns, ends, strict=True):
        if when and (isinstance(when, Period) and when.kind == "number") != (kind == "number"):
            wanted = "the number of a period" if kind == "number" else f"a {kind} or a date"
            log.error(table.source, f"'{when}' is not {wanted}, which this plant plans in", row, table.title(name))
            return
    if first and last and _periods_of(last, kind)[-1] < _periods_of(first, kind)[0]:
        log.error(table.source, f"it ends in {last}, before its start in {first}", row, table.title(columns[1]))
