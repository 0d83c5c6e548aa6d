"""An import updates a plant. Every expected figure is worked out by hand."""

import pytest

from planning_core import InputError
from planning_core.tables.sheet import sheets_from
from tests.exports import FORECAST, STOCK, business_central_style, sap_style

NEXT_FORECAST = "item,2,3,4,5|A,11,10,10,12|B,20,20,20,20|C,30,30,30,30"
STOCK_LIST = "item,on hand|A,7|B,8|C,9"
ORDERS = "item,period,quantity|A,2,1|A,3,2|B,2,3|B,3,4"


def said(imported, words):
    return any(words in warning for warning in imported.warnings)


def test_a_stock_list_changes_stock_and_nothing_else(works):
    imported = works.take(stock="item,on hand|A,7|B,|Z,9")
    plant = works.plant
    assert (plant.on_hand.tolist(), plant.setup_cost[:, 0].tolist(), plant.min_lot[0]) == ([7, 0, 0], [100, 1, 1], 2)
    assert imported.changes == {"items": {"added": 0, "changed": 1, "removed": 0}}
    assert said(imported, "1 item left out, which no other table has: Z")


def test_an_empty_cell_keeps_a_cost_unless_the_table_is_replaced(works):
    works.take(items="item,setup_cost|A,|B,5|C,6")
    assert works.plant.setup_cost[:, 0].tolist() == [100, 5, 6]
    imported = works.take({"modes": {"items": "replace"}}, items="item,setup_cost|A,|B,5")
    assert (works.plant.setup_cost[:, 0].tolist(), works.plant.holding_cost[:, 0].tolist()) == ([0, 5], [1, 9])
    assert imported.changes["demand"]["removed"] == 4 and said(imported, "1 item removed")


def test_replacing_stock_empties_that_of_unlisted_items(works):
    works.take({"modes": {"items": "replace"}}, stock="item,on hand|B,8")
    assert (works.plant.on_hand.tolist(), works.plant.setup_cost[0, 0]) == ([0, 8, 0], 100)


def test_a_new_forecast_moves_the_horizon_and_warns_until_stock_comes(works):
    works.release()
    imported = works.take(demand=NEXT_FORECAST)
    assert (works.plant.periods, works.plant.on_hand.tolist()) == (("2", "3", "4", "5"), [5 + 40 - 15, 0, 0])
    assert imported.changes["demand"] == {"added": 3, "changed": 1, "removed": 3}
    assert said(imported, "without new stock") and said(works.plant, "has not been counted")
    works.take(stock=STOCK_LIST)
    assert (works.plant.on_hand.tolist(), works.plant.warnings) == ([7, 8, 9], ())


@pytest.mark.parametrize("released", [True, False])
def test_stock_that_comes_before_its_forecast_is_not_projected_again(works, released):
    if released:
        works.release()
    else:
        works.take(plans="issued,item,1,2|1,A,40,0")
    works.take(stock=STOCK_LIST)
    works.take(demand=NEXT_FORECAST)
    assert works.plant.on_hand.tolist() == [7, 8, 9]


def test_skipped_periods_go_as_released(works):
    works.release()
    works.take(demand="item,3,4,5,6|A,1,1,1,1|B,1,1,1,1|C,1,1,1,1")
    assert (works.plant.periods[0], works.plant.on_hand[0]) == ("3", 5 + 40 - 15 - 10)


def test_last_weeks_stock_with_a_new_forecast_is_questioned(works):
    assert said(works.take(demand=NEXT_FORECAST, stock="item,on hand|A,5|B,0|C,0"), "same as before")


def test_a_correction_leaves_the_horizon_and_the_other_cells(works):
    imported = works.take(forecast="item,period,quantity|B,3,25")
    assert works.plant.forecast.tolist() == [[15, 10, 10, 10], [20, 20, 25, 20], [30] * 4]
    assert imported.warnings == ()


def test_a_whole_long_forecast_means_zero_where_it_has_no_row(works):
    rows = [f"{item},{t},7" for item in "ABC" for t in range(1, 5) if (item, t) != ("B", 2)]
    works.take(demand="|".join(["item,period,quantity", *rows]))
    assert works.plant.forecast[1].tolist() == [7, 0, 7, 7]


def test_new_and_missing_items_are_named(works):
    imported = works.take(demand="item,2,3,4,5|A,10,10,10,10|B,20,20,20,20|N,1,1,1,1")
    assert (works.plant.items, works.plant.forecast[2].tolist()) == (("A", "B", "C", "N"), [30, 30, 30, 0])
    assert said(imported, "keep the forecast that they had: C") and said(imported, "no costs or stock: N")


def test_an_old_forecast_does_not_move_the_horizon_back_unasked(works):
    old = "item,0,1,2,3|A,1,1,1,1|B,20,20,20,20|C,30,30,30,30"
    assert said(works.take({"dry_run": True}, demand=old), "0 is left out")
    works.take({"start": "0"}, demand=old)
    assert works.plant.periods[0] == "0"


def test_a_short_list_of_orders_is_added_and_only_once(works):
    works.take(orders=ORDERS)
    assert works.take(rush_order="item,period,quantity|C,4,50").modes == {"orders": "add"}
    again = works.take(rush_order="item,period,quantity|C,4,50")
    assert (works.plant.orders.sum(), works.plant.forecast.sum()) == (60, 245)
    assert again.changes == {"orders": {"added": 0, "changed": 0, "removed": 0}}
    assert said(works.take(rush_order="item,period,quantity|A,2,5"), "on top of orders that were there")
    assert works.plant.orders[0, 1] == 6


