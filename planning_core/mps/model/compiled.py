"""The Pyomo model as arrays. Goals, fixed setups and subsets of items are all made from these, with no new build."""

import gc
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planning_core.mps.goal import Goal, Score
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.schedule.instability import Measure
from planning_core.solvers import Program, Vector

_PYOMO = threading.Lock()  # building a model is not thread-safe


_SHARED = ("overtime", "worst", "outside")  # the variables that belong to no item
DISCRETE = ("setup", "batches", "kept")


@dataclass(frozen=True, eq=False)
class ModelArrays:
    program: Program
    objectives: dict[str, Vector]
    constants: dict[str, Vector]  # by objective, then by item
    columns: dict[str, Indices]  # by variable, then by item and period; -1 where there is none
    capacity_rows: Indices

    @classmethod
    def build(cls, plant: Plant, measure: Measure, leeway: AllowedShortfall) -> "ModelArrays":
        with _PYOMO:
            collecting = gc.isenabled()
            gc.disable()  # collections would take a third of the time
            try:
                from planning_core.mps.model.constraints import lot_sizing_model
                from planning_core.solvers.compiler import compile_model

                model = lot_sizing_model(plant, measure, leeway)
                compiled = compile_model(model)
            finally:
                if collecting:
                    gc.enable()
        columns = dict(compiled.columns)
        for name in set(columns) - {*_SHARED, "short"}:
            columns[name] = np.full(plant.demand.shape, -1)
            columns[name][tuple(np.array(list(model.component(name)), dtype=int).reshape(-1, 2).T)] = compiled.columns[
                name
            ]
        objectives = {name: factors for name, (factors, _) in compiled.objectives.items()}
        return cls(compiled.program, objectives, model.constants, columns, compiled.rows["load_fits_capacity"])

    def only(self, items: Indices, part: Plant) -> "ModelArrays":
        """The model of `part`, which holds these items and the capacity that the others leave."""
        program, overtime = self.program, self.columns["overtime"]
        columns = {name: found if name in _SHARED else found[items] for name, found in self.columns.items()}
        kept = np.setdiff1d(np.concatenate([found.ravel() for found in columns.values()]), [-1])
        position = np.full(len(program.cost) + 1, -1)  # the extra place maps -1 to itself
        position[kept] = np.arange(len(kept))
        matrix = program.matrix[:, kept]
        rows = np.union1d(np.flatnonzero(np.diff(matrix.indptr) == np.diff(program.matrix.indptr)), self.capacity_rows)
        row_upper, upper = program.row_upper.copy(), program.upper.copy()
        row_upper[self.capacity_rows], upper[overtime] = part.regular.ravel(), part.overtime.ravel()
        return ModelArrays(
            Program(
                *(program.cost[kept], 0.0, matrix[rows], program.row_lower[rows], row_upper[rows]),
                *(program.lower[kept], upper[kept], program.integer[kept]),
            ),
            {name: factors[kept] for name, factors in self.objectives.items()},
            {name: by_item[items] for name, by_item in self.constants.items()},
            {name: position[found] for name, found in columns.items()},
            np.searchsorted(rows, self.capacity_rows),
        )

    def with_worst_at_least(self, floor: float) -> "ModelArrays":
        lower = self.program.lower.copy()
        lower[self.columns["worst"][self.columns["worst"] >= 0]] = floor
        return replace(self, program=replace(self.program, lower=lower))

    def for_goal(self, goal: Goal) -> Program:
        program, constants = self.program, {name: float(by_item.sum()) for name, by_item in self.constants.items()}
        banded: Score = (
            {"off_aggregate": 0.0}
            if goal.limits.get("off_aggregate") == 0 and self.objectives["off_aggregate"].any()
            else {}
        )
        for name, limit in {**goal.soft_limits, **banded}.items():
            program = program.with_limit(self.objectives[name], limit - constants.get(name, 0.0))
        return replace(
            program,
            cost=np.sum([weight * self.objectives[name] for name, weight in goal.weights.items()], axis=0),
            offset=sum(weight * constants.get(name, 0.0) for name, weight in goal.weights.items()),
        )

    def with_choices(self, program: Program, choices: Mapping[str, Floats], where: Flags | bool = True) -> Program:
        """Fixes discrete variables, given by name."""
        for name, values in choices.items():
            cells = where & (self.columns[name] >= 0)
            columns = self.columns[name][cells]
            program = program.with_fixed(
                columns, np.clip(values[cells], program.lower[columns], program.upper[columns])
            )
        return program

    def read(self, variable: str, values: Vector) -> Vector:
        return np.where(self.columns[variable] >= 0, values[self.columns[variable]], 0.0)
