from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.plants import TINY


def test_replay_tune_and_save_the_default(server, page, stored):
    stored(**TINY, actuals="item,1,2,3,4,5,6,7,8,9,10,11,12|A,10,12,8,11,9,13,7,10,12,9,8,11")
    page.goto(f"{server.url}/replay")
    expect(page.get_by_role("table", name="Policies")).to_contain_text("2 periods frozen")
    ui.press(page, "Add")
    ui.enter(page, "Value", "0,7")
    ui.press(page, "Add policy")
    ui.press(page, "Replay")
    expect(page.get_by_role("table", name="Policies")).to_contain_text("λ = 0.7")
    page.get_by_text("One item's plans").click()
    expect(page.get_by_role("table", name="Successive plans")).to_contain_text("Planned in 12")

    ui.tab(page, "Tuning")
    ui.enter(page, "Cost may rise by (%)", "50")
    ui.enter(page, "Fill rate may fall by (points)", "50")
    ui.press(page, "Tune for me")
    expect(page.get_by_text("which the search did not see")).to_be_visible()
    price = page.get_by_role("button", name="Save λ").inner_text().split()[3]
    ui.press(page, "Save λ")
    ui.go(page, "Master schedule")
    expect(ui.field(page, "Price of change (λ), exact value")).to_have_value(price)

    ui.go(page, "Replay")
    ui.tab(page, "Published studies")
    ui.press(page, "Run the study")
    expect(page.get_by_text("of 16 runs")).to_be_visible()
    ui.press(page, "Cancel")
    expect(page.get_by_text("Finished runs are kept")).to_be_visible()
