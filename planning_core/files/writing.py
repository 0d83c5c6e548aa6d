"""A plant's tables as files that read back to the same plant, and the empty template."""

from collections.abc import Mapping

from planning_core.files.formats.csv_text import write_csv
from planning_core.files.formats.workbook_writing import Worksheet, write_workbook
from planning_core.plant import Plant
from planning_core.tables import SETTINGS, TABLES, Sheet, to_sheets
from planning_core.tables.schema import Column


def table_csv(sheet: Sheet) -> bytes:
    return write_csv(sheet.header, sheet.rows)


def plant_workbook(plant: Plant) -> bytes:
    return _workbook(to_sheets(plant.tables, wide=True))


def template_workbook() -> bytes:
    return _workbook({name: sheet for name, sheet in to_sheets({}).items() if not TABLES[name].kept_by_imports})


def column_help(column: Column) -> str:
    return f"{column.help} Empty: {column.blank}." if column.blank else column.help


def _workbook(sheets: Mapping[str, Sheet]) -> bytes:
    return write_workbook([*(_worksheet(name, sheet) for name, sheet in sheets.items()), _guide()])


def _worksheet(name: str, sheet: Sheet) -> Worksheet:
    columns = {column.name: column for column in TABLES[name].columns}
    numeric = [title not in columns or columns[title].kind == "number" for title in sheet.header]
    return Worksheet(
        name,
        sheet.header,
        [
            [float(cell) if cell and number else cell for cell, number in zip(row, numeric, strict=True)]
            for row in sheet.rows
        ],
        label_columns=numeric.index(True) if any(numeric) else len(numeric),
        comments={title: column_help(column) for title, column in columns.items()},
    )


def _guide() -> Worksheet:
    rows = []
    for table in TABLES.values():
        wide = " It may instead have a column per period." if table.quantities else ""
        rows.append((table.name, "", table.help + wide))
        rows += [("", column.name, column_help(column)) for column in table.columns]
    rows += [("", setting.name, setting.help) for setting in SETTINGS.values()]
    return Worksheet("guide", ("Sheet", "Column or setting", "Meaning"), rows)
