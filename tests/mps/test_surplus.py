"""A part that costs nothing to keep is still bought only as it is needed."""

import numpy as np
import pytest

from planning_core import frontier
from planning_core.mps.goal import Solution
from planning_core.mps.surplus import without_free_surplus
from planning_core.schedule.audit import audit_quantities
from tests.plants import plant_of


def test_every_plan_of_the_curve_buys_what_the_products_take_less_the_stock():
    lots = "A,40,60,30,50,20|{}B,20,20,40,10,30"
    plant = plant_of(
        items="item,holding_cost,backlog_cost,setup_cost,on_hand,lead_time|A,1,50,100,0,0|B,2,50,150,0,0|P,0,0,0,500,1",
        demand="item,2,3,4,5,6|" + lots.format(""),
        plans="issued,item,2,3,4,5,6|1," + lots.format("1,"),
        bom="parent,part,quantity|A,P,2|B,P,3",
        settings="name,value|plan_parts,together|whole_units,yes",
    )
    bought = [plan.quantity[2].sum() for plan in frontier(plant, measure="orders-and-units")]
    assert len(bought) > 2 and set(bought) == {2 * 200 + 3 * 120 - 500}


@pytest.mark.parametrize(
    ("rule", "value", "expected"),
    [("min_lot", 0, [25, 5, 0]), ("lot_multiple", 25, [25, 25, 0]), ("safety_stock", 4, [25, 9, 0])],
)
def test_trimming_keeps_the_items_rules(rule, value, expected):
    plant = plant_of(items=f"item,holding_cost,{rule}|A,0,{value}", demand="item,1,2,3|A,10,10,10")
    plan = Solution.of(audit_quantities(plant, np.array([[25, 50, 75]])), "change")
    assert without_free_surplus(plant, "change", plan).audit.quantity.tolist() == [expected]


def test_a_lot_that_was_released_stays():
    plant = plant_of(items="item,holding_cost|A,0", demand="item,2,3|A,10,10", plans="issued,item,2,3|1,A,30,30")
    plan = Solution.of(audit_quantities(plant, np.array([[30, 45]])), "change")
    assert without_free_surplus(plant, "change", plan).audit.quantity.tolist() == [[30, 30]]
