from playwright.sync_api import expect

from tests.browser import driver as ui
from tests.levels.test_aggregate import TIGHT


def test_the_master_schedule_follows_an_edited_aggregate_plan(server, page, stored):
    stored(**TIGHT)
    page.goto(f"{server.url}/aggregate_plan")
    expect(ui.headline(page)).to_have_text("This plan costs 22 from 1 to 2.")
    ui.edit_cell(page, 0, 1, "30", markers=False)
    expect(ui.headline(page)).to_have_text("This plan costs 44 from 1 to 2.")
    ui.press(page, "Release")
    ui.enter(page, "Within a tolerance of (%)", "0")
    ui.press(page, "Release plan")
    expect(page.get_by_text("was released on")).to_be_visible()

    ui.go(page, "Families and items")
    ui.press(page, "Keep for Compare")
    ui.go(page, "Master schedule")
    expect(page.get_by_role("table", name="Schedule").get_by_role("row").nth(1)).to_have_text("A 3016")
    ui.tab(page, "Aggregate plan")
    expect(page.get_by_text("Following the aggregate plan costs 22 (100%)")).to_be_visible()
    ui.go(page, "Compare")
    expect(page.get_by_text("Weekly split").first).to_be_visible()

    ui.go(page, "Aggregate plan")
    ui.press(page, "Undo release")
    ui.press(page, "Undo it")
    ui.go(page, "Master schedule")
    expect(page.get_by_role("table", name="Schedule").get_by_role("row").nth(1)).to_have_text("A 2026")
