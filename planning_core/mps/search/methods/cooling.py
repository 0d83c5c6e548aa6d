"""A schedule as the State that annealing changes, with its prices and penalties from stage to stage."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from planning_core.mps.goal import Criterion, Goal, Solution, tolerance_of
from planning_core.mps.model.cleaning import cleaned_lots
from planning_core.mps.model.shop_rules import LinearRules, volume_rules
from planning_core.mps.search.bounds.links import rule_stakes
from planning_core.mps.search.bounds.prices import Prices
from planning_core.mps.search.loops import records as r
from planning_core.mps.search.loops.records import Records, State, new_move, ranges, records
from planning_core.mps.search.problem import Problem
from planning_core.mps.search.shop import instability_in
from planning_core.plant import Floats, Plant
from planning_core.schedule.carry_over import without_idle_setups
from planning_core.schedule.expiry import overdue_supply, written_off
from planning_core.schedule.family_order import carries_that_fit
from planning_core.schedule.requirements import cumulative_net_demand, max_cumulative_production, most_owed_by_parts
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import ZERO

# Each penalty starts at so many times what is at stake, and may grow by a factor. Where it is not known that all limits
# can be kept, those factors rank them: rules first, then demand, safety stock, and the aggregate plan's volumes.
_FIRST_PENALTIES = {"rule_penalty": 6, "shortage_penalty": 4, "safety_penalty": 2}
_RULE_GROWTH, _SHORTAGE_GROWTH, _SAFETY_GROWTH, _VOLUME_GROWTH = 1e8, 1e4, 3e2, 1e2
_OF_SERVICE: dict[Criterion, str] = {
    "late": "shortage_penalty",
    "shortage": "shortage_penalty",
    "overdue": "shortage_penalty",
    "below_safety": "safety_penalty",
}
_PRICED_PENALTY, _ABOVE_ITS_PRICE = 0.05, 1.1  # with a dual price: the share of the stake, and of that price
# What a scarce hour costs more above capacity, as a share of its price; and the share of that which it saves below.
_FIRST_SPREAD, _LAST_SPREAD, _SPREAD_BELOW = 0.01, 2.0, 0.3
_FULL_STEP_AT = 0.1  # the share by which a load is off its capacity
_LACK_SHARE = 0.1  # of the price of shortage, by which that of safety stock is steered
_GROWTH_IN_SETTLING = 10
_BROKEN = 10 * ZERO


class Stakes(NamedTuple):
    lot: Floats  # (items,): the money at stake in a typical lot
    size: Floats  # (items,): of that lot
    firmness: float  # how many times the usual penalties an item pays for breaking its own limits, unless it is a part
    can_serve: bool  # some plan keeps all of the goal's limits, and it minimises money
    service: float  # the price of a unit of the service that the goal minimises; 0 if it minimises money


class Cooling:
    def __init__(
        self, problem: Problem, goal: Goal, start: Solution, prices: Prices | None, stakes: Stakes, seed: int
    ) -> None:
        plant, lots = problem.plant, start.audit.schedule.lots
        self.plant, self.shop = plant, problem.shop(goal)
        rules, volumes = problem.shop_rules, _volumes(plant, goal, start)
        terms, term_ranges = _terms(rules + volumes)
        self.state = State(
            changes=records(r.CHANGE, len(plant.items), total=instability_in(self.shop, lots), cap=np.inf),
            lots=records(r.PLANNED_LOT, lots.size, quantity=lots.ravel(), **term_ranges).reshape(lots.shape),
            stock=_stock(plant, goal, start, is_traded=bool(problem.service_aims)),
            slots=_slots(plant, goal, start),
            families=_families(plant, lots),
            sequence=_sequence(start.audit.schedule),
            limits=records(r.LIMIT, len(rules.limit) + len(volumes.limit)),
            terms=terms,
            **new_move(len(plant.items), seed),
        )
        limits, all_rules = self.state.limits, rules + volumes
        limits["value"], limits["most"] = all_rules.values(lots), all_rules.limit

        duals = {name: (stakes.service or 1.0) * own for name, own in prices.by_family.items()} if prices else {}
        self._hour, self._part, self._carry = (duals.get(name, 0.0) for name in ("capacity", "parts", "carry"))
        # Prices come with the volumes' too where this goal leaves those open.
        of_volumes = duals.get("volumes", 0 * volumes.limit) if len(volumes.limit) else volumes.limit
        self._rule = np.concatenate([duals.get("rules", 0 * rules.limit), of_volumes])
        share, unit = _PRICED_PENALTY if prices else 1.0, stakes.lot / stakes.size
        of_lots = (np.repeat(each[plant.routes.item], lots.shape[1]) for each in (unit, stakes.lot))
        firm = np.where(plant.bill.is_part, 1.0, stakes.firmness) * unit
        if problem.hour_prices(goal).any():  # a unit's hours may then be worth far more than its lot suggests
            firm = firm + plant.run_time @ np.broadcast_to(self._hour, plant.regular.shape).max(axis=1)
        self._stakes = {
            "hour": np.broadcast_to(share * problem.hour_stakes(unit)[:, None], plant.regular.shape),
            "rule": share * rule_stakes(all_rules, *of_lots),
            **{name: factor * firm[:, None] + self._part for name, factor in _FIRST_PENALTIES.items()},
        }
        ranks: dict[str, Floats | float] = {"shortage_penalty": _SHORTAGE_GROWTH, "safety_penalty": _SAFETY_GROWTH}
        ranks["rules"] = np.repeat([_RULE_GROWTH, _VOLUME_GROWTH / share], [len(rules.limit), len(volumes.limit)])
        self._most_growth = {} if stakes.can_serve else ranks
        # The service that the goal minimises has a plain price, and any that it leaves open has none.
        self._priced = {_OF_SERVICE[name]: 0.0 for name in ("shortage", "below_safety") if name not in goal.limits}
        self._priced |= {_OF_SERVICE[name]: stakes.service for name in goal.weights if name in _OF_SERVICE}
        # Service that is traded has its limit's dual price. A penalty that grew would only buy it with overloads.
        self._traded = {
            name: goal.limits[name] for name in _OF_SERVICE if name in problem.service_aims and goal.limits.get(name)
        }
        for name in dict.fromkeys(map(_OF_SERVICE.__getitem__, self._traded)):
            self._priced[name] = sum(
                float(np.sum(duals.get(own, 0.0))) for own in self._traded if _OF_SERVICE[own] == name
            )
        if self._traded:
            self._most_growth = ranks
        is_dearer_than_overtime = self._hour > _ABOVE_ITS_PRICE * plant.overtime_cost * (plant.overtime > 0)
        self._is_scarce = problem.hour_prices(goal).any() & is_dearer_than_overtime
        self._lack_price = 0.0 if stakes.service else plant.lack_price[:, None]
        self._growth = {name: np.ones(excess.shape) for name, excess in self._breaches().items()}

    def set_prices(self, credit: float, *, with_real_overtime: bool = False) -> None:
        """Credits what is left unused with a share of its dual price, and charges the penalties on top of that."""
        state, growth, stakes = self.state, self._growth, self._stakes
        slots, hour = state.slots, credit * self._hour
        least = stakes["hour"] + _ABOVE_ITS_PRICE * self._hour
        # Very dear overtime would wall lots in, so it too starts as a penalty, which may rise to its real cost.
        overtime = self.plant.overtime_cost
        overtime = np.maximum(
            overtime if with_real_overtime else np.minimum(overtime, least * growth["overtime"]), hour
        )
        slots["credit"], slots["overtime_cost"], slots["carry_credit"] = hour, overtime - hour, credit * self._carry
        slots["penalty"] = np.maximum(least - overtime, stakes["hour"]) * growth["capacity"]
        state.limits["credit"] = credit * self._rule
        state.limits["penalty"] = (stakes["rule"] + (_ABOVE_ITS_PRICE - credit) * self._rule) * growth["rules"]
        state.stock["credit"] = credit * self._part
        for name in _FIRST_PENALTIES:
            state.stock[name] = self._priced[name] if name in self._priced else stakes[name] * growth[name]
        state.stock["safety_penalty"] += self._lack_price

    def price_scarce_hours(self, progress: float, step: float) -> None:
        """Gives each scarce hour nearly one price below and above capacity. They part as `progress` nears 1.

        Where every period is full, a wall at capacity would let no lot move. So the prices keep the loads in check,
        each following its own by a `step`.
        """
        is_scarce, slots = self._is_scarce, self.state.slots
        if not is_scarce.any():
            return
        excess = slots["load"] / np.maximum(slots["available"], ZERO) - 1
        self._hour = self._hour * (1 + step * np.clip(excess / _FULL_STEP_AT, -1, 1) * is_scarce)
        spread, price = _FIRST_SPREAD * (_LAST_SPREAD / _FIRST_SPREAD) ** progress, self._hour[is_scarce]
        credit = price * (1 - _SPREAD_BELOW * spread)
        slots["credit"][is_scarce], slots["overtime_cost"][is_scarce] = credit, 0.0
        slots["penalty"][is_scarce] = price * (1 + spread) - credit
        self._growth["capacity"][is_scarce] = _GROWTH_IN_SETTLING

    def adapt(self, rise: float, fall: float, *, mends_hours: bool = False) -> bool:
        """Raises each penalty whose limit is broken, and lets the others fall back. Returns whether any is broken.

        The items that break a limit are noted as troubled, with their parents; to mend hours, all that overload.
        """
        breaches, plant = self._breaches(), self.plant
        for name, excess in breaches.items():
            factor = np.where(excess > ZERO, rise, fall)
            self._growth[name] = np.clip(self._growth[name] * factor, 1, self._most_growth.get(name, _RULE_GROWTH))
        broken = {name: excess > _BROKEN for name, excess in breaches.items() if name != "overtime"}
        is_troubled = np.hstack([broken[name] for name in _FIRST_PENALTIES if name in broken]).sum(axis=1) > 0
        is_troubled[plant.bill.parent[is_troubled[plant.bill.part]]] = True
        if mends_hours and broken["capacity"].any():
            in_overload = (plant.routes.uses @ broken["capacity"]) & (self.state.lots["quantity"] > 0)
            is_troubled |= plant.routes.any_by_item(in_overload.any(axis=1))
        count = self.state.move["troubled"] = int(is_troubled.sum())
        self.state.troubled[:count] = np.flatnonzero(is_troubled)
        return any(cells.any() for cells in broken.values())

    def steer_service(self, factor: float) -> bool:
        """Returns whether traded service lies beyond a limit. If so, its price rises, and those of the rules."""
        if not self._traded:
            return False
        stock, plant = self.state.stock, self.plant
        overdue, unsafe = (np.maximum(stock[name] - stock["level"], 0) for name in ("on_time", "safe"))
        lacks = {"shortage": overdue.max(axis=1).sum(), "overdue": overdue.sum(), "below_safety": unsafe.sum()}
        beyond = {_OF_SERVICE[name] for name, limit in self._traded.items() if lacks[name] > limit}
        for name in beyond:
            usual = float(np.median(plant.shortage_price * (_LACK_SHARE if name == "safety_penalty" else 1.0)))
            self._priced[name] = (self._priced[name] + usual) * factor - usual
        if beyond:
            self._growth["capacity"] *= factor
            self._growth["rule_penalty"] *= factor
        return bool(beyond)

    def _breaches(self) -> dict[str, Floats]:
        """Returns the excess over each kind of limit. That of stock is an item's largest, or it would only move on."""
        stock, slots, limits = self.state.stock, self.state.slots, self.state.limits
        level = stock["level"]
        of_stock = {
            "rule_penalty": np.maximum(stock["least"] - level, level - stock["most"]),
            "shortage_penalty": stock["on_time"] - level,
            "safety_penalty": stock["safe"] - level,
        }
        return {
            **{
                name: excess.max(axis=1, keepdims=True) for name, excess in of_stock.items() if name not in self._priced
            },
            "capacity": slots["load"] - slots["available"],
            "overtime": slots["load"] - slots["regular"],
            "rules": limits["value"] - limits["most"],
        }

    def schedule(self) -> Schedule:
        """Returns the schedule with the state's lots, and those of its carried setups that are possible."""
        routes, slots = self.plant.routes, self.state.slots
        lots, wished = cleaned_lots(self.plant, self.state.lots["quantity"]), slots["carried"]
        carried = np.zeros(lots.shape, dtype=bool)
        for resource, t in np.argwhere(wished >= 0):
            k = wished[resource, t]
            if t:
                is_interrupted = wished[resource, t - 1] == k and slots["lots"][resource, t - 1] > 1
                carried[k, t] = lots[k, t] > 0 and lots[k, t - 1] > 0 and not is_interrupted
            else:
                carried[k, t] = lots[k, t] > 0
        carried &= self.plant.may_carry
        places = None
        if len(routes.matrices):
            places = np.argsort(self.state.sequence, axis=2).transpose(0, 2, 1)
            carried &= carries_that_fit(routes.matrices, lots > 0, places)
        return Schedule(routes, lots, without_idle_setups(routes, lots > 0, carried), places)


