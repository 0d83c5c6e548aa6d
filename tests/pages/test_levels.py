from tests.levels.test_aggregate import TIGHT
from tests.levels.test_capacity_risk import NEWSVENDOR
from tests.levels.test_parts import BIKES
from tests.mps.test_operations import TWO_SUPPLIERS


def test_the_master_schedule_follows_an_edited_aggregate_plan(open_page, stored):
    stored(**TIGHT)
    page = open_page("aggregate_plan")
    assert page.headline == "This plan costs 22 from 1 to 2."
    page.tab("By type")
    assert page.row("Plan by type", "Overtime hours") == ["", "6"]
    page.tab("Worth of an hour")
    assert page.table("Worth of an hour")[1] == ["M", "2", "3", "9", "6"]
    page.tab("Volumes")
    page.edit_cell(0, 1, "30")
    assert page.headline == "This plan costs 44 from 1 to 2."
    page.press("Release")
    page.enter("Within a tolerance of (%)", "0")
    page.press("Release plan")
    assert "was released on" in page.text

    page.go("families_and_items")
    page.press("Save for Compare")
    page.go("master_schedule")
    assert page.schedule["lots"] == [[30, 16]]
    page.tab("Stock and cost")
    assert "Following the aggregate plan costs 22 (100%)" in page.text
    page.go("compare")
    assert "Weekly split" in page.control("Plans to compare").value

    page.go("aggregate_plan")
    page.press("Undo release")
    page.press("Undo it")
    page.go("master_schedule")
    page.tab("Schedule")
    assert page.schedule["lots"] == [[20, 26]]


def test_goals(open_page, stored):
    stored(**TIGHT)
    page = open_page("aggregate_plan")
    page.choose("Model", "Goals a")
    page.tab("Goals")
    assert page.row("Goals", "4. Least cost") == ["30", "", ""]  # with no stock held, 10 hours are overtime at 3


def test_parts(open_page, stored):
    stored(**BIKES)
    page = open_page("parts")
    assert "5 part orders" in page.headline
    page.tab("Part record")
    assert page.row("Part record", "Planned orders") == ["2", "10", "6", ""]
    assert page.row("Part record", "Trike") == ["", "3", "", "6"]
    page.tab("Beside the hierarchy")
    assert len(page.row("MRP beside the hierarchy", "Cost of parts")) == 2


def test_parts_with_a_yield_and_two_suppliers(open_page, stored):
    stored(**TWO_SUPPLIERS)
    page = open_page("parts")
    assert page.headline.startswith("This plan needs 3 part orders, and its parts cost 400.")
    page.tab("Part record")
    assert page.row("Part record", "Gross requirement") == ["100"] * 4
    assert page.row("Part record", "Planned receipts") == ["", "100", "100", "100"]
    assert page.row("Part record", "Projected stock") == ["0"] * 4


def test_capacity_risk_hands_its_plan_to_the_master_schedule(open_page, stored):
    stored(**{**NEWSVENDOR, "demand": "item,1|A,100"})
    page = open_page("capacity_risk")
    assert "Demand has no deviation yet" in page.text
    page.press("Uncertainty")
    page.enter("Deviation of demand", "0,1")
    page.press("Save")
    page.enter("Scenario models too", True)
    page.press("Compare reservations")
    assert page.table("Plans")[-1][0] == "Regret, η = 4"
    page.tab("Reserved capacity")
    page.choose("Plan", "Cushion 95%")
    page.press("Hand to the master schedule")
    page.press("Release plan")
    page.go("master_schedule")
    assert round(page.schedule["lots"][0][0]) == 116
