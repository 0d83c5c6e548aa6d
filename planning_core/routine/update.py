"""A plant's tables after an import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from planning_core.files.grid import Mode
from planning_core.files.lists.checks import check_lists
from planning_core.files.lists.export_list import LISTED_TABLES, STOCK, ExportList
from planning_core.files.lists.sequence import Occasion, laid_over
from planning_core.files.lists.stock import with_counted_stock
from planning_core.files.lists.treatment import Treatment
from planning_core.files.understanding import Understanding
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Tables
from planning_core.routine import horizon
from planning_core.routine.incoming import Incoming, key_of
from planning_core.routine.merging import merged, without_items
from planning_core.routine.modes import chooser, treatment_of_table
from planning_core.tables import TABLES, Sheet, build_plant, to_sheet, to_sheets
from planning_core.tables.parse import parse_sheet
from planning_core.tables.rolling import NewDemand, continued
from planning_core.text import period_name


@dataclass(frozen=True)
class Wishes:
    """What the planner said about an import. Whatever is left empty is chosen from the files."""

    modes: Mapping[str, Mode] = field(default_factory=dict)  # by table, or by a list's file or sheet
    start: Period | None = None
    new_demand: NewDemand = "average"  # for the periods that rolling forward adds, where no forecast is imported
    unit_costs: str = ""  # the answer to whether they include the parts
    as_in_the_dashboard: bool = False  # a new plant takes the dashboard's default settings


class Update(NamedTuple):
    plant: Plant
    base: Tables  # what the files were laid over: the stored tables, moved to the new start
    treatments: list[Treatment]


def started(understood: Understanding, incoming: Mapping[str, Incoming], wishes: Wishes, log: ProblemLog) -> Update:
    """Returns the plant that the files start."""
    sheets, empty = dict(understood.sheets), dict.fromkeys(TABLES, ())
    if wishes.start:
        for record in list(incoming["demand"].records.values())[:1]:
            checked_start(wishes.start, record["period"])
        incoming = {**incoming, "demand": horizon.from_start(incoming["demand"], wishes.start, log)}
    given: Tables = {**empty, **{name: table.rows for name, table in incoming.items()}}
    if wishes.start:
        sheets = sheets_of(given, incoming)
    adds_items = not given["items"] or sheets["items"].partial
    check_lists(understood.lists, given, log, adds_items=adds_items)
    log.raise_errors()
    occasion = Occasion(min((row["period"] for row in given["demand"]), default=None))
    tables, treatments = laid_over(given, understood.lists, chooser(wishes.modes, empty), occasion, log)
    laid = sheets_of(tables, incoming)
    sheets |= {name: laid[name] for name in TABLES if tables[name] != given[name]}
    if "items" in sheets:
        sheets["items"] = replace(sheets["items"], partial=adds_items)
    return Update(build_plant(sheets, log), empty, treatments)


def updated(
    plant: Plant,
    incoming: Mapping[str, Incoming],
    lists: Sequence[ExportList],
    wishes: Wishes,
    past: horizon.Past,
    log: ProblemLog,
) -> Update:
    """Returns the plant with the files' tables and lists, and with its horizon where they or the wishes put it."""
    first, old_last = parse_period(plant.periods[0]), parse_period(plant.periods[-1])
    usual = horizon.start_after(plant, incoming.get("demand"), wishes.modes.get("demand", "update"))
    start = checked_start(wishes.start or usual, first)
    if "demand" in incoming:
        incoming = {**incoming, "demand": horizon.from_start(incoming["demand"], start, log)}
    base, is_stock_projected = plant.tables, False
    if start > first:
        new_demand = None if "demand" in incoming else wishes.new_demand
        base, is_stock_projected = horizon.moved_on(plant, start, new_demand, _sales(plant, lists, wishes), past, log)
    elif (start := min([first, *(incoming["demand"].distinct("period") if "demand" in incoming else ())])) < first:
        base = horizon.moved_back(plant, past.as_it_was_in(start))
    has_counts = any(found.table == STOCK for found in lists)
    tables, treatments = _with_tables(plant, base, incoming, wishes, has_counts, log)
    if not tables["demand"]:
        raise InputError.at("demand", f"there is no forecast from {period_name(start)} on")

    check_lists(lists, tables, log, adds_items=True)
    log.raise_errors()
    occasion = Occasion(start, any(row["issued"] == start for row in tables["plans"]), start != first)
    tables, of_lists = laid_over(tables, lists, chooser(wishes.modes, base), occasion, log)
    treatments += of_lists
    last = max(row["period"] for row in tables["demand"])
    tables = {**tables, **{name: continued(tables[name], old_last, start, last) for name in ("capacity", "costs")}}
    if start > first:
        horizon.warn_of_delivered(plant.tables, base, of_lists, start, log)
    if horizon.has_stock(plant, incoming, of_lists):
        tables = horizon.with_opening_stock(tables, counted=True)
    elif start > first:
        tables = horizon.without_new_stock(plant, tables, start, is_stock_projected, past, log)
    elif base is not plant.tables:
        horizon.warn_of_earlier_stock(start, past.as_it_was_in(start) is not None, log)
    return Update(build_plant(sheets_of(_with_counted_newcomers(tables), incoming), log), base, treatments)


