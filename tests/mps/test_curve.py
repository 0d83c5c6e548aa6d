import pytest

from planning_core import frontier
from planning_core.mps.choice import Choice, SuggestionLimits
from planning_core.mps.curve import undominated
from planning_core.mps.frontier import extend_curve
from planning_core.mps.options import Deadline, Options
from tests.plants import TINY, plant_of


def points(curve):
    return [(plan.cost, plan.total) for plan in curve]


def test_curve_of_the_tiny_plant(tiny, solver):
    curve = frontier(tiny, solver=solver)
    assert points(curve) == [(55, 40), (60, 20), (75, 0)]
    assert [(plan.status, plan.gap) for plan in curve] == [("optimal", 0)] * 3
    assert [price for price, _ in curve.price_steps()] == [0, 0.25, 0.75]


def test_a_plan_that_no_price_finds_is_filled_in(solver):
    # Moving A back costs 8 and saves 20; moving B back costs 10 and saves 40. A alone lies above the hull.
    plant = plant_of(
        items="item,setup_cost|A,8|B,10",
        demand="item,2,3|A,1,10|B,1,20",
        plans="issued,item,2,3|1,A,1,10|1,B,1,20",
        settings="name,value|closing_stock,zero",
    )
    assert points(frontier(plant, solver=solver)) == [(18, 60), (26, 40), (28, 20), (36, 0)]


def test_with_no_earlier_plan_the_curve_is_the_cheapest_plan():
    assert points(frontier(plant_of(items=TINY["items"], demand=TINY["demand"]))) == [(55, 0)]


def test_points_are_reported_as_they_are_found(tiny):
    sizes = []
    frontier(tiny, on_progress=lambda curve: sizes.append(len(curve)))
    assert sizes[0] < sizes[-1] == 3


@pytest.mark.parametrize(
    ("most_extra_cost", "least_gain", "cost"), [(0.05, 0, 55), (0.1, 0, 60), (1, 0, 60), (1, 0.6, 75), (0.1, 0.6, 55)]
)
def test_the_knee_keeps_to_the_planners_limits(tiny, most_extra_cost, least_gain, cost):
    assert frontier(tiny).suggested(most_extra_cost, least_gain).cost == cost


def test_sentence(tiny):
    curve = frontier(tiny)
    assert curve.sentence(curve.plans[1]) == "For 5 more (9.1%) you keep 50% of the changes off the shop floor."


def test_the_price_and_allowance_shown_for_a_plan_lead_back_to_it(tiny):
    curve = frontier(tiny)
    for plan in curve:
        clicked = Choice("point", plan.total)
        assert Choice("price", clicked.price(curve, plan)).pick(curve, SuggestionLimits()) is plan
        assert Choice("epsilon", clicked.epsilon(curve, plan)).pick(curve, SuggestionLimits()) is plan


def test_the_exact_plan_for_an_allowance_lies_between_the_plans_at_hand():
    # Each unit kept from the released 100 costs 1 to hold, on top of a setup of 100.
    plant = plant_of(items="item,holding_cost,setup_cost|A,1,100", demand="item,2|A,40", plans="issued,item,2|1,A,100")
    (plan,) = extend_curve(frontier(plant), Options(epsilon=0.07), Deadline.after(30))
    assert (plan.cost, plan.total, plan.gap) == pytest.approx((107, 53, 0))


def test_dominated_and_repeated_points_are_dropped():
    assert undominated([(3, 1), (1, 5), (1, 4), (2, 4), (3, 1 + 1e-12), (4, 1)]) == [2, 0]
