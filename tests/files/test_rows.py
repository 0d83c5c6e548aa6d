"""Order lines, periods, cells and bills of materials, each with its value worked out by hand."""

import re

import pytest

from planning_core import InputError
from tests.files.workbooks import xlsx

WEEK = {"demand": "item,2027-W10|CUP,0"}


@pytest.mark.parametrize(
    ("lines", "owed", "words"),
    [
        ("Qty,Status|CUP,2027-03-09,5,Open|CUP,2027-03-09,70,Closed", 5, "1 of 2 rows is closed, and left out"),
        ("Qty,State|CUP,2027-03-09,5,sale|CUP,2027-03-09,70,cancel|CUP,2027-03-09,9,draft", 5, "draft, and left"),
        ("Qty,Status|CUP,2027-03-09,5,Partially delivered|CUP,2027-03-09,70,To Bill", 5, "closed (To Bill)"),
        ("Qty,Status|CUP,2027-03-09,5,Z7", 5, "a status that is not known: Z7"),
        ("Qty,Reason for rejection|CUP,2027-03-09,5,|CUP,2027-03-09,70,Too dear", 5, "cancelled (Too dear)"),
        ("Qty,Delivered Qty|CUP,2027-03-09,100,60|CUP,2027-03-09,10,12", 40, "Qty less Delivered Qty"),
        ("Order Qty,Delivered,Open Qty|CUP,2027-03-09,100,60,30", 30, "ignored: Order Qty"),
        ("Qty|CUP,2027-03-08,50|CUP,2027-03-10,-5", 45, "returns"),
        ("Qty|CUP,2027-03-08,5|CUP,2027-03-10,(8)", 0, "CUP in 2027-W10 by 3"),
        ("Qty|CUP,,|CUP,2027-03-10,8", 8, "neither date nor quantity: row 2"),
    ],
)
def test_what_an_order_line_still_owes(read_files, lines, owed, words):
    plant = read_files({**WEEK, "orders": f"Item,Due,{lines}"})
    assert plant.orders.sum() == owed
    assert words in "\n".join(plant.warnings)


def test_a_lone_history_of_closed_orders_is_demand(read_files):
    plant = read_files({"export": "Item,Due,Qty,Status|CUP,2027-03-09,5,closed|CUP,2027-03-09,7,cancelled"})
    assert plant.demand.sum() == 5


@pytest.mark.parametrize(
    ("text", "choices", "expected"),
    [
        ("item,Nov,Dec,Jan|A,1,2,3", {"year": 2026}, {"2026-11": 1, "2026-12": 2, "2027-01": 3}),
        ("item,month,qty|B,Jan,3|A,Nov,1|A,Dec,2", {"year": 2026}, {"2026-11": 1, "2026-12": 2, "2027-01": 3}),
        ("item,W53,W01|A,1,2", {"year": 2026}, {"2026-W53": 1, "2027-W01": 2}),
        ("item,Mar 01,Mar 08|A,1,2", {"year": 2027}, {"2027-W09": 1, "2027-W10": 2}),
        ("item;28.12.;04.01.|A;1;2", {"year": 2026}, {"2026-W53": 1, "2027-W01": 2}),
        ("item,Dec-99,Jan-00|A,1,2", {}, {"1999-12": 1, "2000-01": 2}),
        (",2026,2027,|item,W53,W01,W02|A,1,2,3", {}, {"2026-W53": 1, "2027-W01": 2, "2027-W02": 3}),
        ("item,W09,W10|,2027-03-01,2027-03-08|A,1,2", {}, {"2027-W09": 1, "2027-W10": 2}),
        (
            ",Jan 27,,Feb 27,|item,Forecast,Actual,Forecast,Actual|A,1,8,2,9",
            {"series": "Forecast"},
            {"2027-01": 1, "2027-02": 2},
        ),
        # March 2027 has four whole weeks and three days.
        ("item,2027-03|A,310", {"bucket": "week"}, {**{f"2027-W{w:02d}": 70 for w in (9, 10, 11, 12)}, "2027-W13": 30}),
        (
            "item,2027-W08,Mar 27|A,5,31",
            {},
            {"2027-W08": 5, **{f"2027-W{w:02d}": 7 for w in (9, 10, 11, 12)}, "2027-W13": 3},
        ),
        ("item,2027-W05,2027-W06,2027-W07,2027-W08,Feb 27|A,1,1,1,1,4", {}, {f"2027-W0{w}": 1 for w in (5, 6, 7, 8)}),
    ],
)
def test_periods(read_files, text, choices, expected):
    plant = read_files({"demand": text}, **choices)
    assert dict(zip(plant.periods, plant.demand.sum(axis=0).tolist(), strict=True)) == pytest.approx(expected)


