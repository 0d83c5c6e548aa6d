import numpy as np
import pytest

from planning_core import InputError
from planning_core.tables.updates import rolled_forward, with_release
from tests.plants import TINY, plant_of


@pytest.mark.parametrize(("new_demand", "last"), [("average", 20), ("last", 30), ("zero", 0)])
def test_the_released_plan_is_what_the_next_period_is_measured_against(new_demand, last):
    plant = plant_of(
        **{**TINY, "demand": "item,2,3,4|A,10,20,30"},
        routings="item,resource,run_time|A,M,1",
        capacity="resource,period,regular|M,2,70|M,3,80|M,4,90",
    )
    rolled = rolled_forward(with_release(plant, np.array([[35.0, 25, 0]])), new_demand)
    assert (rolled.periods, rolled.on_hand.tolist()) == (("3", "4", "5"), [25])
    assert (rolled.demand.tolist(), rolled.regular.tolist()) == ([[20, 30, last]], [[80, 90, 90]])
    assert (rolled.released.quantity.tolist(), rolled.released.covers.tolist()) == ([[25, 0, 0]], [[True, True, False]])


def test_rolling_needs_a_release(tiny):
    with pytest.raises(InputError, match="release a plan for 2"):
        rolled_forward(tiny)
