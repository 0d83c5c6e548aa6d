"""What would help, and the causes that are named."""

import pytest

from planning_core import frontier, solve
from planning_core.fulfilment.causes import explain_shortage
from planning_core.fulfilment.listings import remedy_sentence
from planning_core.fulfilment.remedies import remedies
from planning_core.mps.hand_edits import edited
from planning_core.parts.bom import bill_of_materials
from planning_core.parts.part_orders import PlannedParts
from planning_core.scenarios.changes import ExtraShift, relieving, with_changes
from planning_core.scenarios.outcome import Outcome
from planning_core.schedule.actions import movement
from planning_core.schedule.explanation import explanations
from tests.mps.factory_brute_force import plant_from, random_factory, with_operations
from tests.plants import TINY, plant_of, plant_with_rules

TWO_LINES = {
    "items": "item,holding_cost,lost_sale_cost|JAR,1,7|BOTTLE,1,",
    "demand": "item,1,2|JAR,65,50|BOTTLE,100,110",
    "routings": "item,resource,run_time|JAR,Jar line,2|BOTTLE,Bottle line,1",
    "capacity": "resource,regular|Jar line,100|Bottle line,100",
}


def test_each_line_is_blamed_for_its_own_items_with_the_hours_that_it_lacks():
    plant = plant_of(**TWO_LINES)
    plan = solve(plant)
    jars, bottles = remedies(plant, plan.audit).bottlenecks
    assert (jars.lacks, bottles.lacks) == ({"1": 30}, {"2": 10})
    assert explain_shortage(plant, plan.audit).endswith(
        "Cause: too few hours on Jar line in period 1, which holds back JAR; "
        "too few hours on Bottle line in period 2, which holds back BOTTLE."
    )
    assert remedy_sentence(plant, jars) == (
        "30 more hours on Jar line would remove 15 units of shortage of JAR, "
        "and save 105 in backlog cost and lost sales."
    )


def test_a_part_with_stock_is_not_blamed_and_the_one_without_is_already_late():
    plant = plant_of(
        items="item,on_hand,lead_time,holding_cost|TABLE,0,0,9|LEG,200,1,1|TOP,5,2,1",
        bom="parent,part,quantity|TABLE,LEG,4|TABLE,TOP,1",
        demand="item,1,2,3|TABLE,10,10,10",
        settings="name,value|plan_parts,together",
    )
    plan = solve(plant)
    (tops,) = remedies(plant, plan.audit).bottlenecks
    assert (tops.name, tops.lacks) == ("TOP", {"1": 5, "2": 10})
    assert "LEG" not in explain_shortage(plant, plan.audit)
    (order,) = PlannedParts.of_schedule(bill_of_materials(plant), plan).orders
    assert (order.part, order.quantity, order.late) == ("TOP", 25, 15)


def test_a_shortage_that_was_typed_in_blames_nothing():
    plan, _ = edited(solve(plant_of(**TINY)), {("A", "2"): "25"})
    assert explain_shortage(plan.plant, plan.audit).endswith("A (5). The lines and parts have room for A.")


@pytest.mark.parametrize("seed", range(40))
def test_with_all_that_would_help_nothing_is_short(seed):
    plant = (
        plant_with_rules(seed, 3, 3, room=0.7) if seed % 2 else plant_from(with_operations(random_factory(seed), seed))
    )
    found = remedies(plant, solve(plant).audit).bottlenecks
    assert solve(with_changes(plant, list(map(relieving, found))).plant).shortage == 0


def test_more_hours_are_never_worse_than_todays_plan():
    plant = plant_of(**TINY, routings="item,resource,run_time|A,L,1", capacity="resource,regular|L,40")
    today = frontier(plant).at_price(0.5)
    changes = [ExtraShift("L", "2", "2", 8)]
    found = frontier(with_changes(plant, changes).plant)
    poorer = type(found)((found.plans[0], found.plans[-1]))  # as if its search had missed today's plan
    assert (Outcome.at_price("More", changes, poorer, 0.5, today).plan.cost, today.cost) == (60, 60)


def test_a_reason_names_only_demand_that_the_lot_was_for_and_units_that_did_move():
    plant = plant_of(
        items="item,holding_cost,setup_cost|B,5,10",
        demand="item,2,3,4,5|B,30,30,30,10",
        forecasts="issued,item,2,3,4,5|1,B,30,30,30,30",
        plans="issued,item,2,3,4,5|1,B,60,0,30,30",
    )
    first, *_, last = explanations(plant, solve(plant).audit, 0, movement(plant))
    assert first.endswith("It was 60: the quantity is made in period 3, which saves stock.")
    assert last.endswith("It was 30: demand up to period 5 is 20 lower than at the release.")


@pytest.mark.parametrize(("demand", "causes"), [(80, {"hours": 20}), (90, {"hours": 30, "fixed lots": 10})])
def test_a_frozen_lot_that_gave_way_blames_the_hours(demand, causes):
    plant = plant_of(
        demand=f"item,2,3|A,{demand},0",
        routings="item,resource,run_time|A,L,1",
        capacity="resource,regular|L,60",
        plans="issued,item,2|1,A,80",
        settings="name,value|frozen_periods,1",
    )
    found = remedies(plant, solve(plant).audit).bottlenecks
    assert {each.cause.obstacle: each.lacks["2"] for each in found} == causes
    assert solve(with_changes(plant, list(map(relieving, found))).plant).quantity.tolist() == [[demand, 0]]
