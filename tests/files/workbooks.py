"""Workbooks for tests, from rows of values."""

import io

import openpyxl


def xlsx(change=None, **sheets):
    """Returns a workbook. `change` may alter it before it is saved. An underscore in a sheet's name is a space."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()