def test_a_whole_list_of_orders_replaces_the_last(works):
    works.take(orders=ORDERS)
    works.take(orders="item,period,quantity|A,3,2|B,2,3|B,3,4|C,4,5")
    assert works.plant.orders.sum(axis=1).tolist() == [2, 7, 5]
    assert said(
        works.take({"modes": {"orders": "replace"}}, orders="item,period,quantity|A,3,2"), "shrinks from 4 rows to 1"
    )


def test_a_forecast_in_another_unit_is_questioned(works):
    assert said(works.take(demand="item,1,2,3,4|A,1,1,1,1|B,2,2,2,2|C,3,3,3,3"), "shrinks from 245 to 24 units")


def test_a_few_lines_that_could_be_anything_are_a_question(works):
    with pytest.raises(InputError, match="orders, receipts or forecast"):
        works.take(export="item,period,quantity|A,2,99")
    works.take({"tables": {"export.csv": "orders"}}, export="item,period,quantity|A,2,99")
    assert said(works.take(export_2="item,period,quantity|B,2,1"), "none of the 1 row that this export gave before")
    assert works.plant.orders.sum(axis=1).tolist() == [0, 1, 0]


def test_an_item_that_moves_to_another_line_leaves_the_first(works):
    works.take(
        routings="item,resource,run_time,setup_time|A,L,1,3|B,L,1,3", capacity="resource,regular,overtime|L,90,5|M,90,6"
    )
    works.take(routings="item,resource,run_time|A,M,2|B,L,4", capacity="resource,period,regular|L,2,0")
    plant = works.plant
    assert (plant.run_time[:2].tolist(), plant.setup_time[1].tolist()) == ([[0, 2], [4, 0]], [3, 0])
    assert (plant.regular[0].tolist(), plant.overtime[0].tolist()) == ([90, 0, 90, 90], [5] * 4)


@pytest.mark.parametrize(("new_demand", "last"), [("average", 11), ("last", 10), ("zero", 0)])
def test_rolling_forward_without_files(works, new_demand, last):
    works.take(routings="item,resource,run_time|A,M,1", capacity="resource,period,regular|M,1,60|M,2,70|M,3,80|M,4,90")
    works.release()
    works.roll_forward(new_demand)
    plant = works.plant
    assert (plant.periods, plant.on_hand[0], plant.demand[0].tolist()) == (("2", "3", "4", "5"), 30, [10, 10, 10, last])
    assert (plant.regular.tolist(), plant.released.covers[0].tolist()) == (
        [[70, 80, 90, 90]],
        [True, True, True, False],
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stock": "item,on hand|A,7|B,lots"}, "stock.csv, row 3, column on hand: 'lots' is not a number"),
        ({"routings": "item,resource,run_time|A,X,1"}, "routings.csv, row 2, column resource: resource 'X' is not"),
        ({"demand": "item,2027-W01|A,1"}, "start a new plant"),
    ],
)
def test_a_fault_names_its_place_and_stores_nothing(works, tables, message):
    before = works.head
    with pytest.raises(InputError, match=message):
        works.take(**tables)
    assert works.head == before


def test_a_dry_run_stores_nothing(empty):
    assert empty.take({"dry_run": True}, demand=NEXT_FORECAST).changes["demand"]["added"] == 12
    assert empty.workspace.plants.names() == {}


def test_undo_takes_back_the_import_and_its_release_and_keeps_other_edits(works):
    works.release(name="First")
    before = works.head.inputs
    works.take(demand=NEXT_FORECAST, stock=STOCK_LIST)
    works.release(name="Second")
    works.workspace.plants.save(works.head, sheets_from(families=[["family", "setup_cost"], ["A", 3]]), "Edit")
    works.undo()
    assert {**works.plant.tables, "families": ()} == works.workspace.plants.load(before).tables
    assert (len(works.plant.tables["families"]), works.workspace.releases.latest(works.head.plant).name) == (1, "First")
    with pytest.raises(InputError, match="delete the plant"):
        works.undo()


def test_undoing_a_release_after_the_horizon_moved_returns_to_its_period(works):
    before = works.head.inputs
    works.release()
    works.take(demand=NEXT_FORECAST)
    works.undo("releases")
    assert (works.head.inputs, works.workspace.imports.latest(works.head.plant).inputs_before) == (before, None)


def test_the_stored_unit_guards_against_boxes(works):
    works.take(stock="item,on hand,unit|A,7,PCS|B,8,PCS|C,9,PCS")
    with pytest.raises(InputError, match="counted in BOX here and in PCS"):
        works.take(orders="item,period,quantity,unit|A,2,3,BOX")


@pytest.mark.parametrize("style", [sap_style, business_central_style])
def test_three_weeks_need_answers_only_in_the_first(empty, style):
    answers = {"units": {"Cycle time": "minutes", "Changeover": "minutes"}, "dates": "day-first"}
    for week in range(3):
        imported = empty.take_files(style(week), **answers if not week else {})
        plant = empty.plant
        assert (plant.periods[0], plant.forecast.tolist()) == (f"2027-W0{week + 1}", FORECAST[week])
        assert (plant.on_hand.tolist(), said(imported, "new stock")) == (STOCK[week], False)
        empty.release(time_limit=2)
    assert plant.orders.sum() == (1500 if style is sap_style else 3 * 52)
