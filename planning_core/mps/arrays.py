"""The Pyomo model as arrays. Goals, fixed setups and subsets of items are all made from these, with no new build."""

import gc
import threading
from dataclasses import dataclass, replace

import numpy as np

from planning_core.mps.goal import Goal
from planning_core.mps.measures import Measure
from planning_core.mps.netting import net_demand
from planning_core.plant import Flags, Indices, Plant
from planning_core.solvers import Program, Vector
from planning_core.solvers.pyomo_import import load_pyomo

_PYOMO = threading.Lock()  # building a model is not thread-safe


@dataclass(frozen=True, eq=False)
class ModelArrays:
    program: Program
    objectives: dict[str, tuple[Vector, float]]
    columns: dict[str, Indices]  # by variable, then by item or resource; -1 for one that appears nowhere
    capacity_rows: Indices

    @classmethod
    def build(cls, plant: Plant, measure: Measure, allow_shortage: bool) -> "ModelArrays":
        with _PYOMO:
            collecting = gc.isenabled()
            gc.disable()  # collections would take a third of the time
            try:
                load_pyomo()  # only now, since reading and showing plans has no need of it
                from planning_core.mps.model import lot_sizing_model
                from planning_core.solvers.compiler import compile_model

                model = lot_sizing_model(plant, measure, allow_shortage=allow_shortage)
                compiled = compile_model(model)
            finally:
                if collecting:
                    gc.enable()
        columns = {
            name: found.reshape(plant.regular.shape if name == "overtime" else (len(plant.items), -1))
            for name, found in compiled.columns.items()
        }
        return cls(compiled.program, compiled.objectives, columns, compiled.rows["load_fits_capacity"])

    def only(self, items: Indices, part: Plant) -> "ModelArrays":
        """The model of `part`, which holds these items and the capacity that the others leave."""
        program, overtime = self.program, self.columns["overtime"]
        columns = {name: found if name == "overtime" else found[items] for name, found in self.columns.items()}
        kept = np.setdiff1d(np.concatenate([found.ravel() for found in columns.values()]), [-1])
        position = np.full(len(program.cost) + 1, -1)  # the extra place maps -1 to itself
        position[kept] = np.arange(len(kept))
        matrix = program.matrix[:, kept]
        rows = np.flatnonzero(np.diff(matrix.indptr))
        row_upper, upper = program.row_upper.copy(), program.upper.copy()
        row_upper[self.capacity_rows], upper[overtime] = part.regular.ravel(), part.overtime
        opening = float((part.holding_cost * net_demand(part)[1]).sum())
        return ModelArrays(
            Program(
                *(program.cost[kept], 0.0, matrix[rows], program.row_lower[rows], row_upper[rows]),
                *(program.lower[kept], upper[kept], program.integer[kept]),
            ),
            {name: (factors[kept], opening * (name == "cost")) for name, (factors, _) in self.objectives.items()},
            {name: position[found] for name, found in columns.items()},
            np.searchsorted(rows, self.capacity_rows),
        )

    def for_goal(self, goal: Goal) -> Program:
        program = self.program
        for criterion, limit in goal.limits.items():
            factors, constant = self.objectives[criterion]
            program = program.with_limit(factors, limit - constant)
        weighted = [(weight, *self.objectives[criterion]) for criterion, weight in goal.weights.items()]
        return replace(
            program,
            cost=np.sum([weight * factors for weight, factors, _ in weighted], axis=0),
            offset=sum(weight * constant for weight, _, constant in weighted),
        )

    def with_setups(self, program: Program, setups: Flags, where: Flags | bool = True) -> Program:
        cells = where & (self.columns["setup"] >= 0)
        columns = self.columns["setup"][cells]
        return program.with_fixed(columns, np.clip(setups[cells], program.lower[columns], program.upper[columns]))

    def read(self, variable: str, values: Vector) -> Vector:
        return np.where(self.columns[variable] >= 0, values[self.columns[variable]], 0.0)
