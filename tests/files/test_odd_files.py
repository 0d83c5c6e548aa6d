"""Sound files that a library trips over, and what is written for other programs."""

import datetime
import io
import quopri
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from planning_core import InputError
from planning_core.files.formats import workbook_reading, workbook_writing
from planning_core.files.formats.csv_text import write_csv
from planning_core.files.formats.workbook_writing import Worksheet, write_workbook
from tests.files.workbooks import xlsx

ROWS = [("Item", "W1", "W2"), ("A", 1, 2), ("B", 3, 4)]
PAGE = "<html><table><tr><th rowspan=2>Item<th colspan=2>2027<tr><td>W10<td>W11<tr><td>Ä&amp;B<td>1<td>2</table></html>"


def rewritten(data, name, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(out, "w") as changed:
        for member in archive.namelist():
            changed.writestr(member, archive.read(member).replace(old, new) if member == name else archive.read(member))
    return out.getvalue()


def with_two_time_stamps(data):
    """Returns the archive with another time in its first entry than in its directory."""
    return data[:10] + bytes([data[10] ^ 1]) + data[11:]


def ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet")
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for cell in map(str, cells):
            kind = {"valuetype": "time", "timevalue": cell} if cell.startswith("PT") else {"valuetype": "string"}
            row.addElement(element := table.TableCell(**kind))
            element.addElement(text.P(text=cell))
    book.spreadsheet.addElement(sheet)
    book.write(out := io.BytesIO())
    return out.getvalue()


MODULE = b'<sheet name="Module1" sheetId="9" state="veryHidden" xmlns:q="http://schemas.openxmlformats.org/'
MODULE += b'officeDocument/2006/relationships" q:id=""/></sheets>'


@pytest.mark.parametrize(
    "data",
    [
        with_two_time_stamps(xlsx(demand=ROWS)),
        with_two_time_stamps(ods(ROWS)),
        rewritten(xlsx(demand=ROWS), "xl/workbook.xml", b"</sheets>", MODULE),
    ],
    ids=["xlsx", "ods", "module"],
)
def test_a_sound_workbook_opens(read_files, data):
    assert read_files({"demand.xlsx": data}).demand.tolist() == [[1, 2], [3, 4]]


def test_xlrd_reads_an_old_workbook_where_calamine_cannot(read_files, monkeypatch):
    sheet = (book := xlwt.Workbook()).add_sheet("demand")
    for r, cells in enumerate(ROWS):
        for c, cell in enumerate(cells):
            sheet.write(r, c, cell)
    book.save(out := io.BytesIO())
    monkeypatch.setattr(workbook_reading, "_calamine_values", lambda _: int("unreadable"))
    assert read_files({"demand.xls": out.getvalue()}).demand.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "data",
    [
        PAGE.encode(),
        b"MIME-Version: 1.0\nContent-Type: multipart/related; boundary=x\n\n--x\nContent-Type: text/html; "
        b"charset=cp1252\nContent-Transfer-Encoding: quoted-printable\n\n%s\n--x--"
        % quopri.encodestring(PAGE.encode("cp1252")),
    ],
    ids=["page", "archive"],
)
def test_a_web_page_with_the_ending_of_a_workbook_is_read(read_files, data):
    plant = read_files({"demand.xls": data})
    assert (plant.items, plant.periods, plant.demand.tolist()) == (("Ä&B",), ("2027-W10", "2027-W11"), [[1, 2]])


def test_hidden_rows_are_named_and_can_be_left_out(read_files):
    files = {"demand.xlsx": xlsx(lambda book: setattr(book["demand"].row_dimensions[2], "hidden", True), demand=ROWS)}
    assert "1 row hidden in the workbook, and read all the same: row 2" in "\n".join(read_files(files).warnings)
    assert read_files(files, skip_rows={"demand": "hidden"}).items == ("B",)


@pytest.mark.parametrize("number_format", ["0000;@", "[$-409]0000;\\-0000", "0000_)"])
def test_a_code_keeps_the_zeros_that_its_format_shows(read_files, number_format):
    data = xlsx(
        lambda book: setattr(book["demand"]["A2"], "number_format", number_format), demand=[ROWS[0], (17, 1, 2)]
    )
    assert read_files({"demand.xlsx": data}).items == ("0017",)


def test_durations_keep_their_days_and_their_fractions_of_a_second(read_files):
    routings = xlsx(routings=[("Item", "Resource", "Cycle time"), ("A", "L", datetime.time(0, 0, 1, 800_000))])
    capacity = ods([("Resource", "Capacity"), ("L", "PT37H30M00S")])
    plant = read_files({"demand": "item,2027-W10|A,1", "routings.xlsx": routings, "capacity.ods": capacity})
    assert (plant.regular[0, 0], plant.run_time[0, 0]) == pytest.approx((37.5, 0.0005))


def test_a_stray_quotation_mark_swallows_no_rows(read_files):
    plant = read_files({"demand": 'Item;Text;W1|A;"Flexi;1|B;Reel;2|C;Pipe 1/2";3|D;"two|lines";4|E;"Big" one;5'})
    assert plant.demand.sum(axis=1).tolist() == [1, 2, 3, 4, 5]
    assert "a stray quotation mark was read as part of the text: rows 2, 6" in "\n".join(plant.warnings)


def test_a_code_may_look_like_an_exponent(read_files):
    assert read_files({"demand": "Item,W1,W2|E5,1,2|e+1,1,2|2E2,1,2"}).items == ("E5", "e+1", "2E2")
    with pytest.raises(InputError, match="'E5' is not a number"):
        read_files({"demand": "Item,W1,W2|A,E5,2"})


def test_an_erp_gets_codes_as_they_are_but_no_formula():
    rows = [("-B",), ("+A 1/2",), ("=1+1",), ("-cmd|x!A1",), ("@SUM(A1)",), (0.1 + 0.7,)]
    written = write_csv(["x"], rows, encoding="ascii", is_for_an_erp=True).decode().split("\r\n")[1:-1]
    assert written == ["-B", "+A 1/2", "'=1+1", "'-cmd|x!A1", "'@SUM(A1)", "0.8"]
    assert "'-B" in write_csv(["x"], rows).decode()


def test_rows_that_a_sheet_cannot_hold_go_on_in_another(monkeypatch):
    monkeypatch.setattr(workbook_writing, "_MOST_ROWS", 2)
    book = openpyxl.load_workbook(io.BytesIO(write_workbook([Worksheet("Orders", ["n"], [[1], [2], [3]])])))
    assert {sheet.title: list(sheet.values) for sheet in book} == {
        "Orders": [("n",), (1,), (2,)],
        "Orders (2)": [("n",), (3,)],
    }
