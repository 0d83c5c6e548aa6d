import pytest

from tests.exports import business_central_style, written
from tests.plants import TINY, write_plant


def current(workspace):
    return workspace.plants.load(workspace.plants.head(workspace.plants.last_opened()).inputs)


def test_a_new_plant_is_not_checked_against_the_example(open_page, workspace, tmp_path):
    page = open_page("this_week")
    page.upload(write_plant(tmp_path / "files", demand="item,1,2|PS-110,5,5").iterdir())
    assert page.headline == "1 item, 2 periods from 1 to 2, and a demand of 10 units."
    page.press("Import")
    assert sorted(workspace.plants.names().values()) == ["My plant", "Sauces (generated)"]
    page.press("Plan without costs")
    assert "no holding or setup costs" in page.text


def test_an_ambiguous_export_is_settled_once(open_page, stored, workspace, tmp_path):
    stored(**TINY)
    for week, lot in ((1, "1.250"), (2, "2.500")):
        (tmp_path / f"forecast {week}.csv").write_text(f"Plan;;\nDing;period;qty\nA;2;{lot}\n")
    page = open_page("this_week")
    page.upload([tmp_path / "forecast 1.csv"])
    assert "the header needs item" in page.text and "--column" not in page.text
    page.choose("The column with the item", "Ding")
    assert "could be 1.25 or 1250" in page.text
    page.choose("Decimal mark", "Comma")
    assert "a demand of 1,270 units" in page.headline
    page.press("Import")
    page.upload([tmp_path / "forecast 2.csv"])
    assert "a demand of 2,520 units" in page.headline
    assert current(workspace).demand.tolist() == [[1250, 10, 10]]


ROUTED = {"demand": "item,2027-W01|A,10", "capacity": "resource,Capacity (hours)|L,40"}


@pytest.mark.parametrize(
    ("tables", "answer", "field", "expected"),
    [
        ({"demand": "item,Nov,Dec|A,1,2"}, ("choose", "Year of the first", "2027"), "periods", ("2027-11", "2027-12")),
        (
            {**ROUTED, "routings": "item,resource,Cycle time|A,L,30"},
            ("choose", "The unit of Cycle", "minutes"),
            "run_time",
            0.5,
        ),
        (
            {**ROUTED, "routings": "item,resource,run_time|A,L,1", "capacity": "resource,Capacity (h/day)|L,8"},
            ("choose", "Working days", "6"),
            "regular",
            48,
        ),
        (
            {"demand": "item,period,quantity,unit|A,1,2,PCS|A,2,3,BOX"},
            ("enter", "What A BOX", "12"),
            "demand",
            [[2, 36]],
        ),
        ({"forecast_north": "item,1|A,1", "forecast_south": "item,1|A,2"}, ("press", "Add them up"), "demand", 3),
        (
            {"forecast_north": "item,1|A,1", "forecast_south": "item,1|A,2"},
            ("press", "Leave out forecast_n"),
            "demand",
            2,
        ),
        (
            {"demand": "item,1|A,1", "items": "item,on_hand|A,4", "stock": "item,Unrestricted|A,6"},
            ("press", "Leave out Unrestricted"),
            "on_hand",
            4,
        ),
        (
            {"demand": "item,1|A,1", "export": "item,period,quantity|A,1,5"},
            ("choose", "This is the table", "Customer"),
            "orders",
            5,
        ),
    ],
)
def test_each_question_has_its_control(open_page, stored, workspace, tmp_path, tables, answer, field, expected):
    stored(demand="item,1|Z,1")
    page = open_page("this_week")
    page.upload(sorted(write_plant(tmp_path / "files", **tables).iterdir()))
    page.enter("These files", True)
    getattr(page, answer[0])(*answer[1:])
    page.press("Import")
    value = getattr(current(workspace), field)
    assert value == expected if field == "periods" else (value == expected).all()


def test_the_planner_changes_the_mode_and_undoes_the_import(open_page, stored, workspace, tmp_path):
    stored(**TINY)
    page = open_page("this_week")
    page.upload(write_plant(tmp_path / "files", demand="item,3|A,4").iterdir())
    assert page.row("Largest moves in the forecast", "A") == ["30", "24", "-6"]
    page.enter("How to import forecast", "add")
    page.press("Import")
    assert current(workspace).demand.tolist() == [[10, 14, 10]]
    page.press("Undo import")
    page.press("Undo it")
    assert current(workspace).demand.tolist() == [[10, 10, 10]]


