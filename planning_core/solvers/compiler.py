"""A Pyomo model into arrays, once. Sweeps then change the arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from planning_core.solvers.program import Program, Vector


@dataclass(frozen=True, eq=False)
class Compiled:
    program: Program  # with no objective yet
    objectives: dict[str, tuple[Vector, float]]  # coefficients and constant, by the objective's name
    _columns: dict[int, int]

    def columns(self, variables: Iterable[Any]) -> NDArray[np.intp]:
        """Each variable's column; -1 for one that appears nowhere in the model."""
        return np.array([self._columns.get(id(variable), -1) for variable in variables], dtype=np.intp)


def compile_model(model: Any) -> Compiled:
    """Every objective of the model must be minimised."""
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
    objectives = {o.name: (coefficients[k], float(form.c_offset[k])) for k, o in enumerate(form.objectives)}
    return Compiled(program, objectives, {id(variable): j for j, variable in enumerate(form.columns)})
