"""Simulated annealing on lots and carried setups. Capacity and stock limits may be broken on the way, at a penalty."""

import time
from dataclasses import dataclass

import numpy as np

from planning_core.mps.factory_search.annealing_state import Records, State, schedule_of, state_of
from planning_core.mps.goal import Goal, Solution
from planning_core.mps.options import Deadline
from planning_core.mps.search.cleaning import cleaned_lots
from planning_core.plant import Floats, Plant
from planning_core.plant.factory import Factory
from planning_core.schedule.audit import audit
from planning_core.schedule.instability import ORDER_MEASURES, Measure
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import SAME, ZERO

# Temperatures, as shares of what is at stake in a typical lot.
_HOT, _COLD = 0.4, 0.008
_STAGES, _MOST_REPAIR_STAGES = 120, 30
_RISE, _FALL, _RISE_IN_REPAIR = 1.2, 0.96, 2.0  # of a penalty, in one stage


@dataclass(frozen=True)
class Cooling:
    moves: int
    heat: float  # as a share of the usual first temperature
    seed: int


def anneal(
    plant: Plant, measure: Measure, goal: Goal, price: float, start: Solution, cooling: Cooling, deadline: Deadline
) -> Solution:
    """Returns the audited plan at the end of the cooling, whether or not it keeps every rule.

    It minimises cost + `price` x instability, with the service that the goal asks for.
    """
    from planning_core.mps.factory_search.annealing_moves import try_moves  # loads Numba

    factory = plant.factory
    assert factory is not None
    state = state_of(plant, factory, measure, goal, price, start, cooling.seed)
    stake, size = _typical_lots(plant, factory, measure, price, start)
    penalties = _Penalties(factory, state, stake / size)
    hot, cold = cooling.heat * _HOT * float(stake.mean()), _COLD * float(np.median(stake))
    moves = cooling.moves // _STAGES + 1
    try_moves(state, 0, cold)
    tried, began = 0, time.monotonic()
    for stage, temperature in enumerate(np.geomspace(max(hot, cold), cold, _STAGES)):
        try_moves(state, min(moves, 1000) if not stage else moves, temperature)
        penalties.adapt(_RISE, _FALL)
        # Cooling must end in time, or its work is lost.
        tried += moves if stage else min(moves, 1000)
        in_time = tried / max(time.monotonic() - began, SAME) * deadline.left / (1.1 * _STAGES - stage)
        moves = min(cooling.moves // _STAGES, int(in_time)) + 1
    for stage in range(_MOST_REPAIR_STAGES):
        state.slots["overtime_cost"] = penalties.overtime_cost
        try_moves(state, moves if deadline.left else moves // 4, cold / 4 ** min(stage + 1, 5))
        if not penalties.adapt(_RISE_IN_REPAIR, 1.0) and stage >= 4:
            break
    lots = cleaned_lots(plant, measure, state.lots["quantity"].copy())
    annealed = schedule_of(factory, state, lots)
    plans = [Solution.of(audit(plant, annealed), measure)]
    if factory.keeps_setup.any():  # the loops carry no setup without a lot, though that may save a changeover
        plans.append(Solution.of(audit(plant, Schedule.of_lots(plant, lots, annealed.carried)), measure))
    return min(plans, key=lambda plan: (len(plan.audit.violations), plan.score["cost"], plan.audit.load.sum()))


def _typical_lots(
    plant: Plant, factory: Factory, measure: Measure, price: float, start: Solution
) -> tuple[Floats, Floats]:
    """Returns the money that is at stake in one of each item's lots, and its size. Shapes (items,)."""
    quantity, changeovers = start.audit.quantity, factory.changeovers
    needed = plant.demand + factory.bill.usage(np.maximum(quantity, plant.demand))
    size = np.maximum(quantity.sum(axis=1) / np.maximum((quantity > 0).sum(axis=1), 1), needed.mean(axis=1))
    size = np.where(size > 0, size, max(size.mean(), SAME))
    extra = factory.setup_cost + (changeovers.cost / changeovers.members.sum(axis=1)) @ changeovers.members
    setup = plant.setup_cost.mean(axis=1) + extra[factory.routes.first]
    stake = np.maximum(setup, 0.3 * plant.holding_cost.mean(axis=1) * size)
    stake += 0.3 * price * (2 if measure in ORDER_MEASURES else size)
    return np.where(stake > 0, stake, max(stake.mean(), SAME)), size


class _Penalties:
    """Each rises while its limit is broken, and falls back while it is kept."""

    def __init__(self, factory: Factory, state: State, per_unit: Floats) -> None:
        self.state, run_time = state, factory.routes.run_time
        for name, factor in (("rule_penalty", 6), ("shortage_penalty", 4), ("safety_penalty", 2)):
            state.stock[name] = factor * per_unit[:, None]
        per_hour = [per_unit[factory.routes.item][times > 0] / times[times > 0] for times in run_time.T]
        state.slots["penalty"] = np.reshape([np.median(p) if len(p) else per_unit.max() for p in per_hour], (-1, 1))
        # Very dear overtime would wall lots in, so it too starts as a penalty, which may rise to its real cost.
        self.overtime_cost = state.slots["overtime_cost"].copy()
        state.slots["overtime_cost"] = np.minimum(self.overtime_cost, state.slots["penalty"])
        self._overtime_growth = self.overtime_cost / np.maximum(state.slots["overtime_cost"], ZERO)
        state.volumes["penalty"] = np.median(per_unit)
        self._first = [records[name].copy() for records, name, _, _ in self._breaches()]

    def adapt(self, rise: float, fall: float) -> bool:
        """Returns whether any limit is broken."""
        is_broken = False
        for (records, name, excess, most), first in zip(self._breaches(), self._first, strict=True):
            records[name] = np.clip(records[name] * np.where(excess > ZERO, rise, fall), first, most * first)
            is_broken |= name != "overtime_cost" and bool((excess > 10 * ZERO).any())
        return is_broken

    def _breaches(self) -> list[tuple[Records, str, Floats, Floats | float]]:
        """Returns each kind's records, its penalty's name, the excess, and the most that the penalty may grow by.

        Where not all can be kept, those limits rank the kinds: rules first, then demand, safety stock and volumes.
        """
        stock, slots, volumes = self.state.stock, self.state.slots, self.state.volumes
        level, made = stock["level"], volumes["made"]
        return [
            (
                stock,
                "rule_penalty",
                np.max([stock["least"] - level, level - stock["most"], stock["expiring"]], axis=0),
                1e8,
            ),
            (slots, "penalty", slots["load"] - slots["available"], 1e8),
            (slots, "overtime_cost", slots["load"] - slots["regular"], self._overtime_growth),
            (stock, "shortage_penalty", stock["on_time"] - level, 1e4),
            (stock, "safety_penalty", stock["safe"] - level, 3e2),
            (volumes, "penalty", np.maximum(volumes["lower"] - made, made - volumes["upper"]), 1e2),
        ]
