import io

import openpyxl

from planning_core import import_files, release
from tests.bad_week.test_attention import LIDS, LINE, ORDERS
from tests.plants import write_plant


def test_one_line_leads_to_the_list_and_the_list_to_the_order(open_page, stored):
    page = open_page("master_schedule", plant=stored(**LIDS))
    assert (not page.app.warning, "1 thing needs attention" in page.line) == (True, True)
    page.press("See what to do")
    assert "PO-9 brings 40 of LID in 2027-W13: pull 40 in to 2027-W11." in page.text
    rows = list(openpyxl.load_workbook(io.BytesIO(page.download("Export the list"))).active.values)
    assert [row[1] for row in rows[1:]] == ["Pull in", "Part runs out", "Late order"]
    page.press("Show", 1)
    assert page.app.dataframe[0].value["Order"].tolist() == ["SO-1"]


def test_acknowledging_holds_for_a_colleague_and_into_next_week(open_page, workspace, tmp_path):
    def attention():
        page = open_page("this_week", plant=1)
        page.tab("Needs attention")
        return page

    late = ORDERS + "SO-A,X,A,2027-W11,25"
    import_files([write_plant(tmp_path / "a", **LINE | {"orders": late})], plant="P", workspace=workspace.folder)
    attention().press("Acknowledge")
    assert attention().headline == "Nothing else needs attention here. 1 acknowledged."

    release(plant="P", workspace=workspace.folder)
    week = {"demand": "item,2027-W11,2027-W12,2027-W13,2027-W14|A,0,0,0,0|B,0,0,0,0", "stock": "item,on_hand|A,10|B,0"}
    folder = write_plant(tmp_path / "b", **week, orders=late + "|SO-B,Y,B,2027-W11,12")
    import_files([folder], plant="P", workspace=workspace.folder)
    page = attention()
    assert page.headline == "1 thing needs attention, of which 1 is new. 1 acknowledged."
    page.press("Try as a scenario")
    assert [scenario.name for scenario in workspace.scenarios.all(1)] == ["More hours on Two"]


def test_pulling_an_order_in_is_tried_as_that(open_page, stored):
    page = open_page("this_week", plant=stored(**LIDS))
    page.tab("Needs attention")
    page.press("Try as a scenario")
    assert page.row("Scenarios side by side", "Order lines late") == ["1", "0"]
