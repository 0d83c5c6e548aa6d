import pytest

from planning_core.mps.key_figures import changes
from planning_core.schedule.audit import audit_quantities
from tests.plants import plant_of

PLANT = {
    "items": "item,unit_cost,holding_cost,backlog_cost,setup_cost,on_hand|A,2,1,4,10,5|B,0,3,,20,0",
    "demand": "item,3,4,5|A,10,10,20|B,5,0,5",
    "routings": "item,resource,run_time,setup_time|A,M,1,2|B,M,2,1",
    "capacity": "resource,regular,overtime,overtime_cost|M,20,10,5",
    "plans": "issued,item,period,quantity|1,A,3,8|2,A,3,5|2,A,4,20|2,B,3,10",
}
LOTS = [[0, 25, 10], [5, 5, 0]]


def test_costs_by_hand():
    found = audit_quantities(plant_of(**PLANT), LOTS)
    assert found.stock.tolist() == [[0, 10, 0], [0, 5, 0]]
    assert found.backlog.tolist() == [[5, 0, 0], [0, 0, 0]]
    assert found.load.tolist() == [[11, 38, 12]]
    assert found.costs == {"production": 70, "setup": 60, "holding": 25, "backlog": 20, "overtime": 90}
    assert found.violations == ("M needs 38.00 in 4 and has 30.00",)


def test_measures_by_hand():
    found = audit_quantities(plant_of(**PLANT), LOTS)
    # Plan 2 covers periods 3 and 4 of both items. Plan 1 covers period 3 of A alone.
    assert found.totals == {
        **{"change": 10 + 10, "global": 18 + 10, "local": 13 + 5, "smooth": 40 + 5},
        **{"worst-change": 10 / 10, "worst-global": 10 / 10, "worst-local": 5 / 10, "worst-smooth": 40},
        **{"orders": 4, "orders-and-units": pytest.approx(4 + 10 / 12.5 + 10 / 10)},  # usual lots of 12.5 and 10
    }
    assert found.indices == {"I": 40, "NG": 10 / 10, "NL": 5 / 10}
    assert found.orders == {"added": 1, "cancelled": 1, "resized": 2}


def test_changes_are_listed_earliest_first():
    plant = plant_of(**PLANT)
    assert changes(plant, audit_quantities(plant, LOTS).quantity) == [
        ("3", "A", "", "cancelled", 5, 0),
        ("3", "B", "", "resized", 10, 5),
        ("4", "A", "", "resized", 20, 25),
        ("4", "B", "", "added", 0, 5),
    ]


def test_lateness_is_shortage_only_where_it_is_not_allowed():
    found = audit_quantities(plant_of(**PLANT), [[0, 0, 33], [0, 0, 10]])
    assert found.shortages.tolist() == [2, 5]


def test_a_schedule_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match="each item and period"):
        audit_quantities(plant_of(**PLANT), [[1, 2, 3]])
