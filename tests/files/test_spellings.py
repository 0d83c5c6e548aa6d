"""One demand, as many people would save it."""

import datetime
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from planning_core import InputError, read_plant
from planning_core.plant.numbers import read_number

EXPECTED = (("007", "Tür"), ("2026-W53", "2027-W01"), [[1250.5, 0], [3, 17]])
PLAIN = "item,2026-W53,2027-W01|007,1250.5,|Tür,3,17"


@pytest.fixture
def read(tmp_path):
    def read(content, name="export.csv", **choices):
        (tmp_path / name).write_bytes(content.replace("|", "\r\n").encode() if isinstance(content, str) else content)
        return read_plant(tmp_path / name, **choices)

    return read


def understood(plant):
    return plant.items, plant.periods, plant.demand.tolist()


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Plan, week 1||;SKU;KW 53/2026;KW 01/2027;Summe|;007;1.250,5;-;1.250,5|;Tür;3;17;20|;Summe;1.253,5;17;1.270,5",
        'Material\tW53 2026\tW01 2027\t\t2027|007\t"1,250.50"\t\t\t1|Tür\t3\t17\t\t1||Printed on Monday',
        "sep=;|Row Labels;2026W53;2027W1|007;1 250,5;|Tür;3;17|Grand Total;1 253,5;17",
        "Name,Item Code (Items),Order Date,Delivery Date,Qty|x,007,2020-01-01,28/12/2026,1250.5|"
        "y,Tür,2020-01-01,03/01/2027,3|z,Tür,2020-01-01,04/01/2027,9|z,Tür,2020-01-01,05/01/2027,8",
        'PRODUCT,DUE,QUANTITY|="007",12/28/2026 08:00,1250.5|Tür,1/3/2027,3|Tür,1/4/2027,17|,,1270.5',
        "Year,Week,Article No.,Forecast|2026,53,007,1250.5|2026,53,Tür,3|2027,1,Tür,17",
        "sku,period,units|007,202653,1250.5|007,Total,1250.5|Tür,202653,3|Tür,202701,17|Tür Total,,20",
        "item,week,qty|007,53/2026,1250.5|Tür,53/2026,3|item,week,qty|Tür,01/2027,17",
        "item,46384,46391|007,1250.5,|Tür,3,17",
        "item,date,qty|007,46384,1250.5|Tür,46390,3|Tür,46391,17",
        "Date,007,Tür,Total|28-Dec-26,1250.5,1,1251.5|3 January 2027,,2,2|2027-01-04T00:00:00,0,17,17",
        ",007,Tür|2026-W53,1250.5,3|2027-W01,,17|Total,1250.5,20",
        "item,28.12.2026,03.01.2027,04.01.2027|Total,1251.5,2,17|007,1250.5,,|Tür,1,2,17",
    ],
)
def test_layouts(read, text):
    assert understood(read(text)) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert understood(read(PLAIN.replace("|", "\n").encode(encoding), "export.xls")) == EXPECTED


def test_a_code_page_is_never_guessed_silently_and_can_be_chosen(read):
    data = "item,1\nŁódź,1\n".encode("cp1250")
    assert "--encoding" in read(data).warnings[0]
    assert read(data, encoding="cp1250").items == ("Łódź",)


DATED = [
    ["SKU", "Due", "Qty"],
    ["007", datetime.date(2026, 12, 28), 1250.5],
    ["Tür", datetime.date(2027, 1, 3), 3],
    ["Tür", datetime.date(2027, 1, 4), 17],
]


def test_an_old_excel_workbook(read):
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    sheet = book.add_sheet("Sheet1")
    for r, (item, due, quantity) in enumerate(DATED):
        sheet.write(r, 0, item)
        sheet.write(r, 1, due, as_date)
        sheet.write(r, 2, quantity)
    book.save(out := io.BytesIO())
    assert understood(read(out.getvalue(), "export.xls")) == EXPECTED


def test_an_open_document_spreadsheet(read):
    pd.DataFrame(DATED).to_excel(out := io.BytesIO(), engine="odf", header=False, index=False)
    assert understood(read(out.getvalue(), "export.ods")) == EXPECTED


def test_a_workbook_with_a_cover_sheet_dates_and_numbers(read):
    rows = [["Forecast"], [], [None, "SKU", datetime.date(2026, 12, 28), datetime.datetime(2027, 1, 4, 8)]]
    rows += [[None, "007", 1250.5], [None, "Tür", "3", 17]]
    assert understood(read(workbook(Cover=[["Our plan"]], Data=rows), "plan.xlsx")) == EXPECTED