def _accepts(goal: Goal, start: Solution, criterion: Criterion) -> bool:
    limit = goal.limits.get(criterion, -1.0)
    return start.score[criterion] <= limit + tolerance_of(limit)


def _stock(plant: Plant, goal: Goal, start: Solution, *, is_traded: bool) -> Records:
    """Returns the levels that stock must keep to. Where the goal accepts the start's lack of service, so do they.

    But where service `is_traded`, a price keeps its sum within the goal's limit.
    """
    level, safety = start.audit.stock - start.audit.backlog, plant.safety_stock

    def floor(criterion: Criterion, wanted: Floats) -> Floats:
        is_accepted = (
            _accepts(goal, start, criterion)
            and not is_traded
            and not any(_OF_SERVICE.get(name) == _OF_SERVICE[criterion] for name in goal.weights)
        )
        return np.where(plant.before_first_free_period | is_accepted, np.minimum(wanted, level), wanted)

    on_time = floor("shortage", np.where(plant.may_be_late, -np.inf, 0.0))
    safe = floor("below_safety", np.where(safety > 0, safety, -np.inf))
    if "late" in goal.weights:
        on_time = plant.wanted_level
    lots, least = start.audit.schedule.lots, np.maximum(-most_owed_by_parts(plant), plant.held_level)
    used, supply = plant.bill.usage(start.audit.schedule.assembled), plant.receipts + plant.routes.arrivals(lots)
    wanted = np.maximum(np.where(np.isfinite(safe), safe, np.where(np.isfinite(on_time), on_time, 0.0)), on_time)
    return records(
        r.STOCK,
        level.shape,
        quantity=start.audit.quantity,
        level=level,
        expiring=overdue_supply(plant, supply, used),
        wasted=written_off(plant, lots),
        holding_cost=plant.holding_cost,
        backlog_cost=plant.backlog_cost,
        least=least,
        most=max_cumulative_production(plant) - cumulative_net_demand(plant),
        on_time=on_time,
        safe=safe,
        target=np.maximum(wanted, least),
    )


