"""Haas's two-stage hierarchy, one period at a time. Parts below the second stage follow by MRP."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planning_core.aggregate.monthly import by_group, by_own_periods, groups, mean_by_group
from planning_core.aggregate.type_data import type_data_of
from planning_core.disaggregate import methods
from planning_core.disaggregate.splitter import SplitOptions, Splitter
from planning_core.parts.bom import BillOfMaterials, buildable
from planning_core.parts.joint_disaggregation import share_jointly
from planning_core.parts.mrp import explode
from planning_core.parts.two_stage import PartTypes, plan_types
from planning_core.plant import Floats, Indices
from planning_core.schedule.stock import projected_stock
from planning_core.solvers import SolverName
from planning_core.tolerances import MIN_DIVISOR, NEGLIGIBLE, ROUNDOFF, SAME

HierarchySplit = Literal["joint", "knapsack", "erot"]


@dataclass(frozen=True)
class HierarchyOptions:
    split: HierarchySplit = "joint"
    flexibility: bool = True
    feedback: bool = True
    rule: str = "silver-meal"
    solver: SolverName = "highs"


def flexible_inventory(spare: Floats, uses: Floats, kind: Indices) -> Floats:
    """Returns the spare parts of each type that can be used whichever product is made. `uses` is (products, parts)."""
    most = uses.max(axis=0)
    products = np.full(kind.max() + 1, np.inf)
    np.minimum.at(products, kind[most > 0], (np.maximum(spare, 0) / np.where(most > 0, most, 1))[most > 0])
    per_product = by_group(kind, uses.T)
    return np.nan_to_num(products, posinf=0) * np.nan_to_num(
        np.where(per_product > 0, per_product, np.inf).min(axis=1), posinf=0
    )


def plan_horizon(bill: BillOfMaterials, options: HierarchyOptions) -> Floats:
    """Returns orders for all items, as the hierarchy would release them if the forecast came true."""
    periods, now = len(bill.plant.periods), bill
    orders = np.zeros(bill.plant.demand.shape)
    for t in range(periods):
        orders[:, t] = plan_period(now, options)
        if t + 1 < periods:
            now = now.after(orders[:, t], now.plant.demand[:, 0], now.plant.demand[:, 1:])
    return orders


def plan_period(bill: BillOfMaterials, options: HierarchyOptions) -> Floats:
    """Returns the first period's orders."""
    return plan_period_with_volumes(bill, options)[0]


def plan_period_with_volumes(bill: BillOfMaterials, options: HierarchyOptions) -> tuple[Floats, Floats]:
    """Returns the first period's orders, and the aggregate plan behind them, of shape (product types, periods)."""
    planner = _PeriodPlanner(bill, options)
    expected = planner.single_stage()
    usable = planner.effective_inventory(expected)
    factors = planner.average_factors()
    made, ordered, left = plan_types(planner.types, planner.part_types(usable, factors), options.solver)
    lots, orders = planner.disaggregate(made, ordered)
    if options.feedback:
        usable, factors = planner.corrected(usable, factors, made, left, lots)
        made, ordered, _ = plan_types(planner.types, planner.part_types(usable, factors), options.solver)
        lots, orders = planner.disaggregate(made, ordered)
    schedule = np.zeros(bill.plant.demand.shape)
    schedule[planner.products], schedule[planner.parts, 0] = (
        np.hstack([lots, planner.by_mix(made)[:, lots.shape[1] :]]),
        orders,
    )
    if len(bill.levels) > 2:
        shares = (
            planner.requirement / np.maximum(by_group(planner.kind, planner.requirement), MIN_DIVISOR)[planner.kind]
        )
        schedule[planner.parts, 1:] = shares[:, None] * ordered[planner.kind, 1:]
        schedule = explode(bill, schedule, options.rule, first_level=2).audit.orders
    return buildable(bill, schedule, 1)[:, 0], made


