"""Pyomo models over arrays of variables, compiled once and then solved with other bounds and objectives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planning_core.solvers import Program, SolveLimits, SolverName, SolverResult, Vector, run

Weights = Mapping[str, float]  # of named objectives


class Builder:
    """A subclass has one method per family of constraints."""

    def __init__(self) -> None:
        from pyomo import core

        self._core, self.model = core, core.ConcreteModel()
        self._shapes: dict[str, tuple[int, ...]] = {}

    def variable(self, name: str, shape: tuple[int, ...], upper: ArrayLike = np.inf, *, integer: bool = False) -> Any:
        """An array of variables that are 0 or more."""
        most = np.broadcast_to(upper, shape).ravel().tolist()
        within = self._core.NonNegativeIntegers if integer else self._core.NonNegativeReals
        component = self._core.Var(range(len(most)), within=within, bounds=lambda _, k: (0, most[k]))
        self.model.add_component(name, component)
        self._shapes[name] = shape
        members = np.empty(len(most), dtype=object)
        for k, member in component.items():
            members[k] = member
        return members.reshape(shape)

    def constrain(self, *families: Callable[[], Iterable[Any]]) -> None:
        for family in families:
            self.model.add_component(family.__name__.lstrip("_"), constraints := self._core.ConstraintList())
            for constraint in family():
                if not isinstance(constraint, bool | np.bool_):  # it holds no variable
                    constraints.add(constraint)

    def total(self, *terms: tuple[ArrayLike, Any]) -> Any:
        """The sum of factors times variables, each an array or a scalar."""
        monomial, found = self._core.expr.MonomialTermExpression, []
        for factors, variables in terms:
            members = variables.ravel() if isinstance(variables, np.ndarray) else [variables]
            each = np.broadcast_to(factors, np.shape(variables) if isinstance(variables, np.ndarray) else ()).ravel()
            found += [
                monomial((f, member)) for f, member in zip(each.astype(float).tolist(), members, strict=True) if f
            ]
        return self._core.expr.LinearExpression(found) if found else 0.0

    def compiled(self, **objectives: Any) -> "CompiledModel":
        from planning_core.solvers.compiler import compile_model

        for name, expression in objectives.items():
            self.model.add_component(f"least_{name}", self._core.Objective(expr=expression))
        found = compile_model(self.model)
        columns = {name: found.columns[name].reshape(shape) for name, shape in self._shapes.items()}
        return CompiledModel(
            found.program, {name: found.objectives[f"least_{name}"][0] for name in objectives}, columns
        )


@dataclass(frozen=True, eq=False)
class CompiledModel:
    program: Program
    objectives: Mapping[str, Vector]
    columns: Mapping[str, NDArray[np.intp]]  # -1 for a variable that appears nowhere

    def read(self, name: str, values: Vector) -> Vector:
        return np.where(self.columns[name] >= 0, values[self.columns[name]], 0.0)

    def bounded(self, name: str, lower: ArrayLike = np.nan, upper: ArrayLike = np.nan) -> "CompiledModel":
        """NaN leaves a bound as it is."""
        columns, bounds = self.columns[name], (self.program.lower.copy(), self.program.upper.copy())
        for bound, given in zip(bounds, (lower, upper), strict=True):
            wanted = np.broadcast_to(np.asarray(given, dtype=float), columns.shape)
            chosen = (columns >= 0) & ~np.isnan(wanted)
            bound[columns[chosen]] = wanted[chosen]
        return replace(self, program=replace(self.program, lower=bounds[0], upper=bounds[1]))

    def fixed(self, name: str, values: ArrayLike) -> "CompiledModel":
        """NaN leaves a variable free."""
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
        """Minimises each goal without giving up any of the earlier ones. Also returns the model that holds those."""
        model, outcome = self, self.minimise(solver, goals[0], limits)
        for earlier, goal in pairwise(goals):
            if outcome.values is None:
                break
            least = float(model.weighted(earlier) @ outcome.values)
            for slack in (1e-11, 1e-7):  # a solver may find its own optimum just out of reach
                held = model.limited(earlier, least + slack * (abs(least) + 100))
                if (later := held.minimise(solver, goal, limits)).values is not None:
                    model, outcome = held, later
                    break
        return model, outcome