@pytest.mark.parametrize(
    ("periods", "choices", "expected"),
    [
        ("Dec 26,Jan 27", {}, ("2026-12", "2027-01")),
        ("12/2026,01/2027", {}, ("2026-12", "2027-01")),
        ("2027-01-31,2027-02-28", {}, ("2027-01", "2027-02")),
        ("2027-01-01,2027-03-01", {}, ("2027-01", "2027-02", "2027-03")),
        ("2027-02-01,2027-03-01", {"bucket": "week"}, tuple(f"2027-W{week:02d}" for week in range(5, 14))),
        ("2027-01-04,2027-01-11", {"bucket": "month"}, ("2027-01",)),
        ("01/03/2027,01/04/2027", {"dates": "day-first"}, ("2027-03", "2027-04")),
        ("01/03/2027,01/04/2027", {"dates": "month-first"}, ("2026-W53", "2027-W01")),
    ],
)
def test_periods(read, periods, choices, expected):
    plant = read(f"item,{periods}|A,1,2", **choices)
    assert (plant.periods, plant.demand.sum()) == (expected, pytest.approx(3))


def test_the_bucket_setting_and_the_demand_decide_where_other_tables_dates_fall(read):
    data = workbook(
        demand=[["item", "2027-01-04", "2027-02-08"], ["A", 1, 2]],
        orders=[["item", "due", "qty"], ["A", datetime.date(2027, 2, 17), 9]],
        settings=[["name", "value"], ["bucket", "month"]],
    )
    assert understood(read(data, "plant.xlsx")) == (("A",), ("2027-01", "2027-02"), [[1, 9]])


@pytest.mark.parametrize(
    ("text", "words", "choices", "total"),
    [
        ('item,1|A,"1,234"', "row 2, column 1: '1,234' could be 1.234 or 1234", {"decimal": "point"}, 1234),
        ("item;1|A;1.234", "--decimal", {"decimal": "comma"}, 1234),
        ("item,date,qty|A,03/04/2027,5", "could be 3 April or 4 March", {"dates": "day-first"}, 5),
        ("item,period,qty|A,202701,5", "a week or a month", {"bucket": "month"}, 5),
        ("item,period,forecast,actual|A,1,5,7", "forecast and actual could each", {"series": "actual"}, 7),
        ("item,x,1|A,Forecast,5|A,Stock,70", "several measures", {"series": "forecast"}, 5),
        ("item,Key figure,1|A,Low,5|A,High,70", "several measures", {"series": "High"}, 70),
        ("Ding,period,qty|A,1,5", "the header needs item", {"columns": {"Ding": "item"}}, 5),
    ],
)
def test_what_is_ambiguous_is_refused_until_settled(read, text, words, choices, total):
    with pytest.raises(InputError, match=words):
        read(text)
    assert read(text, **choices).demand.sum() == total


def test_two_sheets_that_could_be_the_demand(read):
    data = workbook(North=[["item", 1], ["A", 1]], South=[["item", 1], ["A", 2]])
    with pytest.raises(InputError, match="which of North, South"):
        read(data, "plan.xlsx")
    assert read(data, "plan.xlsx", sheet="South").demand.sum() == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("item,2027-W53|A,1", "2027 has no week 53"),
        ("item,1\nÄÖÜ,1\n".encode() + b"\xff,1", "row 3: this is UTF-8 but for a stray byte"),
        ("item,W52,W1|A,1,1", "add the year"),
        ("item,Jan,Feb|A,1,1", "needs its year"),
        ("item,date,qty|A,2027-02-30,1", "row 2, column date: '2027-02-30' is not a day"),
        ("Week,A,B|1,2,3|2,x,4", "row 3, column A: 'x' is not a number"),
        ("A,10,20,30|B,1,2,3", "the header needs item"),
        ("item,1|A,23,4", "3 cells under 2 headings"),
        ("item,1|" + "|".join(f"P{k},1" for k in range(20_001)), "20,001 items; the limit is 20,000"),
        (workbook(Data=[["item", 1], ["A", "#N/A"]]), "row 2, column 1: '#N/A' is not a number"),
        (workbook(Data=[["item", 1], ["A", "=1+1"]]), "'=1+1' is not a number"),
        (workbook(Data=[["item", 1], *[[]] * 5000, [None] * 16_000 + [1]]), "stray cell"),
    ],
    ids=range(12),
)
def test_faults_are_named(read, content, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(content)


def test_a_file_that_unpacks_beyond_the_limit_is_refused_unread(read):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(101_000_000))
    with pytest.raises(InputError, match="the limit is 100 MB"):
        read(out.getvalue(), "plan.xlsx")


def test_a_product_that_sounds_like_a_total_stays(read):
    assert read("item,1|Shampoo,5|Total Care,7").items == ("Shampoo", "Total Care")


@pytest.mark.parametrize(("text", "value"), [("23,4", 23.4), ("1.250,5", 1250.5), ("1'200", 1200), ("€ 0,125", 0.125)])
def test_a_typed_number(text, value):
    assert read_number(text) == value
