"""A stored plant after an import."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from planning_core.files.grid import Mode
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Tables
from planning_core.routine import horizon
from planning_core.routine.incoming import Incoming, key_of
from planning_core.routine.merging import merged, without_items
from planning_core.routine.modes import Treatment, treatment_of
from planning_core.tables import TABLES, Sheet, build_plant, to_sheets
from planning_core.tables.rolling import NewDemand, continued
from planning_core.text import period_name


@dataclass(frozen=True)
class Wishes:
    """What the planner said about an import. Whatever is left empty is chosen from the files."""

    modes: Mapping[str, Mode] = field(default_factory=dict)  # by table
    start: Period | None = None
    new_demand: NewDemand = "average"  # for the periods that rolling forward adds, where no forecast is imported
    as_in_the_dashboard: bool = False  # a new plant takes the dashboard's default settings


def treatments_of(
    stored: Tables, incoming: Mapping[str, Incoming], wishes: Wishes, log: ProblemLog
) -> dict[str, Treatment]:
    return {name: treatment_of(table, stored[name], wishes.modes.get(name), log) for name, table in incoming.items()}


def updated(
    plant: Plant, incoming: Mapping[str, Incoming], wishes: Wishes, past: horizon.Past, log: ProblemLog
) -> tuple[Plant, Tables, dict[str, Treatment]]:
    """Returns the plant after the import; the tables that the files were laid over; and how each was."""
    first, old_last = parse_period(plant.periods[0]), parse_period(plant.periods[-1])
    usual = horizon.start_after(plant, incoming.get("demand"), wishes.modes.get("demand", "update"))
    start = checked_start(wishes.start or usual, first)
    if "demand" in incoming:
        incoming = {**incoming, "demand": horizon.from_start(incoming["demand"], start, log)}
    base = plant.tables
    if start > first:
        base = horizon.moved_on(plant, start, incoming, wishes.new_demand, past, log)
    treatments = treatments_of(base, incoming, wishes, log)
    log.raise_errors()

    tables = base
    if "items" in incoming and treatments["items"].mode == "replace" and not incoming["items"].partial:
        kept = without_items(base, set(plant.with_parts.items) - incoming["items"].distinct("item"))
        tables = {**kept, "items": base["items"]}
    tables = {**tables, **{n: merged(t, tables[n], treatments[n].mode, log) for n, t in incoming.items()}}
    if not tables["demand"]:
        raise InputError.at("demand", f"there is no forecast from {period_name(start)} on")
    last = max(row["period"] for row in tables["demand"])
    tables |= {name: continued(tables[name], old_last, start, last) for name in ("capacity", "costs")}
    if horizon.has_stock(plant, incoming):
        tables = dict(horizon.with_opening_stock(tables, counted=True))
    return build_plant(sheets_of(tables, incoming), log), base, treatments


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
    # An item that only a forecast or an order names is new, and is added with a warning.
    return {**sheets, "items": replace(sheets["items"], partial=True)}
