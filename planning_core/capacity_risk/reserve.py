"""Reserves capacity by one of the four models, and evaluates the reservation on fresh demand."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np
from msgspec import Struct, structs

from planning_core.aggregate.monthly import by_group
from planning_core.capacity_risk.by_family import ByFamily, splits_by_family
from planning_core.capacity_risk.flow_shop import FlowShop, flow_shop_of, fresh_draws, scenarios
from planning_core.capacity_risk.options import ReservationOptions
from planning_core.capacity_risk.perfect_information import MOST_SETUPS, in_hindsight
from planning_core.capacity_risk.recourse import Recourse, Reservation, violations
from planning_core.capacity_risk.result import (
    CapacityRiskResult,
    Evaluation,
    ReservationPlan,
    ReservedHours,
    ResourceHours,
)
from planning_core.capacity_risk.search import Benders, ReservationSolution, for_one_demand, reserving_model
from planning_core.mps.options import Deadline
from planning_core.plant import Floats, Plant
from planning_core.plant.deviation import deviation
from planning_core.plant.numbers import read_number
from planning_core.runner import Runner
from planning_core.solvers import SolveLimits
from planning_core.tolerances import MIN_DIVISOR, NEGLIGIBLE, ROUNDOFF, SAME

_CHUNK, _SHARING_A_TREE = 30, 365  # scenarios in one run


class IdealCosts(Struct, frozen=True, eq=False):
    """Each scenario's least cost had it been known, and a lower bound on that. Shapes (scenarios,)."""

    costs: Floats
    bounds: Floats


def compare_reservations(plant: Plant, plans: Sequence[ReservationOptions], runner: Runner) -> CapacityRiskResult:
    """Returns a reservation for each of the options. A service level that is not given is the plant's own."""
    usual_level = read_number(plant.settings["service_level"])
    plans = [replace(options, service_level=options.service_level or usual_level) for options in plans]
    return CapacityRiskResult(deviation(plant)[1], reserve_all(flow_shop_of(plant), plans, runner))


