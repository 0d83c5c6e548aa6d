"""Service comes before cost, so a search first finds the service that all its plans must keep."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning_core.mps.goal import (
    CHEAPEST,
    FULL_SERVICE,
    SERVICE,
    SERVICE_MARGIN,
    TRADED_SERVICE,
    Criterion,
    Goal,
    Score,
    Solution,
)
from planning_core.mps.result import Result
from planning_core.mps.search.problem import PROVABLE, TINY
from planning_core.mps.search.search import Search
from planning_core.mps.search.searched_plant import with_lack_priced
from planning_core.plant import Flags, Floats, InputError, Plant
from planning_core.plant.numbers import read_number
from planning_core.schedule.requirements import lacks_hours
from planning_core.schedule.schedule import Schedule
from planning_core.schedule.service_levels import level_for_full_service, level_for_orders, level_for_safety
from planning_core.schedule.shortage import bottlenecks, held_back, until_lines_have_room
from planning_core.schedule.stock import below_level
from planning_core.text import listing

# Shares of the work that is left: for a plan that serves in full, and else for each kind of service.
_FOR_FULL_SERVICE, _FOR_EACH_KIND, _FOR_EACH_PRIORITY, _IF_TRADED = 0.25, 0.2, 0.1, 0.5
_AIM = 0.5  # the share of what may be given up that prices aim at
# The first search of a plant that is short: its share of the work, and its price of shortage in usual prices.
_START_FOR_BEST_SERVICE, _START_FOR_A_TRADE = (0.25, 30.0), (0.15, 10.0)
_SLIGHT = 0.002  # of all demand: a lack that more work may well remove
_MOST_ATTEMPTS = 6
_MOST_PRIORITIES = 4  # that are searched for one by one, unless the plant is tiny; any further ones count alike


def settle_service(search: Search, *, may_trade: bool = False) -> None:
    """Sets the levels and limits that the search's plans must keep. With `may_trade`, a shortage may grow a little.

    Booked orders come first, by priority. Then follow the least shortage, time overdue, overtime beyond what was
    granted, time below safety stock and distance from the aggregate plan, in this order.
    """
    plant = search.plant
    if plant.prices_shortage:
        _leave_shortage_to_prices(search)
        return
    _serve_orders(search)
    margin = read_number(plant.settings["shortage_margin"]) * may_trade
    if _serves_in_full(search, is_traded=margin > 0):
        return
    best = _find_best_service(search, _IF_TRADED if margin else 1.0)
    if margin and (best.score["shortage"] or best.score["below_safety"]):
        _trade_service(search, best, margin)


def keep_service_of(search: Search, plans: Sequence[Result]) -> None:
    """Sets the levels and limits to those that these plans of one curve keep."""
    plant, level = search.problem.plant, np.min([plan.audit.stock - plan.audit.backlog for plan in plans], axis=0)
    service: Score = {name: max(plan.audit.avoidable[name] for plan in plans) for name in SERVICE}
    wanted, is_traded = np.full(level.shape, -np.inf), plans[0].least_shortage is not None
    if search.plant.prices_shortage:
        service = {name: most for name, most in service.items() if name in ("extra_overtime", "off_aggregate")}
        wanted = level_for_safety(plant)
    else:
        for priority in _priorities_to_serve(search)[-1:]:
            wanted = level_for_orders(plant, priority)
        if is_traded:
            plant, wanted = (
                with_lack_priced(plant),
                np.maximum(wanted, level_for_full_service(plant)),
            )
    if np.isfinite(wanted).any() or is_traded:
        aims: Score = {name: min(plan.audit.avoidable[name] for plan in plans) for name in TRADED_SERVICE}
        search.turn_to(
            replace(plant, held_level=_held(plant, np.minimum(wanted, level))), service_aims=aims if is_traded else None
        )
    search.service, search.least_shortage = service, plans[0].least_shortage
    search.service_proved = plans[0].service_proved


def _priorities_to_serve(search: Search) -> list[float]:
    """Returns the priorities of the booked orders. With hours to spare, an order with none may be late by choice."""
    avoidable = ~search.plant.before_first_free_period
    runnable = (plan for plan in search.first_plans if not plan.audit.violations)  # the released one may not be
    has_room = any(not (plan.audit.backlog * avoidable).any() for plan in runnable)
    return [priority for priority in search.plant.order_book.priorities if priority < np.inf or not has_room]


def _serve_orders(search: Search) -> None:
    """Holds the best service that is found for each priority in turn."""
    priorities, searched, search.service = _priorities_to_serve(search), 0, {}
    if len(priorities) > 1 and search.problem.size > TINY and not _is_met(search, priorities[-1]):
        plant = search.problem.plant  # often all can be served, which saves a search for each
        search.turn_to(replace(plant, wanted_level=level_for_orders(plant, priorities[-1])))
        search.minimise(Goal({"late": 1.0}), _FOR_EACH_PRIORITY)
        search.turn_to(plant)
    while priorities:
        plant = search.problem.plant
        # All the priorities that some plan at hand serves in full need no search.
        count = next((n for n in range(len(priorities), 0, -1) if _is_met(search, priorities[n - 1])), 0)
        if count:
            search.turn_to(replace(plant, held_level=_held(plant, level_for_orders(plant, priorities[count - 1]))))
        else:
            count = len(priorities) if searched >= _MOST_PRIORITIES and search.problem.size > TINY else 1
            wanted = level_for_orders(plant, priorities[count - 1])
            search.turn_to(replace(plant, wanted_level=wanted))
            level = _level_of(_least(search, "late", _FOR_EACH_PRIORITY))
            search.turn_to(replace(plant, held_level=_held(plant, np.minimum(wanted, level))))
            searched += 1
        priorities = priorities[count:]
    search.service = FULL_SERVICE


def _is_met(search: Search, priority: float) -> bool:
    wanted = level_for_orders(search.plant, priority)
    return any(
        not below_level(search.plant, plan.audit.stock, plan.audit.backlog, wanted).any() for plan in search.plans
    )


def _held(plant: Plant, level: Floats) -> Floats:
    return np.where(plant.before_first_free_period, -np.inf, np.maximum(plant.held_level, level))


def _level_of(plan: Solution) -> Floats:
    return plan.audit.stock - plan.audit.backlog


def _serves_in_full(search: Search, *, is_traded: bool) -> bool:
    """Returns whether a plan is found that serves in full. If not, those at hand serve about as well as any can."""
    if search.best(CHEAPEST):
        return True
    if search.problem.size <= TINY:
        return not lacks_hours(search.plant) and _finds_full_service(search)
    looks_short = search.problem.hour_prices(Goal({"below_safety": 1.0})).any()
    if not looks_short and _finds_full_service(search):
        return True
    # Annealing does far better at a high price on what is lacking, than on a count of units alone.
    plant, search.service = search.problem.plant, {}
    share, price = _START_FOR_A_TRADE if is_traded else _START_FOR_BEST_SERVICE
    search.turn_to(with_lack_priced(plant, price))
    search.minimise(CHEAPEST, share)
    search.turn_to(plant)
    search.service = FULL_SERVICE
    lack = min((plan.score["shortage"] + plan.score["below_safety"] for plan in search.plans), default=0.0)
    return _finds_full_service(search) if looks_short and _is_slight(search, lack) else bool(search.best(CHEAPEST))


def _finds_full_service(search: Search) -> bool:
    end = (1 - _FOR_FULL_SERVICE) * search.work_left
    allowance = (search.work_left - end) / _MOST_ATTEMPTS
    while not search.best(CHEAPEST) and search.is_open(CHEAPEST) and search.work_left > end and search.can_go_on:
        search.advance([CHEAPEST] * search.lanes, allowance, search.work_left - end)
    if not search.best(CHEAPEST):
        search.forget(CHEAPEST)
    return search.best(CHEAPEST) is not None


def _is_slight(search: Search, lack: float) -> bool:
    return lack <= _SLIGHT * search.plant.demand.sum()


def _find_best_service(search: Search, effort: float) -> Solution:
    """Limits each kind of service to the best that is found, and returns a plan that keeps them all."""
    search.service = {}
    for criterion in (name for name in SERVICE if _can_differ(search, name)):
        at_hand = search.best(Goal({criterion: 1.0}))
        # On a large plant this gains nothing on the plans that were found at a price, but for a last few units.
        is_hopeless = at_hand and criterion in TRADED_SERVICE and not _is_slight(search, at_hand.score[criterion])
        share = 0.0 if is_hopeless and search.problem.size > PROVABLE else _FOR_EACH_KIND * effort
        least = _least(search, criterion, share)
        # An unproved least is an accident of the search; holding to it exactly would leave no plan to choose.
        margin = 0.0 if criterion == "shortage" or _is_proved(search, criterion, least) else SERVICE_MARGIN
        search.service = {**search.service, criterion: least.score[criterion] * (1 + margin)}
    return least


def _least(search: Search, criterion: Criterion, share: float) -> Solution:
    least = search.minimise(Goal({criterion: 1.0}), share, 0.0 if search.problem.size <= TINY else search.gap)
    if least is None:
        plant = search.problem.plant
        broken = search.problem.solution(Schedule.of_lots(plant, plant.committed_lots)).audit.violations
        raise InputError.at("Master schedule", f"no plan was found that keeps every rule: {listing(broken, 3)}")
    search.service_proved &= _is_proved(search, criterion, least)
    return least


def _is_proved(search: Search, criterion: Criterion, plan: Solution) -> bool:
    return search.absolute_gap(Goal({criterion: 1.0}), plan) <= search.gap * plan.score[criterion]


def _can_differ(search: Search, criterion: Criterion) -> bool:
    plant = search.problem.plant
    if criterion == "overdue":  # else it is 0, or the shortage again
        return bool(search.service["shortage"]) and not plant.may_be_late[:, :-1].all()
    if criterion == "extra_overtime":
        return plant.withholds_overtime
    return criterion != "off_aggregate" or plant.bands is not None


def _trade_service(search: Search, best: Solution, margin: float) -> None:
    """Prices the lack of service, and lets it grow a little. Only items that a bottleneck holds back can bear that.

    The shortage may grow by a share of itself, and the lack of safety stock by that share of those items' safety stock.
    """
    plant = search.problem.plant
    full = bottlenecks(plant, best.audit)
    lacks = held_back(plant, full, best.audit.backlog * ~plant.may_be_late + best.audit.below_safety > 0)
    # An unproved plan may lack a unit long after the lines have caught up, which must not open all the periods between.
    lacks &= until_lines_have_room(plant, full)
    # From the first period in which something lacks to the last. Demand itself stays open only where some is owed.
    is_open = np.logical_or.accumulate(lacks, axis=1) & np.logical_or.accumulate(lacks[:, ::-1], axis=1)[:, ::-1]
    on_time = np.where(plant.may_be_late, -np.inf, 0.0)
    plant = _with_room_served(plant, best, on_time, held_back(plant, full, best.audit.backlog > 0))
    gives: dict[Criterion, float] = {
        "shortage": margin * best.score["shortage"],
        "below_safety": margin * best.score["below_safety"],
    }
    gives["below_safety"] += margin * float((plant.safety_stock * is_open).sum())
    priced = with_lack_priced(_with_room_served(plant, best, level_for_safety(plant), is_open))
    aims = {name: best.score[name] + _AIM * give for name, give in gives.items()}
    search.turn_to(priced, service_aims=aims)
    kept = {name: most for name, most in search.service.items() if name not in TRADED_SERVICE}
    search.service = {**kept, **{name: best.score[name] + give for name, give in gives.items()}}
    search.least_shortage = best.audit.shortage


def keep_to_the_margin(search: Search) -> None:
    """Lowers the limit on a shortage that is traded, if a plan has been found that is less short than any before."""
    admitted = [plan for plan in search.plans if Goal({}, search.service).admits(plan)]
    if (
        search.least_shortage is None
        or (best := min(admitted, key=lambda plan: plan.score["shortage"])).audit.shortage >= search.least_shortage
    ):
        return
    most = min(
        best.score["shortage"] * (1 + read_number(search.plant.settings["shortage_margin"])), search.service["shortage"]
    )
    aims = search.problem.service_aims
    search.problem.service_aims = {**aims, "shortage": aims["shortage"] * most / (search.service["shortage"] or 1.0)}
    search.service, search.least_shortage = {**search.service, "shortage": most}, best.audit.shortage


def _leave_shortage_to_prices(search: Search) -> None:
    """Sets no limit on shortage. Safety stock is kept wherever no bottleneck needs its hours for demand."""
    plant = search.problem.plant
    has_other_service = plant.safety_stock.any() or plant.withholds_overtime or plant.bands
    if not has_other_service or _serves_in_full(search, is_traded=True):
        search.service = {name: 0.0 for name in FULL_SERVICE if name != "shortage"}
        return
    best = _find_best_service(search, _IF_TRADED)
    is_open = held_back(plant, bottlenecks(plant, best.audit), best.audit.backlog > 0)
    search.turn_to(_with_room_served(plant, best, level_for_safety(plant), is_open))
    search.service = {
        name: most for name, most in search.service.items() if name in ("extra_overtime", "off_aggregate")
    }


def _with_room_served(plant: Plant, best: Solution, wanted: Floats, is_open: Flags) -> Plant:
    """Returns the plant with the best plan's service held wherever it is not open."""
    return replace(plant, held_level=_held(plant, np.where(is_open, -np.inf, np.minimum(wanted, _level_of(best)))))
