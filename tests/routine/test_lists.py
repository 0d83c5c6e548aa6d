"""Each export owns its rows. Every expected figure is worked out by hand."""

from itertools import permutations

import pytest

from planning_core.tables.sheet import sheets_from
from tests.routine.conftest import Works

WEEKS = "item,2027-W10,2027-W11,2027-W12,2027-W13"
BOOK = "Sales order,Customer,Item,Quantity,Due date,Status"
SO = {k: f"SO-{k},Shop,JAM,{10 * k},2027-03-{5 + 7 * k:02d},Open" for k in (1, 2, 3)}  # in weeks 10, 11 and 12
INVOICES = "Invoice,Invoice date,Item,Quantity sold"
DAILY = "Date,Item,Quantity sold"


def said(outcome, words):
    return any(words in warning for warning in outcome.warnings)


def book(*lines):
    return "|".join([BOOK, *lines])


@pytest.fixture
def shop(empty):
    empty.take(
        forecast=f"{WEEKS}|JAM,5,5,5,5|PIE,5,5,5,5|TEA,5,5,5,5",
        items="item,holding_cost|JAM,1|PIE,1|TEA,1",
        stock="item,on hand|JAM,9|PIE,8|TEA,7",
        sales_orders=book(*SO.values()),
    )
    return empty


def jam_orders(works):
    return works.plant.orders[0].tolist()


def sold(works):
    return {str(row["period"]): row["quantity"] for row in works.plant.tables["actuals"]}


@pytest.mark.parametrize(
    ("files", "orders", "mode"),
    [
        ({"sales_orders_20270309": book(SO[3])}, [0, 0, 30, 0], "full"),
        ({"sales_orders": BOOK}, [0, 0, 0, 0], "full"),
        ({"amended_order": book("SO-2,Shop,JAM,25,2027-04-02,Open")}, [10, 0, 30, 25], "update"),
        ({"order SO-2": book("SO-2,Shop,JAM,25,2027-04-02,Open")}, [10, 0, 30, 25], "update"),
        ({"cancelled_orders": book(SO[2].replace("Open", "Cancelled"))}, [10, 0, 30, 0], "update"),
        ({"webshop_orders": "Order ID,SKU,Qty,Ship date|W-1,JAM,4,2027-03-12"}, [14, 20, 30, 0], "full"),
        ({"sales_orders": "Order ID,SKU,Qty,Ship date|W-1,JAM,4,2027-03-12"}, [14, 20, 30, 0], "full"),
        ({"open_orders": book(SO[2], SO[3], "SO-4,Shop,JAM,1,2027-04-02,Open")}, [0, 20, 30, 1], "full"),
    ],
)
def test_a_second_list_of_orders(shop, files, orders, mode):
    assert ([export["mode"] for export in shop.take(**files).exports], jam_orders(shop)) == ([mode], orders)


def test_a_switched_mode_is_remembered(shop):
    shop.take({"modes": {"sales_orders.csv": "update"}}, sales_orders=book(SO[1].replace(",10,", ",11,")))
    shop.take(sales_orders=book(SO[2].replace(",20,", ",22,")))
    assert jam_orders(shop) == [11, 22, 30, 0]
    shop.take({"modes": {"orders": "full"}}, sales_orders=book(SO[2]))
    assert jam_orders(shop) == [0, 20, 0, 0]


def test_replace_still_replaces_the_whole_table(shop):
    imported = shop.take({"modes": {"orders": "replace"}}, web_orders="item,period,quantity|JAM,2027-W13,4")
    assert (jam_orders(shop), said(imported, "3 rows from “sales orders”")) == ([0, 0, 0, 4], True)


