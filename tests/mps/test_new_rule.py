"""A new shop rule takes a column, a constraint and a check, as CONTRIBUTING.md says. Two are added here that way."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.generate import generate
from data.generate import build
from planning_core import frontier, solve
from planning_core.mps.goal import Goal
from planning_core.mps.model.shop_rules import SHOP_RULES, shop_rule
from planning_core.mps.model.variables import cells
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.runner import Runner
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.rules import CHECKS, check, item_sentences
from planning_core.tables.schema import TABLES, Column
from tests.mps.searches import search_with
from tests.plants import TINY, plant_of


@pytest.fixture(autouse=True)
def _two_more_rules(monkeypatch):
    for table, name in (("items", "lot_cap"), ("capacity", "max_setups")):
        columns = (*TABLES[table].columns, Column(name, "number", "A limit.", blank="no limit"))
        monkeypatch.setitem(TABLES, table, replace(TABLES[table], columns=columns))

    @shop_rule(when=lambda plant: np.isfinite(plant.item_columns["lot_cap"]).any())
    def lots_keep_their_maximum(m):
        most = m.plant.by_route.item_columns["lot_cap"]
        for k, t in np.ndindex(m.lot.shape):
            if np.isfinite(most[k]):
                yield m.lot[k, t] <= most[k]

    @check
    def lots_are_within_their_maximum(plant, schedule):
        too_large = schedule.lots > plant.by_route.item_columns["lot_cap"][:, None] + 1e-6
        yield from item_sentences(plant, "is above its largest lot", plant.routes.any_by_item(too_large))

    @shop_rule(when=lambda plant: np.isfinite(plant.capacity_columns["max_setups"]).any())
    def setups_are_limited(m):
        most = m.plant.capacity_columns["max_setups"]
        for r, t in cells(np.isfinite(most)):
            yield m.total((m.plant.routes.uses[:, r], m.runs[:, t])) <= most[r, t]

    @check
    def setups_are_within_their_limit(plant, schedule):
        setups = plant.routes.uses.T.astype(int) @ (schedule.lots > 0)
        for r, t in np.argwhere(setups > plant.capacity_columns["max_setups"]):
            yield f"{plant.resources[r]} has too many setups in {plant.periods[t]}"

    yield
    del SHOP_RULES[-2:], CHECKS[-2:]


LIMITED = {**TINY, "items": "item,holding_cost,setup_cost,lot_cap|A,1,25,20"}


def test_the_curve_loses_the_plan_that_breaks_the_rule(solver):
    plant = plant_of(**LIMITED)
    assert [plan.cost for plan in frontier(plant, solver=solver)] == [60, 75]  # see TINY: the lot of 30 is gone
    assert audit_quantities(plant, [[30, 0, 0]]).violations == ("A is above its largest lot in 2",)


def test_a_replay_keeps_the_rule():
    options = ReplayOptions(horizon=3, cycles=4, variation=0, replications=1)
    (policy,) = replay(plant_of(**LIMITED), ["cheapest"], options, Runner(1)).policies
    assert max(row["quantity"] for row in policy.executed) == 20


def test_a_rule_that_items_share_gives_the_optimum_of_brute_force(solver):
    demand, holding = np.array([[2, 1, 2], [0, 3, 1]]), np.array([1, 2])
    plant = plant_of(
        items="item,holding_cost,setup_cost|A,1,1|B,2,1",
        demand="item,1,2,3|A,2,1,2|B,0,3,1",
        routings="item,resource,run_time|A,M,1|B,M,1",
        capacity="resource,regular,max_setups|M,9,1",
    )
    plans = np.array(list(product(range(6), repeat=6))).reshape(-1, 2, 3)
    stock = (plans - demand).cumsum(axis=2)
    allowed = (stock >= 0).all(axis=(1, 2)) & ((plans > 0).sum(axis=1) <= 1).all(axis=1)
    costs = stock.sum(axis=2) @ holding + (plans > 0).sum(axis=(1, 2))
    assert costs[allowed].min() > costs[(stock >= 0).all(axis=(1, 2))].min()
    assert solve(plant, solver=solver).cost == pytest.approx(costs[allowed].min())


def test_on_a_plant_with_routes_the_rule_counts_each_line(solver):
    """Each line may run one lot. Both items need the first period, so one takes its dear route: 5 units at 1."""
    plant = plant_of(
        items="item,holding_cost|A,1|B,1",
        demand="item,1|A,5|B,8",
        routings="item,route,resource,run_time,run_cost|A,m,M,1,0|A,n,N,1,1|B,m,M,1,0|B,n,N,1,1",
        capacity="resource,regular,max_setups|M,99,1|N,99,1",
    )
    plan = solve(plant, solver=solver)
    assert (plan.status, plan.cost, plan.shortage) == ("optimal", 5, 0)


@pytest.mark.parametrize("rule", ["lot_cap", "max_setups"])
@pytest.mark.parametrize("items", [30, 310])
def test_the_search_keeps_the_rule_at_any_size(items, rule):
    free = build(generate(items, 10, load=0.6, seed=4))
    goal = Goal({"cost": 1.0, "instability": 0.2})
    unlimited = search_with(free, "change", gap=0.02).minimise(goal)
    most_lot, most_setups = 2 * free.demand.max(axis=1), 0.8 * (unlimited.audit.quantity > 0).sum(axis=0).max() // 1
    if rule == "lot_cap":
        plant = replace(free, item_columns={**free.item_columns, rule: most_lot})
    else:
        plant = replace(free, capacity_columns={rule: np.full((1, 10), most_setups)})
    assert audit_quantities(plant, unlimited.audit.quantity).violations

    search = search_with(plant, "change", gap=0.02)
    plan = search.minimise(goal)
    lots = plan.audit.quantity
    assert (lots.max(axis=1) <= most_lot + 1e-6).all() if rule == "lot_cap" else (lots > 0).sum(0).max() <= most_setups
    assert plan.audit.shortage == 0
    assert search.absolute_gap(goal, plan) <= 0.04 * goal.value(plan)  # against a proved bound