def with_sales(stored: Tables, lists: Sequence[ExportList], wishes: Wishes) -> Tables:
    """Returns the tables with the lists of sales alone. What there is to say of them is said with the import."""
    sales = [found for found in lists if found.table == "actuals"]
    return laid_over(stored, sales, chooser(wishes.modes, stored), Occasion(), ProblemLog())[0]


def checked_start(start: Period, like: Period) -> Period:
    if start.kind != like.kind:
        raise InputError.at("start", f"'{start}' is a {start.kind}, but the plant's periods are {like.kind}s")
    return start


def sheets_of(tables: Tables, incoming: Mapping[str, Incoming]) -> dict[str, Sheet]:
    """Returns the tables as sheets, in which imported rows keep their file and row number for messages."""
    sheets = to_sheets(tables)
    for name, table in incoming.items():
        numbers = tuple(table.row_numbers.get(key_of(TABLES[name], row), 0) for row in tables[name])
        sheets[name] = replace(sheets[name], source=table.source, row_numbers=numbers)
    for name in LISTED_TABLES:  # each list has been checked under its own rows
        sheets[name] = replace(sheets[name], row_numbers=(0,) * len(tables[name]))
    # An item that only a forecast or an order names is new, and is added with a warning.
    return {**sheets, "items": replace(sheets["items"], partial=True)}


def _sales(plant: Plant, lists: Sequence[ExportList], wishes: Wishes) -> horizon.Sales:
    """Returns what was sold in the periods that the lists speak of."""
    periods = {row["period"] for found in lists if found.table == "actuals" for row in found.records}
    actuals = with_sales(plant.tables, lists, wishes)["actuals"] if periods else ()
    return {(row["item"], str(row["period"])): row["quantity"] for row in actuals if row["period"] in periods}


def _with_tables(
    plant: Plant, base: Tables, incoming: Mapping[str, Incoming], wishes: Wishes, has_counts: bool, log: ProblemLog
) -> tuple[Tables, list[Treatment]]:
    if has_counts and "items" in incoming:  # its stock comes as lists
        incoming = {**incoming, "items": replace(incoming["items"], columns=incoming["items"].columns - {"on_hand"})}
    treatments = {
        name: treatment_of_table(table, "replace" if table.table.kept_by_imports else wishes.modes.get(name), log)
        for name, table in incoming.items()
    }
    log.raise_errors()
    tables = base
    if "items" in incoming and treatments["items"].mode == "replace" and not incoming["items"].partial:
        kept = without_items(base, set(plant.with_parts.items) - incoming["items"].distinct("item"))
        tables = {**kept, "items": base["items"]}
    tables = {**tables, **{n: merged(t, tables[n], treatments[n].mode, log) for n, t in incoming.items()}}
    return tables, list(treatments.values())


def _with_counted_newcomers(tables: Tables) -> Tables:
    """Returns the tables with the stock of new items that a list counted before any other file named them."""
    named = {row["item"] for name in ("demand", "orders", "receipts") for row in tables[name]}
    named |= {row[name] for row in tables["bom"] for name in ("parent", "part")}
    counted = {line["item"] for line in tables["stock_lines"]}
    if not (new := sorted((named & counted) - {row["item"] for row in tables["items"]})):
        return tables
    rows = parse_sheet(TABLES["items"], to_sheet(TABLES["items"], [{"item": item} for item in new]), ProblemLog())
    return with_counted_stock({**tables, "items": [*tables["items"], *rows.records]}, new)
