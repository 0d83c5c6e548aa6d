from planning_core.workspace.jobs import Jobs
from tests.pages.driver import LeftRunning
from tests.plants import TINY


def test_replay_tune_and_save_the_default(open_page, stored):
    stored(**TINY, actuals="item,1,2,3,4,5,6,7,8,9,10,11,12|A,10,12,8,11,9,13,7,10,12,9,8,11")
    page = open_page("replay")
    assert "Press Replay" in page.text
    page.press("Replay")
    assert "2 periods frozen" in page.table("Policies")[0]
    page.press("Add")
    page.enter("Value", "0,7")
    page.press("Add policy")
    page.press("Replay")
    assert "λ = 0.7 per order" in page.table("Policies")[0]
    page.enter("View", "Over the cycles")
    assert "λ = 0.7 per order" in page.traces
    page.enter("View", "By periods ahead")
    assert "MRP, 2 periods frozen" in page.traces
    page.enter("View", "One item's plans")
    assert page.table("Successive plans")[-1][0] == "Planned in 12"

    page.tab("Tuning")
    page.enter("Cost at like service may rise by (%)", "50")
    page.press("Tune for me")
    assert "which the search did not see" in page.text
    price = page.control("Save λ").label.split()[3].replace("\\", "")
    page.press("Save λ")
    page.go("master_schedule")
    assert page.control("Price of change (λ), exact value").placeholder == price

    page.go("plant_data")
    page.edit_cell(0, 1, "99")
    page.press("Save changes")
    page.go("replay")
    page.tab("Tuning")
    assert "Outdated: the tables have changed" in page.text


def test_a_study_can_be_cancelled_and_another_run(open_page, stored, monkeypatch):
    def report_once(jobs, *progress):
        report_progress(jobs, *progress)
        raise LeftRunning

    report_progress = Jobs.report_progress
    monkeypatch.setattr(Jobs, "report_progress", report_once)
    stored(**TINY)
    page = open_page("replay")
    page.tab("Published studies")
    page.press("Run the study")
    assert "of 16 runs" in page.text
    page.press("Cancel")
    assert "Finished runs are kept" in page.text

    monkeypatch.setattr(Jobs, "report_progress", report_progress)
    page.choose("Study", "Level weeks")
    page.press("Run the study")
    assert page.row("Means over items", "Range of demand")[1] == "1.56"  # the mean of the printed column
