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

__all__ = ["Curve", "InputError", "Plant", "Result", "frontier", "read_plant", "solve", "write_example"]
