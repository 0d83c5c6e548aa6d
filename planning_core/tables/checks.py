"""Checks that look at more than one row or table."""

from collections import Counter
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from planning_core.plant.limits import MAX_CELLS, MAX_ITEMS, MAX_PERIODS
from planning_core.plant.months import month_of
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, span
from planning_core.plant.problems import ProblemLog
from planning_core.tables.parse import ParsedTable, plain_name
from planning_core.tables.schema import ALL_ITEMS, SETTINGS, TABLES
from planning_core.text import count, listing

Parsed = Mapping[str, ParsedTable]


def check_tables(tables: Parsed, log: ProblemLog) -> list[Period]:
    """Returns the horizon, which is empty only where an error was recorded."""
    _references_exist(tables, log)
    _settings_are_known(tables["settings"], log)
    _one_default_policy(tables["settings"], log)
    _bill_has_no_circle(tables["bom"], log)
    horizon = _horizon(tables["demand"], log)
    _within_limits(tables, horizon, log)
    if horizon and _periods_are_of_one_kind(tables, horizon[0].kind, log):
        _capacity_covers_horizon(tables, horizon, log)
        _plans_are_plausible(tables, horizon, log)
        _rows_outside_horizon(tables, horizon, log)
    _items_are_plausible(tables, log)
    return horizon


def _references_exist(tables: Parsed, log: ProblemLog) -> None:
    for name, table in tables.items():
        for column in TABLES[name].columns:
            if not column.refers_to or not tables[column.refers_to].readable:
                continue
            key = "item" if column.refers_to == "items" else column.name
            known = {record.get(key) for record in tables[column.refers_to].records}
            for row, record in table:
                value = record.get(column.name)
                if value is not None and value not in known:
                    cause = f"{column.name} '{value}' is not in the {column.refers_to} table"
                    log.error(table.source, cause, row, column.name)
                    known.add(value)  # once per table is enough


def _settings_are_known(settings: ParsedTable, log: ProblemLog) -> None:
    for row, record in settings:
        if "name" not in record:
            continue
        setting = SETTINGS.get(plain_name(record["name"]))
        if setting is None:
            cause = f"'{record['name']}' has no effect; the settings are {', '.join(SETTINGS)}"
            log.warn(settings.source, cause, row, "name")
        elif setting.choices and record["value"] and record["value"].lower() not in setting.choices:
            cause = f"{setting.name} is '{record['value']}'; it must be {' or '.join(setting.choices)}"
            log.error(settings.source, cause, row, "value")
        elif setting.number and record["value"]:
            try:
                number = read_number(record["value"])
            except ValueError:
                number = -1.0
            if setting.number == "chance" and not 0.5 <= number < 1:
                cause = f"{setting.name} is '{record['value']}'; it must be from 0.5 to below 1, as in 0.95"
                log.error(settings.source, cause, row, "value")
            elif number < 0 or (setting.number == "whole" and number % 1):
                kind = "a whole number" if setting.number == "whole" else "a number"
                cause = f"{setting.name} is '{record['value']}'; it must be {kind}, 0 or more"
                log.error(settings.source, cause, row, "value")


def _one_default_policy(settings: ParsedTable, log: ProblemLog) -> None:
    if {"lambda", "epsilon"} <= {plain_name(record.get("name", "")) for record in settings.records if record["value"]}:
        log.error(settings.source, "give lambda or epsilon, not both")


def _bill_has_no_circle(bom: ParsedTable, log: ProblemLog) -> None:
    parents: dict[str, list[str]] = {}
    for record in bom.records:
        if "parent" in record and "part" in record:
            parents.setdefault(record["part"], []).append(record["parent"])
    try:
        TopologicalSorter(parents).prepare()
    except CycleError as error:
        circle = error.args[1]
        row = next(row for row, record in bom if [record.get("parent"), record.get("part")] == circle[:2])
        log.error(bom.source, f"the bill of materials is circular: {' needs '.join(circle)}", row, "part")


def _rows_outside_horizon(tables: Parsed, horizon: list[Period], log: ProblemLog) -> None:
    last = max((record["period"] for record in tables["outlook"].records if "period" in record), default=None)
    if last and last.ordinal - month_of(horizon[0]).ordinal >= MAX_PERIODS:
        log.error(tables["outlook"].source, f"{last} is more than {MAX_PERIODS} periods ahead; is it mistyped?")
    for name in ("orders", "receipts", "pins"):
        periods = [record["period"] for record in tables[name].records if "period" in record]
        before, after = sum(period < horizon[0] for period in periods), sum(period > horizon[-1] for period in periods)
        if before:
            fate = "left out" if name == "pins" else f"moved to {horizon[0]}"
            log.warn(tables[name].source, f"{count(before, 'row')} from before the horizon: {fate}")
        if after:
            log.warn(tables[name].source, f"{count(after, 'row')} from after {horizon[-1]}: left out")


