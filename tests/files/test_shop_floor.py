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


def test_a_matrix_of_changeovers_is_refused_with_the_reason(read_files):
    with pytest.raises(InputError, match="cannot depend on what ran before"):
        read_files({"demand": "item,1|A,1", "changeovers": "From family,To family,Changeover hours|F,G,1"})


def test_make_or_buy_is_no_type_and_a_purchase_order_is_doubted(read_files):
    orders = "PO number,SKU,Period,Quantity|P1,A,1,5"
    plant = read_files({"demand": "item,1|A,1", "products": "SKU,Type,On hand|A,Make,0", "open_orders": orders})
    assert not plant.tables["items"][0]["type"]
    assert any("its headings speak of purchasing" in warning for warning in plant.warnings)
