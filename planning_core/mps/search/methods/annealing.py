"""Simulated annealing on lots and carried setups. Limits may be broken on the way, at a penalty."""

import math
from typing import ClassVar

import numpy as np

from planning_core.mps.goal import SERVICE, TRADED, Solution
from planning_core.mps.search import work
from planning_core.mps.search.bounds.prices import Prices, prices_near
from planning_core.mps.search.loops.records import new_table
from planning_core.mps.search.methods.cooling import Cooling, Stakes
from planning_core.mps.search.task import Found, Method, Task
from planning_core.schedule.instability import is_worst_item, summed_measure
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import SAME

_FEWEST_STAGES, _MOST_STAGES, _OVERHEAD = 12, 100, 0.08  # the last is the share of the work between stages
_STAGE, _STAGE_PER_CELL, _SET_UP_PER_CELL = 3e-4, 8e-8, 1.5e-6  # work
_LEAST_WORK = 0.2  # of a first cooling
_HASTY = 0.3  # the share of its usual work, below which a cooling is also cooler
_CACHED_CELLS = 60_000  # routes x periods, at which a move takes twice as long for lack of the processor's cache
# Settling follows the cooling, until no limit is broken. Each stage is cooler by a factor, and the later ones shorter.
_LEAST_SETTLING_STAGES, _MOST_SETTLING_STAGES, _SETTLING_COOLNESS, _LATE_SETTLING = 3, 40, 4.0, 0.25
_RISE, _FALL, _RISE_IN_SETTLING = (
    1e8,
    0.02,
    2.0,
)  # of a penalty: the first two over a whole cooling, the last in a stage
_SERVICE_PRICE, _SERVICE_STAKE = (
    100.0,
    0.1,
)  # times the most at stake in a unit; and the share of a lot that a move risks
_FIRST_CREDIT, _FADING = 0.97, 0.85  # of a dual price; and the share of a cooling over which it fades to 0
_CLOSE, _MOST_DOUBLINGS = 1.01, 6  # a cooling that ends this near to the best plan is repeated at twice the length
_NEARLY_SERVED = 0.002  # the shortage of a draft worth starting from, as a share of all that it makes
_TIE_BREAK = 1e-7  # of the cost, for all instability
_STEERING, _STEERING_IN_SETTLING = 1.15, 1.05  # of the price of change in a stage, towards a limit
_SERVICE_STEERING = 1.5  # of the prices of service that is traded, in a stage of settling
# Where hours are lacking, a whole cooling forgets its start. So once replanning has had this share of the work, a
# cooling begins this far on.
_EARLY_WORK, _LATE_START = 0.1, 0.6
_STEEP = 0.5  # of the cost: what the instability of a start may be worth
# Only transfers reorder families, and a whole family moves only while it is hot.
_REPLANNING_WITH_A_MATRIX, _HOT_WITH_A_MATRIX = 0.25, 0.22
_CAP_IS_FINAL = 0.5  # the share of a cooling after which a cap that is not met rises to the worst item
_CAP_PENALTY, _CAP_SPREAD = 1.0, 0.15  # as shares of the price of change, and of the best plan's worst item


