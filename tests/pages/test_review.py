import io

import openpyxl

from tests.plants import TINY


def test_review_and_the_record(open_page, stored, workspace):
    plant_id = stored(**TINY, actuals="item,1|A,12")
    page = open_page("review", plant=plant_id, plan="change_lambda_0.5")
    assert "the plan in hand, “Selected”, costs 5 more" in page.headline
    assert set(page.row("Scorecard", "Demand met on time")) == {"100.0%"}

    page.press("Record the decision")
    page.enter("Note", "=1+1")
    page.enter("Decided by", "<b>Planning</b>")
    page.press("Release plan")
    page.tab("History")
    assert "<b>Planning</b>" in page.table("Decisions")[1]
    assert "Actual demand" in page.traces
    assert "&lt;b&gt;Planning" in page.download("Web page").decode()
    why = openpyxl.load_workbook(io.BytesIO(page.download("Workbook, with charts")))["Decisions"]["E2"]
    assert (why.value, why.data_type) == ("=1+1", "s")
