"""Pyomo models over arrays of variables, compiled once and then solved with other bounds and objectives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planning_core.solvers import Program, SolveLimits, SolverName, SolverResult, Vector, run
from planning_core.tolerances import FLOAT_ERROR, ZERO

Weights = Mapping[str, float]  # of named objectives
Terms = list[tuple[Any, Any]]  # each a factor and a variable


class Builder:
    """Builds every Pyomo model of the product. Variables are NumPy arrays of Pyomo variables."""

    def __init__(self) -> None:
        from pyomo import core  # slow to load, and some commands solve nothing

        self._core, self.model = core, core.ConcreteModel()
        self._monomial, self._expression = core.expr.MonomialTermExpression, core.expr.LinearExpression
        self._exists: dict[str, NDArray[np.bool_]] = {}

    def variable(
        self,
        name: str,
        shape: tuple[int, ...],
        upper: ArrayLike = np.inf,
        *,
        lower: ArrayLike = 0.0,
        integer: bool = False,
        where: ArrayLike = True,
    ) -> Any:
        """Returns a new array of variables, with None outside `where`. The bounds and `where` are broadcast."""
        exists = self._exists[name] = np.broadcast_to(np.asarray(where, dtype=bool), shape)
        least, most = (np.broadcast_to(np.asarray(b, dtype=float), shape)[exists].tolist() for b in (lower, upper))
        within = self._core.NonNegativeIntegers if integer else self._core.NonNegativeReals
        component = self._core.Var(range(len(most)), within=within, bounds=lambda _, k: (least[k], most[k]))
        self.model.add_component(name, component)
        members = np.full(shape, None, dtype=object)
        members[exists] = np.fromiter(component.values(), dtype=object, count=len(most))
        return members

    def constrain(self, *families: Callable[[], Iterable[Any]]) -> None:
        """Adds what each function yields, as a family of constraints with that function's name."""
        for family in families:
            self.add_constraints(family.__name__.lstrip("_"), family())

    def add_constraints(self, name: str, constraints: Iterable[Any]) -> None:
        self.model.add_component(name, family := self._core.ConstraintList())
        for constraint in constraints:
            if not isinstance(constraint, bool | np.bool_):  # it holds no variable
                family.add(constraint)

    def linear(self, terms: Terms, constant: float = 0.0) -> Any:
        """Returns the sum of factor x variable over single variables, several times quicker than Pyomo's operators."""
        monomials = [self._monomial((float(factor), variable)) for factor, variable in terms if factor]
        return self._expression([*monomials, float(constant)])

    def total(self, *terms: tuple[ArrayLike, Any]) -> Any:
        """Returns the sum of factors x variables over arrays of variables, or 0 if no term remains."""
        single: Terms = []
        for factors, variables in terms:
            members = variables.ravel() if isinstance(variables, np.ndarray) else [variables]
            each = np.broadcast_to(factors, variables.shape if isinstance(variables, np.ndarray) else ()).ravel()
            pairs = zip(each.astype(float).tolist(), members, strict=True)
            single += [(factor, member) for factor, member in pairs if factor and member is not None]
        return self.linear(single) if single else 0.0

    def compiled(self, **objectives: Any) -> "CompiledModel":
        """Returns the model as arrays. Each objective is to be minimised, and its constant term is dropped."""
        from planning_core.solvers.compiler import compile_model

        for name, expression in objectives.items():
            self.model.add_component(f"least_{name}", self._core.Objective(expr=expression))
        program, costs, places = compile_model(self.model)
        columns = {name: np.full(exists.shape, -1) for name, exists in self._exists.items()}
        for name, exists in self._exists.items():
            columns[name][exists] = places[name]
        return CompiledModel(program, {name: costs[f"least_{name}"] for name in objectives}, columns)


@dataclass(frozen=True, eq=False)
class CompiledModel:
    program: Program
    objectives: Mapping[str, Vector]
    columns: Mapping[str, NDArray[np.intp]]  # by variable, in its own shape; -1 where it appears in no row

    def read(self, name: str, values: Vector) -> Vector:
        """Returns a variable's values, in its own shape."""
        return np.where(self.columns[name] >= 0, values[self.columns[name]], 0.0)

    def bounded(self, name: str, lower: ArrayLike = np.nan, upper: ArrayLike = np.nan) -> "CompiledModel":
        """Returns the model with other bounds on a variable. NaN leaves a bound as it is."""
        columns, bounds = self.columns[name], (self.program.lower.copy(), self.program.upper.copy())
        for bound, given in zip(bounds, (lower, upper), strict=True):
            wanted = np.broadcast_to(np.asarray(given, dtype=float), columns.shape)
            chosen = (columns >= 0) & ~np.isnan(wanted)
            bound[columns[chosen]] = wanted[chosen]
        return replace(self, program=replace(self.program, lower=bounds[0], upper=bounds[1]))

    def fixed(self, name: str, values: ArrayLike) -> "CompiledModel":
        """Returns the model with a variable fixed. NaN leaves it free."""
        model = self.bounded(name, values, values)
        program = model.program
        return replace(model, program=replace(program, integer=program.integer & (program.lower < program.upper)))

    def relaxed(self) -> "CompiledModel":
        return replace(self, program=self.program.relaxed())

    def weighted(self, weights: Weights) -> Vector:
        return np.sum([weight * self.objectives[name] for name, weight in weights.items()], axis=0)

    def limited(self, weights: Weights, limit: float) -> "CompiledModel":
        return replace(self, program=self.program.with_limit(self.weighted(weights), limit))

    def minimise(
        self, solver: SolverName, weights: Weights, limits: SolveLimits, start: Vector | None = None
    ) -> SolverResult:
        return run(solver, replace(self.program, cost=self.weighted(weights)), limits, start)

    def in_turn(
        self, solver: SolverName, goals: Sequence[Weights], limits: SolveLimits
    ) -> tuple["CompiledModel", SolverResult]:
        """Returns the model that holds the earlier goals at their optima, and its result for the last goal."""
        model, outcome = self, self.minimise(solver, goals[0], limits)
        for earlier, goal in pairwise(goals):
            if outcome.values is None:
                break
            least = float(model.weighted(earlier) @ outcome.values)
            for slack in (10 * FLOAT_ERROR, ZERO):  # a solver may find its own optimum just out of reach
                held = model.limited(earlier, least + slack * (abs(least) + 100))
                if (later := held.minimise(solver, goal, limits)).values is not None:
                    model, outcome = held, later
                    break
        return model, outcome
