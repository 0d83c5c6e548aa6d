"""Warnings about rows that fall nowhere: outside the horizon, or under a name that nothing else has."""

from collections.abc import Mapping

from planning_core.plant import ProblemLog
from planning_core.plant.months import month_of
from planning_core.plant.periods import Period
from planning_core.plant.plant import Record
from planning_core.tables.calendar import resources_with_time
from planning_core.tables.item_types import types_of
from planning_core.tables.parse import ParsedTable
from planning_core.text import count, listing

Parsed = Mapping[str, ParsedTable]
_BEFORE_THE_HORIZON = {
    "orders": "overdue, and owed in {} on top of its forecast",
    "receipts": "overdue, and taken to arrive in {}",
}


def warn_of_rows_outside_horizon(tables: Parsed, horizon: list[Period], log: ProblemLog) -> None:
    for name in ("orders", "receipts", "pins", "capacity", "costs", "reserves"):
        periods = [row["period"] for row in tables[name].records if row.get("period") and not _is_shipped(row)]
        before, after = [p for p in periods if p < horizon[0]], [p for p in periods if p > horizon[-1]]
        if before:
            fate = _BEFORE_THE_HORIZON.get(name, "left out").format(horizon[0])
            log.warn(tables[name].source, f"{_rows(before, 'before the horizon')}: {fate}")
        if after:
            log.warn(tables[name].source, f"{_rows(after, f'after {horizon[-1]}')}: left out")
    if early := [period for period in tables["outlook"].column("period") if period and period < month_of(horizon[0])]:
        log.warn(tables["outlook"].source, f"{_rows(early, 'before the horizon')}: left out")


def warn_of_unknown_names(tables: Parsed, log: ProblemLog) -> None:
    items, resources = tables["items"], tables["capacity"].distinct("resource")
    records = {name: table.records for name, table in tables.items()}
    with_time = set(resources_with_time(records))
    families = items.distinct("family") | items.distinct("item")
    types = set(types_of(records))
    for name, key, known, cause in (
        ("families", "family", families, "no item has the family"),
        ("types", "type", types, "no item has the type"),
        ("volumes", "type", types, "no item has the type"),
        ("splits", "name", families, "there is no item or family"),
        ("forecasts", "item", items.distinct("item"), "the items table has no"),
        ("actuals", "item", items.distinct("item") | items.distinct("replaces"), "the items table has no"),
        ("adjustments", "item", items.distinct("item"), "the items table has no"),
        ("overrides", "item", items.distinct("item"), "the items table has no"),
        ("batches", "item", items.distinct("item"), "the items table has no"),
        ("cushions", "item", items.distinct("item"), "the items table has no"),
        ("staffing", "resource", with_time, "the capacity table has no"),
        ("reserves", "resource", with_time, "the capacity table has no"),
    ):
        if unknown := sorted(tables[name].distinct(key) - known):
            log.warn(tables[name].source, f"{cause} {listing(unknown)}, so those rows are not used", column=key)
    if tables["capacity"].records and not tables["routings"].records:
        log.warn(tables["capacity"].source, "no routing uses these resources, so capacity limits nothing")
    elif idle := sorted(resources - tables["routings"].distinct("resource")):
        log.warn(tables["capacity"].source, f"no routing uses {listing(idle)}, so those rows limit nothing")


def warn_of_similar_codes(items: ParsedTable, log: ProblemLog) -> None:
    spellings: dict[str, list[str]] = {}
    for code in filter(None, items.column("item")):
        spellings.setdefault(loose_code(code), []).append(code)
    if similar := [" and ".join(codes) for codes in spellings.values() if len(codes) > 1]:
        cause = "these codes differ only in letter case or leading zeros, and are planned as different items"
        log.warn(items.source, f"{cause}: {listing(similar)}")


def loose_code(code: str) -> str:
    """Returns what is left of a code without letter case and leading zeros, which exports often change."""
    return code.casefold().lstrip("0")


def _is_shipped(row: Record) -> bool:
    return bool(row.get("shipped")) and row["shipped"] >= row.get("quantity", 0.0)


def _rows(periods: list[Period], when: str) -> str:
    return f"{count(len(periods), 'row')} from {when} ({listing([str(period) for period in sorted(set(periods))], 4)})"
