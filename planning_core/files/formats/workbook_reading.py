"""Workbooks into grids. Calamine reads the values, or else another library; a module for each format adds details."""

import io
import unicodedata
import zipfile
from collections.abc import Callable
from datetime import date, datetime, time, timedelta

from planning_core.files.formats.cell_details import SheetDetails, SheetValues, formatted
from planning_core.files.formats.ods import ods_details
from planning_core.files.formats.xlsx import xlsx_details, xlsx_values
from planning_core.files.grid import Exact, Faulty, Grid, check_size
from planning_core.plant import InputError
from planning_core.tables.sheet import cell_text

_DAY_ZERO = datetime(1899, 12, 31)  # a duration that is formatted as a time of day comes as a moment after this
_LONGEST_DURATION = timedelta(days=59)  # up to the 29 February 1900 that only spreadsheets have
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_NO_DETAILS = "its formats and error cells could not be read, so check codes with leading zeros, and empty cells"


def read_workbook(file: str, data: bytes) -> list[Grid]:
    """Returns a grid for each sheet. Rows and columns are numbered as the spreadsheet numbers them."""
    if not data.startswith(b"PK") and _ENCRYPTED in data:
        raise InputError.at(file, "this workbook has a password; save a copy without one")
    try:
        details, second_reader = _details(file, data)
        try:
            sheets = _calamine_values(data)
        except ValueError:
            sheets = second_reader(data)
    except InputError:
        raise
    except Exception as error:  # each library has its own
        raise InputError.at(file, f"this workbook cannot be opened; is it damaged or protected? ({error})") from None
    return [
        _grid(file, sheet, None if details is None else details.get(sheet.name, SheetDetails())) for sheet in sheets
    ]


def _details(file: str, data: bytes) -> tuple[dict[str, SheetDetails] | None, Callable[[bytes], list[SheetValues]]]:
    """Returns each sheet's details, or None if they cannot be read; and the reader to try where Calamine fails."""
    if not data.startswith(b"PK"):
        from planning_core.files.formats.xls import xls_details, xls_values

        try:
            return xls_details(data), xls_values
        except Exception:  # xlrd is strict about styles and names, which hold no values
            return None, xls_values
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(file, size=sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.bin" in archive.namelist():
            raise InputError.at(file, "in a binary workbook, error cells would read as 0; save it as .xlsx")
        if "content.xml" in archive.namelist():
            return ods_details(file, archive), _values_after_repacking
        return xlsx_details(file, archive), xlsx_values


def _calamine_values(data: bytes) -> list[SheetValues]:
    """Returns the sheets. Raises ValueError if Calamine cannot read them."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            SheetValues(
                sheet.name,
                book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False),
                sheet.visible != SheetVisibleEnum.Visible,
            )
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no Exception
        raise ValueError(str(error)) from None


def _values_after_repacking(data: bytes) -> list[SheetValues]:
    """Returns the sheets once Python's zipfile, which minds fewer faults, has written the archive anew."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(out, "w") as repacked:
        for name in dict.fromkeys(archive.namelist()):
            repacked.writestr(name, archive.read(name))
    return _calamine_values(out.getvalue())


def _grid(file: str, sheet: SheetValues, details: SheetDetails | None) -> Grid:
    rows = [list(map(stored_cell, row)) for row in sheet.rows]
    if details is None:
        return Grid(file, sheet.name, rows, hidden=sheet.hidden, doubts=(_NO_DETAILS,))
    for (r, c), number_format in details.formats.items():
        if r < len(rows) and c < len(rows[r]) and isinstance(rows[r][c], Exact):
            rows[r][c] = formatted(rows[r][c], number_format)
    texts = {position: stored_cell(duration) for position, duration in details.durations.items()}
    texts |= {position: Faulty(text) for position, text in details.faults.items()}
    for (r, c), text in texts.items():
        rows += [[] for _ in range(r + 1 - len(rows))]
        rows[r] += [""] * (c + 1 - len(rows[r]))
        rows[r][c] = text
    merged = tuple(span for span in details.merged if span.last_row > span.first_row)
    hidden_rows = frozenset(r + 1 for r in details.hidden_rows)
    return Grid(file, sheet.name, rows, hidden=sheet.hidden, merged=merged, hidden_rows=hidden_rows)


def stored_cell(cell: object) -> str:
    """Returns a value that was stored with its type, as a grid holds it."""
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\u200b", "").strip()
    if cell is None:
        return ""
    if isinstance(cell, datetime) and not cell.tzinfo and _DAY_ZERO <= cell < _DAY_ZERO + _LONGEST_DURATION:
        # A whole day there is an ERP's way of writing that it has no date.
        cell = cell - _DAY_ZERO if cell.time() != time() else cell
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    if isinstance(cell, time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell // timedelta(seconds=1), 60)
        fraction = f".{cell.microseconds:06d}" if cell.microseconds else ""
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}{fraction}"
    return Exact(cell_text(cell))
