import numpy as np
import pytest

from planning_core.fulfilment.item_record import periods_of_cover
from planning_core.schedule.actions import movement
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.explanation import explanations
from tests.plants import TINY, plant_of

LINE = {"routings": "item,resource,run_time|A,M,1", "capacity": "resource,period,regular|M,,30|M,3,0"}
PART = {
    "items": "item,lead_time,on_hand|A,0,10|P,1,0",
    "bom": "parent,part,quantity|A,P,1",
    "settings": "name,value|plan_parts,together",
}


@pytest.mark.parametrize(
    ("tables", "lots", "t", "words"),
    [
        (
            {},
            [20, 0, 10],
            0,
            "This lot of 20 covers demand from period 2 to 3. It was 10: it takes over from period 3, "
            "which saves a setup.",
        ),
        ({}, [10, 10, 15], 2, "covers demand in period 4; 5 is left at the end"),
        ({}, [0, 20, 10], 1, "10 of it is late"),
        (LINE, [20, 0, 10], 1, "is cancelled: M is down in period 3; the quantity is made in period 2."),
        (LINE, [20, 0, 10], 0, "takes over from period 3, as M is down in period 3"),
        (
            {"demand": "item,2,3,4|A,10,16,10", "forecasts": "issued,item,2,3,4|1,A,10,10,10"},
            [10, 16, 10],
            1,
            "would be 6 short in period 3; demand up to period 3 is 6 higher than at the release",
        ),
        ({"items": "item,min_lot|A,15"}, [15, 15, 0], 0, "It was 10: the minimum lot is 15."),
        ({"pins": "item,2|A,12"}, [12, 8, 10], 0, "It is pinned, where 10 was released."),
        (PART, [0, 10, 10], 0, "no more of the part P can be had by period 2"),
    ],
)
def test_a_lot_says_what_it_covers_and_why_it_changed(tables, lots, t, words):
    plant = plant_of(**{**TINY, **tables})
    quantity = np.array([lots, [10, 10, 0]][: len(plant.items)], dtype=float)
    assert words in explanations(plant, audit_quantities(plant, quantity), 0, movement(plant))[t]


def test_cover_counts_the_following_periods():
    assert periods_of_cover(np.array([15.0, 0, 30, 0]), np.array([9.0, 10, 20, 10])).tolist() == [
        1.25,
        0,
        1 + 20 / 12.25,
        0,
    ]
