from tests.plants import TINY


def test_edit_pin_freeze_and_act(open_page, stored):
    stored(**TINY)
    page = open_page()
    page.tab("Edit and pin")
    page.edit_cell(0, 1, "23,4")
    assert "6.6 units cannot be made in time" in page.text
    page.press("Pin and re-plan")
    page.tab("Item record")
    assert page.row("Record", "Schedule")[0] == "▲ 23.4"
    page.tab("Actions")
    assert page.download("Actions as CSV").decode().splitlines()[1].startswith("increase,A,2,10,2,23.4,0")

    page.tab("Edit and pin")
    page.press("Unpin")
    page.press("Remove 1 pin")
    page.press("Rules")
    page.enter("Frozen periods", "3")
    page.press("Save")
    page.tab("Actions")
    assert "There is nothing to do" in page.text


def test_with_no_earlier_plan_smoothness_is_offered(open_page, stored):
    stored(items=TINY["items"], demand=TINY["demand"])
    page = open_page()
    assert "no earlier plan" in page.text
    page.press("Plan for smoothness")
    page.enter("Price of change (λ), exact value", "5")
    assert page.headline == "For 36% more (20) you keep 100% of the swings between periods off the shop floor."


def test_details_show_the_gap_and_the_stages_of_the_search(open_page, stored):
    stored(**TINY)
    page = open_page()
    assert "Click any point of the curve" in page.text
    assert page.control("Back to the suggested plan").disabled
    page.tab("Details")
    assert "proven gap is 0%" in page.text
    assert [row[0] for row in page.table("Stages of the search")] == ["Stage", "Branch and bound"]
