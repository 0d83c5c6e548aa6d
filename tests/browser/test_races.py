"""Things that happen at the same moment, or behind a page's back."""

from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.browser.provider import Provider
from tests.plants import TINY, sheets_of, write_plant


def released_lots(workspace, plant_id):
    return workspace.plans.load(workspace.releases.latest(plant_id).plan).result.quantity.tolist()


def open_steadiest(page, server):
    page.goto(f"{server.url}/?plan=change_point_0")
    ui.curve_stands(page)


def test_a_lot_typed_without_enter_is_released(server, page, stored, workspace):
    plant_id = stored(**TINY)
    open_steadiest(page, server)
    ui.lot(page, 0, 0).click()
    page.keyboard.type("17")
    ui.press(page, "Release")
    expect(page.get_by_role("dialog")).to_contain_text("Steadiest, with 1 edit. It costs 96.")  # 75, and 7 held thrice
    ui.press(page, "Release plan")
    assert released_lots(workspace, plant_id) == [[17, 10, 10]]


def test_a_note_typed_without_enter_outlives_a_conflict(server, page, stored, workspace):
    plant_id = stored(**TINY)
    open_steadiest(page, server)
    ui.press(page, "Release")
    ui.field(page, "Note").fill("Agreed with sales")
    workspace.plants.save(workspace.plants.head(plant_id), sheets_of(demand="item,2,3,4|A,10,10,11"), "More")
    ui.press(page, "Release plan")
    expect(page.get_by_text("it changed meanwhile")).to_be_visible()
    ui.curve_stands(page)
    ui.press(page, "Release")
    expect(ui.field(page, "Note")).to_have_value("Agreed with sales")
    ui.press(page, "Release plan")
    assert workspace.releases.latest(plant_id).note == "Agreed with sales"


def test_release_works_at_the_first_click_after_a_restart(server, page, stored, workspace):
    plant_id = stored(**TINY)
    open_steadiest(page, server)
    with ui.a_run(page):  # which the page asks for by itself
        server.kill()
        server.start()
    ui.press(page, "Release")
    ui.press(page, "Release plan")
    assert released_lots(workspace, plant_id) == [[10, 10, 10]]


def test_the_undo_list_and_dropped_files_outlast_a_look_elsewhere(server, page, stored, tmp_path):
    stored(**TINY)
    open_steadiest(page, server)
    ui.type_lot(page, 0, 0, "11")
    ui.type_lot(page, 0, 0, "12")
    ui.tab(page, "Actions")
    ui.tab(page, "Schedule")
    ui.press(page, "Undo")
    expect(ui.lot(page, 0, 0)).to_have_text("11")

    ui.upload(page, write_plant(tmp_path / "files", demand="item,2,3,4|A,10,10,19").iterdir())
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_enabled()
    ui.go(page, "Review")
    ui.go(page, "This week")
    expect(page.get_by_text("Dropped earlier, and still here: demand.csv.")).to_be_visible()
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_enabled()


def test_signing_out_with_oidc_ends_the_other_tabs_too(page, stored, workspace, monkeypatch, tmp_path):
    monkeypatch.setenv("STEADYPLAN_PLANNERS", "planning@plant.test")
    plant_id = stored(**TINY)
    server = ui.Server(workspace.folder, flags=["--secrets", secrets := tmp_path / "secrets.toml"])
    with Provider() as provider:
        provider.claims = {"email": "planning@plant.test"}
        secrets.write_text(provider.secrets(server.url, ""))
        with server:
            page.goto(server.url)
            page.get_by_role("button", name="Sign in").click()
            ui.curve_stands(page)
            other = ui.new_tab(page.context)
            open_steadiest(other, server)
            ui.press(other, "Release")
            page.get_by_role("button", name="Sign out").click()
            expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
            ui.press(other, "Release plan")
            expect(other.get_by_text("it has ended, so nothing was stored")).to_be_visible()
            assert workspace.releases.latest(plant_id) is None
            other.keyboard.press("Escape")
            expect(other.get_by_text("You have signed out in another tab.")).to_be_visible()


def test_the_grid_asks_nothing_behind_a_dialog_whose_click_that_would_overtake(server, page, stored):
    stored(**TINY)
    open_steadiest(page, server)
    # The grid's question about a lot is put off here until the dialog is open.
    page.evaluate("""() => {
        const later = window.setTimeout;
        window.setTimeout = (act, ...rest) =>
            String(act).includes("askForDetails") ? void (window.ask = act) : later(act, ...rest);
    }""")
    ui.lot(page, 0, 0).click()
    ui.press(page, "Release")
    expect(page.get_by_role("dialog")).to_be_visible()
    asked = page.runs.asked
    page.evaluate("window.ask()")
    page.wait_for_timeout(500)
    assert page.runs.asked == asked
    with ui.a_run(page):
        page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()
    page.evaluate("window.ask()")
    expect(page.locator(".sp-grid-why")).to_contain_text("This lot of 10")


def test_the_grid_takes_the_room_that_is_freed_above_it_after_it_was_drawn(server, page, stored):
    stored(demand="item,2,3,4|" + "|".join(f"X{k},1,1,1" for k in range(40)))
    page.goto(server.url)
    expect(ui.lot(page, 0, 0)).to_be_visible()
    ui.fold_curve(page)
    row = page.locator(".sp-grid .tabulator-row").nth(14)
    expect(row).to_be_in_viewport()
    # A folded curve stays until its run has ended. This block stands in for it while the grid measures its room.
    page.evaluate("""() => {
        const leftover = Object.assign(document.createElement("div"), { style: "height: 250px; flex: none" });
        document.querySelector(".st-key-schedule_page").before(leftover);
        window.dispatchEvent(new Event("resize"));
        window.leftover = leftover;
    }""")
    expect(row).not_to_be_in_viewport()
    page.evaluate("window.leftover.remove()")
    expect(row).to_be_in_viewport()
