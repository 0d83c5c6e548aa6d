"""Compiles a Pyomo model into arrays. A search then changes the arrays, and never builds the model again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import Var
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from planning_core.solvers.program import Program, Vector


def compile_model(model: Any) -> tuple[Program, dict[str, Vector], dict[str, NDArray[np.intp]]]:
    """Returns the program without an objective, each objective's coefficients, and each variable's columns.

    A member of a variable that appears nowhere has the column -1.
    """
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.EXTENDED_MIXED_STANDARD_FORM)
    rhs, width = np.asarray(form.rhs, dtype=float), np.asarray(form.rhs_range, dtype=float)
    at_least = np.array([row.bound_type == -1 for row in form.rows], dtype=bool)
    bounds = np.array([variable.bounds for variable in form.columns], dtype=float)  # no bound becomes NaN
    program = Program(
        cost=np.zeros(len(form.columns)),
        offset=0.0,
        matrix=sparse.csr_array(form.A, dtype=float),
        row_lower=np.where(at_least, rhs, rhs - width),
        row_upper=np.where(at_least, np.inf, rhs),
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=np.array([variable.is_integer() for variable in form.columns], dtype=bool),
    )
    coefficients = form.c.toarray().astype(float)
    objectives = {objective.name: coefficients[k] for k, objective in enumerate(form.objectives)}
    place = {id(member): k for k, member in enumerate(form.columns)}
    columns = {
        variable.name: np.array([place.get(id(member), -1) for member in variable.values()], dtype=np.intp)
        for variable in model.component_objects(Var)
    }
    return program, objectives, columns
