from tests.plants import TINY, write_plant


def test_neither_of_two_tabs_overwrites_the_other_unasked(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page, other = open_page("plant_data"), open_page("plant_data")
    for each, text in ((page, "11"), (other, "12")):
        assert each.cell(0, 1) == "10"
        each.edit_cell(0, 1, text)
    other.press("Save changes")
    page.press("Save changes")
    assert "changed elsewhere" in page.text
    page.press("Save mine anyway")
    assert [workspace.plants.load(r.inputs).demand[0, 0] for r in workspace.plants.history(plant_id)] == [11, 12, 10]


def test_bad_input_is_named_and_loses_nothing(open_page, stored, workspace, tmp_path):
    plant_id = stored(**TINY)
    page = open_page("plant_data")
    page.edit_cell(0, 1, "7")
    page.edit_cell(0, 2, "lots")
    page.press("Save changes")
    assert "demand, row 1, column 3: 'lots' is not a number" in page.text
    page.upload(write_plant(tmp_path / "bad", pins="item,period,quantity|Z,2,5").iterdir())
    assert "item 'Z' is not in the items table" in page.text
    page.go("plant_data")
    assert page.cell(0, 1) == "7"
    assert len(workspace.plants.history(plant_id)) == 1


def test_a_damaged_workspace_shows_a_command_that_can_be_copied(open_page, workspace, monkeypatch):
    monkeypatch.setattr(workspace.jobs, "in_state", lambda state: [])  # the test's own look at the queue
    workspace.database.path.write_bytes(b"no database" * 500)
    assert open_page("plant_data").app.code[0].value.endswith(f'--workspace "{workspace.folder}"')


def test_a_pasted_number_that_may_be_in_thousands_is_refused(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page("plant_data")
    page.edit_cell(0, 1, "1.200")
    page.press("Save changes")
    assert "'1.200' could be 1.2 or 1200; write 1200, or 1.2" in page.text
    page.edit_cell(0, 1, "1.1250")
    page.press("Save changes")
    assert workspace.plants.load(workspace.plants.head(plant_id).inputs).demand[0, 0] == 1.125
