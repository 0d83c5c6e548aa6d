"""The validated, immutable Plant, with its periods and the errors that bad input raises."""

from planning_core.plant.plant import EarlierPlan, Flags, Floats, Indices, Plant
from planning_core.plant.problems import InputError, Problem, ProblemLog

__all__ = ["EarlierPlan", "Flags", "Floats", "Indices", "InputError", "Plant", "Problem", "ProblemLog"]
