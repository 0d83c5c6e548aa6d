import pytest

from planning_core import InputError
from planning_core.aggregate.monthly import monthly
from planning_core.forecasting.forecast import forecast_from
from planning_core.plant.periods import parse_period
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.rolling import tables_from
from tests.plants import plant_of

WORKS = {
    "items": "item,family|JAM,Sweet|PIE,Sweet|TEA,Drinks",
    "demand": "item,2027-W03,2027-W04,2027-W05|JAM,10,10,10|PIE,30,30,30|TEA,5,5,5",
}
HEADER = "item,family,from,to,factor,quantity,reason|"


@pytest.mark.parametrize(
    ("rows", "forecast"),
    [
        (",Sweet,2027-W04,2027-W04,1.5,8,Offer", [[10, 17, 10], [30, 51, 30], [5, 5, 5]]),
        ("PIE,,2027-01-27,,,-40,Lost", [[10, 10, 10], [30, 0, 0], [5, 5, 5]]),
        ("JAM,,2027-01,2027-01,2,,A|,Sweet,2027-W04,,0.5,,B", [[20, 10, 5], [30, 15, 15], [5, 5, 5]]),
    ],
)
def test_factors_multiply_and_then_quantities_add(rows, forecast):
    assert plant_of(**WORKS, adjustments=HEADER + rows).forecast.tolist() == forecast


def test_an_adjustment_counts_once_after_rolling_and_reaches_the_outlook():
    plant = plant_of(**WORKS, adjustments=HEADER + "JAM,,2027-W04,,2,,New", outlook="item,2027-02,2027-03|JAM,40,40")
    assert monthly(plant).plant.demand[0].tolist() == [30, 80, 80]
    rolled = build_plant(to_sheets(tables_from(plant, parse_period("2027-W04"), "average")))
    assert rolled.forecast[0].tolist() == [20, 20, 20]


def test_an_item_has_neither_forecast_nor_safety_stock_outside_its_life():
    items = "item,safety_stock,first_period,last_period|JAM,4,2027-W04,|PIE,4,,2027-W04|TEA,0,,"
    plant = plant_of(**WORKS | {"items": items}, orders="item,period,quantity|PIE,2027-W05,3")
    assert (plant.demand[:2].tolist(), plant.safety_stock[:2].tolist()) == (
        [[0, 10, 10], [30, 30, 3]],
        [[0, 4, 4], [4, 0, 0]],
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (",,2027-W04,,2,,", "row 2, column item: name an item or a family"),
        ("JAM,,2027-W04,2027-W03,2,,", "row 2, column to: it ends in 2027-W03, before"),
        ("JAM,,4,,2,,", "'4' is not a week or a date"),
    ],
)
def test_a_faulty_adjustment_is_named_by_row(row, words):
    with pytest.raises(InputError, match=words):
        plant_of(**WORKS, adjustments=HEADER + row)


def sales(item, *units):
    return "|".join(f"{item},{t},{quantity}" for t, quantity in enumerate(units, 1))


@pytest.mark.parametrize(("last", "old", "new"), [("", [40, 0, 0], [0, 40, 40]), ("10", [40, 20, 0], [0, 20, 40])])
def test_a_new_item_takes_over_the_history(last, old, new):
    plant = plant_of(
        items=f"item,replaces,first_period,last_period|OLD,,,{last}|NEW,OLD,10,",
        demand="item,9|OLD,1",
        actuals="item,period,quantity|" + sales("OLD", *[40] * 8),
    )
    found = forecast_from(plant.tables, 3)
    assert not plant.warnings  # NEW is not on sale in the one period that has a forecast so far
    assert (found.items, found.quantity.tolist()) == (("OLD", "NEW"), [old, new])


def test_a_successor_that_an_imported_forecast_lacks_is_named():
    plant = plant_of(items="item,replaces|OLD,|NEW,OLD", demand="item,1|OLD,5")
    assert plant.warnings == ("demand.csv: 1 item with no forecast yet, so they replace nothing: NEW",)


def test_a_lost_customer_is_not_deducted_again_once_the_sales_show_it():
    plant = plant_of(
        demand="item,13|A,1",
        actuals="item,period,quantity|" + sales("A", *[100] * 6, *[60] * 6),
        adjustments="item,from,factor|A,7,0.6",
    )
    assert forecast_from(plant.tables, 1).shaped_rows(plant.tables)[0]["quantity"] == 60


def test_an_item_beside_families_is_not_called_all_items():
    assert plant_of(**WORKS | {"items": "item,family|JAM,Sweet|PIE,|TEA,"}).types == (
        "Sweet",
        "Other items",
        "Other items",
    )
