"""No change is lost between tabs and users, and none is stored unseen."""

from planning_core.scenarios.changes import LineDown
from tests.pages.test_plan_in_hand import LINE, release, save
from tests.plants import TINY, write_plant


def tables(workspace, plant_id):
    return workspace.plants.load(workspace.plants.head(plant_id).inputs).tables


def line_down(page, period):
    page.enter("From", period)
    page.press("Save scenario")


def with_other_week(page, period):
    page.press("Remove")
    line_down(page, period)


def test_a_scenario_is_neither_overwritten_nor_adopted_unseen(open_page, stored, workspace):
    plant_id = stored(**LINE)
    first = open_page("scenarios")
    first.press("New scenario")
    line_down(first, "2")
    second = open_page("scenarios")
    first.press("Edit")
    second.press("Edit")
    with_other_week(first, "3")
    assert workspace.scenarios.all(plant_id)[0].name == "M down in period 3"
    with_other_week(second, "4")
    assert "it was changed meanwhile, to “M down in period 3”" in second.text
    second.press("Save scenario")
    assert workspace.scenarios.all(plant_id)[0].changes == (LineDown("M", "4", "4"),)

    first.press("Adopt")
    assert ("it was changed meanwhile" in first.text, len(workspace.plants.history(plant_id))) == (True, 1)
    first.press("Adopt")
    assert workspace.plants.head(plant_id).note == "Adopted the scenario M down in period 4"


def test_two_tabs_keep_each_others_drafts(open_page, stored):
    stored(**TINY)
    one, other = open_page(), open_page()
    one.command("edit", [["A", "2", "11"]])
    other.command("edit", [["A", "3", "12"]])
    assert open_page().schedule["edits"] == [["A", "2", "11"], ["A", "3", "12"]]

    for page, column, text in ((one, 1, "21"), (other, 2, "22")):
        page.go("plant_data")
        page.edit_cell(0, column, text)
    later = open_page("plant_data")
    assert (later.cell(0, 1), later.cell(0, 2)) == ("10", "22")
    assert "Not saved yet: A, 3: 10 to 22." in later.text
    later.press("Save changes")
    assert (later.cell(0, 1), "its other figures here may be old" in later.text) == ("21", True)
    later.press("Save changes")
    assert (later.cell(0, 1), later.cell(0, 2)) == ("21", "22")


def test_a_conflicting_pin_says_so_and_can_be_repeated(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page()
    save(workspace, plant_id, pins="item,period,quantity|A,2,15")
    page.command("pin", [["A", "2", "12"]])
    assert page.schedule["status"].startswith("Nothing was pinned. pins (A, 2 now has quantity 15): changed elsewhere")
    page.command("pin", page.schedule["edits"])
    assert [row["quantity"] for row in tables(workspace, plant_id)["pins"]] == [12]


def test_after_a_conflict_the_release_can_be_repeated_with_its_note(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page(plan="change_lambda_0")
    page.press("Release")
    page.enter("Note", "Agreed with sales")
    save(workspace, plant_id, demand="item,2,3,4|A,10,10,11")
    page.press("Release plan")
    assert ("it changed meanwhile (Edited elsewhere" in page.text, workspace.releases.latest(plant_id)) == (True, None)
    release(page)
    released = workspace.releases.latest(plant_id)
    assert (released.note, released.made) == ("Agreed with sales", 31)


def test_an_edit_released_over_a_pin_removes_it_until_that_is_undone(open_page, stored, workspace):
    plant_id = stored(**TINY, pins="item,period,quantity|A,2,30")
    page = open_page()
    page.command("edit", [["A", "2", "35"]])
    page.press("Release")
    assert "It removes the pins that it does not keep: A in period 2." in page.text
    page.press("Release plan")
    assert (tables(workspace, plant_id)["pins"], page.schedule["holds"], page.schedule["lots"]) == (
        (),
        ["   "],
        [[35, 0, 0]],
    )
    page.press("Undo release")
    page.press("Undo it")
    assert page.schedule["holds"] == ["p  "]


def test_discard_drops_only_the_table_that_is_shown(open_page, stored):
    stored(**TINY)
    page = open_page("plant_data")
    page.edit_cell(0, 1, "11")
    page.enter("Table", "items")
    page.edit_cell(0, 1, "Jam")
    page.press("Discard changes")
    assert page.cell(0, 1) == ""
    page.enter("Table", "demand")
    assert page.cell(0, 1) == "11"


def test_check_keeps_its_files_and_answers_when_it_is_left_or_a_file_is_added(open_page, stored, workspace, tmp_path):
    plant_id = stored(**TINY, orders="item,period,quantity,order,export|A,2,3,S1,orders|A,3,4,S2,orders")
    page = open_page()
    page.upload(write_plant(tmp_path / "first", orders="item,period,quantity,order|A,2,5,S1").iterdir())
    page.enter("How to import", "update")
    page.go("review")
    page.upload(write_plant(tmp_path / "second", demand="item,2,3,4|A,11,10,10").iterdir())
    assert "Dropped earlier, and still here: orders.csv." in page.text
    page.press("Import")
    stored_tables = tables(workspace, plant_id)
    assert (sorted(row["quantity"] for row in stored_tables["orders"]), stored_tables["demand"][0]["quantity"]) == (
        [4, 5],
        11,
    )


def test_an_import_is_not_stored_on_tables_that_its_check_did_not_show(open_page, stored, workspace, tmp_path):
    plant_id = stored(**TINY)
    page = open_page()
    page.upload(write_plant(tmp_path / "files", demand="item,2,3,4|A,11,10,10").iterdir())
    save(workspace, plant_id, demand="item,2,3,4|A,10,10,12")
    page.press("Import")
    assert ("it changed meanwhile" in page.text, len(workspace.plants.history(plant_id))) == (True, 2)
    page.press("Import")
    assert len(workspace.plants.history(plant_id)) == 3
