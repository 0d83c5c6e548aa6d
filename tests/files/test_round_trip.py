import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planning_core import InputError, read_plant, solve, write_example
from planning_core.files.examples import EXAMPLES, example_folder
from planning_core.files.export import plan_csv, plan_workbook
from planning_core.files.reading import read_sheets
from planning_core.files.writing import plant_workbook, table_csv, template_workbook
from planning_core.plant import ProblemLog
from planning_core.tables import Sheet, build_plant, to_sheets
from tests.plants import TINY, plant_of


def reread(files):
    return build_plant(read_sheets(files, ProblemLog()))


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_survive_a_workbook_and_csv_files(name):
    plant = read_plant(example_folder(name))
    as_csv = [(f"{table}.csv", table_csv(sheet)) for table, sheet in to_sheets(plant.tables).items()]
    assert plant.warnings == ()
    assert reread(as_csv).tables == reread([("plant.xlsx", plant_workbook(plant))]).tables == plant.tables


@given(st.text("=+-@'\",;\n|<b>0aé漢 ", min_size=1, max_size=8).map(str.strip).filter(bool))
def test_any_code_survives_both_formats(code):
    plant = build_plant({"demand": Sheet("demand", ("item", "1"), ((code, "1"),))})
    assert reread([("demand.csv", table_csv(to_sheets(plant.tables)["demand"]))]).items == (code,)
    assert reread([("plant.xlsx", plant_workbook(plant))]).items == (code,)


def test_the_template_needs_only_filling_in():
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    book["items"].append(["007"])
    book["demand"].append(["007", "2027-W01", 12])
    book.save(filled := io.BytesIO())
    plant = reread([("filled.xlsx", filled.getvalue())])
    assert (plant.items, plant.periods, plant.demand.tolist()) == (("007",), ("2027-W01",), [[12]])


def test_an_exported_plan_holds_its_schedule_and_changes_and_no_formula():
    result = solve(plant_of(**{name: text.replace("A,", "=1+1,") for name, text in TINY.items()}))
    book = openpyxl.load_workbook(io.BytesIO(plan_workbook(result, {"Note": "=A1"})))
    assert list(book["Schedule"].values)[1] == ("=1+1", None, 30, 0, 0)
    assert [row[3] for row in book["Changes"].values] == ["change", "resized", "cancelled", "cancelled"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert plan_csv(result).decode("utf-8-sig").split() == ["item,period,quantity", "'=1+1,2,30"]


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("plant.xlsx", b"not a workbook", "cannot be opened"),
        ("plant.zip", b"not a zip", "cannot be opened"),
        ("demand.csv", b"", "empty"),
        ("demand.csv", b"\0\1\2", "not readable text"),
        ("demand.csv", b'item,1\n"A,1\n', "quotation mark"),
    ],
)
def test_a_broken_file_is_named(name, data, words):
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        reread([(name, data)])


def test_an_example_overwrites_nobodys_files(tmp_path):
    (tmp_path / "demand.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already holds demand\.csv"):
        write_example("sauces", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
