"""Steadyplan: master production scheduling that shows what a stable plan costs.

Only the names listed here are public; docs/api.md describes them.
"""

from planning_core import pyomo_startup  # noqa: F401  (it must run before SciPy is imported)
from planning_core.api import frontier, solve
from planning_core.files.examples import write_example
from planning_core.files.reading import read_plant
from planning_core.mps.curve import Curve
from planning_core.mps.result import Result
from planning_core.plant import InputError, Plant
from planning_core.routine.commands import Imported, export, import_files, release

__all__ = [
    "Curve",
    "Imported",
    "InputError",
    "Plant",
    "Result",
    "export",
    "frontier",
    "import_files",
    "read_plant",
    "release",
    "solve",
    "write_example",
]