def _slots(plant: Plant, goal: Goal, start: Solution) -> Records:
    routes, schedule = plant.routes, start.audit.schedule
    only_use = routes.uses & (routes.uses.sum(axis=1, keepdims=True) == 1)
    numbers = np.arange(1, len(routes) + 1)[:, None] * schedule.carried
    overtime = plant.overtime
    if "extra_overtime" in {*goal.limits, *goal.weights}:
        accepted = start.audit.overtime * _accepts(goal, start, "extra_overtime")
        overtime = np.minimum(overtime, np.maximum(plant.granted_overtime, accepted))
    slots = records(
        r.SLOT,
        plant.regular.shape,
        time=Schedule(routes, schedule.lots).load,  # as if no setup were carried
        load=schedule.load,
        lots=routes.uses.T.astype(float) @ (schedule.lots > 0),
        carried=only_use.T.astype(float) @ numbers - 1,
        keeps_setup=(only_use & routes.keeps_setup[:, None]).any(axis=0)[:, None],
        regular=plant.regular,
        available=plant.regular + overtime,
        matrix=-1,
    )
    for line, resource in enumerate(routes.matrices.resource):
        slots["matrix"][resource] = line
        slots["lots"][resource] += routes.matrices.firm[line].sum(axis=0)
        slots["opening"][resource] = routes.matrices.nothing
        slots["opening"][resource, 0] = routes.matrices.opening[line]
    return slots


