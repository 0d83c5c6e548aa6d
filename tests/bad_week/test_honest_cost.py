"""Costs that mean what they say."""

import pytest

from planning_core import frontier, solve
from planning_core.mps.key_figures import key_figures
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.unit_values import cost_counted_twice
from planning_core.tables.updates import with_settings
from tests.plants import TINY, plant_of

JAM = {
    "items": "item,unit_cost,setup_cost|JAM,5,8|LID,2,0",
    "bom": "parent,part,quantity|JAM,LID,1",
    "demand": "item,1|JAM,10",
}


@pytest.mark.parametrize(("holding", "lead"), [(1, 0), (9, 1)])
def test_no_chairs_are_made_to_use_up_legs(holding, lead):
    """Four legs cost more to hold than a chair; and nothing is paid for a chair that is still on its way."""
    plant = plant_of(
        items=f"item,holding_cost,on_hand,lead_time|CHAIR,{holding},20,{lead}|LEG,0.5,4000,0",
        bom="parent,part,quantity|CHAIR,LEG,4",
        demand="item,1,2,3,4|CHAIR,20,20,20,20",
        settings="name,value|plan_parts,together",
    )
    assert solve(plant).quantity[0].sum() == 60


@pytest.mark.parametrize(
    ("plan_parts", "unit_costs", "cost"),
    [("together", "rolled-up", 58), ("together", "added", 78), ("after", "rolled-up", 58), ("after", "added", 58)],
)
def test_rolled_up_unit_costs_count_each_part_once(plan_parts, unit_costs, cost):
    plant = plant_of(**JAM, settings=f"name,value|plan_parts,{plan_parts}|unit_costs,{unit_costs}")
    plan = solve(plant)
    assert (plan.cost, plan.controllable_cost, plant.warnings) == (cost, 8, ())
    assert plant.unit_value[0] == (5 if unit_costs == "rolled-up" else 7)


def test_unit_costs_that_look_rolled_up_are_noticed():
    assert "20 is counted twice" in plant_of(**JAM).warnings[0]
    assert not plant_of(**JAM | {"items": "item,unit_cost|JAM,1|LID,2"}).warnings


@pytest.mark.parametrize(("basis", "cost"), [("total", 3075), ("controllable", 3060)])
def test_epsilon_is_a_share_of_the_cost_that_the_setting_names(basis, cost):
    """The three plans cost 55, 60 and 75 on top of 3,000 for the units."""
    items = "item,holding_cost,setup_cost,unit_cost|A,1,25,100"
    plant = plant_of(**TINY | {"items": items}, settings=f"name,value|epsilon_of,{basis}")
    curve = frontier(plant)
    assert solve(plant, epsilon=0.1).cost == curve.within(0.1).cost == cost
    assert curve.sentence(curve.at_price(0.5)).startswith("For 5 more (9.1% of controllable cost) you keep 50%")


@pytest.mark.parametrize(
    ("costs", "figure"), [((3, 100), (5 * 3 + 2 * 100, "€")), ((0, 0), ((5 / 10 + 2 / 1) / 2, "periods"))]
)
def test_average_stock_adds_no_unlike_units(costs, figure):
    items = "item,safety_stock,holding_cost,unit_cost|A,5,1,{}|B,2,1,{}".format(*costs)
    stock = key_figures(solve(plant_of(items=items, demand="item,1|A,10|B,1", settings="name,value|currency,€")))[
        "stock"
    ]
    assert (stock.value, stock.unit) == figure


def test_the_answer_that_parts_come_on_top_is_kept():
    plant = plant_of(items="item,unit_cost|A,5|P,1", demand="item,1|A,10", bom="parent,part,quantity|A,P,1")
    answered = build_plant({**to_sheets(plant.tables), "settings": with_settings(plant, {"unit_costs": "added"})})
    assert (cost_counted_twice(plant.with_parts), cost_counted_twice(answered.with_parts)) == (10, 0)
