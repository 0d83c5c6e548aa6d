"""Traces the curve: its two ends, then break-even prices of change, then the plans that no price would choose."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from planning_core.mps.curve import MOST_EXTRA_COST, Curve, Point, break_even, lower_hull, undominated
from planning_core.mps.goal import SERVICE, Goal, Solution
from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import Result, Status
from planning_core.mps.search import CHEAPEST, Search
from planning_core.mps.search.instance import TINY
from planning_core.mps.searching import search_type
from planning_core.mps.surplus import without_free_surplus
from planning_core.plant import Plant
from planning_core.schedule.instability import is_measurable
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import REPORTABLE, SAME

MOST_PRICES = 28
MOST_FILLS = 10
_FEWEST_PRICES = 14  # unless the curve has fewer corners
_WIDE = 0.12  # of the curve's range of instability
_CHEAPEST_GAP = 0.001  # until the cheapest plan is proved to this, it is worked on with every batch
_BATCH = 4
_ROUGH_ROUNDS = 5


def trace_curve(
    plant: Plant,
    options: Options,
    deadline: Deadline,
    on_progress: Callable[[Curve], None] | None = None,
    known: Sequence[Schedule] = (),
) -> Curve:
    """Returns the curve. `known` are schedules to start from."""
    search = search_type(plant)(plant, options, known)
    search.settle_service(deadline)
    tracer = _CurveTracer(search, options)
    ends = tracer.add([tracer.steadiest()]) if is_measurable(plant, options.measure) else []
    resumed = tracer.add(tracer.prices_of_known_plans()) if ends and known else []
    if on_progress:
        search.on_progress = lambda: on_progress(tracer.curve())
        if any(search.service.values()) or plant.factory or resumed:  # the next plan will take a while
            search.on_progress()
    if not ends:
        search.minimise(CHEAPEST, deadline)
        return tracer.curve()

    batch = [*([] if search.steps(CHEAPEST) else [CHEAPEST]), *ends, *resumed]
    while batch:
        search.goals_to_come = max(_FEWEST_PRICES + 2 - len(tracer.goals), 0) + len(batch)
        search.advance(batch, deadline)
        batch = tracer.next_batch() if deadline.left else []
    return tracer.curve()


def suggest_quickly(search: Search, options: Options, deadline: Deadline) -> Result:
    """Returns the knee of a rough curve, found in a fixed number of steps."""
    tracer = _CurveTracer(search, options)
    search.advance(tracer.add([tracer.steadiest()]), deadline)
    for _ in range(_ROUGH_ROUNDS):
        search.advance(tracer.add(tracer.next_prices()[:1]), deadline)
    return tracer.curve().suggested()


def extend_curve(curve: Curve, options: Options, deadline: Deadline) -> Curve:
    """Returns the plan for exactly the λ or ε in the options, as a curve of one. It starts from the plans at hand."""
    cheapest = curve.plans[0]
    search = search_type(cheapest.plant)(cheapest.plant, options, [plan.audit.schedule for plan in curve])
    search.service = {name: max(plan.audit.avoidable[name] for plan in curve) for name in SERVICE}
    search.service_proved = cheapest.status == "optimal" or not any(search.service.values())
    goal = _at_price(options.price) if options.price else CHEAPEST
    if options.epsilon is not None:
        goal = Goal({"instability": 1.0}, {"cost": (1 + options.epsilon) * cheapest.cost}, tie_break="cost")
    plan = search.minimise(goal, deadline.share(0.8))
    assert plan is not None  # the cheapest plan is admitted
    result = _with_proven_gap(search, options, plan)
    if result.status != "optimal" and deadline.left:
        search.advance([check := _no_less_stable(plan)], deadline)
        result = _with_proven_gap(search, options, search.best(check) or plan)
    return Curve((result,))


class _CurveTracer:
    def __init__(self, search: Search, options: Options) -> None:
        self.search, self.options = search, options
        self.goals = [CHEAPEST]

    def add(self, goals: list[Goal]) -> list[Goal]:
        self.goals += goals
        return goals

    def curve(self) -> Curve:
        return Curve(tuple(_with_proven_gap(self.search, self.options, plan) for plan in self._undominated()))

    def steadiest(self) -> Goal:
        """Returns a goal whose price of change is so high that no saving could make up for a noticeable change."""
        plant = self.search.instance.plant
        cost, total = _point(self._undominated()[0])
        carrying = (plant.holding_cost + plant.backlog_cost).sum(axis=1).max() + plant.unit_cost.max()
        overtime = (plant.run_time @ plant.overtime_cost).max()
        return _at_price(max(100 * max(cost, 1.0) / max(total, REPORTABLE), 10 * float(carrying + overtime)))

    def next_batch(self) -> list[Goal]:
        new = self.add(self.usual_prices() or self.next_prices() or self.next_fills())
        # Every extra cost is counted from the cheapest plan, so it does not wait until the curve is complete.
        if (
            new
            and len(self.goals) > _FEWEST_PRICES
            and self.search.is_open(CHEAPEST, max(self.options.gap, _CHEAPEST_GAP))
        ):
            return [CHEAPEST, *new]
        return new or self.unproved()

    def prices_of_known_plans(self) -> list[Goal]:
        """Returns a goal for each corner of the curve that the plans to start from make."""
        served = Goal({}, self.search.service)
        points = [_point(plan) for plan in self.search.plans if served.admits(plan)]
        points = [points[k] for k in undominated(points)]
        prices = [break_even(points[a], points[b]) for a, b in pairwise(lower_hull(points))]
        return [_at_price(math.sqrt(low * high)) for low, high in pairwise(prices)][:_FEWEST_PRICES]

    def usual_prices(self) -> list[Goal]:
        """Returns goals for the part of the curve that planners choose from, if only its ends have been tried."""
        cost, total = _point(self._undominated()[0])
        if len(self.goals) > 2 or self.search.instance.cells <= TINY or not cost * total:
            return []
        return [_at_price(factor * MOST_EXTRA_COST * cost / total) for factor in (1, 0.25, 4, 0.06)]

    def next_prices(self) -> list[Goal]:
        """Returns goals at the break-even prices of neighbouring plans, first those at which a new plan could gain
        most.
        """
        tried = sorted(goal.weights.get("instability", 0.0) for goal in self.goals if not goal.limits)
        plans = self._undominated()
        points = np.array([_point(plan) for plan in plans])
        # The best value is concave in the price, so it lies on or above the line between two tried prices.
        values = [(points @ (1, price)).min() for price in tried]
        hull = [_point(plans[k]) for k in lower_hull([_point(plan) for plan in plans])]
        enough = max(self.options.gap / 10, SAME)
        if len(tried) >= _FEWEST_PRICES:
            enough = max(enough, float(np.median([plan.gap for plan in self.curve()])) / 5)
        candidates = []
        for cheaper, steadier in pairwise(hull):
            price = break_even(cheaper, steadier)
            value = cheaper[0] + price * cheaper[1]
            possible_gain = (value - np.interp(price, tried, values)) / value
            # Planners choose near the cheap end, so the costly end needs fewer plans.
            remoteness = ((cheaper[0] - hull[0][0]) / (MOST_EXTRA_COST * hull[0][0] or 1.0)) ** 2
            if (
                possible_gain > enough * (1 + remoteness)
                and price < tried[-1]
                and not np.isclose(price, tried, rtol=SAME, atol=0).any()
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
            return np.sqrt(gap) * (3 if goal is CHEAPEST else 1) / (1 + self.search.steps(goal))

        return sorted(filter(self.search.is_open, self.goals), key=urgency, reverse=True)[:_BATCH]

    def _undominated(self) -> list[Solution]:
        plans = [plan for goal in self.goals if (plan := self.search.best(goal))]
        return [plans[k] for k in undominated([_point(plan) for plan in plans])]


def _with_proven_gap(search: Search, options: Options, plan: Solution) -> Result:
    """Returns the plan as a Result, whose gap is how much cheaper a plan with no more instability could be."""
    gap = search.absolute_gap(_no_less_stable(plan), plan) / (plan.score["cost"] or 1.0)
    proved = search.service_proved and gap <= options.gap * (1 + SAME)
    status: Status = "optimal" if proved else "feasible"
    plan = without_free_surplus(search.instance.plant, options.measure, plan)
    return Result(search.instance.plant, options.measure, plan.audit, status, gap, search.instance.statistics.stages)


def _no_less_stable(plan: Solution) -> Goal:
    return Goal({"cost": 1.0}, {"instability": plan.score["instability"]})


def _at_price(price: float) -> Goal:
    return Goal({"cost": 1.0, "instability": price})


def _point(plan: Solution) -> Point:
    return plan.score["cost"], plan.score["instability"]
