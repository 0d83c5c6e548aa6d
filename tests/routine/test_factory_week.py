"""The weekly routine on a plant with routes, kept setups and parts."""

import pytest

from planning_core import export
from planning_core.plant import ProblemLog
from planning_core.routine.defaults import with_dashboard_defaults
from tests.plants import plant_of


@pytest.fixture
def released(empty):
    """Line 1 makes 30 of A a week, so 10 go to Line 2 in the first. P is bought two weeks ahead, lot for lot."""
    empty.take(
        items="item,holding_cost,setup_cost,lead_time,on_hand|A,9,1,0,0|P,1,0,2,60",
        demand="item,2027-W01,2027-W02,2027-W03|A,40,20,20",
        routings="item,route,resource,run_time,run_cost|A,main,Line 1,1,0|A,spare,Line 2,1,1",
        capacity="resource,regular|Line 1,30|Line 2,30",
        resources="resource,keeps_setup|Line 1,yes",
        bom="parent,part,quantity|A,P,1",
        settings="name,value|plan_parts,together",
    )
    empty.release()
    return empty


def test_each_lot_is_an_order_with_its_line_and_parts_are_due_after_their_lead_time(released, tmp_path):
    export(tmp_path / "out", **released.where)
    rows = (tmp_path / "out" / "released" / "Orders.csv").read_text("utf-8-sig").splitlines()
    assert sorted(rows[1:]) == [
        "A,Line 1,20,2027-01-11,2027-01-15",
        "A,Line 1,20,2027-01-18,2027-01-22",
        "A,Line 1,30,2027-01-04,2027-01-08",
        "A,Line 2,10,2027-01-04,2027-01-08",
        "P,,20,2027-01-04,2027-01-18",
    ]


def test_rolling_forward_keeps_the_setup_and_the_order_on_its_way(released):
    released.roll_forward("zero")
    plant = released.plant
    assert [row["set_up_for"] for row in plant.tables["resources"]] == ["A"]
    assert (plant.on_hand.tolist(), plant.receipts.tolist()) == ([0, 20], [[0, 0, 0], [0, 20, 0]])
    plan = released.release()
    assert (plan.cost, plan.total) == (0, 0)


@pytest.mark.parametrize(
    ("demand", "settings", "expected"),
    [
        ("5", "", ("together", "yes")),
        ("5.5", "", ("together", "no")),
        ("5", "|plan_parts,after|whole_units,no", ("after", "no")),
    ],
)
def test_the_dashboards_defaults_give_way_to_the_data(demand, settings, expected):
    plant = plant_of(demand=f"item,1|A,{demand}", settings=f"name,value|currency,€{settings}")
    chosen = with_dashboard_defaults(plant, ProblemLog()).settings
    assert (chosen["plan_parts"], chosen["whole_units"]) == expected
