"""Firm and started orders count at every level. Each figure is worked out by hand."""

import pytest

from planning_core import solve
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.result import released_tables
from planning_core.aggregate.solve import aggregate
from planning_core.mps.options import Options
from planning_core.parts.result import by_mrp
from planning_core.plant.periods import parse_period
from planning_core.replay import demand
from planning_core.replay.policy import Policy
from planning_core.replay.simulation import simulate
from planning_core.scenarios.changes import LateOrder, LineDown, with_changes
from planning_core.tables import build_plant, to_sheets
from tests.plants import plant_of

TABLES = {
    "items": "item,holding_cost|A,1",
    "demand": "item,1,2|A,60,60",
    "routings": "item,resource,run_time|A,L,1",
    "capacity": "resource,regular|L,100",
}
FIRM = "order,item,quantity,due,status|M1,A,40,1,firm"


def test_the_aggregate_plan_makes_the_rest_and_shows_the_whole_load():
    plan = aggregate(plant_of(**TABLES, work_orders=FIRM), AggregateOptions())
    assert plan.by_type["All items"].quantity.tolist() == pytest.approx([20, 60])
    assert (plan.by_resource["L"].load.tolist(), plan.by_resource["L"].regular.tolist()) == ([60, 60], [100, 100])


def test_a_crew_is_kept_for_the_hours_of_firm_orders():
    plant = plant_of(**TABLES, work_orders=FIRM, workforce="resource,workers,wage|L,10,5")
    assert aggregate(plant, AggregateOptions("workforce")).by_resource["L"].workers.tolist() == pytest.approx([6, 6])


def test_a_lot_that_has_become_firm_still_counts_towards_the_released_volume():
    plan = aggregate(plant_of(**TABLES), AggregateOptions())
    later = plant_of(**TABLES, work_orders=FIRM, settings="name,value|aggregate_tolerance,0")
    following = build_plant({**to_sheets(later.tables), **released_tables(plan, plan)})
    assert solve(following).quantity[0].tolist() == pytest.approx([20, 60])


def test_mrp_orders_the_parts_of_a_firm_order():
    plant = plant_of(
        items="item,holding_cost|A,1|P,1", demand="item,1,2|A,0,40", bom="parent,part,quantity|A,P,2",
        work_orders="order,item,quantity,due,status|M1,A,40,2,firm|P1,P,30,1,firm",
    )  # fmt: skip
    assert by_mrp(plant, Options(), "lot-for-lot", repair=True).plan == [{"item": "P", "period": "2", "quantity": 50}]


def test_a_replay_from_today_starts_with_the_erps_orders():
    plant = plant_of(**TABLES, work_orders=f"{FIRM}|M2,A,80,1,planned")
    stage, path = demand.stage(plant, parse_period("1"), 3), demand.from_noise(plant, 2, 2, 0.0, 0, 0)
    run = simulate(stage, path, Policy(), Options())
    assert (run.plans[0].tolist(), run.figures["change"][0]) == ([[20, 60]], 80 - 20)


def test_a_scenario_delays_an_order_and_a_breakdown_does_not_remove_one():
    plant = plant_of(**TABLES, work_orders=FIRM)
    assert with_changes(plant, [LateOrder("M1", "", "A", 1)]).plant.receipts.tolist() == [[0, 40]]
    down = with_changes(plant, [LineDown("L", "1", "1")]).plant
    assert (solve(down).shortage, any("overloaded by 40" in warning for warning in down.warnings)) == (20, True)
