"""A real export in, and what to do out."""

from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.plants import TINY


def test_an_ambiguous_export_is_settled_once(server, page, stored, workspace, tmp_path):
    plant_id = stored(**TINY)
    for week, lot in ((1, "1.250"), (2, "2.500")):
        (tmp_path / f"export {week}.csv").write_text(f"Plan;;\nDing;period;qty\nA;2;{lot}\n")
    page.goto(server.url)
    ui.upload(page, [tmp_path / "export 1.csv"])
    expect(page.get_by_text("the header needs item")).to_be_visible()
    ui.choose(page, "Column Ding", "item")
    expect(page.get_by_text("could be 1.25 or 1250")).to_be_visible()
    ui.choose(page, "Decimal mark", "Comma")
    expect(page.get_by_text("a demand of 1,250 units")).to_be_visible()
    ui.press(page, "Import")
    expect(page.get_by_role("heading", name="Master schedule")).to_be_visible()
    ui.upload(page, [tmp_path / "export 2.csv"])
    expect(page.get_by_text("a demand of 2,500 units")).to_be_visible()
    assert workspace.plants.load(workspace.plants.head(plant_id).inputs).demand.tolist() == [[1250]]


def test_edit_pin_freeze_and_act(server, page, stored):
    stored(**TINY)
    page.goto(server.url)
    ui.curve_stands(page)
    ui.tab(page, "Edit and pin")
    ui.edit_cell(page, 0, 1, "23,4", markers=False)
    expect(page.get_by_text("6.6 units cannot be made in time")).to_be_visible()
    ui.press(page, "Pin and re-plan")
    ui.tab(page, "Item record")
    expect(page.get_by_role("row", name="Schedule")).to_contain_text("Schedule▲ 23.4")
    ui.tab(page, "Actions")
    assert ui.download(page, "Actions as CSV").decode().splitlines()[1].startswith("increase,A,2,10,2,23.4,0")

    ui.tab(page, "Edit and pin")
    ui.press(page, "Unpin")
    ui.press(page, "Remove 1 pin")
    ui.press(page, "Rules")
    page.get_by_role("textbox", name="Frozen periods").fill("3")
    ui.press(page, "Save")
    ui.tab(page, "Actions")
    expect(page.get_by_text("There is nothing to do")).to_be_visible()
