"""The plant's tables: their schema, their checks, and how a Plant is built from them."""

from planning_core.tables.build import build_plant
from planning_core.tables.schema import SETTINGS, TABLES
from planning_core.tables.sheet import Sheet, to_sheet, to_sheets

__all__ = ["SETTINGS", "TABLES", "Sheet", "build_plant", "to_sheet", "to_sheets"]
