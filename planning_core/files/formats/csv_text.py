"""CSV files, in and out."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from planning_core.files.formats.decoding import decode
from planning_core.files.grid import Grid, check_size
from planning_core.files.recognition.dates import is_period, looks_like_period
from planning_core.files.recognition.header_rows import TOP_ROWS
from planning_core.files.recognition.headings import is_known
from planning_core.plant import InputError, Problem
from planning_core.plant.limits import MAX_CELLS
from planning_core.tables.sheet import cell_text, number_text
from planning_core.text import rows_named

# A spreadsheet would run such a cell as a formula. An apostrophe in front stops that, and reading takes it off again.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"-?\d+([.,]\d+)?(e[+-]?\d+)?")
_PLAIN_CODE = re.compile(r"[-+@][\w .,/#*%+-]*")  # with no call, link or command in it


def read_csv(file: str, data: bytes, code_page: str | None = None) -> Grid:
    text, code_page = decode(file, data, code_page)
    if declared := re.match(r'"?sep=([^\w"\r\n])"?[,;\t]*(?:\r\n?|\n)', text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = max("\t;|,", key=lambda candidate: _fit(text[:200_000], candidate))
    check_size(file, cells=text.count(separator) + max(text.count("\n"), text.count("\r")))
    _check_quantities(file, text, separator)
    records, strays = _records(file, text, separator)
    if "'" in text or '="' in text:
        rows = [[_unescaped(cell.strip()) for cell in cells] for cells in records]
    else:
        rows = [list(map(str.strip, cells)) for cells in records]
    doubts = (f"a stray quotation mark was read as part of the text: {rows_named(strays)}",) if strays else ()
    return Grid(file, "", rows, separator, code_page, data if code_page else b"", doubts=doubts)


def _records(file: str, text: str, separator: str) -> tuple[list[list[str]], list[int]]:
    """Returns the cells of each row, and the numbers of the rows with a quotation mark that opens no quoted cell.

    Such a mark would swallow the lines up to the next one. It shows in that these lines are whole rows by themselves.
    """
    lines = io.StringIO(text, newline="").readlines()

    def reader_from(start: int) -> Any:
        rest = map(lines.__getitem__, range(start, len(lines)))
        return csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)

    with suppress(csv.Error):
        if len(rows := list(reader_from(0))) == len(lines):
            return rows, []
    widths = Counter(line.count(separator) for line in lines if separator in line and '"' not in line)
    usual = max(widths, key=widths.__getitem__, default=None)
    if usual == 1 and separator != "\t":  # any line of a quoted text may have one comma
        usual = None
    rows, strays, start = [], [], 0
    while start < len(lines):
        reader, is_whole = reader_from(start), lines[start].count(separator) == usual
        try:
            cells = next(reader)
            further = [line for line in lines[start + 1 : start + reader.line_num] if line.strip()]
            is_stray = is_whole and further and all(line.count(separator) >= (usual or 0) for line in further)
        except csv.Error as error:
            if not (is_stray := is_whole and '"' in lines[start]):
                cause = f"this is not valid CSV ({error}); is a quotation mark left open?"
                raise InputError([Problem(file, cause, len(rows) + 1)]) from None
        if is_stray:
            cells = [re.sub(r'^"([^"]*)"$', r"\1", cell.strip()) for cell in lines[start].split(separator)]
            strays.append(len(rows) + 1)
        rows.append(cells)
        start += 1 if is_stray else reader.line_num
    return rows, strays


def _check_quantities(file: str, text: str, separator: str) -> None:
    """Refuses a table with too many quantities, from its number of lines and its header, before it is loaded."""
    lines = max(text.count("\n"), text.count("\r")) + (not text.endswith(("\n", "\r")))
    if lines + text.count(separator) <= MAX_CELLS:
        return
    top = [line.split(separator) for line in text[:500_000].splitlines()[:TOP_ROWS]]
    headers = [cells for cells in top if any(map(is_known, cells[:40]))][:1]
    periods = max((sum(looks_like_period(cell.strip('"')) for cell in cells) for cells in headers), default=0)
    if (lines - 1) * max(periods, 1) > MAX_CELLS:
        lines -= len(re.findall(rf"\n[{re.escape(separator)} \r]*(?=\n)", text))
    if (quantities := (lines - 1) * max(periods, 1)) > MAX_CELLS:
        raise InputError.at(file, f"there are {quantities:,} quantities; the limit is {MAX_CELLS:,}")


def _fit(text: str, separator: str) -> tuple[int, int]:
    """Returns how well a separator fits: the known headings that it sets free, and the lines that it splits."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        for _, cells in zip(range(60), csv.reader(io.StringIO(text, newline=""), delimiter=separator), strict=False):
            rows += [cells] if len(cells) > 1 else []
    return max((sum(is_known(cell) or _is_dated(cell) for cell in cells[:40]) for cells in rows), default=0), len(
        rows
    ) or separator == ","


def _is_dated(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and len(cell) < 12 and is_period(cell)


def _unescaped(cell: str) -> str:
    if cell[:1] == "'" and _FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell  # how exports keep a code's zeros from Excel


def write_csv(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    separator: str = ",",
    encoding: str = "utf-8-sig",
    *,
    is_for_an_erp: bool = False,
) -> bytes:
    """Returns the file. Without the byte-order mark of utf-8-sig, Excel garbles accents.

    An ERP would take an apostrophe for part of a code, so there only a cell that could run something gets one.
    """
    harmless = _PLAIN_CODE if is_for_an_erp else _PLAIN_NUMBER

    def text_of(cell: object) -> str:
        text = number_text(cell) if isinstance(cell, float) else cell_text(cell)
        return f"'{text}" if _FORMULA.match(text) and not harmless.fullmatch(text) else text

    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(map(text_of, row) for row in (header, *rows))
    return out.getvalue().encode(encoding)
