"""The details of an OpenDocument spreadsheet's cells, which the reader of its values drops."""

import re
import zipfile
from datetime import timedelta
from itertools import product
from xml.etree import ElementTree

from planning_core.files.formats.cell_details import SheetDetails
from planning_core.files.grid import Merged, check_size

_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_DURATION = re.compile(r"P(?:(?P<days>\d+)D)?T(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:(?P<seconds>[\d.]+)S)?")


def ods_details(file: str, archive: zipfile.ZipFile) -> dict[str, SheetDetails]:
    """Returns each sheet's details by its name. It refuses a workbook whose cells would take too much memory."""
    sheets, area = {}, 0
    for table in ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}spreadsheet/{*}table"):
        details = sheets[_attributes(table)["name"]] = SheetDetails()
        row = height = width = 0
        for line in table.iterfind(".//{*}table-row"):
            rows, column = range(row, row + int(_attributes(line).get("number-rows-repeated", 1))), 0
            for cell in line:
                attributes = _attributes(cell)
                columns = range(column, column + int(attributes.get("number-columns-repeated", 1)))
                if "value-type" in attributes or "formula" in attributes:
                    height, width = rows.stop, max(width, columns.stop)
                    check_size(file, cells=area + height * width)
                    _add_details(details, cell, attributes, rows, columns)
                    if _attributes(line).get("visibility") in ("collapse", "filter"):
                        details.hidden_rows.update(rows)
                column = columns.stop
            row = rows.stop
        area += height * width
    return sheets


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _add_details(
    details: SheetDetails, cell: ElementTree.Element, attributes: dict[str, str], rows: range, columns: range
) -> None:
    shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext()).strip()
    kinds = {value for name, value in cell.attrib.items() if name.endswith("}value-type")}
    has_result = shown or attributes.keys() & {"value", "date-value", "time-value", "string-value", "boolean-value"}
    if "error" in kinds or ("formula" in attributes and _ERROR.fullmatch(shown)):
        details.faults |= dict.fromkeys(product(rows, columns), shown or "#ERROR")
    elif "formula" in attributes and not has_result and (kinds or cell.find("{*}p") is None):
        details.faults |= dict.fromkeys(product(rows, columns), attributes["formula"].removeprefix("of:"))
    elif duration := _DURATION.fullmatch(attributes.get("time-value", "")):
        parts = {unit: float(number) for unit, number in duration.groupdict(default="0").items()}
        details.durations |= dict.fromkeys(product(rows, columns), timedelta(**parts))
    elif "percentage" in kinds:
        details.formats |= dict.fromkeys(product(rows, columns), "0%")
    elif "float" in kinds and re.fullmatch(r"0\d+", shown):
        details.formats |= dict.fromkeys(product(rows, columns), "0" * len(shown))
    if (spanned := int(attributes.get("number-rows-spanned", 1))) > 1:
        details.merged.append(Merged(rows.start, rows.start + spanned - 1, columns.start))
