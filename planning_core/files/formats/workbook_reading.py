"""Workbooks into grids. Calamine reads the values, and a module for each format adds what it drops."""

import io
import unicodedata
import zipfile
from datetime import date, time, timedelta

from planning_core.files.formats.cell_details import SheetDetails, formatted
from planning_core.files.formats.ods import ods_details
from planning_core.files.formats.xlsx import xlsx_details
from planning_core.files.grid import Exact, Faulty, Grid, check_size
from planning_core.plant import InputError
from planning_core.tables.sheet import cell_text


def read_workbook(file: str, data: bytes) -> list[Grid]:
    """Returns a grid for each sheet. Rows and columns are numbered as the spreadsheet numbers them."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        details = _details(file, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        values = [book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False) for sheet in sheets]
    except (KeyboardInterrupt, SystemExit, InputError):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no Exception
        raise InputError.at(file, f"this workbook cannot be opened; is it damaged or protected? ({error})") from None
    grids = []
    for sheet, cells in zip(sheets, values, strict=True):
        rows, of_sheet = [list(map(stored_cell, row)) for row in cells], details.get(sheet.name, SheetDetails())
        for (r, c), number_format in of_sheet.formats.items():
            if r < len(rows) and c < len(rows[r]) and isinstance(rows[r][c], Exact):
                rows[r][c] = formatted(rows[r][c], number_format)
        for (r, c), text in of_sheet.faults.items():
            rows += [[] for _ in range(r + 1 - len(rows))]
            rows[r] += [""] * (c + 1 - len(rows[r]))
            rows[r][c] = Faulty(text)
        merged = tuple(span for span in of_sheet.merged if span.last_row > span.first_row)
        grids.append(Grid(file, sheet.name, rows, hidden=sheet.visible != SheetVisibleEnum.Visible, merged=merged))
    return grids


def _details(file: str, data: bytes) -> dict[str, SheetDetails]:
    if not data.startswith(b"PK"):
        from planning_core.files.formats.xls import xls_details

        return xls_details(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(file, size=sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.bin" in archive.namelist():
            raise InputError.at(file, "in a binary workbook, error cells would read as 0; save it as .xlsx")
        return ods_details(file, archive) if "content.xml" in archive.namelist() else xlsx_details(file, archive)


def stored_cell(cell: object) -> str:
    """Returns a value that was stored with its type, as a grid holds it."""
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\u200b", "").strip()
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    if isinstance(cell, time):
        return cell.isoformat("seconds")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return Exact(cell_text(cell))