def test_other_tables_take_their_year_from_the_horizon(read_files):
    plant = read_files({"demand": "item,2026-W53,2027-W01|A,1,1", "orders": "item,due,qty|A,5 Jan,9|A,29 Dec,4"})
    assert plant.orders.tolist() == [[4, 9]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,Mar 01,Mar 08,Mar 15|A,1,2,3", "'Mar 01' needs its year"),
        ('item,1,2,3|A,"1,200","7,5","1,300"', "7,5 cannot settle that"),
        ("item,1,2|A,1,2|B,3,4|A,1,2|B,3,4", "row 4: every row is listed twice"),
        ("item,1|#N/A,5", "row 2, column item: '#N/A' is an error"),
        ("item,1|A,x|B,y|C,z", "row 2, column 1: 'x' is not a number. 2 more like it: 'y' in row 3; 'z' in row 4"),
    ],
)
def test_refusals(read_files, text, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        read_files({"demand": text})
    assert len(caught.value.problems) == 1


def test_a_sum_is_a_total_unless_it_looks_like_an_item(read_files):
    assert read_files({"demand": "item,1,2|P1,1,2|P2,3,5|Whole plant,4,7"}).items == ("P1", "P2")
    plant = read_files({"demand": "item,1,2|P1,1,2|P2,3,5|P3,4,7"})
    assert (len(plant.items), "'P3' is the sum of all other items" in plant.warnings[0]) == (3, True)


def test_a_first_row_of_small_numbers_is_no_second_header(read_files):
    assert read_files({"demand": "item,2027-01,2027-02|Product,1,2|B,5,5"}).demand.tolist() == [[1, 2], [5, 5]]


def test_formats_and_merged_cells(read_files):
    def lay_out(book):
        book["orders"].merge_cells("A2:A3")
        book["orders"]["A2"].number_format = book["demand"]["A2"].number_format = "00000"

    orders = [["item", "period", "quantity"], [17, 1, 5], [None, 2, 6]]
    plant = read_files({"plant.xlsx": xlsx(lay_out, demand=[["item", 1, 2], [17, 0, 0]], orders=orders)})
    assert (plant.items, plant.orders.tolist()) == (("00017",), [[5, 6]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("parent,component,quantity|A,B,1|,C,4", {"B": 1, "C": 4}),
        ("Material,Item,Component,Quantity|A,0010,B,1|A,0020,B,2", {"B": 3}),
        ("Parent,Base quantity,Component,Quantity,Scrap %|A,100,B,40,5|,,C,10,", {"B": 0.42, "C": 0.1}),
        ("Product,Quantity,BoM Lines/Component,BoM Lines/Quantity|A,10,B,5|,,C,20", {"B": 0.5, "C": 2}),
    ],
)
def test_bills_of_materials(read_files, text, expected):
    lines = read_files({"demand": "item,1|A,1", "bom": text}).tables["bom"]
    used = {line["part"]: line["quantity"] * (1 + (line["scrap"] or 0)) for line in lines if line["parent"] == "A"}
    assert used == pytest.approx(expected)


def test_a_table_over_the_limit_is_refused_before_it_is_loaded(read_files, monkeypatch):
    monkeypatch.setattr("planning_core.files.formats.csv_text.MAX_CELLS", 3)
    with pytest.raises(InputError, match="there are 4 quantities; the limit is 3"):
        read_files({"demand": "item,period,quantity|A,1,1|A,2,1|A,3,1|A,4,1"})


def test_codes_in_brackets_and_stock_that_is_not_available(read_files):
    stock = "Product,Location,Quantity On Hand|[A-1] Soap,WH/Stock,7|[A-1] Soap,WH/Quality Control,5"
    plant = read_files({"demand": "Product,1|[A-1] Soap,10", "stock": stock})
    assert (plant.items, plant.on_hand.tolist()) == (("A-1",), [7])
    assert any("5 units in WH/Quality Control are left out" in warning for warning in plant.warnings)
