"""The working grid, and what the meeting room is shown."""

from itertools import pairwise

from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.plants import TINY

LINE = {"routings": "item,resource,run_time|A,M,1", "capacity": "resource,regular|M,40"}
NAME = "<img src=x onerror=alert(1)>"


def test_everyone_opens_on_the_released_plan_with_its_edit(server, browser, page, stored):
    stored(**TINY, **LINE)
    page.goto(server.url)
    ui.curve_stands(page)
    ui.enter(page, "Price of change (λ), exact value", "2")
    ui.type_lot(page, 0, 2, "23,4")
    expect(ui.headline(page)).to_have_text("With your 1 edit, the plan costs 13.4 more and touches 1 more order.")
    ui.press(page, "Release")
    ui.press(page, "Release plan")

    other = ui.new_page(browser)
    other.goto(f"{server.url}/review")
    expect(ui.headline(other)).to_contain_text("“Edited plan” was released for period 2")
    expect(other.locator(".legend")).to_contain_text("Released")
    other.get_by_role("button", name="Export").click()
    assert b"A,4,23.4" in ui.download(other, "CSV file")
    other.keyboard.press("Escape")
    other.get_by_role("button", name="Review pack").click()
    assert "“Edited plan” was released" in ui.download(other, "Web page").decode()
    ui.go(other, "Master schedule")
    expect(ui.headline(other)).to_contain_text("The released plan costs")
    expect(ui.lot(other, 0, 2)).to_have_text("23.4")
    other.context.close()


def test_a_shutdown_is_no_saving(server, page, stored):
    stored(**TINY, **LINE)
    page.goto(f"{server.url}/scenarios")
    ui.press(page, "New scenario")
    with ui.a_run(page):
        page.get_by_role("combobox", name="To", exact=True).click()
        page.get_by_role("option", name="4").click()
    ui.press(page, "Save scenario")
    expect(ui.headline(page)).to_contain_text("the best plan leaves 30 units short. Its cost cannot be compared")
    expect(page.get_by_role("row").filter(has_text="Total cost")).to_contain_text("not comparable")


def test_the_grid_works_like_a_spreadsheet(server, page, stored):
    others = range(300)
    stored(
        items=f"item,description,family,holding_cost|A,{NAME},F,1|" + "|".join(f"X{k},,G,1" for k in others),
        demand="item,2,3,4|A,10,10,10|" + "|".join(f"X{k},1,1,1" for k in others),
        **LINE,
    )
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(server.url)
    expect(ui.lot(page, 0, 0)).to_have_text("10")
    ui.fold_curve(page)
    rows = page.locator(".sp-grid .tabulator-row")
    expect(rows.first).to_contain_text(NAME)
    expect(rows.nth(14)).to_be_in_viewport()

    ui.lot(page, 0, 0).click()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".sp-grid-why")).to_contain_text("A, 3. This lot of 10 covers demand in period 3.")
    page.evaluate("navigator.clipboard.writeText('45\\t0\\r\\n2,5\\t1\\r\\n')")
    page.keyboard.press("Control+v")
    expect(page.locator(".sp-grid-load [data-marks=overloaded]")).to_have_text("113%")
    expect(ui.lot(page, 1, 1)).to_have_text("2.5")
    page.keyboard.press("Control+z")
    expect(page.locator(".sp-grid-load [data-marks=overloaded]")).to_have_count(0)
    page.keyboard.press("Space")
    expect(rows.filter(has_text="Available to promise")).to_have_text("Available to promise101010")

    server.kill()
    page.locator(".tabulator-tableholder").evaluate("holder => holder.scrollTop = 1e6")
    expect(rows.last).to_contain_text("X299")
    page.get_by_label("Find an item").fill("x27 ")
    expect(page.locator(".sp-grid-count")).to_have_text("11 of 301 items")


def test_typing_outlasts_a_new_value_and_names_stay_whole(server, page, stored):
    stored(**TINY)
    page.goto(server.url)
    ui.curve_stands(page)
    box = ui.field(page, "Extra cost allowed (ε), exact value")
    box.fill("12,")
    with ui.a_run(page):  # as a better curve does, this changes the value while the box has the focus
        page.get_by_role("slider", name="Price of change").dispatch_event("keydown", {"key": "End"})
    expect(ui.headline(page)).to_contain_text("For 20 more (36%)")
    expect(box).to_have_value("12,")
    box.fill("")

    ui.press(page, "Save as")
    ui.enter(page, "Name", "Mix of 50% & <5% more")
    ui.go(page, "Review")
    expect(page.locator(".legend")).to_contain_text("Mix of 50% & <5% more")
    labels = [label.bounding_box() for label in page.locator(".legendtext").all()]
    assert all(above["y"] + above["height"] <= below["y"] + 1 for above, below in pairwise(labels))
    ui.go(page, "Compare")
    ui.tab(page, "Cost by kind")
    page.locator(".barlayer .trace").last.locator(".point").first.hover(force=True)
    expect(page.locator(".hoverlayer")).to_contain_text("Mix of 50% & <5% more")

    page.set_viewport_size({"width": 600, "height": 768})
    page.reload()
    title, opener = page.get_by_role("heading", name="Compare"), page.get_by_test_id("stExpandSidebarButton")
    expect(opener).to_be_visible()
    expect(title).to_be_visible()
    assert opener.bounding_box()["x"] + opener.bounding_box()["width"] <= title.bounding_box()["x"]
