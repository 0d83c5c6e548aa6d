"""The lot-sizing model as arrays, the programs that are cut from it, and the schedules in its values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from planning_core.garbage import collection_paused
from planning_core.mps.goal import Goal
from planning_core.mps.model.cleaning import cleaned_lots
from planning_core.mps.model.constraints import constraint_families
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.mps.model.objectives import objectives
from planning_core.mps.model.variables import LotSizingModel
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.schedule.carry_over import without_idle_setups
from planning_core.schedule.expiry import written_off
from planning_core.schedule.family_order import Walk, places_of
from planning_core.schedule.instability import Measure, differs, order_charges
from planning_core.schedule.schedule import Schedule
from planning_core.solvers import Program, Vector
from planning_core.solvers.builder import CompiledModel
from planning_core.tolerances import ZERO

# A route's variable is the same as another one, wherever it needs none of its own: by name, that other one.
_SAME_AS = {"lot": "make", "runs": "setup", "paid": "runs"}
_OF_ROUTES = ("lot", "runs", "paid", "carried", "through", "batches", "route_deviation", "route_kept")
_OF_RESOURCES = ("overtime", "extra_overtime", "no_setup", "no_changeover", "changeover", "stays")


@dataclass(frozen=True, eq=False)
class ModelArrays(CompiledModel):
    plant: Plant
    measure: Measure
    constants: Mapping[str, float]  # of the objectives

    @classmethod
    def build(cls, plant: Plant, measure: Measure, shortfall: AllowedShortfall) -> "ModelArrays":
        with collection_paused():
            model = LotSizingModel(plant, measure, shortfall)
            for family in constraint_families(plant):
                model.add_constraints(family.__name__, family(model))
            expressions, constants = objectives(model)
            compiled = model.compiled(**expressions)
        columns = dict(compiled.columns)
        for name, other in _SAME_AS.items():
            same = columns[other] if other in _OF_ROUTES else columns[other][plant.routes.item]
            columns[name] = np.where(columns[name] >= 0, columns[name], same)
        return cls(compiled.program, compiled.objectives, columns, plant, measure, constants)

    @cached_property
    def places(self) -> tuple[Indices, Indices]:
        """Each column's item and period, with -1 where it has none."""
        item, period = np.full((2, len(self.program.cost) + 1), -1)  # the extra place takes the columns of -1
        for name, columns in self.columns.items():
            if columns.ndim >= 2:
                period[columns] = np.arange(columns.shape[-1])
            if columns.ndim == 2 and name not in _OF_RESOURCES:
                item[columns] = (self.plant.routes.item if name in _OF_ROUTES else np.arange(len(columns)))[:, None]
        item[self.columns["short"]] = np.arange(len(self.plant.items))
        return item[:-1], period[:-1]

    def is_one_of(self, *names: str) -> Flags:
        """Returns which columns belong to these variables."""
        marked = np.zeros(len(self.program.cost) + 1, dtype=bool)
        for name in names:
            marked[self.columns[name]] = True
        return marked[:-1]

    def for_goal(self, goal: Goal) -> Program:
        """Returns the program whose optimum is exactly the goal's."""
        offset = sum(weight * self.constants.get(name, 0.0) for name, weight in goal.weights.items())
        program = replace(self.program, cost=self.weighted(dict(goal.weights.items())), offset=offset)
        for name, limit in goal.limits.items():
            factors, left = self.objectives[name], limit - self.constants.get(name, 0.0)
            if abs(left) <= ZERO and (factors >= 0).all() and not program.lower[factors > 0].any():
                program = replace(program, upper=np.where(factors > 0, 0.0, program.upper))
            elif factors.any():
                program = program.with_limit(factors, left)
        return program

    def with_choices_of(self, program: Program, schedule: Schedule) -> Program:
        """Returns the linear program with the schedule's choices, such as its setups and its order of families."""
        plant, lots, (of_items, of_routes) = self.plant, schedule.lots, self.plant.compared
        multiple = plant.by_route.lot_multiple[:, None]
        # A setup that is carried through an idle period may count as running, or not; the rows decide.
        runs = np.where(schedule.carried & (lots == 0), np.nan, lots > 0)
        choices: dict[str, Floats | Flags] = {
            "setup": np.where(schedule.quantity > 0, 1.0, plant.routes.summed_by_item(runs)),
            "runs": runs,
            "paid": schedule.setups,
            "carried": schedule.carried,
            "batches": np.rint(lots / np.where(multiple > 0, multiple, 1)),
            "expires": np.diff(written_off(plant, lots), axis=1, prepend=0) > 0,
            "kept": ~differs(schedule.quantity, order_charges(of_items, self.measure)[0]),
        }
        if of_routes:
            choices["route_kept"] = ~differs(lots, order_charges(of_routes, self.measure)[0])
        if schedule.walk:
            choices["first"], choices["follows"] = _arcs_of(schedule.walk, self.columns["first"].shape)
        for name, values in choices.items():
            chosen = (self.columns[name] >= 0) & ~np.isnan(values)
            columns = self.columns[name][chosen]
            program = program.with_fixed(
                columns, np.clip(values[chosen], program.lower[columns], program.upper[columns])
            )
        return program

    def schedule(self, values: Vector) -> Schedule:
        routes = self.plant.routes
        lots = cleaned_lots(self.plant, np.where(self.read("runs", values) > 0.5, self.read("lot", values), 0.0))
        carried = without_idle_setups(routes, lots > 0, self.read("carried", values) > 0.5)
        return Schedule(routes, lots, carried, self._places(values) if len(routes.matrices) else None)

    def _places(self, values: Vector) -> Indices:
        is_first, follows = self.read("first", values).sum(axis=1) > 0.5, self.read("follows", values) > 0.5
        lines, count, periods = is_first.shape
        places = np.zeros(is_first.shape, dtype=np.intp)
        for line, t in np.ndindex(lines, periods):
            families, is_next = list[int](), is_first[line, :, t]
            while is_next.any() and is_next.argmax() not in families:
                families.append(int(is_next.argmax()))
                is_next = follows[line, families[-1], :, t]
            places[line, :, t] = places_of(families, count)
        return places


def _arcs_of(way: Walk, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Returns the values of the variables `first` and `follows`."""
    first, follows = np.zeros((2, *shape))
    for line, by_period in enumerate(way.families):
        for t, families in enumerate(by_period):
            first[line, way.opening[line, t], families[:1], t] = 1
            follows[line, families[:-1], families[1:], t] = 1
    return first, follows


def restricted(program: Program, by_column: sparse.csc_array, values: Vector, free: Indices) -> Program:
    """Returns the program of some columns, with the others held at `values`, which stay feasible in it.

    `by_column` is the program's matrix.
    """
    columns = by_column[:, free]
    rows = np.unique(columns.indices)
    matrix = columns.tocsr()[rows]
    activity, own = program.matrix[rows] @ values, matrix @ values[free]
    lower, upper = np.minimum(program.row_lower[rows] - activity, 0), np.maximum(program.row_upper[rows] - activity, 0)
    is_equation = program.row_lower[rows] == program.row_upper[rows]
    lower[is_equation] = upper[is_equation] = 0
    return Program(
        cost=program.cost[free],
        offset=float(program.offset + program.cost @ values - program.cost[free] @ values[free]),
        matrix=matrix,
        row_lower=own + lower,
        row_upper=own + upper,
        lower=program.lower[free],
        upper=program.upper[free],
        integer=program.integer[free],
    )
