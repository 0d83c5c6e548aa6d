"""Which table a file holds, and several files for one table. Whatever is not used is named."""

import pytest

from planning_core import InputError
from tests.files.workbooks import xlsx

DEMAND = {"demand": "item,2027-W10,2027-W11|CUP,60,40|JUG,5,5"}


def said(plant):
    return "\n".join(plant.warnings)


@pytest.mark.parametrize(
    ("name", "text", "field", "expected"),
    [
        ("Sales Orders", "Item No.,Shipment Date,Outstanding Quantity|CUP,2027-03-09,90", "orders", [90, 0]),
        ("export7", "Customer,Material,Delivery date,Qty|Acme,CUP,2027-03-16,9", "orders", [0, 9]),
        ("receipts (1)", "item,period,quantity|CUP,2027-W11,20", "receipts", [0, 20]),
        ("export8", "Vendor,ITEM_CD,DUE_DT,OPEN_QTY|Clayco,CUP,2027-03-09,7", "receipts", [7, 0]),
        ("MB52", "Material,Storage Location,Unrestricted|CUP,0001,20|CUP,0002,5|JUG,0001,1", "on_hand", 25),
        ("export9", "sku,on hand|CUP,8", "on_hand", 8),
    ],
)
def test_a_table_is_known_by_its_content_or_name(read_files, name, text, field, expected):
    plant = read_files({**DEMAND, name: text})
    assert getattr(plant, field)[plant.items.index("CUP")].tolist() == expected


def test_an_item_list_a_stock_list_and_a_cost_list_fill_one_table(read_files):
    plant = read_files(
        {
            **DEMAND,
            "products": "Item,Description,MOQ|CUP,Cup,50|JUG,Jug,",
            "stock": "Item,Warehouse,Quantity|CUP,North,10|CUP,South,15|GLAZE,North,3",
            "prices": "Item,Standard cost,Price unit|CUP,250,100|JUG,9,1",
        }
    )
    assert (plant.items, plant.on_hand.tolist(), plant.min_lot.tolist()) == (("CUP", "JUG"), [25, 0], [50, 0])
    assert plant.unit_cost[:, 0].tolist() == [2.5, 9]
    assert "1 item left out, which no other table has: GLAZE" in said(plant)


def test_two_figures_for_one_cell_are_a_question_whose_advice_works(read_files):
    files = {**DEMAND, "items": "item,on_hand|CUP,10|JUG,0", "stock": "item,on hand|CUP,25|JUG,3"}
    with pytest.raises(InputError, match=r'CUP has 25 here and 10 in items.csv.*--column "stock.csv:on hand="'):
        read_files(files)
    assert read_files(files, columns={"stock.csv:on hand": ""}).on_hand.tolist() == [10, 0]
    assert read_files(files, columns={"items.csv:on_hand": ""}).on_hand.tolist() == [25, 3]


def test_forecasts_that_overlap_are_added_only_when_told(read_files):
    files = {"forecast north": "item,1|CUP,10", "forecast south": "item,1|CUP,7"}
    with pytest.raises(InputError, match="leave one out, or name both"):
        read_files(files)
    assert read_files(files, tables=dict.fromkeys(files, "demand")).demand.sum() == 17
    assert read_files(files, tables={"forecast south.csv": ""}).demand.sum() == 10
    assert read_files({**files, "forecast south": "item,1|JUG,7"}).demand.sum() == 17


def test_a_file_that_was_downloaded_twice_counts_once(read_files):
    orders = "item,period,quantity|CUP,2027-W10,90"
    plant = read_files({**DEMAND, "orders": orders, "orders (1)": orders})
    assert (plant.orders.sum(), "since it is the same as" in said(plant)) == (90, True)


def test_what_fits_no_table_is_named_and_can_be_given_one(read_files):
    files = {**DEMAND, "extra": "item,period,quantity|CUP,2027-W10,4", "phones": "Who,Phone|Gate,12"}
    assert {"extra.csv", "phones.csv"} <= {warning.split(":")[0] for warning in read_files(files).warnings}
    assert read_files(files, tables={"extra.csv": "receipts"}).receipts.sum() == 4


def test_a_hidden_sheet_gives_way_and_is_named(read_files):
    def hide(book):
        book["Demand"].sheet_state = "hidden"

    data = xlsx(hide, Week_2=[["item", 1], ["CUP", 10]], Demand=[["item", 1], ["CUP", 500]])
    plant = read_files({"plant.xlsx": data})
    assert (plant.demand.sum(), "sheet Demand: left out, since it is hidden" in said(plant)) == (10, True)


def test_a_wide_plan_was_issued_in_its_first_period(read_files):
    plant = read_files({**DEMAND, "MPS last week": "item,2027-W09,2027-W10|CUP,,70"})
    assert (plant.released.issued, plant.released.quantity[0, 0]) == ("2027-W09", 70)


def test_a_second_block_is_a_table_of_its_own(read_files):
    plant = read_files({"demand": "item,1,2|CUP,10,20||Opening stock|item,on hand|CUP,4"})
    assert (plant.demand.sum(), plant.on_hand.tolist()) == (30, [4])


def test_codes_in_another_letter_case_are_matched_and_named(read_files):
    plant = read_files(
        {
            **DEMAND,
            "routings": "item,resource,run_time|cup,Kiln,1",
            "capacity": "resource,period,regular|Kiln,,80|KILN,2027-W11,8",
        }
    )
    assert (plant.regular.tolist(), plant.run_time.tolist()) == ([[80, 8]], [[1], [0]])
    assert "'KILN' as 'Kiln'" in said(plant)
    assert "'cup' as 'CUP'" in said(plant)


def test_figures_with_decimal_commas_do_not_pass_for_periods(read_files):
    items = "No.;Description;Unit Cost;Inventory|A;Chair;20,50;289|B;Stool;7,25;3"
    plant = read_files({"demand": "item,1|A,1|B,1", "export": items})
    assert (plant.on_hand.tolist(), plant.unit_cost[:, 0].tolist()) == ([289, 3], [20.5, 7.25])
