"""Lots by route, against figures worked out by hand."""

import numpy as np

from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from tests.plants import plant_of

# A can be made on either line, and B only on the new one.
PLANT = plant_of(
    items="item,unit_cost,holding_cost,setup_cost|A,2,1,25|B,0,1,7",
    demand="item,1,2|A,10,10|B,0,4",
    routings="item,route,resource,run_time,setup_time|A,old,Old,2,3|A,new,New,1,5|B,,New,1,2",
    capacity="resource,regular,overtime,overtime_cost|Old,10,20,3|New,30,0,0",
)


def test_an_item_on_two_routes_loads_both_and_pays_both_setups():
    found = audit(PLANT, Schedule(PLANT.routes, np.array([[6.0, 0], [14, 0], [0, 4]])))
    assert found.quantity.tolist() == [[20, 0], [0, 4]]
    assert found.load.tolist() == [[6 * 2 + 3, 0], [14 + 5, 4 + 2]]
    assert found.schedule.load_by_route.sum(axis=0).tolist() == found.load.tolist()
    assert found.costs == {"production": 40, "setup": 25 + 25 + 7, "holding": 10, "backlog": 0, "overtime": 5 * 3}
    assert found.violations == ()