def test_lines_of_one_order_are_amended_one_by_one(shop):
    header = "Order,Line,Item,Quantity,Due date"
    shop.take({"modes": {"orders": "replace"}}, orders=f"{header}|7,10,JAM,1,2027-03-12|7,20,JAM,2,2027-03-12")
    shop.take(order_changes=f"{header}|7,20,PIE,5,2027-03-19")
    assert shop.plant.orders[:2].tolist() == [[1, 0, 0, 0], [0, 5, 0, 0]]


def test_an_added_order_counts_once_when_the_full_list_has_it_and_goes_when_that_drops_it(shop):
    shop.take(rush_order="item,period,quantity|JAM,2027-W13,50", new_orders=book("SO-5,Shop,JAM,7,2027-03-12,Open"))
    assert jam_orders(shop) == [17, 20, 30, 50]
    shop.take(sales_orders=book(*SO.values(), "SO-4,Shop,JAM,50,2027-04-02,Open"))
    assert jam_orders(shop) == [10, 20, 30, 50]


def test_the_first_list_takes_the_place_of_rows_that_were_stored_without_an_export(works):
    old = sheets_from(
        orders=[["item", "period", "quantity"], ["A", 2, 5], ["B", 2, 6]],
        receipts=[["item", "period", "quantity"], ["A", 2, 40], ["B", 3, 7]],
    )
    works.workspace.plants.save(works.head, old, "Typed")
    works.take(
        sales_orders="Order,Item,Period,Quantity|1,A,2,5|2,C,3,1", production_orders="MO,Item,Quantity,Period|1,A,40,2"
    )
    assert (works.plant.orders.sum(axis=1).tolist(), works.plant.receipts.sum(axis=1).tolist()) == (
        [5, 0, 1],
        [0, 7, 0],
    )


def test_a_full_stock_list_empties_what_it_omits_and_a_recount_does_not(shop):
    shop.take(stock_correction="item,on hand|PIE,2")
    assert shop.plant.on_hand.tolist() == [9, 2, 7]
    imported = shop.take(stock="item,on hand|TEA,1")
    assert (shop.plant.on_hand.tolist(), said(imported, "out of stock: JAM, PIE")) == ([0, 0, 1], True)


def test_the_stock_of_two_warehouses_adds_up_and_each_replaces_its_own(empty):
    header = "item,warehouse,on hand"
    empty.take(forecast=f"{WEEKS}|JAM,5,5,5,5|PIE,5,5,5,5", stock_north=f"{header}|JAM,North,3|PIE,North,1")
    empty.take(stock_south=f"{header}|JAM,South,4")
    assert empty.plant.on_hand.tolist() == [7, 1]
    empty.take(stock_north=f"{header}|PIE,North,2")
    assert empty.plant.on_hand.tolist() == [4, 2]


def test_a_list_of_products_says_nothing_of_the_parts_stock(empty):
    empty.take(
        forecast=f"{WEEKS}|JAM,5,5,5,5",
        bom="parent,part,quantity|JAM,LID,1",
        stock_products="item,on hand|JAM,3",
        stock_parts="item,on hand|LID,40",
    )
    empty.take(stock_products="item,on hand|JAM,2")
    assert dict(zip(empty.plant.with_parts.items, empty.plant.with_parts.on_hand, strict=True)) == {"JAM": 2, "LID": 40}


@pytest.mark.parametrize(
    ("files", "totals"),
    [
        ({"sales_history": f"{INVOICES}|I-3,2027-03-04,JAM,15"}, [50, 35]),
        ({"sales_history": f"{INVOICES}|I-2,2027-03-01,JAM,20|I-3,2027-03-01,JAM,15"}, [50, 35]),
        ({"sales_history": f"{INVOICES}|I-1,2027-03-02,JAM,45"}, [0, 65]),
        ({"sales_history": f"{INVOICES}|C-1,2027-03-05,JAM,-8"}, [50, 12]),
        ({"sales_history": f"{INVOICES},Status|I-2,2027-03-01,JAM,20,Cancelled"}, [50, 0]),
        ({"webshop_history": f"{INVOICES}|W-1,2027-03-01,JAM,4"}, [50, 24]),
        ({"actuals": "item,period,quantity|JAM,2027-W09,33"}, [50, 33]),
    ],
)
def test_sales_add_up_by_document(shop, files, totals):
    shop.take(sales_history=f"{INVOICES}|I-1,2027-02-22,JAM,50|I-2,2027-03-01,JAM,20")
    shop.take(**files)
    assert sold(shop) == dict(zip(("2027-W08", "2027-W09"), totals, strict=True))


