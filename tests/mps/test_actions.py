import numpy as np
import pytest

from planning_core import InputError, solve
from planning_core.fulfilment.item_record import available_to_promise, record
from planning_core.mps.hand_edits import edited
from planning_core.schedule.actions import actions, movement
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.schedule import Schedule
from tests.plants import TINY, plant_of


def test_the_textbook_record():
    plant = plant_of(
        items="item,holding_cost,on_hand,lot_multiple|A,1,64,70",
        demand="item,1,2,3,4,5,6,7,8|A,30,30,30,30,40,40,40,40",
        orders="item,1,2,3,4,5|A,33,20,10,4,2",
    )
    lines = {name: values.tolist() for name, values in record(plant, solve(plant).audit, 0).items()}
    assert solve(plant).quantity[0].tolist() == [0, 0, 70, 0, 70, 0, 70, 70]
    assert lines["Projected stock"] == [31, 1, 41, 11, 41, 1, 31, 61]
    assert lines["Available to promise"] == [11, 0, 56, 0, 68, 0, 70, 70]


def test_a_later_order_beyond_its_lot_draws_on_earlier_supply():
    plant = plant_of(
        items="item,on_hand|A,20", demand="item,1,2,3|A,0,0,0", orders="item,3|A,45", receipts="item,2|A,5"
    )
    assert available_to_promise(plant, audit_quantities(plant, np.array([[0.0, 0, 30]]))).tolist() == [[10, 0, 0]]


RELEASED = {
    "items": "item,on_hand|A,4|B,0|New,0",
    "demand": "item,2,3,4,5|A,10,10,10,25",
    "plans": "issued,item,1,2,3,4,5|1,A,9,100,0,50,40|1,B,0,0,0,30,8|1,Old,0,0,7,0,0",
}
LOTS = np.array([[0.0, 110, 52, 20], [0, 30, 0, 0], [5, 0, 0, 0]])


def test_actions_by_urgency():
    plant = plant_of(**RELEASED)
    assert [(a.item, a.action, str(a)) for a in actions(plant, Schedule.of(plant, LOTS))] == [
        ("A", "move later", "Move 100 from period 2 to period 3, as 110"),
        ("New", "new", "Add 5 in period 2"),
        ("B", "move earlier", "Move 30 from period 4 to period 3"),
        ("Old", "cancel", "Cancel 7 in period 3"),
        ("A", "increase", "Increase 50 to 52 in period 4"),
        ("A", "decrease", "Decrease 40 to 20 in period 5"),
        ("B", "cancel", "Cancel 8 in period 5"),
    ]


def test_the_tolerance_spares_only_small_resizing():
    plant = plant_of(**RELEASED)
    assert [
        str(a)
        for a in set(actions(plant, Schedule.of(plant, LOTS))) - set(actions(plant, Schedule.of(plant, LOTS), 0.04))
    ] == ["Increase 50 to 52 in period 4"]


def test_what_moved_since_the_release():
    plant = plant_of(**RELEASED, forecasts="issued,item,1,2,3|1,A,5,12,4")
    assert movement(plant).demand[0] == (10 - 12) + (10 - 4)
    then = plant_of(items="item,on_hand|A,3", demand="item,1,2,3,4|A,5,12,4,10")
    since = movement(plant, (then, audit_quantities(then, [[9, 100, 0, 50]])))
    assert (since.demand[0], since.stock[0]) == (4, 4 - (3 + 9 - 5))
    assert np.isnan(since.demand[1:]).all()


def test_an_edit_is_audited_and_a_decimal_comma_understood():
    result = solve(plant_of(**TINY))
    changed, pins = edited(result, {("A", "2"): "23,4", ("A", "4"): "6.6"})
    assert (changed.cost, pins) == (pytest.approx(50 + 13.4 + 3.4), {("A", "2"): 23.4, ("A", "4"): 6.6})
    with pytest.raises(InputError, match="A in 2: 'x' is not a number"):
        edited(result, {("A", "2"): "x"})
