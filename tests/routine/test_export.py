"""Released orders in a planner's layout, and the commands for scheduled runs."""

import datetime
import io
import json
from dataclasses import replace

import openpyxl
import pytest

from planning_core import InputError, export, read_plant
from planning_core.cli import run_command
from planning_core.files.order_layout import OrderColumn, OrderLayout
from planning_core.routine.exporting import layouts_of
from tests.exports import sap_style, written

CHANGES = OrderLayout(
    "To ERP",
    (
        OrderColumn("MATNR", "item"),
        OrderColumn("WERKS", "attribute", "Plant"),
        OrderColumn("TYPE", "constant", "=LA"),
        OrderColumn("LINE", "resource"),
        OrderColumn("FROM", "start_date"),
        OrderColumn("TO", "due_date"),
        OrderColumn("QTY", "quantity"),
        OrderColumn("WHAT", "action"),
    ),
    "M/D/YY",
    only_changes=True,
    separator=";",
    decimal="comma",
    encoding="utf-8",
)


@pytest.fixture
def released(empty):
    """Holding is dear, so the plan follows demand: 10, 0, 7.5 and 4, where 10, 5, 6 and 0 were released."""
    empty.take(
        items="Material,Plant,holding_cost,setup_cost|007,P1,100,1",
        demand="Material,15.03.2027,22.03.2027,29.03.2027,05.04.2027|007,10,0,7.5,4",
        plans="issued,item,2027-W11,2027-W12,2027-W13|2027-W10,007,10,5,6|2027-W10,GONE,3,,",
        routings="item,Machine,run_time|007,L,1",
        capacity="resource,regular|L,40",
    )
    empty.release()
    return empty


def exported(works, folder, name):
    export(folder, **works.where)
    return (folder / "released" / name).read_bytes()


def test_the_first_layout_has_the_headings_and_dates_of_the_import(released, tmp_path):
    assert exported(released, tmp_path / "out", "Orders.csv").decode("utf-8-sig").splitlines() == [
        "Material,Plant,Machine,Quantity,Start date,Due date",
        "007,P1,L,10,15.03.2027,19.03.2027",
        "007,P1,L,7.5,29.03.2027,02.04.2027",
        "007,P1,L,4,05.04.2027,09.04.2027",
    ]
    assert read_plant(tmp_path / "out").tables == released.plant.tables


def test_only_the_changes(released, tmp_path):
    released.workspace.order_layouts.save(released.head.plant, CHANGES)
    assert exported(released, tmp_path / "out", "To-ERP.csv").decode().splitlines() == [
        "MATNR;WERKS;TYPE;LINE;FROM;TO;QTY;WHAT",
        "GONE;;'=LA;;3/15/27;3/19/27;0;cancel",
        "007;P1;'=LA;L;3/22/27;3/26/27;0;cancel",
        "007;P1;'=LA;L;3/29/27;4/2/27;7,5;increase",
        "007;P1;'=LA;L;4/5/27;4/9/27;4;new",
    ]
    released.release()  # the same plan again, which the shop already has
    assert len(exported(released, tmp_path / "out", "To-ERP.csv").splitlines()) == 1


def test_a_workbook_has_real_dates_and_keeps_text_as_text(released, tmp_path):
    released.workspace.order_layouts.save(released.head.plant, replace(CHANGES, file_type="xlsx", only_changes=False))
    row = openpyxl.load_workbook(io.BytesIO(exported(released, tmp_path / "out", "To-ERP.xlsx"))).active[2]
    days = [datetime.datetime(2027, 3, day) for day in (15, 19)]
    assert [cell.value for cell in row] == ["007", "P1", "=LA", "L", *days, 10, "keep"]
    assert (row[2].data_type, row[4].number_format) == ("s", r"m\/d\/yy")


def test_the_released_plan_is_exported_even_if_the_tables_have_changed(released, tmp_path):
    before = exported(released, tmp_path / "out", "Orders.csv")
    released.take(orders="item,period,quantity|007,2027-W12,20")
    assert export(tmp_path / "out", **released.where) == [
        "the orders are those released for 2027-W11; the tables have changed since"
    ]
    assert (tmp_path / "out/released/Orders.csv").read_bytes() == before


def test_an_export_leaves_no_stale_file_and_overwrites_only_its_own(released, tmp_path):
    export(tmp_path / "out", **released.where)
    released.undo("releases")
    assert "no plan has been released" in export(tmp_path / "out", **released.where)[0]
    assert list((tmp_path / "out/released").iterdir()) == []
    with pytest.raises(InputError, match="which no export wrote"):
        export(released.folder, **released.where)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"date_format": "DD.MM"}, "no date format"),
        ({"columns": CHANGES.columns[:6]}, "its quantity"),
        ({"name": "/"}, "a letter"),
    ],
)
def test_a_useless_layout_is_refused(works, change, message):
    with pytest.raises(InputError, match=message):
        works.workspace.order_layouts.save(works.head.plant, replace(CHANGES, **change))


def test_the_commands(tmp_path, capsys):
    def run(*arguments, code=0):
        assert run_command([*map(str, arguments), "--plant", "P", "--workspace", str(tmp_path / "w"), "--json"]) == code
        printed = capsys.readouterr()
        return printed.err if code else json.loads(printed.out)

    assert "there is none named 'P'" in run("release", code=2)
    assert run("import", *written(tmp_path, sap_style(0)))["changes"]["items"] == {
        "added": 8,
        "changed": 0,
        "removed": 0,
    }
    plan = run("release", "--lambda", "1", "--time-limit", "5")["plan"]
    assert run("export", tmp_path / "out")["folder"] == str(tmp_path / "out")
    orders = (tmp_path / "out/released/Orders.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
    assert sorted(float(order.split(",")[-3]) for order in orders) == sorted(row["quantity"] for row in plan)
    assert run("import", *written(tmp_path, sap_style(1)))["changes"]["items"]["changed"] == 8
    assert run("undo-import")["undone"] == "Imported week-2.xlsx"
    assert "is not a table with" in run("import", tmp_path / "week-2.xlsx", "--mode", "items=wipe", code=2)


def test_an_order_has_three_decimals_and_comes_back_as_no_change(empty, tmp_path):
    empty.take(
        items="item,holding_cost,setup_cost|-B,100,1",
        demand="item,2027-W10,2027-W11|-B,10,0.7",
        routings="item,resource,run_time,yield|-B,L,1,0.9",
        capacity="resource,regular|L,40",
    )
    changes = empty.release().to_dict()["order_changes"]
    assert [change["quantity"] for change in changes] == [11.112, 0.778]  # 11.111… and 0.777…, so that they suffice
    assert "\r\n-B,L,11.112," in exported(empty, tmp_path / "out", "Orders.csv").decode()
    empty.take(work_orders="order,item,kind,quantity,due|M1,-B,make,11.112,2027-03-12|M2,-B,make,0.778,2027-03-19")
    again = empty.release().to_dict()
    assert (again["order_changes"], again["totals"]["change"]) == ([], 0)


@pytest.mark.parametrize("forecast", ["Item\t2027-W10\nA\t7,5", "Item\t08.03.2027\t15.03.2027\nA\t7\t0"])
def test_german_tab_files_get_tabs_and_a_decimal_comma_back(empty, forecast):
    empty.take_files({"forecast.txt": forecast.encode()})
    (layout,) = layouts_of(empty.workspace, empty.head)
    assert (layout.separator, layout.decimal) == ("\t", "comma")
