import psutil

from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.plants import TINY, write_plant


def test_a_killed_worker_gives_a_message_and_cancel_works(server, page):
    page.goto(server.url)
    ui.press(page, "Settings")
    ui.enter(page, "Search for at most (seconds)", "600")
    page.keyboard.press("Escape")
    ui.choose(page, "Count instability as", "Swings between periods")
    expect(page.get_by_text("Improving the curve")).to_be_visible()
    for worker in psutil.Process(server.process.pid).children():
        worker.kill()
    expect(page.get_by_text("process was stopped")).to_be_visible()
    expect(page.get_by_role("table", name="Schedule")).to_be_visible()
    ui.press(page, "Search again")
    ui.press(page, "Cancel")
    expect(page.get_by_text("Search cancelled")).to_be_visible()


def test_neither_of_two_tabs_overwrites_the_other_unasked(server, page, stored, workspace):
    plant_id = stored(**TINY)
    other = page.context.new_page()
    for each, text in ((page, "11"), (other, "12")):
        each.bring_to_front()
        each.goto(f"{server.url}/plant_data")
        expect(ui.cell(each, 0, 1)).to_have_text("10")
        ui.edit_cell(each, 0, 1, text)
    ui.press(other, "Save changes")
    page.bring_to_front()
    ui.press(page, "Save changes")
    expect(page.get_by_text("changed elsewhere")).to_be_visible()
    ui.press(page, "Save mine anyway")
    assert [workspace.plants.load(r.inputs).demand[0, 0] for r in workspace.plants.history(plant_id)] == [11, 12, 10]


def test_bad_input_is_named_and_loses_nothing(server, page, stored, workspace, tmp_path):
    plant_id = stored(**TINY)
    page.goto(f"{server.url}/plant_data")
    expect(ui.cell(page, 0, 1)).to_have_text("10")
    ui.edit_cell(page, 0, 1, "7")
    ui.edit_cell(page, 0, 2, "lots")
    ui.press(page, "Save changes")
    expect(page.get_by_text("demand, row 1, column 3: 'lots' is not a number")).to_be_visible()
    ui.upload(page, write_plant(tmp_path / "bad", demand="item,2|Z,1").iterdir())
    expect(page.get_by_text("item 'Z' is not in the items table")).to_be_visible()
    ui.tab(page, "Tables")
    expect(ui.cell(page, 0, 1)).to_have_text("7")
    assert len(workspace.plants.history(plant_id)) == 1


def test_users_text_stays_text(server, page, stored):
    name = "*x* <b>y</b> [z](/q) :red[r] :smile: $a$ -> b"
    stored(name, **{table: text.replace("A,", f"{name},") for table, text in TINY.items()})
    page.goto(server.url)
    expect(page.get_by_role("table", name="Schedule")).to_contain_text(name)
    ui.press(page, "Keep")
    ui.enter(page, "Name", name)
    expect(page.locator(".legendtext").last).to_have_text(name)
    ui.press(page, "Release")
    ui.press(page, "Release plan")
    banner = page.get_by_test_id("stAlertContentSuccess").locator("strong")
    assert banner.inner_text().replace("\u2060", "") == name
