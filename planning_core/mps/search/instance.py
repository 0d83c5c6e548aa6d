"""A plant under one measure and solver, with its compiled models and the subproblems made from them."""

import threading
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planning_core.mps.compiling import COLUMN_CHOICE, EXACT_PRICING
from planning_core.mps.decomposition.exact_pricing import ExactPricing
from planning_core.mps.decomposition.support import unsupported_constraints
from planning_core.mps.goal import Criterion, Goal, Solution, item_scores
from planning_core.mps.model.compiled import ModelArrays
from planning_core.mps.model.netting import AllowedShortfall
from planning_core.mps.search.subproblem import Subproblem
from planning_core.mps.statistics import SearchStatistics
from planning_core.plant import Floats, Indices, Plant
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.instability import Measure, is_worst_item, summed_measure
from planning_core.schedule.schedule import Schedule, overtime_needed
from planning_core.solvers import SolverName

# Sizes in cells, that is items x periods.
TINY = 64  # branching alone is quickest
SMALL = 400  # every neighbourhood may resize every lot
PROVABLE = 3000  # the whole model is quick to build, and branching on it can still tighten the bound


@dataclass(frozen=True)
class Instance:
    plant: Plant
    measure: Measure
    solver: SolverName
    settles_ties: bool = True
    decomposes: bool = True
    by_count: bool = False  # the clock must not decide anything
    statistics: SearchStatistics = field(default_factory=SearchStatistics)
    _models: dict[AllowedShortfall, ModelArrays] = field(default_factory=dict)
    _pricing: dict[AllowedShortfall, ExactPricing] = field(default_factory=dict)
    _building: threading.Lock = field(default_factory=threading.Lock)

    @property
    def cells(self) -> int:
        return self.plant.demand.size

    @cached_property
    def unsupported(self) -> list[str]:
        """The plant's constraints that the decomposition ignores."""
        return unsupported_constraints(self.plant)

    @property
    def description(self) -> str:
        items, periods = self.plant.demand.shape
        text = f"{items} items x {periods} periods, measure {self.measure}, solver {self.solver}"
        if factory := self.plant.factory:
            text += f"; {len(factory.routes.item)} routes, {len(factory.bill.parent)} lines of the bill"
        elif self.unsupported:
            text += f"; left to the general search: {', '.join(self.unsupported)}"
        return text

    def exact_pricing(self, goal: Goal) -> ExactPricing | None:
        """Returns the exact pricing; None under the smooth measures, and until it is compiled."""
        shortfall = goal.allowed_shortfall
        if shortfall not in self._pricing and summed_measure(self.measure) != "smooth":
            are_ready = [loops.are_compiled(wait=self.by_count) for loops in (EXACT_PRICING, COLUMN_CHOICE)]
            if all(are_ready):
                self._pricing[shortfall] = ExactPricing(self.plant, self.measure, shortfall)
        return self._pricing.get(shortfall)

    def solution(self, quantity: Floats) -> Solution:
        return Solution.of(audit_quantities(self.plant, quantity), self.measure)

    def whole(self, goal: Goal) -> Subproblem:
        """Returns the model of all items, which is built on first use."""
        shortfall = goal.allowed_shortfall
        with self._building:
            if shortfall not in self._models:
                self._models[shortfall] = ModelArrays.build(self.plant, self.measure, shortfall)
        everything = np.arange(len(self.plant.items))
        arrays = self._models[shortfall]
        return Subproblem(self.plant, self.measure, self.solver, arrays, everything, self.plant.fixed_lots, {})

    def subproblem(self, goal: Goal, plan: Solution, items: Indices) -> Subproblem:
        """Returns the model of `items`, with the others held at `plan`, which need not keep every rule."""
        plant, quantity = self.plant, plan.audit.quantity
        if len(items) == len(quantity):
            return self.whole(goal)
        scores = {name: np.delete(each, items) for name, each in item_scores(plant, self.measure, quantity).items()}
        of_others: dict[Criterion, float] = {name: float(each.sum()) for name, each in scores.items()}
        if self.cells <= PROVABLE or self.unsupported or not self.decomposes:
            arrays = self.whole(goal).arrays.only(items, plant, plan.audit)
        else:  # items share nothing but capacity, so the whole model need never be built
            some = plant.only(items)
            load = plan.audit.load - Schedule.of(some, quantity[items]).load
            regular = np.maximum(plant.regular - load, 0)
            overtime = np.maximum(plant.regular + plant.overtime - load - regular, 0)
            some = replace(some, regular=regular, overtime=overtime)
            arrays = ModelArrays.build(some, self.measure, goal.allowed_shortfall)
            of_others["cost"] += float((plant.overtime_cost * overtime_needed(load, plant.regular)).sum())
        if is_worst_item(self.measure):  # it is no sum, and nothing is gained below the worst of the others
            of_others["instability"] = 0.0
            floor = min(float(scores["instability"].max()), goal.limits.get("instability", np.inf))
            arrays = replace(arrays, program=arrays.bounded("worst", lower=floor).program)
        return Subproblem(plant, self.measure, self.solver, arrays, items, quantity, of_others)
