"""Every page, dialog and download is about the same plan.

TINY's plans are 30, 0, 0 for 55; 10, 20, 0 or 20, 0, 10 for 60; and 10, 10, 10, as issued before, for 75.
"""

import csv
import io

import openpyxl

from tests.levels.test_aggregate import TIGHT
from tests.pages.driver import LeftRunning
from tests.plants import TINY, sheets_of

LINE = {**TINY, "routings": "item,resource,run_time|A,M,1", "capacity": "resource,regular|M,30"}
PRICE = "Price of change (λ), exact value"


def release(page):
    page.press("Release")
    page.press("Release plan")


def save(workspace, plant_id, **tables):
    workspace.plants.save(workspace.plants.head(plant_id), sheets_of(**tables), "Edited elsewhere")


def exported_lots(page):
    return {
        row["period"]: float(row["quantity"])
        for row in csv.DictReader(io.StringIO(page.download("CSV file").decode("utf-8-sig")))
    }


def test_parts_lists_and_exports_the_orders_of_the_plan_in_hand(open_page, stored):
    stored(**{**TINY, "items": "item,holding_cost,setup_cost|A,1,25|LEG,1,0"}, bom="parent,part,quantity|A,LEG,4")
    page = open_page()
    for price, name, legs in (("0", "Cheapest", ["120"]), ("5", "Steadiest", ["40"] * 3)):
        page.go("master_schedule")
        page.enter(PRICE, price)
        page.go("parts")
        orders = csv.DictReader(io.StringIO(page.download("Orders as CSV").decode("utf-8-sig")))
        assert (page.in_hand, [order["Quantity"] for order in orders]) == (name, legs)


