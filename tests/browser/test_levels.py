from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.levels.test_aggregate import TIGHT
from tests.levels.test_capacity_risk import NEWSVENDOR
from tests.levels.test_parts import BIKES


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


def test_parts(server, page, stored):
    stored(**BIKES)
    page.goto(f"{server.url}/parts")
    expect(ui.headline(page)).to_contain_text("5 part orders")
    ui.tab(page, "Part record")
    expect(page.get_by_role("row", name="Planned orders")).to_have_text("Planned orders2106")
    expect(page.get_by_role("row", name="Trike")).to_have_text("Trike 36")
    ui.tab(page, "Beside the hierarchy")
    expect(page.get_by_role("table", name="MRP beside the hierarchy")).to_contain_text("Cost of parts")


def test_capacity_risk_hands_its_plan_to_the_master_schedule(server, page, stored):
    stored(**{**NEWSVENDOR, "demand": "item,1|A,100"})
    page.goto(f"{server.url}/capacity_risk")
    expect(page.get_by_text("Demand has no deviation yet")).to_be_visible()
    ui.press(page, "Uncertainty")
    page.get_by_role("textbox", name="Deviation of demand").fill("0,1")
    ui.press(page, "Save")
    page.get_by_text("Scenario models too").click()
    expect(page.get_by_role("table", name="Plans")).to_contain_text("Regret, η = 4")
    ui.tab(page, "Reserved capacity")
    page.get_by_role("tabpanel").get_by_role("combobox").click()
    page.get_by_role("option", name="Cushion 95%").click()
    ui.settle(page)
    ui.press(page, "Hand to the master schedule")
    ui.press(page, "Release plan")
    ui.go(page, "Master schedule")
    expect(page.get_by_role("table", name="Schedule").get_by_role("row").nth(1)).to_have_text("A 116")
