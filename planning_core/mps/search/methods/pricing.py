"""Proves a lower bound by decomposition, and hands its prices on."""

import numpy as np

from planning_core.mps.goal import TRADED
from planning_core.mps.model.cleaning import cleaned_lots
from planning_core.mps.search.bounds import master, subgradient
from planning_core.mps.search.bounds.prices import Prices, prices_near
from planning_core.mps.search.bounds.relaxation import Priced, Relaxation
from planning_core.mps.search.task import Found, Method, Task
from planning_core.schedule.instability import SUMMED_MEASURES
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import MIN_DIVISOR

_PRICED = ("cost", "instability", "late", "shortage", "overdue", "below_safety")
_FOR_ANNEALING = ("capacity", "carry", "parts", "rules", "volumes", "worst", "shortage", "overdue", "below_safety")
_MOST_OF_BUDGET = 0.4
_COLD_ALLOWANCES, _COLD_IF_SHORT = 4.0, 7.0  # for prices that start from nothing; and where hours are lacking too
_MOST_MASTER_ROWS = 400  # besides one for each item
_MOST_ROWS_IF_SHORT = 2500  # subgradient steps end far too low where hours are lacking
_COLD_STEPS, _WARM_STEPS = range(20, 300), range(1, 80)
_FINEST_TOLERANCE, _TOLERANCE_OF_GAP = 1e-6, 0.1
_WORK_PER_CELL, _NARROW = 1e-5, 0.01
_SAME_PRICE = 0.05  # prices of change that differ by a smaller share have the same prices


class Pricing(Method):
    name = "Pricing"
    patience = 1
    weight = 2.0
    needs_loops = True
    runs_alone = True

    def supports(self, task: Task) -> bool:
        if not (task.best and set(task.goal.weights) <= set(_PRICED)):
            return False
        goal = task.priced_goal
        near = prices_near(task.prices, goal)
        price = goal.weights.get("instability", 0.0)
        if (
            near
            and near.are_best
            and abs(near.price_of_change - price) <= _SAME_PRICE * price * (goal is not task.goal)
        ):
            return False
        return task.spent_on.get(self.name, 0.0) < _MOST_OF_BUDGET or self.is_awaited(task)

    def is_awaited(self, task: Task) -> bool:
        return _gives_a_start(task) and not task.steps

    def run(self, task: Task) -> Found:
        goal = task.priced_goal
        relaxation = Relaxation(task.problem, goal, task.nearest(goal, task.plans))
        near = prices_near(task.prices, goal)
        duals = near.duals if near else relaxation.first
        if near and near.price_of_change != goal.weights.get("instability", 0.0):
            duals = relaxation.for_its_price_of_change(duals)
        is_short = task.problem.hour_prices(goal).any()
        allowances = 1.0 if near else _COLD_IF_SHORT if is_short else _COLD_ALLOWANCES
        most_work = min(task.allowance * allowances, task.work_left * _MOST_OF_BUDGET)
        is_dear = _WORK_PER_CELL * task.problem.size > task.allowance and task.open_gap < _NARROW
        if near and (is_dear or task.spent_on.get(self.name, 0.0) >= _MOST_OF_BUDGET):
            most_work = 0.0  # its neighbours' prices will do
        tolerance = max(_TOLERANCE_OF_GAP * task.gap, _FINEST_TOLERANCE)
        rows, are_best = len(duals), False
        most_rows = _MOST_ROWS_IF_SHORT if is_short else _MOST_MASTER_ROWS
        if not rows:
            best, are_best = relaxation.at(duals), True
        elif rows <= most_rows + len(task.problem.plant.items):
            box = master.FIRST_WARM_BOX if near else master.FIRST_COLD_BOX
            best, are_best = master.by_master(relaxation, duals, box, tolerance, most_work, task.deadline)
        else:
            step = subgradient.FIRST_WARM_STEP / (1 + task.record.runs) if near else subgradient.FIRST_COLD_STEP
            steps = _WARM_STEPS if near else _COLD_STEPS
            steps = range(steps.start, steps.stop * (1 + task.record.runs))
            best = subgradient.by_subgradient(relaxation, duals, step, steps, most_work, task.deadline)
        task.work += relaxation.work
        families = {name: own for name in _FOR_ANNEALING if (own := relaxation.duals_of(name, best.duals)) is not None}
        prices = Prices(goal, best.duals, families, _worst(relaxation, best), are_best)
        relaxed = None
        if _gives_a_start(task) and np.isfinite(best.bound):
            plant, lots = task.problem.plant, relaxation.activities.of(best.activities, "lot")
            relaxed = task.audited(Schedule.of_lots(plant, cleaned_lots(plant, lots)))
        return Found(bounds=[(goal, relaxation.proved_by(best))], prices=prices, relaxed=relaxed)


def _gives_a_start(task: Task) -> bool:
    """Returns whether the plant is large, and its items share only hours. At good prices they nearly fit."""
    plant, goal = task.problem.plant, task.goal
    is_summed = task.problem.measure in SUMMED_MEASURES and task.problem.measure != "smooth"
    is_served = goal.weights.keys() <= TRADED and not any(goal.service.values())
    return _WORK_PER_CELL * task.problem.size > task.allowance / 2 and plant.is_plain and is_summed and is_served


def _worst(relaxation: Relaxation, priced: Priced) -> float:
    """Returns the instability of the items that are held to the worst, on average by their prices."""
    if (weights := relaxation.duals_of("worst", priced.duals)) is None:
        return 0.0
    changes = relaxation.activities.of(priced.activities, "change")[:, 0]
    return float(np.dot(weights, changes) / max(weights.sum(), MIN_DIVISOR))
