"""A planner's week, from upload to release."""

import io

import openpyxl

from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.plants import TINY, write_plant


def test_upload_edit_choose_compare_release_restart(server, page, stored, tmp_path):
    stored(**TINY)
    folder = write_plant(tmp_path / "files", **{**TINY, "demand": "item,2,3,4|A,10,99,10"})
    page.goto(server.url)
    ui.upload(page, sorted(folder.iterdir()))
    expect(page.get_by_text("a demand of 119 units")).to_be_visible()
    ui.press(page, "Import")
    expect(page.get_by_role("button", name="Undo import")).to_be_visible()

    ui.go(page, "Plant data")
    ui.tab(page, "Tables")
    ui.edit_cell(page, 2, "10")
    ui.go(page, "Compare")
    expect(page.get_by_text("Unsaved edits in demand").first).to_be_visible()
    ui.go(page, "Plant data")
    ui.press(page, "Save changes")

    ui.go(page, "Master schedule")
    ui.curve_stands(page)
    expect(ui.headline(page)).to_contain_text("This is the cheapest plan")
    page.get_by_role("slider", name="Price of change").press("End")
    expect(ui.headline(page)).to_have_text("For 20 more (36%) you keep 100% of the changes off the shop floor.")
    ui.enter(page, "Extra cost allowed (ε), exact value", "1")
    expect(ui.headline(page)).to_contain_text("This is the cheapest plan")
    ui.curve_stands(page)
    ui.click_point(page, 1)
    expect(ui.headline(page)).to_have_text("For 5 more (9.1%) you keep 50% of the changes off the shop floor.")
    ui.press(page, "Save as")
    ui.enter(page, "Name", "Middle way")

    ui.go(page, "Compare")
    expect(page.get_by_text("Units fewer or more")).to_be_visible()
    ui.tab(page, "Figures")
    expect(page.get_by_role("table", name="Figures").get_by_role("row").nth(1)).to_have_text("Total cost 555560")
    ui.press(page, "Release", nth=2)
    ui.field(page, "Note").fill("Agreed with the shop")
    ui.press(page, "Release plan")
    expect(page.get_by_text("Middle way was released for 2")).to_be_visible()

    server.kill()
    server.start()
    page.goto(f"{server.url}/plant_data")
    ui.tab(page, "History")
    expect(page.get_by_text("Note: Agreed with the shop")).to_be_visible()
    page.get_by_role("button", name="Export").click()
    summary = {
        row[0]: row[1]
        for row in openpyxl.load_workbook(io.BytesIO(ui.download(page, "Excel workbook")))["Summary"].values
    }
    assert (summary["Plan"], summary["Total cost"]) == ("Middle way", 60)
    page.keyboard.press("Escape")

    ui.go(page, "Master schedule")
    ui.press(page, "Next period")
    ui.press(page, "Roll forward without files")
    expect(page.get_by_text("without new stock")).to_be_visible()
    ui.press(page, "Roll forward")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("3 to 5")
    ui.go(page, "Plant data")
    ui.tab(page, "History")
    ui.press(page, "Undo release")
    ui.press(page, "Undo it")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("2 to 4")
