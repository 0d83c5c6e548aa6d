"""The tables' schema, periods, and the validated Plant."""

from planning_core.plant.build import build_plant
from planning_core.plant.plant import EarlierPlan, Flags, Floats, Indices, Plant
from planning_core.plant.problems import Findings, InputError, Problem
from planning_core.plant.schema import SETTINGS, TABLES
from planning_core.plant.sheet import Sheet, to_sheet, to_sheets

__all__ = [
    "SETTINGS",
    "TABLES",
    "EarlierPlan",
    "Findings",
    "Flags",
    "Floats",
    "Indices",
    "InputError",
    "Plant",
    "Problem",
    "Sheet",
    "build_plant",
    "to_sheet",
    "to_sheets",
]