class _Annealing(Method):
    needs_loops = True
    work_per_cell: ClassVar[float]  # of a first cooling
    replanning_share: ClassVar[float]  # of the work; the rest is transfers
    firmness: ClassVar[float]  # as in Stakes
    # Temperatures, as shares of what is at stake in a typical lot.
    hot: ClassVar[float]
    cold: ClassVar[float]
    heats: ClassVar[tuple[float, ...]]  # of successive coolings, as shares of `hot`

    def supports(self, task: Task) -> bool:
        return bool(task.problem.plant.is_free.any() or task.problem.plant.routes.has_choice.any())

    def run(self, task: Task) -> Found:
        from planning_core.mps.search.loops.entries import try_moves  # loads Numba

        problem, goal, start = task.problem, task.goal, _start(task)
        prices, price = prices_near(task.prices, task.priced_goal), _price_of_change(task, start)
        stakes = self._stakes(task, start, price)
        cooling = Cooling(problem, goal, start, prices, stakes, int(task.random.integers(2**62)))
        steering, table = _Steering(task, cooling, price, start, prices), new_table(cooling.shop)
        task.work += work.AUDIT + _SET_UP_PER_CELL * problem.size

        usual = self.work_per_cell * problem.size
        allowed = min(max(usual, _LEAST_WORK) * 2**task.record.level, task.allowance)
        coolness = min(allowed / (_HASTY * usual), 1.0)  # a hasty cooling could not undo what heat does
        between = _STAGE + _STAGE_PER_CELL * problem.size
        stages = int(np.clip(_OVERHEAD * allowed / (between + steering.work), _FEWEST_STAGES, _MOST_STAGES))
        has_matrix = len(problem.plant.routes.matrices) > 0
        replanning = min(self.replanning_share, _REPLANNING_WITH_A_MATRIX if has_matrix else 1.0)
        heat = max(self.hot, _HOT_WITH_A_MATRIX * has_matrix) * self.heats[task.record.runs % len(self.heats)]

        def stage(temperature: float, length: float = 1.0) -> None:
            each = length * allowed / (stages + _LEAST_SETTLING_STAGES)
            moves = each / (1 + problem.size / _CACHED_CELLS)
            cooling.state.move["temperature"] = temperature
            try_moves(cooling.shop, cooling.state, table, replanning * moves, (1 - replanning) * moves)
            task.work += each + between

        cold = coolness * self.cold * float(np.median(stakes.lot))
        hot = max(coolness * heat * float(stakes.lot.mean()), cold)
        begun = _LATE_START * _has_good_start(task, start, price)
        hot = hot ** (1 - begun) * cold**begun
        for number, temperature in enumerate(np.geomspace(hot, cold, stages)):
            if not task.deadline.left:
                break
            cooling.set_prices(_FIRST_CREDIT * max(1 - number / (_FADING * stages), 0))
            cooling.price_scarce_hours(begun + (1 - begun) * number / stages, (number > 0) / stages)
            stage(temperature)
            cooling.adapt(_RISE ** (1 / stages), _FALL ** (1 / stages))
            steering.steer(_STEERING)
            if number == int(_CAP_IS_FINAL * stages):
                steering.settle_cap()
        for number in range(1, _MOST_SETTLING_STAGES):
            is_late = number > _LEAST_SETTLING_STAGES or not task.deadline.left
            cooling.set_prices(0.0, with_real_overtime=True)
            stage(cold / _SETTLING_COOLNESS ** min(number, _LEAST_SETTLING_STAGES), _LATE_SETTLING if is_late else 1.0)
            is_broken = cooling.adapt(_RISE_IN_SETTLING, 1.0, mends_hours=True)
            is_off = cooling.steer_service(_SERVICE_STEERING) or steering.steer(_STEERING_IN_SETTLING**number)
            if not (is_broken or is_off) and number >= _LEAST_SETTLING_STAGES:
                break
        plan = _audited(task, cooling.schedule())
        is_close = goal.admits(plan) and (not task.best or goal.value(plan) <= _CLOSE * goal.value(task.best))
        return Found([*steering.plans, plan], is_rough=True, level=min(task.record.level + is_close, _MOST_DOUBLINGS))

    def _stakes(self, task: Task, start: Solution, price: float) -> Stakes:
        lot, size = task.problem.typical_lots(start, price)
        if task.goal.weights.keys() <= TRADED:
            lot = lot + task.problem.setup_hours_worth(task.problem.hour_prices(task.priced_goal))
            return Stakes(lot, size, self.firmness, task.best is not None, 0.0)
        service = _SERVICE_PRICE * float((lot / size).max())
        return Stakes(lot + _SERVICE_STAKE * service * size, size, self.firmness, False, service)


class Replanning(_Annealing):
    """Takes a few items out at a time, and puts each back with its best lots."""

    name = "Replanning"
    patience = 3
    weight = 0.5
    work_per_cell, replanning_share, firmness = 3e-4, 0.5, 30.0
    hot, cold, heats = 0.1, 0.01, (1.0, 0.4, 2.0, 0.2)

    def supports(self, task: Task) -> bool:
        """The recursion cannot see a swing, which depends on the lot before."""
        has_swings = summed_measure(task.problem.measure) == "smooth" and "instability" in task.priced_goal.weights
        return super().supports(task) and not has_swings


class Transfers(_Annealing):
    """Moves units between an item's lots. It gets further than replanning where parts have no stock to spare."""

    name = "Annealing"
    patience = 3
    weight = 0.5
    work_per_cell, replanning_share, firmness = 8e-4, 0.0, 1.0
    hot, cold, heats = 0.4, 0.008, (1.0, 0.3, 1.0, 0.1, 2.0, 0.3)


