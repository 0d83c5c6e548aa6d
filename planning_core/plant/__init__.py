"""The validated, immutable Plant, with its periods and the errors that bad input raises."""

from planning_core.plant.arrays import Flags, Floats, Indices
from planning_core.plant.plant import EarlierPlan, Plant
from planning_core.plant.problems import InputError, Problem, ProblemLog

__all__ = ["EarlierPlan", "Flags", "Floats", "Indices", "InputError", "Plant", "Problem", "ProblemLog"]
