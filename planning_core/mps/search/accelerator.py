"""The decomposition's work on one goal: a first plan, a lower bound, and which items are worth planning again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planning_core.mps.decomposition.column_choice import chosen_columns, near_best_columns
from planning_core.mps.decomposition.column_generation import generate_columns
from planning_core.mps.decomposition.columns import Columns
from planning_core.mps.decomposition.lagrangian_bound import lagrangian_bound, relaxed_item_bounds
from planning_core.mps.decomposition.master import MasterSolution
from planning_core.mps.decomposition.prices import Duals, item_prices
from planning_core.mps.decomposition.worst_item import solve_with_cap
from planning_core.mps.goal import TRADED, Goal, Solution
from planning_core.mps.options import Deadline
from planning_core.mps.search.instance import Instance
from planning_core.mps.search.rounding import rounded
from planning_core.plant import Floats
from planning_core.schedule.instability import is_worst_item
from planning_core.tolerances import NEGLIGIBLE, ROUNDOFF

_CELLS_OF_EFFORT, _MOST_EFFORT, _CHOICES_PER_ITEM = 3200, 4, 12
_CLOSE = 0.003  # a first choice of columns that is this near to the best mix will do
_ROUNDING_SHARE = 0.15  # of the time left, if there is a plan already; a dead end can take very long
_MOST_ATTEMPTS = 4  # at a limit that rounding overshoots


@dataclass
class Accelerator:
    instance: Instance
    goal: Goal
    master: MasterSolution | None = None  # with only the columns in use
    _best_columns: Columns | None = None  # each item's best at the master's duals

    _choices: Columns | None = None  # all that have been found, if one for each item could make a plan

    @property
    def caps_items(self) -> bool:
        """Whether the goal is met by a cap on every item's instability."""
        return is_worst_item(self.instance.measure) and "instability" in {*self.goal.weights, *self.goal.limits}

    def first_plans(
        self,
        best: Solution | None,
        neighbours: Sequence[MasterSolution],
        gap: float,
        random: np.random.Generator,
        deadline: Deadline,
    ) -> list[Solution]:
        """Returns rounded plans, the last nearest to the goal's limits; none if some item cannot keep those alone."""
        goal, instance = self.goal, self.instance
        plant, measure, stage = instance.plant, instance.measure, instance.statistics.stage
        seeds = [master.columns for master in neighbours]
        if best:
            seeds.append(Columns.of(plant, measure, best.audit.quantity))
        if self.caps_items:
            with stage("Column generation", goal, best):
                capped = solve_with_cap(plant, measure, instance.solver, goal, seeds, deadline.share(0.7))
            return [self._round(*capped, best, random, deadline)] if capped else []

        plans: list[Solution] = []
        target, duals, tolerance = goal, self._first_duals(neighbours), max(gap / 10, NEGLIGIBLE)
        for _ in range(_MOST_ATTEMPTS):
            with stage("Column generation", target, best):
                allowed = deadline.share(0.7)
                exact = instance.exact_pricing(goal)
                master = generate_columns(
                    plant, measure, instance.solver, target, seeds, duals, exact, tolerance, allowed
                )
            if master is None:
                return []
            plans.append(self._round(goal, master, best, random, deadline))
            over = {name: plans[-1].score[name] - limit for name, limit in goal.soft_limits.items()}
            if goal.admits(plans[-1]) or max(over.values(), default=0) <= 0 or not (master.fits and deadline.left):
                break
            if best and not any(by > 0 for name, by in over.items() if name in TRADED):
                break  # service is at its least, so there is nothing lower to aim for
            # Rounding overshot a limit, so aim lower by a little more than that.
            lower = {name: max(target.limits[name] - 1.5 * max(by, 0), ROUNDOFF) for name, by in over.items()}
            target, seeds, duals = target.limited(lower), [master.columns], master.duals
        return plans

    def bound(self, rounds: int, deadline: Deadline) -> tuple[Goal, float]:
        """Returns a goal and a lower bound on it, after so many subgradient rounds."""
        assert self.master and self._best_columns
        instance, plant, goal, duals = self.instance, self.instance.plant, self.goal, self.master.duals
        with instance.statistics.stage("Lagrangian bound", goal, None) as run:
            by_item = np.full(len(plant.items), np.nan)
            if exact := instance.exact_pricing(goal):
                by_item = exact.solve(item_prices(plant, duals, goal.allowed_shortfall))[1]
            if not np.isfinite(by_item).all():
                relaxed = relaxed_item_bounds(
                    plant, instance.measure, goal, duals, self._best_columns, rounds, deadline
                )
                by_item = np.where(np.isfinite(by_item), by_item, relaxed)
            proved, bound = lagrangian_bound(plant, goal, duals, by_item)
            run.bound = bound if proved.weights == self.goal.weights else None
        return proved, bound

    def choose_columns(
        self, best: Solution | None, random: np.random.Generator, effort: int | None = None
    ) -> Solution | None:
        """Returns a plan of one column for each item, which may be overloaded; None without the exact pricing."""
        instance, plant, goal = self.instance, self.instance.plant, self.goal
        if not (self.master and self._choices and (exact := instance.exact_pricing(goal))):
            return None
        duals = self.master.duals
        effort = effort or int(np.clip(_CELLS_OF_EFFORT // instance.cells, 1, _MOST_EFFORT))
        with instance.statistics.stage("Choosing columns", goal, best) as run:
            choices = (self._choices + near_best_columns(exact, goal, duals, 2 * effort, random)).distinct()
            regret = (priced := choices.priced(plant, duals)) - priced[choices.least(priced)][choices.item]
            most = max(_CHOICES_PER_ITEM * len(plant.items), int((regret <= 0).sum()))
            self._choices = choices = choices[np.argsort(regret, kind="stable")[:most]]
            run.plan = instance.solution(chosen_columns(plant, goal, duals, choices, effort, random))
        return run.plan

    def regrets(self, columns: Columns) -> Floats:
        """Returns how much more each item's column costs at the duals than its best one. Shape (items,)."""
        if not (self.master and self._best_columns):
            return np.zeros(len(columns))
        plant, duals = self.instance.plant, self.master.duals
        return np.maximum(columns.priced(plant, duals) - self._best_columns.priced(plant, duals), 0)

    def _first_duals(self, neighbours: Sequence[MasterSolution]) -> Duals:
        """Returns the neighbours' mean capacity prices, scaled to this goal's weight on cost; else prices of 0."""
        weights = self.goal.weights
        if neighbours and "cost" in weights and all(master.duals.weights.get("cost") for master in neighbours):
            capacity = np.mean([m.duals.capacity / m.duals.weights["cost"] for m in neighbours], axis=0)
            return Duals(capacity * weights["cost"], weights)
        return Duals(np.zeros(self.instance.plant.regular.shape), weights)

    def _round(
        self, goal: Goal, master: MasterSolution, best: Solution | None, random: np.random.Generator, deadline: Deadline
    ) -> Solution:
        columns, used = master.columns, master.shares > ROUNDOFF
        self.master = replace(master, columns=columns[used], shares=master.shares[used])
        self._best_columns = columns[columns.least(columns.priced(self.instance.plant, master.duals))]
        self._choices = None if self.caps_items or not master.fits else columns
        chosen = self.choose_columns(best, random, 1)
        close = master.value * (1 + _CLOSE)
        if chosen and deadline.left and not (goal.admits(chosen) and goal.value(chosen) <= close):
            chosen = goal.best([chosen, self.choose_columns(best, random, 2)]) or chosen
        if (
            chosen
            and goal.admits(chosen)
            and (goal.soft_limits.keys() <= {"instability"} or goal.value(chosen) <= close)
        ):
            return chosen
        with self.instance.statistics.stage("Rounding", self.goal, best) as run:
            run.plan = rounded(
                self.instance, goal, self.master, random, deadline.share(_ROUNDING_SHARE) if best else deadline
            )
        return goal.best([run.plan, chosen]) or run.plan