def test_an_edit_that_comes_with_the_click_on_release_is_released(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page(plan="change_lambda_5")
    page.command("edit", [["A", "2", "17"]], and_press="Release")
    assert page.control("Name").value == "Edited plan"
    assert "It includes your 1 edit." in page.text
    page.command("edit", [["A", "2", "17"], ["A", "3", "12"]])  # and one that arrives after it
    page.press("Release plan")
    assert workspace.plans.load(workspace.releases.latest(plant_id).plan).result.quantity.tolist() == [[17, 12, 10]]


def test_adopting_a_scenario_opens_the_plan_that_it_showed(open_page, stored):
    stored(**LINE)
    page = open_page()
    page.click_dot("Steadiest")
    page.go("scenarios")
    page.press("New scenario")
    page.enter("From", "4")
    page.press("Save scenario")
    # With the line down in period 4, the steadiest plan keeps the first 10 and makes 20 in period 3.
    assert page.row("Scenarios side by side", "Total cost")[0] == "75"
    assert page.row("Scenarios side by side", "Total cost")[-1] == "60"
    page.press("Adopt")
    assert page.schedule["lots"] == [[10, 20, 0]]


def test_a_saved_edited_plan_opens_again_by_its_dot_its_name_and_its_address(open_page, stored):
    stored(**TINY)
    page = open_page(plan="change_lambda_5")
    page.command("edit", [["A", "2", "15"], ["A", "3", "5"]])
    page.press("Save as")
    page.press("Save plan")
    assert (page.in_hand, page.schedule["edits"]) == ("Plan 1", [])
    for reopen in (lambda: page.click_dot("Plan 1"), lambda: page.choose("Plan in hand", "Plan 1")):
        page.choose("Plan in hand", "Cheapest")
        assert page.schedule["lots"] == [[30, 0, 0]]
        reopen()
        assert page.schedule["lots"] == [[15, 5, 10]]
    assert exported_lots(open_page("review", **page.app.query_params)) == {"2": 15, "3": 5, "4": 10}


def test_a_saved_plan_leaves_the_hand_with_a_word_when_the_tables_change(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page(plan="change_lambda_5")
    page.press("Save as")
    page.press("Save plan")
    page.click_dot("Plan 1")
    save(workspace, plant_id, demand="item,2,3,4|A,10,10,11")
    page.run()
    assert ("Plan 1 was made from earlier tables" in page.text, page.schedule["lots"]) == (True, [[10, 10, 11]])
    assert "Plan 1 (earlier tables)" in page.control("Plan in hand").options


def test_compare_has_its_plans_after_a_restart(open_page, stored):
    stored(**TINY)
    open_page("compare").enter("Plans to compare", ["Steadiest", "Cheapest"])
    assert open_page("compare").control("Plans to compare").value == ["Steadiest", "Cheapest"]


def test_after_the_tables_change_the_released_plans_workbook_is_the_screens(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page(plan="change_lambda_0")
    release(page)
    save(workspace, plant_id, items="item,holding_cost,setup_cost|A,2,25")
    page.go("review")
    book = openpyxl.load_workbook(io.BytesIO(page.download("Excel workbook")))
    cells = [cell for sheet in book for row in sheet.values for cell in row]
    assert "85" in page.row("Scorecard", "Total cost")  # one setup, and 20 + 10 units held at 2
    assert (85 in cells, 55 in cells, "Cheapest plan, on today's tables" in cells) == (True, False, True)


def test_a_restore_takes_the_releases_with_it(open_page, stored, workspace):
    stored(**TINY)
    page = open_page(plan="change_lambda_0")
    release(page)
    page.enter(PRICE, "5")
    release(page)
    page.go("plant_data")
    page.tab("History")
    page.press("Restore")
    assert "Released Steadiest plan for 2" in page.text
    page.press("Restore tables")
    page.go("review")
    assert page.headline.startswith("“Cheapest plan” was released")
    assert exported_lots(page) == {"2": 30}


def test_a_plans_table_typed_over_is_no_longer_the_release(open_page, stored, workspace):
    plant_id = stored(**TINY)
    release(open_page(plan="change_lambda_0"))
    save(workspace, plant_id, plans="issued,item,2,3,4|2,A,20,0,10")
    assert "was released" not in open_page("review").headline


def test_a_released_aggregate_plan_shows_its_own_volumes_and_a_typo_leaves_the_grid(open_page, stored):
    stored(**TIGHT)
    page = open_page("aggregate_plan")
    page.edit_cell(0, 1, "3o")
    assert ("'3o' is not a number" in page.text, page.cell(0, 1), page.has("Release")) == (True, "3o", False)
    page.edit_cell(0, 1, "30")
    release(page)
    assert (page.headline, page.cell(0, 1), page.cell(0, 2)) == ("The released plan costs 44 from 1 to 2.", "30", "16")
    page.press("Plan again")
    assert page.has("Release")


def test_next_week_opens_with_the_plants_own_measure_and_price(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page()
    release(page)
    save(workspace, plant_id, settings="name,value|measure,orders|lambda,7")  # as tuning saves it
    page.go("this_week")
    page.press("Roll forward without files")
    page.press("Roll forward")
    page.go("master_schedule")
    # The curve has one plan, and so no controls that would show the price.
    assert page.app.session_state["tab"].desk(plant_id).plan.price == ("orders", 7)
    assert page.control("Count instability as").value == "orders"


def test_review_marks_a_finding_on_earlier_tables(open_page, stored, workspace):
    plant_id = stored(**LINE)
    page = open_page("scenarios")
    page.press("New scenario")
    page.enter("From", "4")
    page.press("Save scenario")
    page.go("review")
    assert page.table("Scenarios")[1][1] == "Weighed"
    save(workspace, plant_id, demand="item,2,3,4|A,10,10,20")
    page.run()
    assert page.table("Scenarios")[1][1].startswith("Outdated")


def test_review_and_its_pack_mark_an_unfinished_search(open_page, stored, workspace, monkeypatch):
    stored(**TINY)
    publish = workspace.jobs.publish

    def stop_at_the_first_plans(job, result, *, final=False):
        publish(job, result)
        raise LeftRunning

    monkeypatch.setattr(workspace.jobs, "publish", stop_at_the_first_plans)
    page = open_page("review")
    assert page.headline.startswith("Provisional")
    assert "Provisional" in page.download("Web page").decode()

    (job,) = workspace.jobs.in_state("running")
    workspace.jobs.move(job.id, ["running"], "cancelled")  # news that comes with the click
    page.press("Record the decision")
    assert page.has("Release plan")


def test_no_tab_ends_a_search_that_another_waits_for(open_page, stored, workspace, monkeypatch):
    stored(**TINY)
    monkeypatch.setattr("tests.pages.driver.Dashboard.runs_jobs", False)
    monkeypatch.setattr("planning_core.jobs.waiting._PATIENCE", 3600)
    one, other = open_page(), open_page()
    (job,) = workspace.jobs.in_state("queued")
    one.press("Cancel")
    assert "Another tab is waiting" in one.text
    one.enter("Count instability as", "orders")
    assert workspace.jobs.get(job.id).state == "queued"
    other.press("Cancel")
    assert workspace.jobs.get(job.id).state == "cancelled"


def test_unsaved_edits_come_back_on_the_plan_that_they_were_typed_over(open_page, stored):
    stored(**TINY)
    open_page(plan="change_lambda_0").command("edit", [["A", "3", "4"]])
    page = open_page()
    assert (page.in_hand, page.schedule["lots"]) == ("Cheapest, with 1 edit", [[30, 4, 0]])
