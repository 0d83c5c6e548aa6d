from planning_core.forecasting.forecast import forecast_from
from planning_core.routine.forecasting import overrides_with, use_forecast

SALES = "item,1,2,3,4,5,6|A,30,30,30,30,30,30|B,20,24,20,24,20,24"


def test_past_sales_alone_start_a_plant_and_an_override_outlives_next_weeks(empty):
    empty.take({"tables": {"actuals.csv": "actuals"}}, actuals=SALES)
    assert (empty.plant.periods[0], set(empty.plant.demand[0])) == ("7", {30})
    found, own = forecast_from(empty.plant.tables, 4), overrides_with(empty.plant, {("A", "9"): 99})
    use_forecast(empty.workspace, empty.head, found, own, with_safety_stock=True)
    empty.take(actuals="item,7|A,30|B,20")
    plant = empty.plant
    assert (plant.periods, plant.demand[0].tolist()) == (("8", "9", "10", "11"), [30, 99, 30, 30])
    assert not plant.safety_stock[0].any() and plant.sd[1].min() > 1
    assert abs(plant.safety_stock[1] - 1.645 * plant.sd[1]).max() < 0.01


def test_actuals_leave_a_planners_own_forecast_alone(works):
    works.take(actuals="item,1|A,99")
    assert works.plant.demand[0].tolist() == [15, 10, 10, 10]


def test_next_weeks_sales_are_recognised_and_correct_the_opening_stock(empty):
    lines = "|".join(f"A,{t},30" for t in range(1, 7))
    empty.take({"tables": {"sales.csv": "actuals"}}, sales=f"material,week,qty|{lines}", items="item,holding_cost|A,1")
    empty.release()
    empty.take(latest="material,week,qty|A,7,22")
    assert (empty.plant.periods[0], empty.plant.on_hand.tolist()) == ("8", [30 - 22])
