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
    page.upload(write_plant(tmp_path / "bad", demand="item,2|Z,1").iterdir())
    assert "item 'Z' is not in the items table" in page.text
    page.tab("Tables")
    assert page.cell(0, 1) == "7"
    assert len(workspace.plants.history(plant_id)) == 1


def test_an_ambiguous_export_is_settled_once(open_page, stored, workspace, tmp_path):
    plant_id = stored(**TINY)
    for week, lot in ((1, "1.250"), (2, "2.500")):
        (tmp_path / f"export {week}.csv").write_text(f"Plan;;\nDing;period;qty\nA;2;{lot}\n")
    page = open_page("plant_data")
    page.upload([tmp_path / "export 1.csv"])
    assert "the header needs item" in page.text
    page.choose("Column Ding", "item")
    assert "could be 1.25 or 1250" in page.text
    page.choose("Decimal mark", "Comma")
    assert "a demand of 1,250 units" in page.text
    page.press("Import")
    assert page.app.title[0].value == "Master schedule"

    page.upload([tmp_path / "export 2.csv"])
    assert "a demand of 2,500 units" in page.text
    assert workspace.plants.load(workspace.plants.head(plant_id).inputs).demand.tolist() == [[1250]]
