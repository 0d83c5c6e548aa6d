import numpy as np
import pytest

from planning_core import InputError, solve
from planning_core.mps.options import Options
from planning_core.mps.released_plan import adherence, kept_as_released
from planning_core.scenarios.changes import (
    CellEdit,
    DemandShift,
    ExtraShift,
    LateReceipt,
    LineDown,
    RushOrder,
    with_changes,
)
from planning_core.scenarios.promise import earliest_promise
from planning_core.tables.sheet import sheets_from
from tests.plants import TINY, plant_of

TWO = {
    "items": "item,family,holding_cost|A,F,1|B,G,1",
    "demand": "item,1,2|A,10,10|B,10,10",
    "routings": "item,resource,run_time|A,M,1|B,N,1",
    "capacity": "resource,period,regular,overtime|M,,40,8|N,,40,8|N,2,20,8",
    "receipts": "item,1,2|A,3,4",
}


@pytest.mark.parametrize(
    ("changes", "name", "expected"),
    [
        ([DemandShift("F", 0.2)], "demand", [[12, 12], [10, 10]]),
        ([RushOrder("B", "2", 5)], "demand", [[10, 10], [10, 15]]),
        ([LineDown("N", "1", "2", 0.25)], "regular", [[40, 40], [30, 15]]),
        ([LineDown(None, "2", "2")], "overtime", [[8, 0], [8, 0]]),
        ([ExtraShift("M", "2", "9", 8), LineDown("M", "2", "2", 0.5)], "regular", [[40, 24], [40, 20]]),
        ([ExtraShift("M", "2", "2", 8)], "overtime", [[8, 8], [8, 8]]),
        ([LateReceipt("A", "1", 1)], "receipts", [[0, 7], [0, 0]]),
        ([LateReceipt("A", "2", 1)], "receipts", [[3, 0], [0, 0]]),
        ([CellEdit("capacity", ("M", "1"), "overtime", "2,5")], "overtime", [[2.5, 8], [8, 8]]),
        ([CellEdit("demand", ("A", "1"), "quantity", "1,5"), RushOrder("A", "1", 1)], "demand", [[2.5, 10], [10, 10]]),
    ],
)
def test_a_change_alters_only_what_it_names(changes, name, expected):
    assert getattr(with_changes(plant_of(**TWO), changes).plant, name).tolist() == expected


def test_a_change_that_has_passed_says_so_and_an_unknown_name_is_refused():
    assert "no effect" in with_changes(plant_of(**TWO), [LineDown("M", "0", "0")]).remarks[0]
    with pytest.raises(InputError, match="no resource 'X'"):
        with_changes(plant_of(**TWO), [LineDown("X", "1", "1")])


def test_a_breakdown_inside_the_fence_moves_only_the_lots_that_no_longer_fit():
    plant = plant_of(**TWO, plans="issued,item,1,2|1,A,7,6", settings="name,value|frozen_periods,2")
    changed = with_changes(plant, [LineDown("M", "2", "2")])
    assert changed.plant.fixed[0, 1] == 0 and changed.plant.is_fixed[0, :2].all()
    assert "do not fit on M in period 2" in changed.remarks[0] and "A in period 2 from 6 to 0" in changed.remarks[0]


def test_a_pin_never_blocks_a_scenario():
    plant = plant_of(**TWO, pins="item,period,quantity|A,1,7|A,2,6")
    changed = with_changes(plant, [LineDown("M", "2", "2")])
    assert changed.plant.pinned[0, :2].tolist() == [True, False]
    assert changed.remarks == ("These pins cannot be kept, and are lifted: A in period 2.",)


def test_a_stored_scenario_follows_the_plant(workspace):
    plant_id = workspace.plants.create("Works", plant_of(**TWO), "")
    workspace.scenarios.save(workspace.plants.head(plant_id), "More", [DemandShift(None, 0.5)])
    head = workspace.plants.save(
        workspace.plants.head(plant_id), sheets_from(demand=[("item", 1, 2), ("A", 2, 4), ("B", 6, 8)]), ""
    )
    inputs, _ = workspace.scenarios.applied(head.inputs, workspace.scenarios.all(plant_id)[0].changes)
    assert workspace.plants.load(inputs).demand.tolist() == [[3, 6], [9, 12]]
    assert workspace.plants.head(plant_id) == head


@pytest.mark.parametrize(("quantity", "period", "cost"), [(30, "1", 0), (35, "2", 25), (51, None, 0)])
def test_the_earliest_promise(quantity, period, cost):
    # N has 40 and 20 hours, and B needs 10 in each. 35 more in period 2 means 25 made early, at 1 each.
    plant = plant_of(**{**TWO, "capacity": "resource,period,regular|M,,40|N,,40|N,2,20"})
    promise = earliest_promise(plant, RushOrder("B", "1", quantity), Options(time_limit=10))
    assert (promise.period, promise.extra_cost) == (period, pytest.approx(cost))
    assert {item for item, _ in promise.disturbed} == ({"B"} if period else set())


def test_the_released_plan_is_topped_up_only_where_it_does_not_reach():
    plant = plant_of(**{**TINY, "plans": "issued,item,1,2,3|1,A,9,12,4"})
    assert kept_as_released(solve(plant)).quantity.tolist() == [[12, 4, 14]]
    assert adherence(plant, np.array([[12.0, 0, 18]])) == 0.5