def test_sales_add_up_by_day(shop):
    shop.take(sales_history=f"{DAILY}|2027-03-01,JAM,20|2027-03-03,JAM,10")
    shop.take(sales_history=f"{DAILY}|2027-03-03,JAM,12|2027-03-04,JAM,5")
    assert sold(shop) == {"2027-W09": 37}
    shop.take(corrected_history=f"{DAILY}|2027-03-01,JAM,2")
    assert sold(shop) == {"2027-W09": 19}


def test_a_few_documents_never_replace_a_total_that_has_no_lines(shop):
    shop.take(actuals="item,period,quantity|JAM,2027-W09,300")
    imported = shop.take(sales_history=f"{INVOICES}|I-9,2027-03-04,JAM,15")
    assert (sold(shop), said(imported, "only a total is stored")) == ({"2027-W09": 300}, True)


def test_a_bill_that_is_sent_again_replaces_that_parents_lines(shop):
    shop.take(bom="parent,part,quantity|JAM,TIN,1|JAM,LABEL,1|PIE,BOX,1|TEA,BOX,1|TEA,BAG,9")
    shop.take(bom_jam="parent,part,quantity|JAM,CORK,1")
    assert sorted(row["part"] for row in shop.plant.tables["bom"]) == ["BAG", "BOX", "BOX", "CORK"]


def test_moving_the_horizon_back_takes_the_stock_of_that_week(shop):
    shop.take(forecast="item,2027-W11,2027-W14|JAM,5,5|PIE,5,5|TEA,5,5", stock="item,on hand|JAM,1|PIE,2|TEA,3")
    shop.take({"start": "2027-W10"}, forecast=f"{WEEKS}|JAM,5,5,5,5")
    assert (shop.plant.on_hand.tolist(), shop.plant.has_uncounted_stock) == ([9, 8, 7], False)
    shop.take({"start": "2027-W09"}, forecast="item,2027-W09|JAM,5")
    assert (shop.plant.on_hand.tolist(), shop.plant.has_uncounted_stock) == ([0, 0, 0], True)


NEXT_WEEK = {
    "forecast": "item,2027-W11,2027-W12,2027-W13,2027-W14|JAM,5,5,5,5|PIE,5,5,5,5|TEA,5,5,5,5|NEW,1,1,1,1",
    "stock": "item,on hand|PIE,3|TEA,2|NEW,6",
    "sales_orders": book(SO[1].replace(",10,", ",4,"), SO[2]),
    "production_orders": "MO,Item,Quantity,Done,Due date|M1,JAM,9,6,2027-03-12|M2,JAM,20,0,2027-03-19",
}


def test_files_give_the_same_plant_together_and_in_any_order(workspace, tmp_path):
    def plant_after(number, imports):
        works = Works(workspace, tmp_path / "files", f"Works {number}")
        works.take(
            forecast=f"{WEEKS}|JAM,5,5,5,5|PIE,5,5,5,5|TEA,5,5,5,5",
            items="item,holding_cost|JAM,1|PIE,1|TEA,1",
            stock="item,on hand|JAM,1|PIE,8|TEA,7",
            sales_orders=book(*SO.values()),
        )
        works.release()
        for names in imports:
            works.take(**{name: NEXT_WEEK[name] for name in names})
        return {name: sorted(map(str, rows)) for name, rows in works.plant.tables.items()}, works.plant

    together, plant = plant_after(0, [NEXT_WEEK])
    assert (plant.on_hand.tolist(), plant.demand[0, 0], plant.receipts[0, 0]) == ([0, 3, 2, 6], 4 + 20, 3)
    for number, order in enumerate(permutations(NEXT_WEEK), 1):
        assert plant_after(number, [[name] for name in order])[0] == together, order


