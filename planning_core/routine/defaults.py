"""The settings that a plant takes when it is started in the dashboard. Scripts keep the plain defaults."""

from planning_core.plant import Plant, ProblemLog
from planning_core.plant.numbers import read_number
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.parse import plain_name
from planning_core.tables.updates import with_settings

_QUANTITIES = ("orders", "receipts", "pins")
_OF_ITEMS = ("on_hand", "min_lot", "lot_multiple", "max_lot")


def with_dashboard_defaults(plant: Plant, log: ProblemLog) -> Plant:
    """Returns the plant with its parts planned together, and ε as a share of controllable cost.

    It is in whole units if all its quantities are whole.
    """
    tables = plant.tables
    demand = "actuals" if read_number(plant.settings["forecast_periods"]) else "demand"  # a forecast has fractions
    figures = [row["quantity"] for name in (demand, *_QUANTITIES) for row in tables[name]]
    figures += [row[name] or 0 for row in tables["items"] for name in _OF_ITEMS]
    defaults = {"plan_parts": "together", "epsilon_of": "controllable"}
    defaults |= {} if any(figure % 1 for figure in figures) else {"whole_units": "yes"}
    given = {plain_name(row["name"]) for row in tables["settings"]}
    settings = with_settings(plant, {name: value for name, value in defaults.items() if name not in given})
    if "whole_units" in defaults.keys() - given:
        log.note("settings", "all quantities are whole, so lots will be too; Rules on Master schedule can change that")
    return build_plant({**to_sheets(tables), "settings": settings})
