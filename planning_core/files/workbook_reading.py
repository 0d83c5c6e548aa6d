"""Workbooks into grids. The packed XML is looked at first, for what the reader would choke on or silently drop."""

import html
import io
import re
import unicodedata
import zipfile
from datetime import date
from pathlib import PurePosixPath

from planning_core.files.grid import Exact, Grid, check_size
from planning_core.plant import InputError
from planning_core.tables.sheet import cell_text

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]{1,3})(\d+)")'
_FILLED = re.compile(_CELL + rb"[^>]*[^/>]><(?!/)")
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
_UNCALCULATED = re.compile(_CELL + rb'(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
Faults = dict[tuple[int, int], str]


def read_workbook(file: str, data: bytes) -> list[Grid]:
    """Rows and columns are numbered as the spreadsheet numbers them."""
    from python_calamine import CalamineWorkbook

    try:
        faults = _inspect(file, data) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (KeyboardInterrupt, SystemExit, InputError):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no Exception
        raise InputError.at(file, f"this workbook cannot be opened; is it damaged or protected? ({error})") from None
    grids = []
    for name, cells in sheets.items():
        rows = [[_text(cell) for cell in row] for row in cells]
        for (r, c), text in faults.get(name, {}).items():
            if r < len(rows):
                rows[r] += [""] * (c + 1 - len(rows[r]))
                rows[r][c] = text
        grids.append(Grid(file, name, rows))
    return grids


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell).replace("\u200b", "").strip()
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    return Exact(cell_text(cell))


def _inspect(file: str, data: bytes) -> dict[str, Faults]:
    """Refuses what is too large. Returns, by sheet, the cells such as #N/A that would otherwise read as empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(file, size=sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "content.xml" in names:
            check_size(file, cells=_ods_area(archive.read("content.xml")))
        titles = _sheet_titles(archive) if "xl/workbook.xml" in names else {}
        faults, area = {}, 0
        for name in names:
            if title := titles.get(PurePosixPath(name).name):
                xml = archive.read(name)
                area += _xlsx_area(xml)
                check_size(f"{file}, sheet {title}", cells=area)
                found = _ERROR.findall(xml) if b't="e"' in xml else []
                found += [(c, r, b"=" + f) for c, r, f in _UNCALCULATED.findall(xml)] if b"</f>" in xml else []
                faults[title] = {(int(r) - 1, _column(c) - 1): text.decode(errors="replace") for c, r, text in found}
    return faults


def _sheet_titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of the sheet's XML file."""

    def tags(member: str, tag: str) -> list[dict[str, str]]:
        found = re.findall(rf"<(?:\w+:)?{tag} ((?:[^>\"]|\"[^\"]*\")*)>", archive.read(member).decode(errors="replace"))
        return [dict(re.findall(r'(\w+)="([^"]*)"', attributes)) for attributes in found]

    files = {tag["Id"]: PurePosixPath(tag["Target"]).name for tag in tags("xl/_rels/workbook.xml.rels", "Relationship")}
    return {files[tag["id"]]: html.unescape(tag["name"]) for tag in tags("xl/workbook.xml", "sheet")}


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _xlsx_area(xml: bytes) -> int:
    """The reader fills the whole rectangle, so one far cell could take all memory."""
    columns, last_row = set(), 0
    for match in _FILLED.finditer(xml):
        columns.add(match[1])
        last_row = max(last_row, int(match[2]))
    return last_row * max(map(_column, columns), default=0)


def _ods_area(xml: bytes) -> int:
    area = 0
    for table in xml.split(b"<table:table ")[1:]:
        row = column = height = width = 0
        for kind, attributes in re.findall(rb"<table:(?:covered-)?table-(row|cell)\b([^>]*)>", table):
            repeated = re.search(rb'-repeated="(\d+)"', attributes)
            step = int(repeated[1]) if repeated else 1
            row, column = (row + step, 0) if kind == b"row" else (row, column + step)
            if b"value-type" in attributes:
                height, width = row, max(width, column)
        area += height * width
    return area