def test_a_full_list_that_is_taken_as_changes_is_pointed_out(shop):
    amended = SO[2].replace("20,", "25,", 1)
    shop.take({"modes": {"orders": "update"}}, sales_orders=book(amended))
    assert said(shop.take(sales_orders=book(SO[1], amended)), "looks like a full list. It lacks SO-3")
    assert not said(shop.take(sales_orders=book(SO[2])), "looks like a full list")


def test_a_fulfilled_order_of_a_web_shop_is_not_owed(shop):
    lines = "#1,PIE,4,2027-03-11,unfulfilled|#2,PIE,6,2027-03-18,unfulfilled|#3,PIE,5,2027-03-02,fulfilled"
    shop.take(webshop_orders=f"Order Number,SKU,Qty,Ship By,Fulfillment Status|{lines}")
    assert shop.plant.orders[1].tolist() == [4, 6, 0, 0]


def test_a_purchase_that_the_supplier_has_put_off_is_named(shop):
    orders = "Purchase order,Supplier,Item,Quantity,Due date,Status|PO-1,Farm,TEA,40,2027-03-{},Released"
    shop.take(purchase_orders=orders.format(16))
    assert said(shop.take(purchase_orders=orders.format(23)), "PO-1 for TEA, from 2027-W11 to 2027-W12")


def test_batches_follow_the_stock_lists_and_the_horizon(empty):
    """A makes nothing. Of 100, 30 are sold in the first week, and the rest of the older batch expires after it."""

    def batches():
        return {row["batch"]: row["quantity"] for row in empty.plant.tables["batches"]}

    stock = "Item,Batch,On hand,Expiry date|A,OLD,40,2027-03-14|A,NEW,60,2027-03-28"
    empty.take(items="item,holding_cost|A,1", demand="item,2027-W10,2027-W11,2027-W12|A,30,30,30", stock=stock)
    assert (batches(), empty.release().to_dict()["write_offs"][0]["quantity"]) == ({"OLD": 40, "NEW": 60}, 10)
    empty.roll_forward("average")
    assert (batches(), empty.plant.on_hand.tolist()) == ({"NEW": 60}, [60])
    empty.take(stock="Item,Batch,On hand,Expiry date|A,NEW,55,2027-03-28|A,NEWER,9,2027-05-02")
    assert (batches(), empty.plant.on_hand.tolist()) == ({"NEW": 55, "NEWER": 9}, [64])
    empty.undo()
    assert batches() == {"NEW": 60}
    empty.take(stock="Item,On hand|A,45")
    assert empty.plant.dated_stock.tolist() == [[0, 45, 0]]


@pytest.mark.parametrize("files", [{}, {"stock": "Item,On hand|A,0"}])
def test_an_order_that_the_released_plan_left_short_is_still_owed_next_week(empty, files):
    """The line makes 100 of the 130 that are ordered."""
    empty.take(
        items="item,holding_cost|A,1",
        demand="item,1,2,3|A,0,50,50",
        orders="order,item,period,quantity|S1,A,1,60|S2,A,1,70",
        routings="item,resource,run_time|A,L,1",
        capacity="resource,regular|L,100",
    )
    empty.release()
    empty.take(demand="item,2,3,4|A,50,50,50", **files)
    assert [(row["order"], row["quantity"] - row["shipped"]) for row in empty.plant.tables["orders"]] == [("S2", 30)]
    assert (empty.plant.on_hand.tolist(), empty.plant.demand.tolist()) == ([0], [[80, 50, 50]])
