"""Frozen lots that no longer fit."""

import pytest

from planning_core import solve
from planning_core.plant import InputError
from tests.plants import plant_of, plant_with_rules

TWO = {
    "items": "item,holding_cost,setup_cost|A,1,10|B,1,10",
    "routings": "item,resource,run_time|A,L,1|B,L,1",
    "capacity": "resource,period,regular|L,,100|L,2,60",
    "plans": "issued,item,2,3,4|1,A,40,0,0|1,B,40,0,0",
    "settings": "name,value|frozen_periods,1",
}


def test_the_lot_that_is_not_needed_yet_gives_way_and_is_named():
    plant = plant_of(**TWO, demand="item,2,3,4|A,40,0,0|B,0,40,0")
    assert solve(plant).quantity.tolist() == [[40, 0, 0], [20, 20, 0]]
    assert "do not fit on L in period 2, so these give way: B in period 2 from 40 to 20." in plant.warnings[0]


@pytest.mark.parametrize(("booked", "lots"), [("A", [40, 20]), ("B", [20, 40])])
def test_a_forecast_gives_way_before_a_booked_order(booked, lots):
    plant = plant_of(**TWO, demand="item,2,3,4|A,40,0,0|B,40,0,0", orders=f"item,period,quantity|{booked},2,40")
    assert solve(plant).quantity[:, 0].tolist() == lots


def test_what_is_cut_keeps_the_lot_rules():
    items = "item,holding_cost,lot_multiple|A,1,8|B,1,8"
    assert plant_of(**TWO | {"items": items}, demand="item,2,3,4|A,40,0,0|B,0,40,0").fixed[:, 0].tolist() == [40, 16]


def test_what_is_needed_within_the_fence_is_made_in_a_frozen_period_with_room():
    plant = plant_of(**TWO | {"settings": "name,value|frozen_periods,2"}, demand="item,2,3,4|A,40,0,0|B,0,40,0")
    plan = solve(plant)
    assert (plan.quantity.tolist(), plan.shortage) == ([[40, 0, 0], [20, 20, 0]], 0)


def test_or_on_another_line():
    plant = plant_of(
        demand="item,2,3|A,80,0",
        routings="item,route,resource,run_time|A,main,L,1|A,spare,M,1",
        capacity="resource,regular|L,60|M,100",
        plans="issued,item,route,period,quantity|1,A,main,2,80",
        settings="name,value|frozen_periods,1",
    )
    assert solve(plant).lots[:, 0].tolist() == [60, 20]
    assert "A in period 2 to another route" in plant.warnings[1]


def test_a_changeover_counts():
    tables = TWO | {"items": "item,family|A,F|B,F", "capacity": "resource,regular|L,85"}
    plant = plant_of(**tables, demand="item,2,3,4|A,40,0,0|B,0,40,0", changeovers="family,resource,setup_time|F,L,10")
    assert solve(plant).quantity[:, 0].tolist() == [40, 35]


def test_a_pin_stays_and_one_that_cannot_fit_is_refused():
    demand = "item,2,3,4|A,40,0,0|B,0,40,0"
    assert plant_of(**TWO, demand=demand, pins="item,period,quantity|B,2,50").fixed[:, 0].tolist() == [10, 50]
    with pytest.raises(InputError, match="row 2: pins for B need 70 on L in 2, which has 60"):
        plant_of(**TWO, demand=demand, pins="item,period,quantity|B,2,70")


@pytest.mark.parametrize("seed", range(25))
def test_a_tight_plant_always_has_a_plan(seed):
    assert not solve(plant_with_rules(seed, 3, 3, room=0.6)).audit.violations
