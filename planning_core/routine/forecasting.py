"""A forecast from actuals as part of an import, and as a step of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planning_core.files.understanding import Understanding, with_setting
from planning_core.forecasting.forecast import USUAL_PERIODS, Forecast, forecast_from
from planning_core.plant import Plant, ProblemLog
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Record, Tables
from planning_core.routine.incoming import incoming_tables
from planning_core.routine.past import past_of
from planning_core.routine.update import Wishes, updated, with_sales
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.tables.parse import parse_sheet
from planning_core.tables.updates import with_settings
from planning_core.text import count
from planning_core.workspace import Workspace
from planning_core.workspace.plants import Revision


def with_forecast(understood: Understanding, before: Plant | None, wishes: Wishes, log: ProblemLog) -> Understanding:
    """Returns the files' tables with a forecast, if they have actuals and no demand, and the plant is new or asks for
    one.
    """
    periods = int(read_number(before.settings["forecast_periods"])) if before else USUAL_PERIODS
    sheets = understood.sheets
    if "demand" in sheets or all(found.table != "actuals" for found in understood.lists) or not periods:
        return understood
    log.raise_errors()
    tables = with_sales(before.tables if before else dict.fromkeys(TABLES, ()), understood.lists, wishes)
    tables = {**tables, **{name: _with_rows_of(tables, sheets, name) for name in ("items", "adjustments")}}
    found = forecast_from(tables, periods, parse_period(before.periods[0]) if before else None)
    log.note("demand", f"forecast from the actuals for {count(periods, 'period')}. {found.sentence()}")
    for remark in found.remarks:
        log.warn("actuals", remark)
    sheets = {**sheets, "demand": _demand_sheet(found, _with_rows_of(tables, sheets, "overrides"))}
    if before is None:
        sheets["settings"] = with_setting(sheets, None, "forecast_periods", str(periods))
    return replace(understood, sheets=sheets)


def _with_rows_of(tables: Tables, sheets: Mapping[str, Sheet], name: str) -> list[Record]:
    """Returns a table with the readable rows of its sheet laid over it. The import reports the faults of the rest."""
    table = TABLES[name]
    rows = {tuple(row[key] for key in table.keys): row for row in tables[name]}
    for row in parse_sheet(table, sheets[name], ProblemLog()).records if name in sheets else ():
        if row.keys() >= set(table.names):
            key = tuple(row[column] for column in table.keys)
            given = {column: value for column, value in row.items() if value not in ("", None)}
            rows[key] = {**rows.get(key, row), **given}
    return list(rows.values())


def use_forecast(
    workspace: Workspace, head: Revision, found: Forecast, overrides: Sequence[Record], *, with_safety_stock: bool
) -> None:
    """Stores the forecast as an import would, so that the horizon moves with it and it can be undone."""
    before, log = workspace.plants.load(head.inputs), ProblemLog()
    settings = {"forecast_periods": str(len(found.periods)), "safety_from_sd": "yes" if with_safety_stock else "no"}
    own = {"settings": with_settings(before, settings), "overrides": to_sheet(TABLES["overrides"], overrides)}
    before = workspace.plants.with_tables(head.inputs, own)
    # An item with no history keeps the forecast that it has.
    items, periods = set(found.items), set(found.periods)
    others = [row for row in before.tables["demand"] if row["item"] not in items and str(row["period"]) in periods]
    incoming = incoming_tables(Understanding([], {"demand": _demand_sheet(found, overrides, others)}), log)
    past = past_of(workspace, head, before)
    plant = updated(before, incoming, [], Wishes({"demand": "replace"}), past, log).plant
    workspace.imports.update(head, plant, "Made a forecast from the actuals")


def overrides_with(plant: Plant, typed_over: Mapping[tuple[str, str], float]) -> list[Record]:
    """Returns the overrides table with these cells."""
    cells = {(row["item"], str(row["period"])): row["quantity"] for row in plant.tables["overrides"]} | dict(typed_over)
    return [{"item": item, "period": period, "quantity": q} for (item, period), q in cells.items()]


def _demand_sheet(found: Forecast, overrides: Sequence[Record], others: Sequence[Record] = ()) -> Sheet:
    return replace(to_sheet(TABLES["demand"], [*found.rows(overrides), *others]), source="the forecast from actuals")
