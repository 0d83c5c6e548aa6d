"""Estimated costs, and the reason that a curve has one point."""

import pytest

from planning_core import frontier, solve
from planning_core.mps.key_figures import key_figures
from planning_core.mps.single_plan import why_one_plan
from tests.plants import TINY, plant_of

WEEKS = "item,2027-W01,2027-W02|A,70,70|B,70,70"


def test_from_a_value_a_rate_and_the_cost_of_an_hour():
    plant = plant_of(
        demand=WEEKS,
        items="item,unit_cost|A,73|B,",
        routings="item,resource,setup_time|A,L,30|A,M,60|B,L,15",
        capacity="resource,regular|L,900|M,900",
        settings="name,value|time_unit,minutes|unit_value,365|carrying_rate,0.1|line_hour_cost,80",
    )
    assert (plant.holding_cost[:, 0], plant.setup_cost[:, 0].tolist()) == (pytest.approx([0.14, 0.7]), [120, 20])
    assert key_figures(solve(plant))["cost"].label == "Total cost (estimated)"
    assert any("Costs are estimated" in warning for warning in plant.warnings)


def test_a_real_figure_stands_even_if_it_is_zero():
    items = "item,holding_cost,setup_cost|A,2,0|B,,5|C,1,"
    plant = plant_of(demand="item,2027-01|A,9|B,9|C,9", items=items, settings="name,value|unit_value,120|run_every,2")
    assert (plant.holding_cost[:, 0], plant.setup_cost[:, 0].tolist()) == (pytest.approx([2, 2, 1]), [0, 5, 18])
    assert plant.tables["items"][1]["holding_cost"] is None


def test_a_plant_with_all_its_costs_has_no_estimate():
    assert plant_of(**TINY, settings="name,value|run_every,2").cost_estimate == ""


@pytest.mark.parametrize("cycle", [1, 2, 3, 4, 6])
def test_the_cheapest_plan_runs_an_item_as_often_as_was_said(cycle):
    demand = f"item,{','.join(map(str, range(12)))}|A{',10' * 12}"
    plan = solve(plant_of(demand=demand, items=f"item,run_every|A,{cycle}"))
    assert plan.quantity[0] == pytest.approx([10 * cycle, *[0] * (cycle - 1)] * (12 // cycle))


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"items": "item|A"}, "no holding or setup costs"),
        ({"plans": "issued,item,0|0,A,1"}, "no earlier plan"),
        ({"settings": "name,value|frozen_periods,3"}, "pinned or frozen"),
        ({"items": "item,holding_cost|A,1"}, "no setup costs"),
        ({"plans": "issued,item,2,3,4|1,A,30,0,0"}, "nothing to trade"),
        ({"routings": "item,resource,run_time|A,L,1", "capacity": "resource,regular|L,5"}, "demand cannot be met"),
        ({"plans": "issued,item,2,3,4|1,A,20,0,0"}, "also the steadiest"),
    ],
)
def test_one_point_has_a_reason(tables, cause):
    assert cause in why_one_plan(frontier(plant_of(**{**TINY, **tables})))


def test_several_points_need_none(tiny):
    assert why_one_plan(frontier(tiny)) == ""