def _families(plant: Plant, lots: Floats) -> Records:
    """Returns the families of `usual_changeovers`. A firm order counts as a lot that never moves."""
    routes, own = plant.routes, len(plant.routes.changeovers)
    count = routes.usual_changeovers.members.astype(np.float32) @ (lots > 0)
    families = records(r.FAMILY, count.shape, lots=count)
    families["time"][:own], families["cost"][:own] = routes.changeovers.time[:, None], routes.changeovers.cost[:, None]
    if len(routes.matrices):
        families["lots"][own:] += np.vstack([*routes.matrices.firm])
        families["kept"][own:] = np.vstack([*routes.matrices.kept])
    return families


def _sequence(schedule: Schedule) -> Records:
    """Returns each line's families in their order. Numbers that the line does not use come last."""
    if schedule.places is None:
        return np.zeros((0, 0, 0), dtype=np.int64)
    places = np.where(schedule.routes.matrices.exists[:, :, None], schedule.places, np.inf)
    return np.ascontiguousarray(np.argsort(places, axis=1, kind="stable").transpose(0, 2, 1), dtype=np.int64)


def _volumes(plant: Plant, goal: Goal, start: Solution) -> LinearRules:
    if "off_aggregate" not in {*goal.limits, *goal.weights}:
        return LinearRules.none(plant)
    rules = volume_rules(plant)
    if _accepts(goal, start, "off_aggregate"):
        return LinearRules(
            rules.per_unit, rules.per_lot, np.maximum(rules.limit, rules.values(start.audit.schedule.lots))
        )
    return rules


def _terms(rules: LinearRules) -> tuple[Records, dict[str, Floats]]:
    """Returns the rules' coefficients in the lots' order, and where each lot's begin and end."""
    both = sparse.coo_array(sparse.csr_array((rules.per_unit + 1j * rules.per_lot).T))
    terms = records(r.TERM, both.nnz, limit=both.col, per_unit=both.data.real, per_lot=both.data.imag)
    return terms, {name: np.asarray(ends) for name, ends in ranges("term", both.row, both.shape[0]).items()}
