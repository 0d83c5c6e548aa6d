"""Lots by route, with explicit setups, against figures worked out by hand."""

import numpy as np

from planning_core.plant.factory import Routes
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from tests.plants import plant_of

PLANT = plant_of(
    items="item,unit_cost,holding_cost,setup_cost|A,2,1,25|B,0,1,7",
    demand="item,1,2|A,10,10|B,0,4",
    routings="item,resource,run_time|A,Old,1|B,New,1",
    capacity="resource,regular,overtime,overtime_cost|Old,10,20,3|New,30,0,0",
)
# A can be made on either line, and B only on the new one.
ROUTES = Routes(2, np.array([0, 0, 1]), np.array([[2.0, 0], [0, 1], [0, 1]]), np.array([[3.0, 0], [0, 5], [0, 2]]))
LOTS = np.array([[6.0, 0], [14, 0], [0, 4]])


def test_an_item_on_two_routes_loads_both_and_pays_both_setups():
    found = audit(PLANT, Schedule(ROUTES, LOTS, LOTS > 0))
    assert found.quantity.tolist() == [[20, 0], [0, 4]]
    assert found.load.tolist() == [[6 * 2 + 3, 0], [14 + 5, 4 + 2]]
    assert found.schedule.load_by_route.sum(axis=0).tolist() == found.load.tolist()
    assert found.costs == {"production": 40, "setup": 25 + 25 + 7, "holding": 10, "backlog": 0, "overtime": 5 * 3}
    assert found.violations == ()


def test_a_setup_without_a_lot_takes_its_time_and_cost():
    found = audit(PLANT, Schedule(ROUTES, LOTS, np.array([[True, True], [True, False], [False, True]])))
    assert (found.load[0, 1], found.costs["setup"], found.violations) == (3, 3 * 25 + 7, ())


def test_a_lot_without_a_setup_is_a_violation():
    found = audit(PLANT, Schedule(ROUTES, LOTS, np.array([[True, False], [False, False], [False, True]])))
    assert found.violations == ("A is made without a setup in 1",)
