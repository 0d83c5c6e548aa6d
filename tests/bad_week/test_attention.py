import numpy as np
import pytest

from planning_core.attention.filters import groupings_of, narrowed
from planning_core.attention.matters import Acknowledged, exception_rows, is_quiet, matters_of
from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import Result
from planning_core.mps.solve import solve_plant
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from tests.plants import plant_of

WEEKS = "item,2027-W10,2027-W11,2027-W12,2027-W13|"
ORDERS, WORK = "order,customer,item,period,quantity|", "order,item,quantity,due,status|"
LIDS = {
    "items": "item,family,price,unit_cost,holding_cost,lead_time|JAM,Sweet,5,1,1,0|TEA,Drinks,9,1,1,0|LID,,,0.1,0.1,6",
    "demand": WEEKS + "JAM,0,0,0,0|TEA,1,1,1,1",
    "bom": "parent,part,quantity|JAM,LID,1",
    "orders": ORDERS + "SO-1,Hospital,JAM,2027-W11,40",
    "work_orders": WORK + "PO-9,LID,40,2027-W13,firm",
    "settings": "name,value|plan_parts,together|unit_costs,added",
}
LINE = {
    "items": "item,family,price|A,Cheap,1|B,Dear,50",
    "demand": WEEKS + "A,0,0,0,0|B,0,0,0,0",
    "routings": "item,resource,run_time|A,One,1|B,Two,1",
    "capacity": "resource,regular|One,10|Two,10",
    "orders": ORDERS + "SO-A,X,A,2027-W10,15|SO-B,Y,B,2027-W10,12",
    "attributes": "item,name,value|A,MRP controller,P1|B,MRP controller,P2",
}


def matters(**tables):
    return matters_of(solve_plant(plant_of(**tables), Options(), Deadline.after(20)))


def listed(found, *names):
    return [tuple(row[name] for name in names) for row in exception_rows(found)]


@pytest.mark.parametrize("parts", ["together", "after"])
def test_a_part_that_comes_late_is_one_matter_with_its_order_and_its_customer(parts):
    found = matters(**LIDS | {"settings": f"name,value|plan_parts,{parts}|unit_costs,added"})
    assert (len(found), found[0].value) == (1, 200)
    assert listed(found, "kind", "item", "order", "period", "quantity") == [
        ("pull-in", "LID", "PO-9", "2027-W11", 40),
        ("part-short", "LID", None, "2027-W11", 40),
        ("late-order", "JAM", "SO-1", "2027-W11", 40),
    ]


def test_a_late_order_comes_before_an_earlier_shortage_of_the_forecast():
    tables = {"demand": WEEKS + "A,0,0,0,0|B,99,0,0,0", "orders": ORDERS + "SO-A,X,A,2027-W12,35"}
    assert listed(matters(**LINE | tables), "kind", "item")[1::2] == [("late-order", "A"), ("short", "B")]


def test_of_two_equally_urgent_matters_the_one_with_more_money_comes_first():
    assert listed(matters(**LINE), "kind", "resource", "order", "quantity", "value") == [
        ("overload", "Two", None, 2, 100),
        ("late-order", None, "SO-B", 2, 100),
        ("overload", "One", None, 5, 5),
        ("late-order", None, "SO-A", 5, 5),
    ]


@pytest.mark.parametrize(
    ("demand", "due", "expected"),
    [
        ("0,0,0,30", "2027-W11", [("push-out", "2027-W13")]),
        ("0,0,0,0", "2027-W11", [("cancel", "2027-W11")]),
        ("0,30,0,0", "2027-W13", [("pull-in", "2027-W11")]),  # the plan would buy it a second time
        ("0,30,0,0", "2027-W11", []),
        ("0,0,5,0", "2027-W11", [("cancel", "2027-W11")]),  # 25 of it
        ("30,0,0,0", "2027-W08", [("overdue", "2027-W10")]),
    ],
)
def test_firm_orders_that_do_not_match_the_need(demand, due, expected):
    tables = {"items": "item,holding_cost,procurement|A,1,buy", "demand": f"{WEEKS}A,{demand}"}
    assert listed(matters(**tables, work_orders=f"{WORK}PO-1,A,30,{due},firm"), "kind", "period") == expected


def test_an_order_is_not_pushed_into_a_full_week():
    tables = {
        "demand": WEEKS + "A,0,0,0,20",
        "routings": "item,resource,run_time|A,L,1",
        "capacity": "resource,regular|L,10",
    }
    assert not matters(**tables, items="item,holding_cost|A,1", work_orders=WORK + "MO-1,A,10,2027-W11,firm")


def test_expiry_overloads_and_gaps():
    found = matters(
        items="item,unit_cost,holding_cost,on_hand|A,2,1,30|B,2,1,0",
        demand=WEEKS + "A,5,5,0,15|B,1,1,1,1",
        batches="item,batch,quantity,expires|A,L1,30,2027-W11",
        routings="item,resource,run_time|A,L,1",
        capacity="resource,regular|L,10",
        work_orders=WORK + "MO-1,A,15,2027-W13,firm",
    )
    assert listed(found, "kind", "item", "period", "quantity", "value") == [
        ("overload", None, "2027-W13", 5, None),
        ("expiry", "A", "2027-W11", 20, 40),
        ("data-gap", "B", None, None, None),
    ]


@pytest.mark.parametrize("wanted", [("Cheap", None, None), (None, "One", None), (None, None, "P1")])
def test_the_list_filters_by_family_line_and_planner(wanted):
    found = narrowed(matters(**LINE), groupings_of(plant_of(**LINE)), *wanted)
    assert listed(found, "resource", "order") == [("One", None), (None, "SO-A")]


@pytest.mark.parametrize(
    ("change", "stays_quiet"),
    [
        ({}, True),
        ({"work_orders": WORK + "PO-9,LID,40,2027-W12,firm"}, True),
        ({"work_orders": WORK + "PO-9,LID,40,2027-W14,firm"}, False),
        ({"orders": ORDERS + "SO-1,Hospital,JAM,2027-W10,40"}, False),
        ({"orders": ORDERS + "SO-1,Hospital,JAM,2027-W11,30|SO-2,Inn,JAM,2027-W11,10"}, False),
    ],
)
def test_what_is_acknowledged_stays_quiet_until_it_gets_worse(change, stays_quiet):
    noted = {own.key: Acknowledged(own.period, own.quantity, own.delay, "") for own in matters(**LIDS)[0].concerns}
    assert is_quiet(matters(**LIDS | change)[0], noted) == stays_quiet


def test_edited_lots_that_do_not_fit_are_one_overload():
    plant = plant_of(**LINE | {"orders": ORDERS})
    result = Result.unsearched(plant, "change", audit(plant, Schedule.of_lots(plant, np.eye(2, 4) * [[14], [0]])))
    assert listed(matters_of(result), "kind", "resource", "quantity") == [("overload", "One", 4)]
