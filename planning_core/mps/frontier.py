"""Traces the curve: its two ends, then break-even prices of change, then the plans that no price would choose."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from planning_core.mps.curve import MOST_EXTRA_COST, Curve, Point, break_even, break_even_prices, undominated
from planning_core.mps.goal import CHEAPEST, Goal, Solution
from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import Result
from planning_core.mps.search import work
from planning_core.mps.search.problem import LARGE, TINY
from planning_core.mps.search.search import Search
from planning_core.mps.search.service import keep_service_of, keep_to_the_margin, settle_service
from planning_core.mps.solve import result_of, within
from planning_core.plant import Plant
from planning_core.schedule.instability import is_measurable
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import REPORTABLE, SAME

MOST_PRICES = 28
MOST_FILLS = 10
_FEWEST_PRICES = 14  # unless the curve has fewer corners
_USUAL_PRICES = (4, 1, 0.25, 0.06, 16)  # times the one at which all instability costs `MOST_EXTRA_COST`
_STEADIEST_IF_SHORT = 3  # times the price at which all instability costs as much as the plan
_WIDE = 0.12  # of the curve's range of instability
_CHEAPEST_GAP = 0.001  # until the cheapest plan is proved to this, it is worked on with every batch
_SAME_PRICE = 0.15  # prices that differ by a smaller share would find much the same plan
_OTHERS_GAP = 1.5  # times the median gap
_CHEAPEST_URGENCY = 3
_BATCH = 4
_ROUGH_ROUNDS = 5
_RUNS_IN_A_LANE, _GOALS_IN_A_LANE = 22, 6  # that the work is shared among
_LATER_SHARE = 0.3  # of their work on a large plant, for each level of the bill
_FOR_THE_POINT = 0.8  # of the work; the rest proves it


def trace_curve(
    plant: Plant,
    options: Options,
    deadline: Deadline,
    on_progress: Callable[[Curve], None] | None = None,
    known: Sequence[Schedule] = (),
) -> Curve:
    """Returns the curve. `known` are schedules to start from."""
    search = Search(plant, options, deadline, work.budget_of_curve(options.time_limit, plant), known)
    tracer, measurable = _CurveTracer(search), is_measurable(plant, options.measure)
    settle_service(search, may_trade=measurable)
    waiting = (
        tracer.add([*(tracer.prices_of_known_plans() or tracer.usual_prices()), tracer.steadiest()])
        if measurable
        else []
    )
    if on_progress:
        search.on_progress = lambda: on_progress(tracer.curve())
        search.on_progress()
    if not measurable:
        search.minimise(CHEAPEST)
        return tracer.curve()

    allowance, goal_allowance = search.work_left / _RUNS_IN_A_LANE, search.work_left / _GOALS_IN_A_LANE
    # Later goals start between good neighbours, so on a large plant they can do with less.
    later_allowance, is_large = allowance, search.problem.size > LARGE
    if is_large:
        later_allowance *= min(_LATER_SHARE * len(plant.bill.levels), 1.0)
    batch = [CHEAPEST, waiting.pop(0)]  # the others start from their prices
    while batch and search.can_go_on:
        before = search.work_left
        search.visit(batch, allowance, goal_allowance)
        keep_to_the_margin(search)
        allowance, for_each_goal = later_allowance, (before - search.work_left) / len(batch)
        if is_large:
            # Its goals are priced first, which could take all the work that is left before any of them has a plan.
            size = _BATCH if search.work_left >= _BATCH * for_each_goal else search.lanes
            if len(waiting) < size:
                waiting += [goal for goal in tracer.next_batch() if goal not in waiting]
            batch, waiting = waiting[:size], waiting[size:]
        else:
            batch, waiting = waiting[:_BATCH] or tracer.next_batch(), waiting[_BATCH:]
    return tracer.curve()


def suggest_quickly(search: Search, visit: Callable[[Goal], object]) -> Result:
    """Returns the knee of a rough curve. `visit` works on each of its few goals."""
    tracer = _CurveTracer(search)
    goals = [tracer.steadiest()]
    for _ in range(1 + _ROUGH_ROUNDS):
        for goal in tracer.add(goals):
            visit(goal)
        goals = tracer.next_prices()[:1]
    return tracer.curve().suggested()


def extend_curve(curve: Curve, options: Options, deadline: Deadline) -> Curve:
    """Returns the plan for exactly the λ or ε in the options, as a curve of one. It starts from the plans at hand."""
    cheapest = curve.plans[0]
    known = [plan.audit.schedule for plan in curve]
    search = Search(cheapest.plant, options, deadline, work.budget(options.time_limit), known)
    keep_service_of(search, curve.plans)
    goal = _at_price(options.price) if options.price else CHEAPEST
    if options.epsilon is not None:
        goal = within(options.epsilon, search, search.problem.solution(cheapest.audit.schedule))
    plan = search.minimise(goal, _FOR_THE_POINT)
    assert plan is not None  # the cheapest plan is admitted
    search.visit([check := _no_less_stable(plan)], search.work_left / 2, search.work_left)
    return Curve((_with_proven_gap(search, search.best(check) or plan),))


class _CurveTracer:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.goals = [CHEAPEST]

    def add(self, goals: list[Goal]) -> list[Goal]:
        self.goals += goals
        return goals

    def curve(self) -> Curve:
        """Returns the goals' best plans, and any others between them that are about as near to the bound."""
        search, plans = self.search, self._undominated()
        if search.problem.size > TINY:
            most, served = _OTHERS_GAP * np.median([_gap(search, plan) for plan in plans]), Goal({}, search.service)
            plans += [plan for plan in search.plans if served.admits(plan) and _gap(search, plan) <= most]
        shown = undominated([_point(search.as_shown(plan)) for plan in plans])
        return Curve(tuple(_with_proven_gap(search, plans[k]) for k in shown))

    def steadiest(self) -> Goal:
        """Returns a goal whose price of change is so high that no saving could make up for a noticeable change."""
        plant = self.search.problem.plant
        cost, total = _point(self._undominated()[0])
        problem = self.search.problem
        is_short = problem.service_aims or problem.hour_prices(Goal({"cost": 1.0}, self.search.service)).any()
        if is_short and problem.size > TINY:  # its limits bind long before that
            return _at_price(_STEADIEST_IF_SHORT * max(cost, 1.0) / max(total, REPORTABLE))
        carrying = (plant.holding_cost + plant.backlog_cost).sum(axis=1).max() + plant.unit_cost.max()
        overtime = (plant.run_time @ plant.overtime_cost).max()
        return _at_price(max(100 * max(cost, 1.0) / max(total, REPORTABLE), 10 * float(carrying + overtime)))

    def next_batch(self) -> list[Goal]:
        new = self.add(self.next_prices() or self.next_fills())
        # Every extra cost is counted from the cheapest plan, so it does not wait until the curve is complete.
        if (
            new
            and len(self.goals) > _FEWEST_PRICES
            and self.search.is_open(CHEAPEST, max(self.search.gap, _CHEAPEST_GAP))
        ):
            return [CHEAPEST, *new]
        return new or self.unproved()

    def prices_of_known_plans(self) -> list[Goal]:
        """Returns a goal for each corner of the curve that the plans to start from make."""
        served = Goal({}, self.search.service)
        points = [_point(plan) for plan in self.search.plans if served.admits(plan)]
        prices = [price for price, _ in break_even_prices(points)[1:]]
        between = [math.sqrt(low * high) for low, high in pairwise(prices)]
        return list(map(_at_price, between[:: len(between) // _FEWEST_PRICES + 1])) if len(between) >= _BATCH else []

    def usual_prices(self) -> list[Goal]:
        """Returns goals for the part of the curve that planners choose from."""
        cost, total = _point(self._undominated()[0])
        if self.search.problem.size <= TINY or not cost * total:
            return []
        return [_at_price(factor * MOST_EXTRA_COST * cost / total) for factor in _USUAL_PRICES]

    def next_prices(self) -> list[Goal]:
        """Returns goals at the break-even prices of neighbouring plans, first those at which a new plan could gain
        most.
        """
        tried = sorted(goal.weights.get("instability", 0.0) for goal in self.goals if not goal.limits)
        plans = self._undominated()
        points = np.array([_point(plan) for plan in plans])
        # The best value is concave in the price, so it lies on or above the line between two tried prices.
        values = [(points @ (1, price)).min() for price in tried]
        hull = [_point(plans[k]) for _, k in break_even_prices([_point(plan) for plan in plans])]
        enough = max(self.search.gap / 10, SAME)
        if len(tried) >= _FEWEST_PRICES:
            enough = max(enough, float(np.median([_gap(self.search, plan) for plan in plans])) / 5)
        candidates = []
        for cheaper, steadier in pairwise(hull):
            price = break_even(cheaper, steadier)
            value = cheaper[0] + price * cheaper[1]
            possible_gain = (value - np.interp(price, tried, values)) / value
            # Planners choose near the cheap end, so the costly end needs fewer plans.
            remoteness = (cheaper[0] - hull[0][0]) / (MOST_EXTRA_COST * hull[0][0] or 1.0)
            if (
                possible_gain > enough * (1 + remoteness)
                and price < tried[-1]
                and not np.isclose(
                    price, tried, rtol=SAME if self.search.problem.size <= TINY else _SAME_PRICE, atol=0
                ).any()
            ):
                candidates.append((-possible_gain / (1 + remoteness), price))
        return [_at_price(price) for _, price in sorted(candidates)[: min(_BATCH, MOST_PRICES - len(tried))]]

    def next_fills(self) -> list[Goal]:
        """Returns goals for the cheapest plan halfway across each wide gap.

        No price finds a plan above a gap's chord.
        """
        tried = [goal.limits["instability"] for goal in self.goals if goal.limits]
        totals = [plan.score["instability"] for plan in self._undominated()]
        marks = sorted({*totals, *tried})
        gaps = [(low, high) for low, high in pairwise(marks) if high in totals]
        wide = sorted((low - high, (low + high) / 2) for low, high in gaps if high - low > _WIDE * np.ptp(totals))
        chosen = wide[: min(_BATCH, MOST_FILLS - len(tried))]
        return [Goal({"cost": 1.0}, {"instability": middle}, tie_break="instability") for _, middle in chosen]

    def unproved(self) -> list[Goal]:
        """Returns the goals that have had least work for their gap."""

        def urgency(goal: Goal) -> float:
            best = self.search.best(goal)
            gap = self.search.absolute_gap(goal, best) / (goal.value(best) or 1.0) if best else 1.0
            return np.sqrt(gap) * (_CHEAPEST_URGENCY if goal is CHEAPEST else 1) / (1 + self.search.steps(goal))

        return sorted(filter(self.search.is_open, self.goals), key=urgency, reverse=True)[:_BATCH]

    def _undominated(self) -> list[Solution]:
        plans = [plan for goal in self.goals if (plan := self.search.best(goal))]
        return [plans[k] for k in undominated([_point(plan) for plan in plans])]


def _with_proven_gap(search: Search, plan: Solution) -> Result:
    return result_of(search, plan, _gap(search, plan))


def _gap(search: Search, plan: Solution) -> float:
    """Returns how much cheaper a plan with no more instability could be, as a share."""
    return search.absolute_gap(_no_less_stable(plan), plan) / (
        search.as_shown(plan).score["cost"] or plan.score["cost"] or 1.0
    )


def _no_less_stable(plan: Solution) -> Goal:
    return Goal({"cost": 1.0}, {"instability": plan.score["instability"]})


def _at_price(price: float) -> Goal:
    return Goal({"cost": 1.0, "instability": price})


def _point(plan: Solution) -> Point:
    return plan.score["cost"], plan.score["instability"]