def _has_good_start(task: Task, start: Solution, price: float) -> bool:
    if price * start.score["instability"] > _STEEP * start.score["cost"] and not task.problem.service_aims:
        return False  # a steadier plan gives up whole lots, which takes heat
    lacks_hours = task.problem.hour_prices(task.priced_goal).any()
    return bool(
        lacks_hours and task.goal.weights.keys() <= TRADED and task.spent_on.get(Replanning.name, 0.0) > _EARLY_WORK
    )


def _start(task: Task) -> Solution:
    """Returns the plan to start from.

    At first that may break a limit: what the items do at the bound's prices, or the last curve's plan with a new pin.
    """
    goal = task.priced_goal
    best = task.nearest(goal, task.plans or task.drafts)
    if task.relaxed and not task.steps:
        return task.relaxed
    if task.record.runs or any(goal.service.values()) or set(goal.weights) & set(SERVICE):
        return best
    return min(
        [best, *(plan for plan in task.drafts if plan.score["shortage"] <= _NEARLY_SERVED * plan.audit.quantity.sum())],
        key=goal.value,
    )


def _price_of_change(task: Task, start: Solution) -> float:
    if price := task.priced_goal.weights.get("instability"):
        return price
    slight = _TIE_BREAK * max(start.score["cost"], 1.0) / max(start.score["instability"], 1.0)
    return slight if task.goal.tie_break == "instability" else 0.0


def _audited(task: Task, schedule: Schedule) -> Solution:
    """The loops carry no setup without a lot, nor on several resources, so such ones are added where they pay.

    They also change an order of families only one step at a time, so the best for these lots is tried.
    """
    plant, plans = task.problem.plant, [task.audited(schedule)]
    if plant.routes.keeps_setup.any():
        plans.append(task.audited(Schedule.of_lots(plant, schedule.lots, schedule)))
    if len(plant.routes.matrices):
        plans.append(task.audited(Schedule.of_lots(plant, schedule.lots)))
    return min(plans, key=lambda plan: (len(plan.audit.violations), plan.score["cost"], plan.audit.load.sum()))


class _Steering:
    """Meets a limit on cost or instability by the price of change; and under a worst-item measure, by a cap on each."""

    def __init__(self, task: Task, cooling: Cooling, price: float, start: Solution, prices: Prices | None) -> None:
        self.task, self.cooling, self.changes = task, cooling, cooling.state.changes
        self.plans: list[Solution] = []  # the best that it has seen within the limit
        self.is_capped = is_worst_item(task.problem.measure) and "instability" in task.priced_goal.weights
        self.work = (work.AUDIT + work.AUDIT_PER_CELL * task.problem.size) * ("cost" in task.goal.limits)
        if not self.is_capped:
            self.changes["price"] = price
            return
        cap = start.score["instability"] * math.exp(_CAP_SPREAD * (task.random.normal() - 1))
        if prices and prices.worst and not task.record.runs:
            cap = prices.worst
        self.changes["cap"] = task.goal.limits.get("instability", cap) * (1 - SAME)
        self.changes["penalty"] = _CAP_PENALTY * price

    def settle_cap(self) -> None:
        """Below the worst item, no other need pay for being steady."""
        if self.is_capped and "instability" not in self.task.goal.limits:
            self.changes["cap"] = np.maximum(self.changes["cap"], self.changes["total"].max())

    def steer(self, factor: float) -> bool:
        """Moves the price, or the cap, by a factor towards the limit. Returns whether the schedule is beyond that."""
        goal, changes = self.task.goal, self.changes
        if "cost" in goal.limits:
            plan = self.task.audited(self.cooling.schedule())
            self.plans = [best] if (best := goal.best([*self.plans, plan])) else []
            is_too_dear = plan.score["cost"] > goal.limits["cost"]
            changes["cap"] *= factor if is_too_dear else 1 / factor
            changes["price"] *= 1 / factor if is_too_dear else factor
            return is_too_dear
        if "instability" in goal.limits and self.is_capped:
            is_above_cap = changes["total"] > goal.limits["instability"]
            changes["penalty"] *= np.where(is_above_cap, factor, 1.0)
            return bool(is_above_cap.any())
        if "instability" in goal.limits:
            is_too_restless = changes["total"].sum() > goal.limits["instability"]
            changes["price"] *= factor if is_too_restless else 1 / factor
            return bool(is_too_restless)
        return False
