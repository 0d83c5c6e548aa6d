from planning_core.tables.sheet import sheets_from
from tests.plants import TINY, plant_of


def test_edit_pin_freeze_and_act(open_page, stored):
    stored(**TINY)
    page = open_page()
    page.command("edit", [["A", "2", "23,4"]])
    assert page.headline == "With your 1 edit, the plan leaves 6.6 units short."
    page.command("pin", [["A", "2", "23,4"]])
    assert (page.schedule["lots"][0][0], page.schedule["holds"], page.schedule["edits"]) == (23.4, ["p  "], [])
    page.tab("Actions")
    assert page.download("All actions as CSV").decode().splitlines()[1].startswith("increase,A,2,10,2,23.4,0")

    page.command("unpin")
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
    assert page.headline == "For 20 more (36%) you keep 100% of the swings between periods off the shop floor."


def test_details_show_the_gap_and_the_stages_of_the_search(open_page, stored):
    stored(**TINY)
    page = open_page()
    assert "Click any point of the curve" in page.text
    assert page.control("Back to the suggested plan").disabled
    page.tab("Details")
    assert "proven gap is 0%" in page.text
    assert [row[0] for row in page.table("Stages of the search")] == ["Stage", "Branch and bound"]


def test_the_schedule_by_line_and_the_parts_of_the_plan(open_page, stored):
    stored(
        items="item,holding_cost,setup_cost,lead_time,on_hand|A,9,1,0,0|P,1,0,1,40",
        demand="item,1,2|A,40,20",
        routings="item,route,resource,run_time,run_cost|A,main,Line 1,1,0|A,spare,Line 2,1,1",
        capacity="resource,regular|Line 1,30|Line 2,30",
        bom="parent,part,quantity|A,P,1",
        settings="name,value|plan_parts,together",
    )
    page = open_page()
    page.tab("Lines")
    assert page.row("Schedule of the line", "A") == ["30", "20"]
    page.choose("Line", "Line 2")
    assert page.row("Schedule of the line", "A") == ["10", ""]
    page.go("parts")
    assert page.headline.startswith("This plan needs 1 part order")


def test_the_next_period_opens_at_the_price_that_was_released(open_page, workspace):
    workspace.plants.create("Works", plant_of(**TINY), "First")
    page = open_page()
    assert page.control("Count instability as").value == "orders-and-units"
    page.enter("Price of change (λ), exact value", "7")
    assert "orders alone" in page.headline
    page.press("Release")
    page.press("Release plan")
    page.go("this_week")
    page.press("Roll forward without files")
    page.press("Roll forward")
    assert open_page().control("Price of change (λ), exact value").placeholder == "7"


def test_pinning_an_order_back_says_what_it_costs(open_page, stored):
    # One lot of 30 costs 25 + 20 + 10. With 10 in period 3, lots of 10 and 20 cost 50 + 10, or 20 and 10 the same.
    plant_id = stored(**TINY)
    page = open_page(plant=plant_id, plan="change_lambda_0")
    assert (page.schedule["lots"], page.schedule["changes"]) == ([[30, 0, 0]], ["rcc"])
    page.command("pin back", cells=[["A", "4"]])
    assert (
        page.schedule["status"] == "Pinned A back to 10 in period 4. "
        "Planned again at the same λ, the plan costs 5 more and touches 1 fewer order."
    )
    assert page.schedule["lots"] == [[20, 0, 10]]


def test_text_that_is_no_quantity_stays_and_blocks_the_release(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page()
    page.command("edit", [["A", "2", "1,234"]])
    assert page.headline == "A in 2: '1,234' could be 1.234 or 1234; write 1234, or 1.2340."
    page.press("Release")
    page.press("Release plan")
    assert (workspace.releases.latest(plant_id), page.schedule["edits"]) == (None, [["A", "2", "1,234"]])


def test_after_the_tables_change_the_released_plan_is_audited_on_them(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page()
    page.press("Release")
    page.press("Release plan")
    workspace.plants.save(
        workspace.plants.head(plant_id), sheets_from(demand=[("item", 2, 3, 4), ("A", 10, 10, 17)]), "More"
    )
    assert open_page().headline == "On today's tables, the released plan leaves 7 units short."
