"""Checks that look at more than one row or table."""

from collections import Counter
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from planning_core.plant.limits import MAX_CELLS, MAX_ITEMS, MAX_PERIODS
from planning_core.plant.months import month_of
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, period_or_none, span
from planning_core.plant.problems import ProblemLog
from planning_core.plant.work_orders import KINDS
from planning_core.tables.batches import check_batches
from planning_core.tables.calendar import check_calendar, resources_with_time
from planning_core.tables.parse import ParsedTable, plain_name
from planning_core.tables.route_checks import check_routes
from planning_core.tables.schema import SETTINGS, TABLES
from planning_core.tables.shaping import check_shaping
from planning_core.tables.unused_rows import (
    loose_code,
    warn_of_rows_outside_horizon,
    warn_of_similar_codes,
    warn_of_unknown_names,
)
from planning_core.tables.work_order_checks import check_customer_orders, check_work_orders
from planning_core.text import listing

Parsed = Mapping[str, ParsedTable]
_LONGEST_LEAD = {"week": 26, "month": 6, "number": 26}  # from a plan's issue to its first lot


def check_tables(tables: Parsed, log: ProblemLog) -> list[Period]:
    """Returns the horizon, which is empty only where an error was recorded."""
    _references_exist(tables, log)
    _settings_are_known(tables["settings"], log)
    _one_default_policy(tables["settings"], log)
    _bill_has_no_circle(tables["bom"], log)
    horizon = _horizon(tables["demand"], log)
    _within_limits(tables, horizon, log)
    if horizon and _periods_are_of_one_kind(tables, horizon[0].kind, log):
        check_work_orders(tables["work_orders"], tables["items"].distinct("item"), horizon[0].kind, log)
        check_batches(tables["batches"], horizon[0].kind, log)
        check_shaping(tables, horizon[0].kind, log)
        _capacity_covers_horizon(tables, horizon, log)
        _plans_are_plausible(tables, horizon, log)
        _outlook_is_near(tables["outlook"], horizon, log)
        warn_of_rows_outside_horizon(tables, horizon, log)
    check_customer_orders(tables["orders"], log)
    _items_are_plausible(tables, log)
    check_routes(tables, log)
    check_calendar(tables, horizon, log)
    warn_of_unknown_names(tables, log)
    warn_of_similar_codes(tables["items"], log)
    return horizon


def _references_exist(tables: Parsed, log: ProblemLog) -> None:
    for name, table in tables.items():
        for column in TABLES[name].columns:
            if not column.refers_to or not tables[column.refers_to].readable:
                continue
            key = "item" if column.refers_to == "items" else column.name
            known = tables[column.refers_to].distinct(key)
            if column.refers_to == "capacity":
                if not tables["shifts"].readable:
                    continue
                known = set(resources_with_time({name: table.records for name, table in tables.items()}))
            if not (unknown := table.distinct(column.name) - known):
                continue
            similar = {loose_code(name): name for name in known}
            for row, value in zip(table.rows, table.column(column.name), strict=True):
                if value in unknown:
                    cause = f"{column.name} '{value}' is not in the {column.refers_to} table"
                    if column.refers_to == "capacity" and tables["shifts"].records:
                        cause += " and has no shifts"
                    elif column.refers_to == "capacity" and not known:
                        cause += "; bring in a list of the lines with their hours, or of their shifts, too"
                    if loose_code(value) in similar:
                        cause += f", which has '{similar[loose_code(value)]}'"
                    log.error(table.source, cause, row, column.name)
                    unknown.remove(value)  # once per table is enough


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
        elif setting.name == "thawed_from" and record["value"] and not period_or_none(record["value"]):
            log.error(settings.source, f"thawed_from is '{record['value']}'; it must be a period", row, "value")
        elif setting.number and record["value"]:
            try:
                number = read_number(record["value"])
            except ValueError:
                number = -1.0
            if setting.number == "chance" and not 0.5 <= number < 1:
                cause = f"{setting.name} is '{record['value']}'; it must be from 0.5 to below 1, as in 0.95"
                log.error(settings.source, cause, row, "value")
            elif setting.name == "carrying_rate" and number > 2:
                cause = f"carrying_rate is '{record['value']}'; it is a share, so write 0.2 for 20%"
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


def _outlook_is_near(outlook: ParsedTable, horizon: list[Period], log: ProblemLog) -> None:
    last = max(outlook.distinct("period"), default=None)
    if last and last.ordinal - month_of(horizon[0]).ordinal >= MAX_PERIODS:
        log.error(outlook.source, f"{last} is more than {MAX_PERIODS} periods ahead; is it mistyped?")


