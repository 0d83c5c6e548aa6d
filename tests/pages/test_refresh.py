from tests.routine.test_database import sqlite_erp


def test_refresh_goes_through_the_preview_and_a_failure_changes_nothing(
    open_page, stored, workspace, tmp_path, monkeypatch
):
    sqlite = sqlite_erp(tmp_path)
    plant_id = stored(demand="item,2027-W01,2027-W02|007,1,1")
    monkeypatch.setenv("STEADYPLAN_SOURCES", str(sqlite.source(demand="select absent")))
    page, before = open_page("this_week"), workspace.plants.head(plant_id)
    page.press("Refresh from erp")
    assert "no such column" in page.text
    sqlite.source()
    page.press("Refresh from erp")
    assert workspace.plants.head(plant_id) == before
    page.press("Import")
    assert workspace.plants.load(workspace.plants.head(plant_id).inputs).demand.tolist() == [[10, 20], [0, 5]]
