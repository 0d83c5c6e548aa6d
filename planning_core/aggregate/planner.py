"""Solving the aggregate model: the four ways of re-planning, the curve, the goals, and what an hour is worth."""

from dataclasses import fields, replace
from statistics import NormalDist

import numpy as np

from planning_core.aggregate.audit import AggregatePlan, evaluate
from planning_core.aggregate.model import AggregateModel, with_data
from planning_core.aggregate.options import AggregateOptions, Replanning
from planning_core.aggregate.result import HourWorth
from planning_core.aggregate.type_data import Decisions, TypeData
from planning_core.mps.curve import break_even, undominated
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, InputError
from planning_core.solvers import SolveLimits, SolverName, Vector, has_glpk
from planning_core.solvers.builder import CompiledModel, Weights
from planning_core.tolerances import NEGLIGIBLE, REPORTABLE, ROUNDOFF, SAME, SOLVER_NOISE, ZERO

_MOST_PLANS = 24
_ALARM = 2.0  # deviations


class Planner:
    """Compiled for one shape of data. `load` then takes each month's figures."""

    def __init__(self, data: TypeData, options: AggregateOptions, weights: Floats | None = None) -> None:
        self.options, self.deadline = options, Deadline.after(options.time_limit)
        self.weights = options.change_weights(len(data.months)) if weights is None else weights
        small = data.need.size <= 100 and not (options.whole_workers or data.setup_cost.any())
        self.solver: SolverName = (
            options.solver if options.solver != "auto" else "glpk" if small and has_glpk() else "highs"
        )
        self._compiled = AggregateModel(data, options.priced, options.whole_workers).finished(self.weights)

    def load(self, data: TypeData, held: Decisions | None = None) -> None:
        """Sets the data and the `held` decisions, and settles what comes before cost: hours, stock limits and
        service.
        """
        self.data, model = data, with_data(self._compiled, data, self.options.priced)
        for field in fields(Decisions) if held else ():
            values = getattr(held, field.name)
            unavailable = model.program.upper[model.columns[field.name]] == 0
            model = model.fixed(field.name, np.where(unavailable, np.nan, values))
        if self.options.model.startswith("goal"):
            self.model = model.fixed("target", self.targets())
            return
        self.model = model.limited({"capacity": 1, "excess": 1, "overdue": 1}, 0)
        if self.model.relaxed().minimise(self.solver, {"cost": 1}, self._solve_limits()).values is None:
            tiers: list[Weights] = [{"capacity": 1, "excess": 1}, {"overdue": 1}, {"cost": 1}]
            self.model = model.in_turn(self.solver, tiers, self._solve_limits())[0]

    def best(self, *goals: Weights, model: CompiledModel | None = None) -> AggregatePlan:
        return self._plan(self._solve(model or self.model, *goals))

    def cheapest(self) -> AggregatePlan:
        later: list[Weights] = [] if self.data.holding_cost.all() else [{"inventory": 1}]
        measured = not np.isnan(self.data.released.make).all()
        return self.best({"cost": 1}, *([{"change": 1}] if measured else []), *later)

    def chosen(self) -> AggregatePlan:
        """Returns the plan that the options ask for: by goals, at a price of change, within an extra cost, or
        cheapest.
        """
        options = self.options
        if options.model.startswith("goal"):
            return self.best({"excess": 1}, *({goal: 1} for goal in options.goal_order))
        if options.price:
            return self.best({"cost": 1, "change": options.price})
        if options.epsilon is None:
            return self.cheapest()
        values = self._solve(self.model, {"cost": 1})
        budget = self.model.objectives["cost"] @ values + options.epsilon * self._plan(values).cost + SAME
        return self.best({"change": 1}, {"cost": 1}, model=self.model.limited({"cost": 1}, float(budget)))

    def curve(self) -> list[AggregatePlan]:
        """Returns the corners of the curve, cheapest first. A linear program's curve is straight between them."""
        plans = [self.cheapest(), self.best({"change": 1}, {"cost": 1})]
        stretches = [(plans[0], plans[1])]
        while stretches and len(plans) < _MOST_PLANS and self.deadline.left:
            stretches.sort(key=lambda pair: pair[0].total - pair[1].total)
            cheaper, steadier = stretches.pop()
            if cheaper.total - steadier.total > 10 * REPORTABLE:
                price = max(break_even((cheaper.cost, cheaper.total), (steadier.cost, steadier.total)), 0)
                plan = self.best({"cost": 1, "change": price})
                if plan.cost + price * plan.total < (cheaper.cost + price * cheaper.total) * (1 - ZERO):
                    plans.append(plan)
                    stretches += [(cheaper, plan), (plan, steadier)]
        return [plans[k] for k in undominated([(round(plan.cost, 2), round(plan.total, 2)) for plan in plans])]

    def targets(self) -> Floats:
        """Returns how far ahead of mean demand the goal model aims to be, less spare stock. Shape (types, months)."""
        data, z = self.data, NormalDist().inv_cdf(self.options.service_level or 0.95)
        so_far = np.sqrt((data.sd**2).cumsum(axis=1))
        spread = {"goal-a": so_far, "goal-b": data.sd, "goal-c": np.hstack([data.sd[:, :-1], so_far[:, -1:]])}
        return np.maximum(z * spread[self.options.model] - data.spare, 0)

    def worth_of_hours(self) -> list[HourWorth]:
        """Returns what one more regular hour saves, wherever it saves anything. Whole workers stay as planned."""
        model, data = self.model, self.data
        values = self._solve(model, {"cost": 1})
        model = model.fixed("workers", model.read("workers", values)) if self.options.whole_workers else model
        cost, plan, found = model.objectives["cost"], self._plan(values), list[HourWorth]()
        least = float(cost @ values)
        for r, t in np.argwhere((plan.load >= plan.regular * (1 - ZERO)) & (plan.load > 0)):
            cell = np.full(data.regular.shape, np.nan)
            cell[r, t], step = 1, NEGLIGIBLE * max(plan.load[r, t], 1)
            worth = (least - float(cost @ self._solve(model.fixed("extra_hours", step * cell), {"cost": 1}))) / step
            if worth > NEGLIGIBLE and self.deadline.left:
                extra = np.zeros(len(cost))
                extra[model.columns["extra_hours"][r, t]] = 1
                freed = model.bounded("extra_hours", -plan.regular[r, t] * cell, 100 * plan.load.sum() * cell)
                freed = replace(freed, objectives={**freed.objectives, "extra": extra})
                freed = freed.limited({"cost": 1, "extra": worth}, least + ROUNDOFF * abs(least) + SOLVER_NOISE)
                fewer, more = (float(abs(extra @ self._solve(freed, {"extra": sign}))) for sign in (1, -1))
                place = data.resources[r], data.months[t]
                found.append(HourWorth(*place, round(float(worth), 4), round(fewer, 2), round(more, 2)))
        return found

    def _solve_limits(self) -> SolveLimits:
        return SolveLimits(self.deadline.or_at_least(2).left, self.options.gap)

    def _solve(self, model: CompiledModel, *goals: Weights) -> Vector:
        outcome = model.in_turn(self.solver, goals, self._solve_limits())[1]
        if outcome.values is None:
            raise InputError.at("Aggregate plan", "none was found in the time; allow more, or fractional workers")
        return outcome.values

    def _plan(self, values: Vector) -> AggregatePlan:
        def clean(name: str) -> Floats:
            found = np.maximum(self.model.read(name, values), 0)
            return np.where(np.abs(found - np.round(found, 2)) < SOLVER_NOISE, np.round(found, 2), found)

        decisions = Decisions(*(clean(field.name) for field in fields(Decisions)))
        bought = decisions.deliveries * ~np.isnan(self.data.material_cost)[:, None]
        return evaluate(self.data, replace(decisions, deliveries=bought), self.options.priced, self.weights)


def decisions_held_by(way: Replanning, data: TypeData, frozen_months: int) -> Decisions | None:
    """Returns the released decisions that a way of re-planning must keep, with NaN for the rest; None if it
    keeps none.
    """
    months = {"frozen": frozen_months, "exception": 0 if types_that_strayed(data) else len(data.months)}.get(way, 0)
    kept = np.where(np.arange(len(data.months)) < months, 1.0, np.nan)
    return Decisions(*(getattr(data.released, field.name) * kept for field in fields(Decisions))) if months else None


def types_that_strayed(data: TypeData) -> list[str]:
    """Returns the types whose stock, under the released plan, strays from what it expected by more than two
    deviations.
    """
    supply = data.released.make + np.nan_to_num(data.released.subcontract)
    strayed = np.abs(data.leftover + (supply - data.need).cumsum(axis=1) - data.expected_stock)
    over = (strayed > _ALARM * np.sqrt((data.sd**2).cumsum(axis=1)) + REPORTABLE).any(axis=1)
    return [name for name, alarm in zip(data.types, over, strict=True) if alarm]