def test_rolling_forward_warns_until_the_stock_is_confirmed(open_page, stored, workspace):
    stored(**TINY)
    page = open_page("this_week")
    page.press("Release")
    page.press("Roll forward without files")
    page.choose("Forecast for the periods that are added", "None")
    page.press("Roll forward")
    assert (current(workspace).demand.tolist(), current(workspace).on_hand.tolist()) == ([[10, 10, 0]], [20])
    assert "has not been counted" in open_page().line
    page.press("It is right as it is")
    assert "has not been counted" not in page.text


def test_another_erps_exports_lead_to_orders_in_an_edited_layout(open_page, stored, tmp_path):
    stored(**TINY)
    page = open_page("this_week")
    page.upload(written(tmp_path, business_central_style(0)))
    page.choose("The unit of Changeover", "minutes")
    page.choose("The unit of Cycle time", "minutes")
    page.press("Import")
    page.press("Estimate costs")
    assert "give the cost of a line's hour" in page.text
    page.enter("Or: run an item every", "2")
    page.press("Estimate costs")
    page.press("Release")
    page.enter("Heading 1", "Item No.")
    page.press("Add a column")
    page.enter("Heading 9", "Status")
    page.enter("Constant 9", "Firm Planned")
    page.press("Up", nth=8)
    page.press("Remove", nth=1)
    page.enter("Dates", "YYYYMMDD")
    page.press("Remove", nth=4)
    assert "one for its quantity" in page.text
    header, first, *_ = page.download("Download orders").decode("utf-8-sig").splitlines()
    assert header == "Item No.;Base Unit of Measure;Planner Code;Work Center No.;Quantity;Start date;Status;Due date"
    assert first.split(";")[1:4] + first.split(";")[5:] == ["PCS", "AB", "ASSY", "20270104", "Firm Planned", "20270108"]


def test_typed_edits_outlive_the_session(open_page, stored, workspace):
    stored(**TINY)
    open_page("plant_data").edit_cell(0, 1, "11")
    open_page().command("edit", [["A", "4", "7"]])
    open_page("this_week").enter("Note", "Agreed")

    page = open_page("plant_data")
    assert page.cell(0, 1) == "11"
    page.press("Save changes")
    page.go("master_schedule")
    page.command("pin", page.schedule["edits"])
    assert (current(workspace).demand[0, 0], current(workspace).fixed[0, 2]) == (11, 7)
    assert open_page("this_week").control("Note").value == "Agreed"
    assert "Unsaved" not in open_page("plant_data").text


def test_a_choice_of_rows_is_remembered_and_a_new_value_is_asked_about(open_page, workspace, tmp_path):
    text = "Site,Item,Week,Forecast\nGent,A,{0},10\nLille,A,{0},200\n"
    (first := tmp_path / "forecast 1.csv").write_text(text.format("2027-W10"))
    (second := tmp_path / "forecast 2.csv").write_text(text.format("2027-W11") + "Bonn,A,2027-W11,7\n")
    page = open_page("this_week")
    page.upload([first])
    assert "Which rows count?" in page.text and "(total 210)" in page.table("What was understood")[1][3]
    page.enter("Site, in", ["Gent"])
    assert "(total 10)" in page.table("What was understood")[1][3] and not page.has("That is right")
    page.press("Import")
    page.upload([second])
    assert page.has("That is right") and "left out: 2 rows with Lille, Bonn" in page.text
    page.press("Import")
    assert current(workspace).demand.tolist() == [[10]]


def test_a_refused_sheet_is_read_by_pointing(open_page, workspace, tmp_path):
    (path := tmp_path / "x.csv").write_text("a,b,c,d\n,,10|27,11|27\nx,A,1,2\ny,memo,?,?\nz,B,3,4\n")
    page = open_page("this_week")
    page.upload([path])
    page.choose("Header", "Row 2")
    page.enter("Periods are written as", "WW|YY")
    page.choose("Column 2", "item")
    page.choose("Column 1", "Leave out")
    page.enter("Rows to leave out", "4")
    page.press("Import")
    plant = current(workspace)
    assert (plant.items, plant.periods, plant.demand.tolist()) == (
        ("A", "B"),
        ("2027-W10", "2027-W11"),
        [[1, 2], [3, 4]],
    )
