"""The details of an old Excel workbook's cells, which Calamine drops, and a second reader of their values."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from planning_core.files.formats.cell_details import Position, SheetDetails, SheetValues, is_telling
from planning_core.files.grid import Merged

_FORMULA, _END_OF_SHEET, _START_OF_SHEET = 0x0006, 0x000A, 0x0809  # record types
_EMPTY_RESULT = b"\x03\x00\x00\x00\x00\x00\xff\xff"


def xls_details(data: bytes) -> dict[str, SheetDetails]:
    """Returns each sheet's details by its name."""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO())
    codes = [getattr(book.format_map.get(style.format_key), "format_str", "") for style in book.xf_list]
    formats = {number: code for number, code in enumerate(codes) if is_telling(code)}
    formulas = dict(zip(book.sheet_names(), (list(_formulas(book, start)) for start in book._sh_abs_posn), strict=True))
    # A program that cannot calculate gives every formula an empty result.
    calculated = any(result != _EMPTY_RESULT for of_sheet in formulas.values() for _, result in of_sheet)
    sheets = {}
    for name in book.sheet_names():
        sheet, details = book.sheet_by_name(name), SheetDetails()
        for r in range(sheet.nrows):
            for c, kind in enumerate(sheet.row_types(r)):
                if kind == xlrd.XL_CELL_ERROR:
                    details.faults[r, c] = xlrd.error_text_from_code.get(sheet.cell_value(r, c), "#ERROR")
                elif kind == xlrd.XL_CELL_NUMBER and sheet.cell_xf_index(r, c) in formats:
                    details.formats[r, c] = formats[sheet.cell_xf_index(r, c)]
        if not calculated:
            details.faults |= {position: "=" for position, _ in formulas[name]}
        details.merged = [Merged(top, bottom - 1, left) for top, bottom, left, _ in sheet.merged_cells]
        details.hidden_rows = {r for r, row in sheet.rowinfo_map.items() if row.hidden}
        sheets[name] = details
    return sheets


def _formulas(book: Any, at: int) -> Iterator[tuple[Position, bytes]]:
    """Yields the position and stored result of each formula in the sheet that starts at this byte."""
    depth = 0
    while at + 4 <= len(book.mem):
        kind, length = struct.unpack_from("<HH", book.mem, at)
        if kind == _FORMULA:
            row, column, _, result = struct.unpack_from("<HHH8s", book.mem, at + 4)
            yield (row, column), result
        depth += {_START_OF_SHEET: 1, _END_OF_SHEET: -1}.get(kind, 0)
        if depth <= 0:
            return
        at += 4 + length


def xls_values(data: bytes) -> list[SheetValues]:
    """Returns the sheets as xlrd reads them."""
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ignore_workbook_corruption=True)

    def value(cell: Any) -> object:
        if cell.ctype != xlrd.XL_CELL_DATE:
            return xlrd.error_text_from_code.get(cell.value) if cell.ctype == xlrd.XL_CELL_ERROR else cell.value
        return xlrd.xldate_as_datetime(cell.value, book.datemode)

    return [
        SheetValues(sheet.name, [list(map(value, row)) for row in sheet.get_rows()], bool(sheet.visibility))
        for sheet in book.sheets()
    ]
