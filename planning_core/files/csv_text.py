"""CSV files, in and out."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence

from planning_core.plant import InputError, Problem
from planning_core.plant.sheet import cell_text

# A spreadsheet would run such a cell as a formula. An apostrophe in front stops that, and reading takes it off again.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")
_THOUSANDS_POINT = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def read_csv(source: str, data: bytes) -> tuple[list[list[str]], list[str]]:
    """The cells, and notes on what had to be assumed."""
    text, notes = _decode(source, data)
    if declared := re.match(r"sep=(.)\r?\n", text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        first_line = next((line for line in text.splitlines() if line.strip()), "")
        separator = max(",;\t|", key=first_line.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        for cells in reader:
            rows.append([cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in cells])
    except csv.Error as error:
        cause = f"this is not valid CSV ({error}); is a quotation mark left open?"
        raise InputError([Problem(source, cause, len(rows) + 1)]) from None
    if separator == ";" and (cell := next((c for row in rows for c in row if _THOUSANDS_POINT.fullmatch(c)), None)):
        notes.append(f"the point in {cell} and similar numbers was read as a decimal point, not a thousands mark")
    return rows, notes


def _decode(source: str, data: bytes) -> tuple[str, list[str]]:
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
        notes = []
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        notes = ["this is not UTF-8 and was read as Windows-1252; if accents look wrong, save it as CSV UTF-8"]
    if "\0" in text:
        raise InputError.at(source, "this is not readable text; save it as CSV UTF-8, or as an .xlsx workbook")
    return text, notes


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    out = io.StringIO()
    csv.writer(out).writerows([_inert(cell_text(cell)) for cell in row] for row in (header, *rows))
    return out.getvalue().encode("utf-8-sig")


def _inert(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text