def _within_limits(tables: Parsed, horizon: list[Period], log: ProblemLog) -> None:
    items = len(tables["items"].records)
    if items > MAX_ITEMS:
        log.error(tables["demand"].source, f"there are {items:,} items; the limit is {MAX_ITEMS:,}")
    elif items * len(horizon) > MAX_CELLS:
        cause = f"{items:,} items over {len(horizon)} periods is more than the limit of {MAX_CELLS:,} cells"
        log.error(tables["demand"].source, cause)


def _horizon(demand: ParsedTable, log: ProblemLog) -> list[Period]:
    listed = demand.distinct("period")
    if not listed:
        if demand.readable and not demand.records:
            log.error(demand.source, "a plant needs a demand table with at least one row")
        return []
    kinds = Counter(period.kind for period in demand.column("period") if period is not None)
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
            wanted = "month" if monthly and kind == "week" else kind
            others = {period for period in table.distinct(column) if period.kind != wanted}
            for row, period in zip(table.rows, table.column(column), strict=True) if others else ():
                if period in others:
                    others.remove(period)
                    cause = f"'{period}' is a {period.kind}, but the demand's periods are {kind}s"
                    cause = cause if wanted == kind else f"'{period}' is a {period.kind}; this table needs months"
                    log.error(table.source, cause, row, column)
    return len(log.errors) == errors


def _capacity_covers_horizon(tables: Parsed, horizon: list[Period], log: ProblemLog) -> None:
    capacity = tables["capacity"]
    listed = {(record.get("resource"), record.get("period")) for record in capacity.records}
    used = {record.get("resource") for record in tables["routings"].records}
    with_shifts = set(tables["shifts"].column("resource"))
    used = set() if None in with_shifts else used - with_shifts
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
    pairs = {pair for pair in zip(plans.column("issued"), plans.column("period"), strict=True) if None not in pair}
    early = {(issued, period) for issued, period in pairs if period < issued}
    for row, record in plans if early else ():
        if (record.get("issued"), record.get("period")) in early and record.get("quantity"):
            cause = f"{record['period']} is before the plan's first period, {record['issued']}"
            log.error(plans.source, cause, row, "period")
    if later := sorted(issued for issued in plans.distinct("issued") if issued > horizon[0]):
        issues = listing([str(period) for period in later])
        log.warn(plans.source, f"a plan is issued in {issues}, after the horizon starts in {horizon[0]}")
    listed = sorted(pairs)
    for before, (issued, period) in zip([None, *listed], listed, strict=False):
        is_first = before is None or before[0] != issued
        if period.ordinal - (issued if before is None or is_first else before[1]).ordinal <= _LONGEST_LEAD[period.kind]:
            continue
        row = next(row for row, record in plans if (record.get("issued"), record.get("period")) == (issued, period))
        if is_first:
            cause = f"a plan is issued in {issued}, long before the first period that it lists, {period}"
            log.warn(plans.source, f"{cause}; is that mistyped?", row, "issued")
        elif period > horizon[-1]:
            cause = f"{period} lies long after the rest of the plan issued in {issued}, and is not counted"
            log.warn(plans.source, f"{cause}; is that mistyped?", row, "period")
    latest = max(plans.distinct("issued"), default=None)
    ordered = {
        r.get("item")
        for r in plans.records
        if r.get("issued") == latest and r.get("quantity") and r.get("period", horizon[0]) >= horizon[0]
    }
    if gone := sorted((plans.distinct("item") & ordered) - tables["items"].distinct("item")):
        cause = f"these items are no longer in the items table, so their orders are to be cancelled: {listing(gone)}"
        log.warn(plans.source, cause)


def _items_are_plausible(tables: Parsed, log: ProblemLog) -> None:
    items = tables["items"]
    if owed := [record.get("item", "") for record in items.records if record.get("on_hand", 0) < 0]:
        log.warn(items.source, f"negative opening stock is planned as backlog: {listing(owed)}", column="on_hand")
    for row, record in items:
        if (record.get("procurement") or "make").lower() not in KINDS:
            log.error(items.source, f"'{record['procurement']}' is neither make nor buy", row, "procurement")
        if record.get("lead_time", 0) % 1:
            log.error(items.source, f"{record['lead_time']:g} is not a whole number of periods", row, "lead_time")
    parts = tables["bom"].distinct("part")
    products = [r["item"] for r in items.records if r.get("lead_time") and "item" in r and r["item"] not in parts]
    settings = {plain_name(r.get("name", "")): r["value"].lower() for r in tables["settings"].records}
    if products and settings.get("plan_parts") != "together":
        cause = f"unless plan_parts is together, only parts have a lead time, so it is ignored for {listing(products)}"
        log.warn(items.source, cause, column="lead_time")
    for row, record in tables["splits"]:
        if record.get("level", "item") not in ("family", "item"):
            log.error(tables["splits"].source, f"'{record['level']}' is neither family nor item", row, "level")
