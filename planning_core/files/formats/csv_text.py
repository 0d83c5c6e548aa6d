"""CSV files, in and out."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from planning_core.files.formats.decoding import decode
from planning_core.files.grid import Grid, check_size
from planning_core.files.recognition.dates import is_period, looks_like_period
from planning_core.files.recognition.header_rows import TOP_ROWS
from planning_core.files.recognition.headings import is_known
from planning_core.plant import InputError, Problem
from planning_core.plant.limits import MAX_CELLS
from planning_core.tables.sheet import cell_text

# A spreadsheet would run such a cell as a formula. An apostrophe in front stops that, and reading takes it off again.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"-?\d+([.,]\d+)?(e[+-]?\d+)?")


def read_csv(file: str, data: bytes, code_page: str | None = None) -> Grid:
    text, code_page = decode(file, data, code_page)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise InputError.at(file, "this is a web page or XML; open it in a spreadsheet and save it as .xlsx or CSV")
    if declared := re.match(r'"?sep=([^\w"\r\n])"?[,;\t]*(?:\r\n?|\n)', text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = max("\t;|,", key=lambda candidate: _fit(text[:200_000], candidate))
    check_size(file, cells=text.count(separator) + max(text.count("\n"), text.count("\r")))
    _check_quantities(file, text, separator)
    escaped = "'" in text or '="' in text
    rows: list[list[str]] = []
    try:
        for cells in csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True):
            rows.append([_unescaped(cell.strip()) for cell in cells] if escaped else list(map(str.strip, cells)))
    except csv.Error as error:
        cause = f"this is not valid CSV ({error}); is a quotation mark left open?"
        raise InputError([Problem(file, cause, len(rows) + 1)]) from None
    return Grid(file, "", rows, separator, code_page, data if code_page else b"")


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
    header: Sequence[str], rows: Iterable[Sequence[object]], separator: str = ",", encoding: str = "utf-8-sig"
) -> bytes:
    """Returns the file. Without the byte-order mark of utf-8-sig, Excel garbles accents."""
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows([_inert(cell_text(cell)) for cell in row] for row in (header, *rows))
    return out.getvalue().encode(encoding)


def _inert(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text
