"""The lot-sizing model as arrays. Goals, fixed setups and subsets of items are all made from these."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from planning_core.garbage import collection_paused
from planning_core.mps.goal import OF_AGGREGATE, Goal, Score
from planning_core.mps.model.constraints import constraint_families
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.mps.model.objectives import objectives
from planning_core.mps.model.route_variables import SAME_AS
from planning_core.mps.model.shop_rules import shop_rules_of
from planning_core.mps.model.variables import LotSizingModel
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import Measure
from planning_core.solvers import Program, Vector
from planning_core.solvers.builder import CompiledModel
from planning_core.tolerances import SAME

DISCRETE = ("setup", "batches", "kept")
# The variables whose first axis is the item. Any other, such as overtime, is part of every subset of items.
_OF_ITEMS = (*DISCRETE, "make", "ahead", "behind", "late", "deviation", "short", "backlog", "below_safety")
_BUILDING = threading.Lock()  # building a Pyomo model is not thread-safe


@dataclass(frozen=True, eq=False)
class ModelArrays(CompiledModel):
    constants: Mapping[str, Floats]  # of the objectives, each of shape (items,)
    need: Floats  # net demand, of shape (items, periods)
    # For a subset of items: the rows that the other items take part in, and by how much the plan exceeded each.
    linking_rows: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    excess: Floats = field(default_factory=lambda: np.zeros(0))  # negative below a lower limit

    @classmethod
    def build(cls, plant: Plant, measure: Measure, shortfall: AllowedShortfall) -> "ModelArrays":
        with _BUILDING, collection_paused():
            setups_count = any(rule.counts_setups for rule in shop_rules_of(plant))
            model = LotSizingModel(plant, measure, shortfall, setups_count=setups_count)
            for family in constraint_families(plant):
                model.add_constraints(family.__name__, family(model))
            expressions, constants = objectives(model)
            compiled = model.compiled(**expressions)
        columns = dict(compiled.columns)
        for name, other in SAME_AS.items() if plant.factory else ():
            same = columns[other] if other in SAME_AS else columns[other][model.routes.item]
            columns[name] = np.where(columns[name] >= 0, columns[name], same)
        return cls(compiled.program, compiled.objectives, columns, constants, model.net.need)

    def only(self, items: Indices, plant: Plant, plan: Audit) -> "ModelArrays":
        """Returns the model of these items, with the others held at `plan`. It works for rows of any family."""
        program = self.program
        columns = {name: found[items] if name in _OF_ITEMS else found for name, found in self.columns.items()}
        free = np.setdiff1d(np.concatenate([found.ravel() for found in columns.values()]), [-1])
        position = np.full(len(program.cost) + 1, -1)  # the extra place maps -1 to itself
        position[free] = np.arange(len(free))
        matrix, values = program.matrix[:, free], self._values_of(plant, plan)
        of_others = program.matrix @ np.where(position[:-1] < 0, values, 0.0)
        # A row that needs a value which the plan does not give is left out. The audit has the last word.
        entries = np.diff(matrix.indptr)
        rows = np.flatnonzero((entries > 0) & ~np.isnan(of_others))
        matrix, lower, upper = matrix[rows], program.row_lower[rows], program.row_upper[rows]

        linking = np.flatnonzero(entries[rows] < np.diff(program.matrix.indptr)[rows])
        activity = matrix[linking] @ np.nan_to_num(values[free]) + of_others[rows[linking]]
        excess = activity - np.clip(activity, lower[linking], upper[linking])
        # What the audit lets pass as round-off must not make the plan itself infeasible here.
        round_off = np.where(np.abs(excess) <= SAME * np.maximum(np.abs(activity), 1), excess, 0.0)
        lower[linking] += np.minimum(round_off, 0)
        upper[linking] += np.maximum(round_off, 0)
        sliced = Program(
            cost=program.cost[free],
            offset=0.0,
            matrix=matrix,
            row_lower=lower - of_others[rows],
            row_upper=upper - of_others[rows],
            lower=program.lower[free],
            upper=program.upper[free],
            integer=program.integer[free],
        )
        return ModelArrays(
            sliced,
            {name: factors[free] for name, factors in self.objectives.items()},
            {name: position[found] for name, found in columns.items()},
            {name: by_item[items] for name, by_item in self.constants.items()},
            self.need[items],
            linking,
            excess - round_off,
        )

    def for_goal(self, goal: Goal, of_others: Score) -> Program:
        """Returns the program with the goal's objective, and a last row for each limit.

        `of_others` is the score of the items that are not in this model. It counts against the limits only.
        """
        program, constants = self.program, {name: float(by_item.sum()) for name, by_item in self.constants.items()}
        limits = dict(goal.soft_limits)
        for service in OF_AGGREGATE:
            if goal.limits.get(service) == 0 and self.objectives[service].any():
                limits[service] = 0.0
        for name, limit in limits.items():
            left = max(limit - of_others.get(name, 0.0), 0.0)
            program = program.with_limit(self.objectives[name], left - constants.get(name, 0.0))
        return replace(
            program,
            cost=np.sum([weight * self.objectives[name] for name, weight in goal.weights.items()], axis=0),
            offset=sum(weight * constants.get(name, 0.0) for name, weight in goal.weights.items()),
        )

    def with_choices(self, program: Program, choices: Mapping[str, Floats], where: Flags | bool = True) -> Program:
        """Returns the program with discrete variables, given by name, fixed in the cells `where`."""
        for name, values in choices.items():
            chosen = where & (self.columns[name] >= 0)
            columns = self.columns[name][chosen]
            within_bounds = np.clip(values[chosen], program.lower[columns], program.upper[columns])
            program = program.with_fixed(columns, within_bounds)
        return program

    def _values_of(self, plant: Plant, plan: Audit) -> Vector:
        """Returns a value for each column, with NaN for the auxiliary variables that a plan does not determine."""
        surplus = (plan.quantity - self.need).cumsum(axis=1)
        known = {
            "make": plan.quantity,
            "setup": plan.schedule.setups,
            "batches": batches_of(plant, plan.quantity),
            "ahead": np.maximum(surplus, 0),
            "behind": np.maximum(-surplus, 0),
            "backlog": plan.backlog,
            "below_safety": plan.below_safety,
            "overtime": np.minimum(plan.overtime, plant.overtime),
        }
        values = np.full(len(self.program.cost) + 1, np.nan)  # the extra place takes the columns of -1
        for name, by_cell in known.items():
            values[self.columns[name]] = by_cell
        return values[:-1]


def batches_of(plant: Plant, quantity: Floats) -> Floats:
    """Returns how many of its item's multiple each lot holds. Shape (items, periods)."""
    return np.rint(quantity / np.where(plant.lot_multiple > 0, plant.lot_multiple, 1)[:, None])
