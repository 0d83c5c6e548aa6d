"""A Pyomo model into arrays, once. Sweeps then change the arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import Constraint, Var
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from planning_core.solvers.program import Program, Vector


@dataclass(frozen=True, eq=False)
class Compiled:
    program: Program  # with no objective yet
    objectives: dict[str, tuple[Vector, float]]  # coefficients and constant, by the objective's name
    columns: dict[str, NDArray[np.intp]]  # by the variable's name; -1 for a member that appears nowhere
    rows: dict[str, NDArray[np.intp]]  # by the constraint's name; -1 for a member that holds no variable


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

    def places(kind: Any, members: Iterable[Any]) -> dict[str, NDArray[np.intp]]:
        place = {id(member): k for k, member in enumerate(members)}
        return {
            component.name: np.array([place.get(id(member), -1) for member in component.values()], dtype=np.intp)
            for component in model.component_objects(kind)
        }

    return Compiled(
        program, objectives, places(Var, form.columns), places(Constraint, (r.constraint for r in form.rows))
    )
