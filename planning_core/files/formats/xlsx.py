"""The details of an xlsx workbook's cells, which Calamine drops, and a second reader of their values."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree
from xml.parsers import expat

from planning_core.files.formats.cell_details import Position, SheetDetails, SheetValues, is_telling
from planning_core.files.grid import Merged, check_size

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_REFERENCE = re.compile(r"\$?([A-Za-z]+)\$?(\d+)")


def xlsx_details(file: str, archive: zipfile.ZipFile) -> dict[str, SheetDetails]:
    """Returns each sheet's details by its name. It refuses a workbook whose cells would take too much memory."""
    book = _main_part(archive)
    targets = _relationships(archive, book)
    styles = next((part for part in targets.values() if part.endswith("styles.xml")), None)
    formats = _telling_formats(archive, styles) if styles else {}
    sheets, area = {}, 0
    for sheet in _elements(archive, book, "sheet"):
        part = targets.get(next((value for key, value in sheet.attrib.items() if key.endswith("}id")), ""))
        if part is None:  # a module of macros from an old format is still listed as a sheet
            continue
        sheets[name := sheet.attrib["name"]] = reader = _SheetReader(formats)
        reader.read(archive.read(part))
        area += reader.height * reader.width  # the reader of values fills the whole rectangle
        check_size(f"{file}, sheet {name}", cells=area)
    # Some programs store 0 for every formula, and ask the spreadsheet to calculate them on opening.
    pending = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in _elements(archive, book, "calcPr"))
    if pending and not any(reader.has_results for reader in sheets.values()):
        for reader in sheets.values():
            reader.details.faults |= reader.formulas_at_zero
    return {name: reader.details for name, reader in sheets.items()}


def xlsx_values(data: bytes) -> list[SheetValues]:
    """Returns the sheets as openpyxl reads them, which is slower than Calamine and less strict."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about features that hold no values
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        return [
            SheetValues(sheet.title, list(sheet.values), sheet.sheet_state != "visible") for sheet in book.worksheets
        ]


class _SheetReader:
    """Goes through a sheet's XML once, whatever its prefixes, spacing and order of attributes."""

    def __init__(self, formats: dict[str, str]) -> None:
        self.details, self._formats = SheetDetails(), formats
        self.formulas_at_zero: dict[Position, str] = {}
        self.has_results = False
        self.height = self.width = 0
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._texts: dict[str, str] = {}  # of the cell's formula and value
        self._inside = ""

    def read(self, xml: bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.Parse(xml, True)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = _local_name(name)
        if tag == "c":
            self._cell, self._texts = attributes, {}
            reference = attributes.get("r")
            self._row, self._column = _position(reference) if reference else (self._row, self._column + 1)
        elif tag in ("v", "f", "is"):
            self._inside, self._texts[tag] = tag, ""
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.details.hidden_rows.add(self._row)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            (top, column), (bottom, _) = _position(first), _position(last or first)
            self.details.merged.append(Merged(top, bottom, column))

    def _text(self, text: str) -> None:
        if self._inside:
            self._texts[self._inside] += text

    def _end(self, name: str) -> None:
        self._inside = ""
        if _local_name(name) != "c" or not self._texts:
            return
        position, kind, value = (self._row, self._column), self._cell.get("t"), self._texts.get("v")
        self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
        if kind == "e":
            self.details.faults[position] = (value or "#ERROR").strip()
        elif "f" in self._texts and "is" not in self._texts:
            formula = f"={self._texts['f'].strip()}"
            if value is None or (not value.strip() and kind != "str"):
                self.details.faults[position] = formula
            elif value.strip() == "0" and kind in (None, "n"):
                self.formulas_at_zero[position] = formula
            else:
                self.has_results = True
        if kind in (None, "n") and (number_format := self._formats.get(self._cell.get("s", ""))):
            self.details.formats[position] = number_format


@lru_cache(maxsize=256)
def _local_name(name: str) -> str:
    return name.rpartition(":")[2]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _position(reference: str) -> Position:
    match = _REFERENCE.fullmatch(reference)
    if match is None:
        raise ValueError(f"'{reference}' is no cell")
    return int(match[2]) - 1, _column(match[1])


def _elements(archive: zipfile.ZipFile, part: str, tag: str) -> Iterator[ElementTree.Element]:
    return ElementTree.fromstring(archive.read(part)).iterfind(f".//{{*}}{tag}")


def _main_part(archive: zipfile.ZipFile) -> str:
    return next(name for name in archive.namelist() if name.lower().endswith("workbook.xml"))


def _relationships(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """Returns the members of the archive that a part refers to, by their ids."""
    folder, name = posixpath.split(part)
    members = {member.lower(): member for member in archive.namelist()}
    targets = {}
    for link in _elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
        path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        if path.lower() in members:
            targets[link.attrib["Id"]] = members[path.lower()]
    return targets


def _telling_formats(archive: zipfile.ZipFile, styles: str) -> dict[str, str]:
    """Returns the number formats that change a number's meaning, by the number of their style."""
    codes = _BUILT_IN_FORMATS | {
        f.attrib["numFmtId"]: f.attrib["formatCode"] for f in _elements(archive, styles, "numFmt")
    }
    used = [codes.get(style.get("numFmtId", ""), "") for style in _elements(archive, styles, "cellXfs/{*}xf")]
    return {str(number): code for number, code in enumerate(used) if is_telling(code)}
