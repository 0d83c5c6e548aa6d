"""A goal with its linking rows priced: a lower bound for any prices of 0 or more."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planning_core.mps.goal import Criterion, Goal, Solution
from planning_core.mps.search.bounds import links
from planning_core.mps.search.bounds.activities import PEAKS, Activities
from planning_core.mps.search.bounds.items import ItemPricing
from planning_core.mps.search.bounds.lines import LinePricing
from planning_core.mps.search.bounds.links import Links, Stakes
from planning_core.mps.search.loops.records import PIECE_WORK
from planning_core.mps.search.problem import Problem
from planning_core.plant import Floats
from planning_core.plant.arrays import shifted
from planning_core.schedule.expiry import cost_of_sure_write_offs, lives, may_waste, opening_stock_due
from planning_core.schedule.instability import is_worst_item, item_weights
from planning_core.schedule.requirements import cumulative_net_demand, most_owed_by_parts
from planning_core.tolerances import MIN_DIVISOR, ROUNDOFF

_SET_UP, _SET_UP_PER_CELL, _COVER_SET_UP = 0.012, 2e-6, 0.02  # work
_EVALUATION, _EVALUATION_PER_CELL = 4e-4, 2.5e-7
_FULL = 0.999  # of a peak's cost


@dataclass(frozen=True, eq=False)
class Priced:
    """What the items do at some prices."""

    duals: Floats  # (rows,)
    bound: float
    activities: Floats


class Relaxation:
    def __init__(self, problem: Problem, goal: Goal, plan: Solution) -> None:
        """The goal's limits must be on service alone. The plan only gives the prices their scale."""
        plant = self.plant = problem.plant
        a = self.activities = Activities(plant)
        self.items, self.lines = ItemPricing(problem, goal, a), LinePricing(plant, a)
        self.typical_value = goal.value(plan) or 1.0
        self.work = _SET_UP + _SET_UP_PER_CELL * problem.size
        self._work_of_evaluation = _EVALUATION + _EVALUATION_PER_CELL * problem.size + self.lines.work

        criteria, constants = self._criteria(problem)
        self.cost = np.sum([weight * criteria[name] for name, weight in goal.weights.items()], axis=0)
        self.constant = sum(weight * constants.get(name, 0.0) for name, weight in goal.weights.items())
        part_lack = (plant.safety_stock + np.nan_to_num(most_owed_by_parts(plant), posinf=0))[
            : len(plant.items) * plant.plans_parts
        ]
        self.upper = a.vector(overtime=goal.most_overtime(plant), part_lack=part_lack, **dict.fromkeys(PEAKS, np.inf))
        a.of(self.upper, "changeover")[:] = 1
        if (wastes := may_waste(plant)[:, None]).any():
            dated = opening_stock_due(plant) + shifted(
                plant.receipts.cumsum(axis=1) + problem.largest(goal).cumulative, lives(plant)
            )
            a.of(self.upper, "wasted")[:] = dated * wastes
            a.of(self.upper, "also_owed")[:] = dated * (wastes & ~plant.bill.is_part[:, None])

        stakes = _stakes(problem, goal, plan)
        aims, unit = problem.service_aims, np.median(stakes.unit)
        self._beyond_aims = {name: limit - aims[name] for name, limit in goal.soft_limits.items() if name in aims}
        families = [
            *links.capacity_links(plant, a, stakes),
            *links.setup_links(plant, a, stakes),
            *links.family_cover_links(plant, a, stakes, problem.net(goal)),
            *links.stock_links(plant, a, stakes, problem.net(goal), goal),
            *links.echelon_links(plant, a, stakes, problem.net(goal)),
            *links.rule_links(plant, a, stakes, problem.shop_rules, goal),
            *links.measure_links(plant, a, stakes, problem.measure),
            *links.shortage_links(plant, a, stakes, goal),
            *(
                Links(name, sparse.csr_array(criteria[name][None]), np.array([aims.get(name, limit)]), unit)
                for name, limit in goal.soft_limits.items()
                if name in criteria
            ),
        ]
        self._stack(families)
        self.work += _COVER_SET_UP * ("cover" in self._families)

    def _criteria(self, problem: Problem) -> tuple[dict[Criterion, Floats], dict[Criterion, float]]:
        """Returns each criterion's factors, and its constant. A part's lack of service may count for too little."""
        plant, a = self.plant, self.activities
        holding, is_part = plant.holding_cost, plant.bill.is_part[:, None]
        avoidable = ~(plant.before_first_free_period | is_part)
        cost = a.vector(
            lot=plant.by_route.unit_cost,
            paid=plant.by_route.setup_cost,
            arrived=holding,
            used=-holding[plant.bill.part],
            owed=(holding + plant.backlog_cost) * ~is_part,
            lack=plant.lack_price[:, None] * (avoidable & (plant.safety_stock > 0)),
            part_lack=plant.lack_price[: len(plant.items) * plant.plans_parts, None],
            overtime=plant.overtime_cost,
            changeover=plant.routes.changeovers.cost[:, None],
            turn=plant.routes.matrices.cost.reshape(-1, 1),
        )
        if may_waste(plant).any():
            a.of(cost, "wasted")[:], a.of(cost, "also_owed")[:] = -holding, holding + plant.backlog_cost
            a.of(cost, "wasted")[:, -1] += plant.unit_value
        of_all_items = a.vector(change=1, swing=item_weights(plant, problem.measure)[:, None])
        criteria: dict[Criterion, Floats] = {
            "cost": cost,
            "instability": a.vector(worst=1) if is_worst_item(problem.measure) else of_all_items,
            "late": a.vector(lack=avoidable & np.isfinite(plant.wanted_level)),
            "shortage": a.vector(short=1),
            "overdue": a.vector(owed=avoidable & ~plant.may_be_late),
            "below_safety": a.vector(lack=avoidable & (plant.safety_stock > 0), part_lack=1),
        }
        return criteria, {
            "cost": cost_of_sure_write_offs(plant) - float((holding * cumulative_net_demand(plant)).sum())
        }

    def _stack(self, families: list[Links]) -> None:
        kept = [np.isfinite(family.limit) for family in families]

        def joined(values: list[Floats]) -> Floats:
            return np.concatenate(
                [np.broadcast_to(own, rows.shape)[rows] for own, rows in zip(values, kept, strict=True)]
            )

        self.matrix = sparse.vstack(
            [f.matrix[rows.ravel()] for f, rows in zip(families, kept, strict=True)], format="csr"
        )
        self.limit = joined([family.limit for family in families])
        self.scale = joined([np.asarray(family.scale, dtype=float) for family in families])
        self.first = joined([np.asarray(family.first, dtype=float) for family in families])
        ends = np.cumsum([rows.sum() for rows in kept])
        self._families = {
            f.name: (rows, end - rows.sum(), end) for f, rows, end in zip(families, kept, ends, strict=True)
        }
        self._by_column = self.matrix.T.tocsr()
        sets_peaks = sparse.diags_array(joined([np.array(float(family.sets_peaks)) for family in families]))
        self._peaks = []
        for name in PEAKS:
            if (entries := self._by_column[self.activities.at[name]]).nnz:
                own_rows = (entries < 0).astype(float) @ sets_peaks
                self._peaks.append((name, own_rows, entries - entries.minimum(0) @ sets_peaks))

    def duals_of(self, name: str, duals: Floats) -> Floats | None:
        """Returns the prices of a family of rows, in its own shape; None if the plant has no such rows."""
        if name not in self._families:
            return None
        rows, start, end = self._families[name]
        prices = np.zeros(rows.shape)
        prices[rows] = duals[start:end]
        return prices

    def proved_by(self, priced: Priced) -> float:
        """Returns the bound for the goal's own limits on service, where its rows hold the tighter aims."""
        rows = self._families
        return priced.bound - sum(priced.duals[rows[name][1]] * room for name, room in self._beyond_aims.items())

    def for_its_price_of_change(self, duals: Floats) -> Floats:
        """Returns another goal's prices, with those that share out the price of change adding up to this goal's."""
        duals = duals.copy()
        for name, own_rows, other_rows in self._peaks:
            if name in ("worst", "swing"):
                duals += own_rows.T @ (own_rows @ duals == 0) * self.first
                cost = self.cost[self.activities.at[name]] + other_rows @ duals
                duals *= 1 + own_rows.T @ (cost / np.maximum(own_rows @ duals, MIN_DIVISOR) - 1)
        return duals

    def at(self, duals: Floats) -> Priced:
        """Returns the bound at these prices, once those of each peak's rows are cut to what that peak costs."""
        a, duals, costs = self.activities, duals.copy(), {}
        for name, own_rows, other_rows in self._peaks:
            costs[name] = self.cost[a.at[name]] + other_rows @ duals
            excess = 1 - np.clip(costs[name] / np.maximum(own_rows @ duals, MIN_DIVISOR), 0, 1)
            duals *= 1 - own_rows.T @ excess
        prices = self.cost + self._by_column @ duals
        value, activities, pieces = self.items.best_at(prices)
        value += self.lines.add_best_at(prices, activities)
        self.work += self._work_of_evaluation + PIECE_WORK * pieces

        pays = (prices < 0) & np.isfinite(self.upper) & (self.upper > 0)
        activities[pays] = self.upper[pays]
        for name, own_rows, _ in reversed(self._peaks):
            activities[a.at[name]] = 0
            # Where its rows' prices add up to its cost, any height is as good, and this one keeps that so.
            paid = own_rows @ duals
            height = own_rows @ (duals * (self.matrix @ activities - self.limit)) / np.maximum(paid, MIN_DIVISOR)
            activities[a.at[name]] = np.where(paid >= _FULL * costs[name], np.maximum(height, 0), 0.0)
            activities[a.at[name]][costs[name] < 0] = 1  # only a changeover can earn more than it costs
        terms = np.array([value, prices[pays] @ self.upper[pays], -duals @ self.limit, self.constant])
        return Priced(duals, float(terms.sum() - ROUNDOFF / 10 * np.abs(terms).sum()), activities)


def _stakes(problem: Problem, goal: Goal, plan: Solution) -> Stakes:
    price = goal.weights.get("instability", 0.0)
    lot, size = problem.typical_lots(plan, price)
    if "cost" not in goal.weights:  # the goal counts units
        lot = size
    hours = problem.hour_prices(goal)
    lot = lot + problem.setup_hours_worth(hours)
    hour = np.maximum(problem.hour_stakes(lot / size), hours.mean(axis=1))
    return Stakes(lot, lot / size, hour, hours, price, goal.weights.get("cost", 0.0))