def _within_limits(tables: Parsed, horizon: list[Period], log: ProblemLog) -> None:
    items = len(tables["items"].records)
    if items > MAX_ITEMS:
        log.error(tables["demand"].source, f"there are {items:,} items; the limit is {MAX_ITEMS:,}")
    elif items * len(horizon) > MAX_CELLS:
        cause = f"{items:,} items over {len(horizon)} periods is more than the limit of {MAX_CELLS:,} cells"
        log.error(tables["demand"].source, cause)


def _horizon(demand: ParsedTable, log: ProblemLog) -> list[Period]:
    listed = {record["period"] for record in demand.records if "period" in record}
    if not listed:
        if demand.readable and not demand.records:
            log.error(demand.source, "a plant needs a demand table with at least one row")
        return []
    kinds = Counter(record["period"].kind for record in demand.records if "period" in record)
    kind = kinds.most_common(1)[0][0]
    first, last = (pick(period for period in listed if period.kind == kind) for pick in (min, max))
    if last.ordinal - first.ordinal >= MAX_PERIODS:
        cause = f"{first} to {last} is more than {MAX_PERIODS} periods; is one of them mistyped?"
        log.error(demand.source, cause, column="period")
        return []
    horizon = span(first, last)
    if gaps := [str(period) for period in horizon if period not in listed]:
        log.warn(demand.source, f"no demand is listed for {listing(gaps)}, so it is taken as 0")
    return horizon


def _periods_are_of_one_kind(tables: Parsed, kind: str, log: ProblemLog) -> bool:
    errors = len(log.errors)
    for name, table in tables.items():
        for column, monthly in ((c.name, c.monthly) for c in TABLES[name].columns if c.kind == "period"):
            seen, wanted = set(), "month" if monthly and kind == "week" else kind
            for row, record in table:
                period = record.get(column)
                if period is not None and period.kind != wanted and period not in seen:
                    seen.add(period)
                    cause = f"'{period}' is a {period.kind}, but the demand's periods are {kind}s"
                    cause = cause if wanted == kind else f"'{period}' is a {period.kind}; this table needs months"
                    log.error(table.source, cause, row, column)
    return len(log.errors) == errors


def _capacity_covers_horizon(tables: Parsed, horizon: list[Period], log: ProblemLog) -> None:
    capacity = tables["capacity"]
    listed = {(record.get("resource"), record.get("period")) for record in capacity.records}
    used = {record.get("resource") for record in tables["routings"].records}
    for resource in dict.fromkeys(record.get("resource") for record in capacity.records):
        missing = [str(period) for period in horizon if (resource, period) not in listed]
        if resource in used and missing and (resource, None) not in listed:
            cause = (
                f"resource '{resource}' has no capacity for {listing(missing)}; "
                "add a row for each, or one row with an empty period for all that are not listed"
            )
            log.error(capacity.source, cause, column="period")


def _plans_are_plausible(tables: Parsed, horizon: list[Period], log: ProblemLog) -> None:
    plans = tables["plans"]
    whole = [(row, record) for row, record in plans if len(record) == len(TABLES["plans"].columns)]
    for row, record in whole:
        if record["period"] < record["issued"] and record["quantity"]:
            cause = f"{record['period']} is before the plan's first period, {record['issued']}"
            log.error(plans.source, cause, row, "period")
    if later := sorted({record["issued"] for _, record in whole if record["issued"] > horizon[0]}):
        issued = listing([str(period) for period in later])
        log.warn(plans.source, f"a plan is issued in {issued}, after the horizon starts in {horizon[0]}")
    items = {record.get("item") for record in tables["items"].records}
    if gone := sorted({record["item"] for _, record in whole} - items):
        log.warn(
            plans.source,
            f"these items are no longer in the items table, so their orders are to be cancelled: {listing(gone)}",
        )


def _items_are_plausible(tables: Parsed, log: ProblemLog) -> None:
    items = tables["items"]
    if owed := [record.get("item", "") for record in items.records if record.get("on_hand", 0) < 0]:
        log.warn(items.source, f"negative opening stock is planned as backlog: {listing(owed)}", column="on_hand")
    for row, record in items:
        if record.get("lead_time", 0) % 1:
            log.error(items.source, f"{record['lead_time']:g} is not a whole number of periods", row, "lead_time")
    groups = {"family": {record.get("family") for record in items.records}}
    groups["type"] = {record.get("type") or record.get("family") or ALL_ITEMS for record in items.records}
    for name, key in (("families", "family"), ("types", "type"), ("volumes", "type")):
        if unknown := sorted({record[key] for record in tables[name].records if key in record} - groups[key]):
            log.warn(tables[name].source, f"no item has the {key} {listing(unknown)}", column=key)
    for row, record in tables["splits"]:
        if record.get("level", "item") not in ("family", "item"):
            log.error(tables["splits"].source, f"'{record['level']}' is neither family nor item", row, "level")
    if tables["capacity"].records and not tables["routings"].records:
        log.warn(tables["capacity"].source, "no routing uses these resources, so capacity limits nothing")
