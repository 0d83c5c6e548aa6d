"""Lines and changeovers as planners write them."""

import pytest

from planning_core import InputError, solve

FILLERS = {
    "demand": "SKU,1|A,30",
    "routings": "SKU,Line,Hours per unit|A,Filler 1,1|A,Filler 2,1",
    "lines": "Line,Hours per week,Stays set up,Currently running|Filler 1,20,yes,A|Filler 2,20,no,",
}


def test_an_item_on_two_like_lines_is_a_question(read_files):
    with pytest.raises(InputError, match="A is listed on Filler 1, Filler 2; say whether a lot needs any one or all"):
        read_files(FILLERS)


@pytest.mark.parametrize(("answer", "shortage"), [("alternatives", 0), ("together", 10)])
def test_the_answer_decides_what_can_be_made(read_files, answer, shortage):
    plant = read_files(FILLERS, units={"Line": answer})
    assert solve(plant).shortage == pytest.approx(shortage)
    assert [tuple(row.values()) for row in plant.tables["resources"]] == [
        ("Filler 1", "yes", "A"),
        ("Filler 2", "no", ""),
    ]


def test_make_or_buy_is_no_type_and_a_purchase_order_is_doubted(read_files):
    orders = "PO number,SKU,Period,Quantity|P1,A,1,5"
    plant = read_files({"demand": "item,1|A,1", "products": "SKU,Type,On hand|A,Make,0", "open_orders": orders})
    assert not plant.tables["items"][0]["type"]
    assert any("its headings speak of purchasing" in warning for warning in plant.warnings)


WEEKS = "SKU,2027-W10,2027-W11|A,10,10"
PRICES = (
    "Material,Vendor No.,Net price (EUR),Price unit,Delivery time (days),MOQ|A,Near,250,100,3,5|A,Far,200,100,15,50"
)


@pytest.mark.parametrize("name", ["vendor prices", "purchase_prices", "export"])
def test_a_price_list_gives_the_suppliers(read_files, name):
    rows = read_files({"demand": WEEKS, name: PRICES}).tables["suppliers"]
    terms = [(row["supplier"], row["price"], row["lead_time"], row["min_lot"]) for row in rows]
    assert terms == [("Near", 2.5, 1, 5), ("Far", 2, 3, 50)]


@pytest.mark.parametrize(
    ("name", "rows", "table"),
    [
        ("products", "SKU,Vendor,Unit cost,MOQ|A,Near,2,5", "items"),
        ("export", "SKU,Vendor,Unit cost,On hand|A,Near,2,5", "items"),
        ("vendor deliveries", "SKU,Vendor,Price,Delivery date,Quantity|A,Near,2,2027-03-10,5", "receipts"),
    ],
)
def test_other_lists_name_a_supplier_too(read_files, name, rows, table):
    tables = read_files({"demand": WEEKS, name: rows}).tables
    assert (len(tables[table]), len(tables["suppliers"])) == (1, 0)


@pytest.mark.parametrize(("title", "cell"), [("Yield (%)", "80"), ("First pass yield", "80%"), ("Ausbeute", "0.8")])
def test_a_yield_may_be_a_percentage(read_files, title, cell):
    routings = f"SKU,Line,Hours per unit,{title}|A,Filler,1,{cell}"
    plant = read_files({"demand": WEEKS, "routings": routings, "lines": "Line,Hours per week|Filler,20"})
    assert solve(plant).quantity.sum() == pytest.approx(25)


@pytest.mark.parametrize("title", ["Std Cost", "STD_PRICE", "Std. unit cost"])
def test_std_before_a_cost_is_standard_and_not_hours(read_files, title):
    assert read_files({"demand": WEEKS, "products": f"SKU,{title}|A,7"}).tables["items"][0]["unit_cost"] == 7