def reserve_all(shop: FlowShop, plans: Sequence[ReservationOptions], runner: Runner) -> list[ReservationPlan]:
    """Returns a reservation for each of the options.

    Regret models share their scenarios' ideal costs, which take half of the first one's time.
    """
    ideal, began = None, time.monotonic()
    if first := next((options for options in plans if options.model == "regret"), None):
        demands = scenarios(shop, first.scenarios, first.seed).demand
        if shop.setup_cost.size <= MOST_SETUPS:
            runs = math.ceil(len(demands) / _SHARING_A_TREE)
        else:
            runs = min(max(runner.workers, len(demands) // _CHUNK), len(demands))
        seconds = 0.45 * first.time_limit / math.ceil(runs / runner.workers)
        runner.expect(runs + len(plans))
        parts = runner.map(ideal_costs, [(shop, chunk, first, seconds) for chunk in np.array_split(demands, runs)])
        ideal = IdealCosts(np.concatenate([p.costs for p in parts]), np.concatenate([p.bounds for p in parts]))
    used = time.monotonic() - began
    calls = [
        (shop, replace(options, time_limit=max(min(options.time_limit / 2, options.time_limit - used), 0.1)), ideal)
        if options.model == "regret"
        else (shop, options)
        for options in plans
    ]
    return runner.map(reserve, calls)


def ideal_costs(shop: FlowShop, demands: Floats, options: ReservationOptions, seconds: float) -> IdealCosts:
    """Returns the ideal costs of `demands`, of shape (scenarios, items, periods)."""
    if averaged := shop.averaged():
        return IdealCosts(ideal_costs(averaged, demands, options, seconds).costs, np.zeros(len(demands)))
    return IdealCosts(*in_hindsight(shop, demands, options.chosen_solver, SolveLimits(seconds, options.gap / 4)))


def reserve(shop: FlowShop, options: ReservationOptions, ideal: IdealCosts | None = None) -> ReservationPlan:
    """Returns the reservation by one model. The regret model needs the `ideal` costs of its scenarios."""
    solver, averaged = options.chosen_solver, shop.averaged()
    limits = SolveLimits(0.8 * options.time_limit * (0.6 if averaged else 1), options.gap)
    cushion, deadline = np.zeros(shop.sd.shape), Deadline.after(limits.seconds)
    if options.model == "cushion":
        cushion = NormalDist().inv_cdf(options.service_level or 0.95) * shop.sd

    def for_forecast(shop: FlowShop, guide: ReservationSolution | None = None) -> ReservationSolution:
        model = reserving_model(shop, shop.demand, shop.demand, cushion)
        return for_one_demand(shop, model, shop.demand, solver, limits, guide.reservation if guide else None)

    if options.model in ("deterministic", "cushion"):
        return _evaluated(shop, for_forecast(shop, for_forecast(averaged) if averaged else None), cushion, options)

    tree = scenarios(shop, options.scenarios, options.seed)
    weights, costs = ((options.mean_weight, options.eta), ideal.costs) if ideal else ((1.0, 0.0), None)
    if splits_by_family(shop, len(tree.chance), solver):
        solution = ByFamily(shop, tree, weights, costs).solve(deadline, options.gap)
    else:
        solution = Benders(averaged or shop, tree, solver, weights, costs).solve(replace(limits, seconds=deadline.left))
    if averaged:
        exact = Benders(shop, tree, solver, weights, costs)
        solution = replace(exact.judge(solution.reservation), bound=exact.relaxed_bound())
    worst = least = None
    if ideal and solution.regret is not None:
        worst, least = max(float(solution.regret.max()), 0.0), float(solution.regret.min())
        # The ideal costs are themselves proved only so far, and the true regret may be larger by that much.
        worst_possible = max(float((solution.regret + ideal.costs - ideal.bounds).max()), 0.0)
        solution = replace(solution, value=solution.value + options.eta * (worst_possible - worst))
    plan = _evaluated(shop, solution, cushion, options)
    return structs.replace(plan, scenarios=len(tree.chance), worst_regret=worst, least_regret=least)


def _evaluated(
    shop: FlowShop, solution: ReservationSolution, cushion: Floats, options: ReservationOptions
) -> ReservationPlan:
    """Returns the solution with how it fares on fresh draws. `cushion` has the shape (items, periods)."""
    reservation, recourse = solution.reservation.with_idle_time(shop), Recourse(shop, options.chosen_solver)
    draws = fresh_draws(shop, options.draws if shop.sd.any() else 2, options.seed)
    outcomes = recourse.outcomes(recourse.links(reservation), np.concatenate([shop.demand[None], draws]))
    costs, lost = reservation.cost(shop) + outcomes.costs[1:].sum(axis=1), outcomes.lost[1:]
    safety = cushion if options.model in ("cushion", "deterministic") else _safety_stock_for(shop, lost)
    safety_stock = {item: units for item, units in zip(shop.items, safety.round(3), strict=True) if units.any()}
    return ReservationPlan(
        model=options.model,
        label=options.label,
        status="optimal" if solution.gap <= options.gap * (1 + SAME) + ROUNDOFF else "feasible",
        gap=solution.gap,
        cost=solution.cost,
        violations=violations(shop, reservation),
        judged=Evaluation(
            mean=float(costs.mean()),
            deviation=float(costs.std(ddof=1)),
            worst_twentieth=float(np.sort(costs)[-max(len(costs) // 20, 1) :].mean()),
            worst=float(costs.max()),
            fill_rate=float(1 - lost.sum() / max(draws.sum(), MIN_DIVISOR)),
            service_level=float((lost < NEGLIGIBLE).mean()),
            costs=costs,
        ),
        periods=shop.periods,
        resources=_hours_by_resource(shop, reservation, outcomes.make[0]),
        safety_stock={item: float(units.max()) for item, units in safety_stock.items()},
        safety_stock_by_period=safety_stock,
        reservations=[
            ReservedHours(
                family=shop.families[k],
                resource=shop.resources[r],
                period=shop.periods[t // shop.steps],
                sub_period=t % shop.steps + 1,
                hours=float(reservation.hours[k, r, t]),
            )
            for k, r, t in np.argwhere(reservation.hours > SAME).tolist()
        ],
    )


def _safety_stock_for(shop: FlowShop, lost: Floats) -> Floats:
    """Returns the stock that serves each item as often as it was served in the draws, at most 99% of the time.

    A scenario model makes what each draw needs. A master schedule is fixed beforehand, and must hold stock instead.
    """
    served = np.clip((lost < NEGLIGIBLE).mean(axis=(0, 2)), 0.5, 0.99)
    return np.array([NormalDist().inv_cdf(share) for share in served.tolist()])[:, None] * shop.sd


def _hours_by_resource(shop: FlowShop, reservation: Reservation, made: Floats) -> dict[str, ResourceHours]:
    """Returns each resource's hours. What is `made` for the forecast is laid over the reservation in proportion."""
    needed = by_group(shop.family, made.sum(axis=1)[:, None] * shop.run_time)
    used_share = np.minimum(needed / np.maximum(reservation.hours.sum(axis=2), MIN_DIVISOR), 1)
    load = shop.by_period((reservation.hours * used_share[:, :, None]).sum(axis=0))
    reserved = shop.by_period(reservation.hours.sum(axis=0))
    overtime, regular = shop.by_period(reservation.overtime(shop)), shop.by_period(shop.regular)
    return {
        name: ResourceHours(int(shop.stage[r]) + 1, reserved[r], reserved[r] - load[r], overtime[r], regular[r])
        for r, name in enumerate(shop.resources)
    }