class _PeriodPlanner:
    def __init__(self, bill: BillOfMaterials, options: HierarchyOptions) -> None:
        plant, self.options = bill.plant, options
        self.products, self.parts = bill.levels[:2]
        tables = {"families": [{"family": name, "setup_cost": cost} for name, cost in bill.family_setups.items()]}
        view = by_own_periods(replace(plant.only(self.products), tables=tables))
        self.types = type_data_of(view, workforce=False)
        self.splitter = Splitter(view, SplitOptions("erot" if options.split == "erot" else "haas"))
        self.product_plant, self.plant, self.lead = view.plant, plant.only(self.parts), bill.lead[self.parts]
        self.uses = bill.uses[self.products][:, self.parts].toarray()
        sources = [str(np.flatnonzero(times)) for times in self.plant.run_time]
        self.kind = groups(tuple(map(str, zip(self.plant.types, self.lead.tolist(), sources, strict=True))))[1]
        self.supply = projected_stock(self.plant, np.zeros(self.plant.demand.shape))
        self.ahead = min(int(self.lead.max()) + 1, len(plant.periods))
        self.requirement = self.product_plant.demand.sum(axis=1) @ self.uses

    def by_mix(self, volumes: Floats) -> Floats:
        wanted, kind = self.product_plant.demand.sum(axis=1) + ROUNDOFF, self.splitter.type_of
        return (wanted / by_group(kind, wanted)[kind])[:, None] * volumes[kind]

    def average_factors(self) -> Floats:
        by_product = by_group(self.kind, self.uses.T).T
        factors = mean_by_group(self.splitter.type_of, by_product, self.product_plant.demand.sum(axis=1))
        return np.repeat(factors[:, :, None], len(self.product_plant.periods), axis=2)

    def part_types(self, usable: Floats, factors: Floats) -> PartTypes:
        plant, kind = self.plant, self.kind
        lead = np.zeros(kind.max() + 1, dtype=np.intp)
        lead[kind] = self.lead
        hours = plant.run_time + plant.setup_time * len(plant.periods) / np.maximum(self.requirement, 1)[:, None]
        costs = {
            name: mean_by_group(kind, getattr(plant, name), self.requirement) for name in ("unit_cost", "holding_cost")
        }
        in_reach = np.arange(len(plant.periods)) >= lead[:, None]
        required = by_group(kind, np.maximum(plant.safety_stock - self.supply, 0)) * in_reach
        hours = mean_by_group(kind, hours, self.requirement)
        return PartTypes(lead, hours, **costs, usable=usable, required=required, factors=factors)

    def single_stage(self) -> Floats:
        """Returns what would be assembled if parts were unlimited. Shape (products, periods)."""
        factors = 0 * self.average_factors()
        free = self.part_types(np.zeros(factors.shape[1:]), factors)
        made = plan_types(self.types, replace(free, required=0 * free.required), self.options.solver)[0]
        return np.hstack([self.splitter.all_months(made[:, : self.ahead]).by_item, self.by_mix(made)[:, self.ahead :]])

    def effective_inventory(self, expected: Floats) -> Floats:
        """Returns the part stock that is expected to be used or, with flexibility, suits any product. By type and
        period.
        """
        supply, use = np.maximum(self.supply, 0), (self.uses.T @ expected).cumsum(axis=1)
        usable = by_group(self.kind, np.minimum(use, supply))
        if self.options.flexibility:
            usable += flexible_inventory(supply[:, 0] - use[:, 0], self.uses, self.kind)[:, None]
        return np.minimum.accumulate(np.minimum(usable, by_group(self.kind, supply))[:, ::-1], axis=1)[:, ::-1]

    def corrected(
        self, usable: Floats, factors: Floats, made: Floats, left: Floats, lots: Floats
    ) -> tuple[Floats, Floats]:
        """Returns effective inventory and factors as the disaggregation showed them to be."""
        kind, done = self.splitter.type_of, by_group(self.splitter.type_of, lots)
        spare = self.supply[:, 0] - self.uses.T @ lots[:, 0]
        exhausted = by_group(self.kind, ((spare < NEGLIGIBLE) & (self.lead > 0)).astype(float)) > 0
        too_high = factors[:, :, 0].T @ (made[:, 0] - done[:, 0]) * exhausted
        too_low = np.where(left[:, 0] < NEGLIGIBLE, flexible_inventory(spare, self.uses, self.kind), 0.0)
        usable = usable.copy()
        usable[:, 0] = np.clip(
            usable[:, 0] - too_high + too_low, 0, by_group(self.kind, np.maximum(self.supply[:, 0], 0))
        )
        actual, factors = (
            by_group(kind, by_group(self.kind, self.uses.T).T[:, :, None] * lots[:, None, :]),
            factors.copy(),
        )
        known = np.broadcast_to(done[:, None, :] > SAME, actual.shape)
        factors[:, :, : self.ahead][known] = (actual / np.maximum(done[:, None, :], SAME))[known]
        return np.maximum.accumulate(usable, axis=1), factors

    def disaggregate(self, made: Floats, ordered: Floats) -> tuple[Floats, Floats]:
        """Returns the products' lots as far as the longest lead time, and the first period's part orders."""
        product_plant, level = self.product_plant, self.product_plant.on_hand
        lots, orders = np.zeros((len(level), self.ahead)), np.zeros(len(self.lead))
        for t in range(self.ahead):
            spare = self.supply[:, t] - self.uses.T @ lots.sum(axis=1)
            due, frozen = self.lead == t, self.lead > t
            if self.options.split == "joint":
                lots[:, t], orders[due] = self._jointly(t, level, made[:, t], ordered[:, 0], spare)
            else:
                for k, total in enumerate(made[:, t]):
                    rows, lots[rows, t] = self.splitter.month(t, level, k, total)
            wanted = self.uses.T @ lots[:, t]
            share = np.divide(
                np.maximum(spare, 0),
                wanted,
                out=np.ones(len(wanted)),
                where=frozen & (wanted > np.maximum(spare, 0) + SAME),
            )
            lots[:, t] *= np.where(self.uses > 0, share, 1).min(axis=1)
            short = self.plant.safety_stock[:, t] + self.uses.T @ lots[:, t] - spare
            orders[due] = self._part_orders(short, ordered[:, 0], orders)[due]
            level = level + lots[:, t] + product_plant.receipts[:, t] - product_plant.demand[:, t]
        return lots, orders

    def _part_orders(self, short: Floats, totals: Floats, joint: Floats) -> Floats:
        """Returns each part's order. It exceeds the type's total where the true mix needs more than the average one."""
        plant, lower = self.plant, np.maximum(short, 0)
        if self.options.split == "joint":
            return np.maximum(joint, lower)
        rate = (self.requirement / len(plant.periods) + ROUNDOFF)[:, None]
        costs = (plant.setup_cost[:, 0], plant.holding_cost[:, 0], plant.backlog_cost[:, 0], 0 * lower)
        members = methods.Members(rate, rate[:, 0] - short, lower, lower + np.inf, -short / rate[:, 0], *costs)
        method, found = methods.equal_run_out if self.options.split == "erot" else methods.knapsack, lower.copy()
        for k, total in enumerate(totals):
            rows = self.kind == k
            found[rows] = method(max(total, lower[rows].sum()), members[rows], None)
        return found

    def _jointly(self, t: int, level: Floats, made: Floats, ordered: Floats, spare: Floats) -> tuple[Floats, Floats]:
        """Returns period t's lots, and the orders of the parts that can just arrive for them, from one convex
        program.
        """
        views = [self.splitter.members(t, level, k) for k in range(len(made))]
        chosen = [methods.triggered(total, view.families) for total, view in zip(made, views, strict=True)]
        mixes = [view.mix(self.uses) for view in views]
        due, limited = np.flatnonzero(self.lead == t), self.lead >= t
        families, kinds = sum(len(m.lower) for m in chosen), np.unique(self.kind[due], return_inverse=True)
        use = np.vstack(mixes).T
        needed = (use[due] @ np.concatenate([m.lower for m in chosen]) > spare[due]) | (
            np.bincount(kinds[1])[kinds[1]] == 1
        )
        # What the lower bounds use is known item by item; only the rest goes by the family's mix.
        spare = spare + use @ np.concatenate([m.lower for m in chosen])
        spare -= np.sum([view.items.lower @ self.uses[view.rows] for view in views], axis=0)
        limits = (np.hstack([use, -np.eye(len(spare))[:, due]])[limited], spare[limited])
        group = np.concatenate(
            [*(np.full(len(m.lower), k) for k, m in enumerate(chosen)), len(made) + kinds[1]]
        ).astype(np.intp)
        totals = np.concatenate([made, ordered[kinds[0]]])
        for members in (chosen, [view.families for view in views]):  # all families, if those that run out lack parts
            weights = [np.maximum(m.setup_cost, ROUNDOFF) * m.demand.sum(axis=1) * (m.upper > 0) for m in members]
            weights.append(np.maximum(self.plant.setup_cost[due, 0], ROUNDOFF) * self.requirement[due] * needed)
            lower = np.concatenate([*(m.lower for m in members), np.zeros(len(due))])
            upper = np.concatenate([*(m.upper for m in members), np.full(len(due), np.inf)])
            found = share_jointly(np.concatenate(weights), (lower, upper), group, totals, limits, self.options.solver)
            if found[:families].sum() >= made.sum() * (1 - SAME):
                break
        lots = np.zeros(len(level))
        for k, view in enumerate(views):
            lots[view.rows] = self.splitter.to_items(view, found[group == k])
        return lots, found[families:]
